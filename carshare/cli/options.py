"""The arguments and options that several commands share."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from carshare.common.errors import InputError
from carshare.common.limits import MAX_BUDGET
from carshare.common.ranges import number_range
from carshare.model.instance import Instance
from carshare.model.shifts import DEFAULT_TRAVEL_FACTOR
from carshare.model.strategy import Strategy
from carshare.solver.options import SOLVERS

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)
BUDGET = click.IntRange(0, MAX_BUDGET)


def numbers(value: str) -> list[int]:
    """Read whole numbers and ranges, separated by commas: `0,10` or `0:80:10`."""
    found: list[int] = []
    for part in value.split(","):
        try:
            found += map(int, number_range(part) if ":" in part else [part])
        except InputError:
            raise
        except ValueError:
            raise click.BadParameter(
                f"cannot read {part!r}. Give whole numbers (0,10,20) or a range (0:80:10)."
            ) from None
    return found


def stacked(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Join options into one decorator."""

    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def unlimited_with_shifts(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """Let --relocations be left out where a crew limits them."""
    if value is not None:
        return value
    if not context.params.get("shifts"):
        raise click.MissingParameter(ctx=context, param=parameter)
    return parameter.type(str(MAX_BUDGET))


instance_argument = click.argument("instance", type=PATH)
max_minutes_option = click.option(
    "--max-minutes", type=int, metavar="MINUTES", help="The longest relocation allowed."
)
strategy_options = stacked(
    click.option(
        "--every", type=numbers, metavar="MINUTES", help="Relocate at each multiple of this many minutes."
    ),
    click.option("--times", default="", metavar="HH:MM,...", help="Relocate at these clock times."),
    click.option(
        "--windows",
        default="",
        metavar="HH:MM-HH:MM,...",
        help="Relocate only in these parts of the day, at every step or as --every says.",
    ),
    max_minutes_option,
    click.option(
        "--shift",
        "shifts",
        multiple=True,
        is_eager=True,
        metavar="K@HH:MM-HH:MM",
        help="Up to K drivers on each day, who drive every relocation. May be repeated. With it, "
        "--relocations may be left out.",
    ),
    click.option(
        "--staff-travel-factor",
        type=float,
        default=DEFAULT_TRAVEL_FACTOR,
        show_default=True,
        help="A driver without a vehicle takes this many times the driving time.",
    ),
    click.option("--name", default="", metavar="TEXT", help="What to call the strategy in results."),
)
cell_options = stacked(
    click.option(
        "--relocations",
        type=BUDGET,
        callback=unlimited_with_shifts,
        metavar="R",
        help="The most relocations in a period.",
    ),
    click.option("--vehicles", type=BUDGET, required=True, metavar="C", help="The most vehicles."),
)
gap_option = click.option(
    "--gap",
    type=float,
    default=0.0,
    metavar="SHARE",
    help="Stop within this share of the bound, such as 0.001 for 0.1%, rather than prove the optimum.",
)
solver_option = click.option(
    "--solver",
    type=click.Choice(SOLVERS, case_sensitive=False),
    default=SOLVERS[0],
    show_default=True,
    help="What python-mip calls.",
)


def strategies(
    every: list[int] | None,
    times: str,
    windows: str,
    max_minutes: int | None,
    name: str,
    shifts: Sequence[str],
    staff_travel_factor: float,
) -> list[Strategy]:
    """Make a strategy for each value of `--every`."""
    if not (every or times or windows or shifts):
        raise InputError("say when relocations may start, with --every 60, --times 06:00,14:00 or --windows.")
    listed = [text.split(",") if text else () for text in (times, windows)]
    periods: Sequence[int | None] = every if every else (None,)
    crew = (",".join(shifts).split(",") if shifts else (), staff_travel_factor)
    return [Strategy(name, period, listed[0], listed[1], max_minutes, *crew) for period in periods]


def one_strategy(**options: Any) -> Strategy:
    """Make the strategy of a command that takes only one."""
    strategy, *others = strategies(**options)
    if others:
        raise InputError("--every: this command takes one strategy. Give one number of minutes.")
    return strategy


def open_instance(path: Path) -> Instance:
    """Read an instance folder, or the packed copy that a study makes of one."""
    if _is_packed(path):
        from carshare.io.packed import load_instance

        return load_instance(path)
    from carshare.io.folder import read_instance

    return read_instance(path)


def _is_packed(instance: Path) -> bool:
    return instance.suffix == ".npz" and instance.is_file()


def _files_of(instance: Path) -> list[Path]:
    if _is_packed(instance):
        return [instance]
    from carshare.io.folder import instance_files

    return instance_files(instance)


def check_output(path: Path, instance: Path, *, endings: tuple[str, ...] = ()) -> None:
    """Refuse, before any work, a path that cannot be written or that would replace an input."""
    kind = "file" if endings else "folder"
    if endings and path.suffix.lower() not in endings:
        raise InputError(
            f"--out {path}: the ending tells the format. End the name in {' or '.join(endings)}."
        )
    if path.exists() and path.is_dir() == bool(endings):
        raise InputError(f"--out {path}: this exists, and is not a {kind}. Name a {kind} to write.")
    if path.resolve() in [file.resolve() for file in _files_of(instance)]:
        raise InputError(f"--out {path}: this is a file of the instance. Choose another name.")
    nearest = path.absolute().parent if endings else path.absolute()
    folder = next(place for place in (nearest, *nearest.parents) if place.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(
            f"--out {path}: {folder} is not a folder that you may write in. Choose another path."
        )


def show_progress() -> bool:
    """Tell whether someone is watching standard error."""
    return sys.stderr.isatty()

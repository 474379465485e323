"""The arguments and options that several commands share."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar, get_args

import click
from click.core import ParameterSource

from carshare.common.errors import InputError
from carshare.common.limits import MAX_BUDGET
from carshare.common.ranges import number_range
from carshare.io.packed import is_stored_graph, load_graph, load_instance
from carshare.model.graph import InstanceGraph, build_graph
from carshare.model.instance import Instance
from carshare.model.shifts import DEFAULT_TRAVEL_FACTOR
from carshare.model.strategy import Strategy
from carshare.solver.options import Options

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


def unlimited_if_left_out(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """Let --relocations be left out where a crew limits them, and either budget where prices do."""
    if value is not None:
        return value
    limited_by_crew = parameter.name == "relocations" and context.params.get("shifts")
    if not limited_by_crew and context.params.get("objective") != "profit":
        raise click.MissingParameter(ctx=context, param=parameter)
    return parameter.type(str(MAX_BUDGET))


instance_argument = click.argument("instance", type=PATH)
max_minutes_option = click.option(
    "--max-minutes", type=int, metavar="MINUTES", help="The longest relocation allowed."
)
route_options = stacked(
    click.option(
        "--route",
        "--routes",
        "routes",
        nargs=2,
        multiple=True,
        metavar="FROM TO",
        help="Relocate only from this zone or station to that one, where '*' is any. May be repeated.",
    ),
    click.option("--within-zones", is_flag=True, help="End each relocation in the zone where it began."),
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
    route_options,
    click.option(
        "--shift",
        "--shifts",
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
        callback=unlimited_if_left_out,
        metavar="R",
        help="The most relocations in a period.",
    ),
    click.option(
        "--vehicles", type=BUDGET, callback=unlimited_if_left_out, metavar="C", help="The most vehicles."
    ),
)


def solving_option(key: str) -> Callable[[Command], Command]:
    """Make the flag of one field of the solver's `Options`."""
    field = next(field for field in fields(Options) if field.name == key)
    choices = field.metadata["choices"]
    value_type, *_ = get_args(field.type) or [field.type]
    return click.option(
        f"--{key.replace('_', '-')}",
        type=click.Choice(choices, case_sensitive=False) if choices else value_type,
        default=field.default,
        show_default=bool(field.default),
        metavar=field.metadata["metavar"],
        help=field.metadata["help"],
    )


solving_options = stacked(*(solving_option(field.name) for field in fields(Options)))
gap_option = solving_option("gap")
solver_option = solving_option("solver")


def take_options(flags: dict[str, Any]) -> Options:
    """Take the values of `solving_options` out of a command's flags."""
    return Options(**{field.name: flags.pop(field.name) for field in fields(Options)})


def strategies(*, every: list[int] | None, shifts: Sequence[str], **flags: Any) -> list[Strategy]:
    """Make a strategy for each value of `--every`, from the values of `strategy_options`."""
    if not (every or shifts or flags["times"] or flags["windows"]):
        raise InputError("say when relocations may start, with --every 60, --times 06:00,14:00 or --windows.")
    periods: Sequence[int | None] = every or [None]
    return [Strategy(every=period, shifts=",".join(shifts), **flags) for period in periods]


def one_strategy(**flags: Any) -> Strategy:
    """Make the strategy of a command that takes only one."""
    _refuse_several(flags["every"])
    (strategy,) = strategies(**flags)
    return strategy


def _refuse_several(every: list[int] | None) -> None:
    if every and len(every) > 1:
        raise InputError("--every: this command takes one strategy. Give one number of minutes.")


def open_graphs(path: Path, strategy_flags: dict[str, Any]) -> list[InstanceGraph]:
    """Load a stored graph, or build an instance's graph for each strategy that the flags describe."""
    if not (_is_packed(path) and is_stored_graph(path)):
        chosen = strategies(**strategy_flags)
        instance = open_instance(path)
        return [build_graph(instance, strategy) for strategy in chosen]
    context = click.get_current_context()
    for option in context.command.params:
        given = context.get_parameter_source(str(option.name)) is ParameterSource.COMMANDLINE
        if given and option.name in strategy_flags:
            raise InputError(
                f"{option.opts[0]}: {path} is a graph, which has its strategy already. "
                "Leave the flag out, or name the instance's folder."
            )
    return [load_graph(path)]


def open_one_graph(path: Path, strategy_flags: dict[str, Any]) -> InstanceGraph:
    """Open the graph of a command that takes only one strategy."""
    _refuse_several(strategy_flags["every"])
    (graph,) = open_graphs(path, strategy_flags)
    return graph


def open_instance(path: Path) -> Instance:
    """Read an instance folder, or the packed copy that a study makes of one."""
    if _is_packed(path):
        return load_instance(path)
    from carshare.io.folder import read_instance

    return read_instance(path)


def _is_packed(path: Path) -> bool:
    return path.suffix.lower() == ".npz" and path.is_file()


def _files_of(instance: Path) -> list[Path]:
    if _is_packed(instance):
        return [instance]
    from carshare.io.folder import instance_files

    return instance_files(instance)


def check_output(path: Path, instance: Path, *, endings: tuple[str, ...] = ()) -> None:
    """Refuse, before any work, a path that cannot be written or that would replace an input.

    The path is that of a file with one of the `endings`, or without them that of a folder.
    """
    kind = "file" if endings else "folder"
    found_kind = "folder" if path.is_dir() else "file"
    if endings and path.suffix.lower() not in endings:
        raise InputError(
            f"--out {path}: the ending tells the format. End the name in {' or '.join(endings)}."
        )
    if path.exists() and found_kind != kind:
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

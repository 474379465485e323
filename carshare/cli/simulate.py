"""`carshare simulate`."""

import glob
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from carshare.cli import options
from carshare.cli.live_options import rule_options, take_rules
from carshare.common.errors import InputError
from carshare.live.policies.names import POLICIES

if TYPE_CHECKING:
    from carshare.live.simulation import Simulation

train_option = click.option(
    "--train",
    type=options.PATH,
    multiple=True,
    metavar="DAY",
    help="A day to learn from, or a pattern in quotes such as 'days/2024-04-*'. Repeat it for more.",
)


def day_folders(given: Sequence[Path]) -> list[Path]:
    """Replace each pattern by the folders that it matches, in the order of their names."""
    return [folder for path in given for folder in _folders_of(path)]


def _folders_of(path: Path) -> list[Path]:
    is_pattern = glob.escape(str(path)) != str(path)
    if path.exists() or not is_pattern:
        return [path]
    matches = [Path(match) for match in sorted(glob.glob(str(path)))]  # noqa: PTH207
    folders = [match for match in matches if match.is_dir()]
    if not folders:
        raise InputError(f"{path}: no folder matches this pattern. Name the days' instance folders.")
    return folders


@click.command("simulate")
@click.argument("days", type=options.PATH, nargs=-1, required=True, metavar="DAY...")
@train_option
@click.option(
    "--policy",
    type=click.Choice(POLICIES),
    default="learned",
    show_default=True,
    help="What decides the relocations. All but none need --train.",
)
@options.strategy_options
@options.cell_options
@rule_options
@click.option(
    "--seed", type=int, default=0, show_default=True, help="Sets the order of each step's requests."
)
@click.option("--bound/--no-bound", default=True, help="Prove how many any policy could serve at most.")
@options.solver_option
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="After this, the plan policy follows the best plan so far.",
)
@options.gap_option
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
def command(
    *,
    days: Sequence[Path],
    train: Sequence[Path],
    policy: str,
    relocations: int,
    vehicles: int,
    seed: int,
    bound: bool,
    solver: str,
    time_limit: float | None,
    gap: float,
    out: Path,
    **flags: Any,
) -> None:
    """Run days back to back, first come, first served, and write what happened.

    Each DAY is an instance folder. The policy knows the training days, and no request still to come.
    --solver, --time-limit and --gap say how the plan policy makes its plan.

    \b
        carshare simulate days/05-* --train 'days/04-*' --every 10 --relocations 60 --vehicles 60 --out live
    """
    from carshare.io.folder import read_instances
    from carshare.live.simulation import SIMULATION_FOLDER, simulate
    from carshare.solver.progress import progress_lines

    rules = take_rules(flags)
    chosen = options.one_strategy(**flags)
    test_folders = day_folders(days)
    training_folders = day_folders(train)
    options.check_output(out, test_folders[0])
    SIMULATION_FOLDER.check(out)
    # Days that are read together share their driving times.
    instances = read_instances([*test_folders, *training_folders])
    with progress_lines():
        simulation = simulate(
            instances[: len(test_folders)],
            chosen,
            relocations=relocations,
            vehicles=vehicles,
            policy=policy,
            train=instances[len(test_folders) :],
            seed=seed,
            bound=bound,
            solver=solver,
            time_limit=time_limit,
            gap=gap,
            **asdict(rules),
        )
    simulation.write(out)
    _print_summary(simulation, out)


def _print_summary(simulation: "Simulation", out: Path) -> None:
    share = f" ({simulation.served / simulation.demands:.1%})" if simulation.demands else ""
    no_charge = f" {simulation.no_charge} none with enough charge," if simulation.range_km else ""
    click.echo(
        f"Test days: {simulation.days}. Training days: {simulation.training_days}.\n"
        f"The policy {simulation.policy} serves {simulation.served} of {simulation.demands} requests{share} "
        f"with {simulation.vehicles} vehicles and {simulation.relocations} relocations.\n"
        f"{simulation.no_vehicle} found no vehicle,{no_charge} and {simulation.no_place} no place: "
        f"see {out / 'lost.csv'}."
    )
    if simulation.walked:
        mean_metres = simulation.walked_metres / simulation.walked
        click.echo(f"{simulation.walked} of those served walked, {mean_metres:.0f} m on average.")
    if simulation.hindsight_bound is not None:
        click.echo(f"Even with hindsight, no more than {simulation.hindsight_bound} could be served.")

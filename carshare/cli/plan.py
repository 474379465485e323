"""`carshare plan`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from carshare.cli import options
from carshare.cli.prices import objective_options
from carshare.model.objective import ProfitPrices

if TYPE_CHECKING:
    from carshare.planning.plans import Plan


@click.command("plan")
@options.instance_argument
@options.strategy_options
@options.cell_options
@objective_options
@options.solver_option
@click.option("--time-limit", type=float, metavar="SECONDS", help="After this, write the best plan so far.")
@options.gap_option
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
def command(
    *,
    instance: Path,
    relocations: int,
    vehicles: int,
    prices: ProfitPrices | None,
    solver: str,
    time_limit: float | None,
    gap: float,
    out: Path,
    **strategy_flags: Any,
) -> None:
    """Write what each vehicle and the crew do, for one pair of budgets.

    Of all plans that serve the most, or earn the most, this has the fewest relocations, then vehicles, then
    driving. With --shift, every relocation has a driver of that crew.

    \b
        carshare plan my-day --every 60 --relocations 20 --vehicles 40 --out my-plan
        carshare plan my-day --every 10 --shift 3@06:00-22:00 --vehicles 60 --out my-plan
    """
    from carshare.planning.plans import DRIVER_SHEETS, PLAN_FOLDER, plan
    from carshare.solver.progress import progress_lines

    strategy = options.one_strategy(**strategy_flags)
    options.check_output(out, instance)
    PLAN_FOLDER.check(out)
    day = options.open_instance(instance)
    with progress_lines():
        made = plan(
            day,
            strategy,
            relocations,
            vehicles,
            objective="profit" if prices else "served",
            prices=asdict(prices) if prices else None,
            solver=solver,
            time_limit=time_limit,
            gap=gap,
        )
    made.write(out)
    opening = "Serves" if made.profit is None else f"Earns {made.profit:,.12g}, and serves"
    click.echo(
        f"{opening} {made.served} of {made.demands} requests with {made.vehicles} vehicles and "
        f"{made.relocations} relocations ({_proof(made)})."
    )
    if made.drivers:
        drivers = "1 driver" if made.drivers == 1 else f"{made.drivers} drivers"
        click.echo(
            f"They take {drivers} and {made.driving_minutes} minutes of driving. "
            f"Each driver has a sheet in {out / DRIVER_SHEETS}."
        )
    click.echo(f"The crew's work list is {out / 'work_list.csv'}.")


def _proof(plan: "Plan") -> str:
    if plan.status == "optimal":
        return "proven optimal"
    reason = "the time limit was reached, and " if plan.status == "time_limit" else ""
    if plan.profit_bound is not None:
        return f"NOT proven optimal: {reason}no plan earns more than {plan.profit_bound:,.12g}"
    return f"NOT proven optimal: {reason}no plan serves more than {plan.bound}"

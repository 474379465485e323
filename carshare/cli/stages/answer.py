"""`carshare answer`, a stage of a study."""

import json
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.io.files import write_text
from carshare.solver.options import Options
from carshare.study.layout import Layout


@click.command("answer", hidden=True)
@click.argument("instances", type=Path, nargs=-1)
@options.strategy_options
@click.option("--service-level", type=float, required=True, help="The share of requests to serve.")
@click.option("--vehicle-worth", default=5.0, help="The relocations that are worth one vehicle fewer.")
@options.solver_option
@options.gap_option
@click.option("--time-limit", type=float, help="The seconds allowed for each solve.")
@click.option("--threads", type=click.IntRange(1), default=1, help="The cores to use.")
@click.option("--results", type=Path, required=True, help="The study's folder.")
def command(
    instances: tuple[Path, ...],
    service_level: float,
    vehicle_worth: float,
    solver: str,
    gap: float,
    time_limit: float | None,
    threads: int,
    results: Path,
    **strategy: Any,
) -> None:
    """Search for the budgets with which the packed INSTANCES reach a service level, and plan them."""
    from carshare.study.answers import find_answers

    layout, how = Layout(results), Options(solver=solver, time_limit=time_limit, gap=gap)
    answers, plan = find_answers(
        layout, instances, options.one_strategy(**strategy), service_level, vehicle_worth, how, threads
    )
    plan.write(layout.recommended_plan)
    write_text(layout.best_case, json.dumps(answers))

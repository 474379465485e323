"""`carshare solve`."""

from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.solver.options import METHODS, MODELS, Options


@click.command("solve")
@options.instance_argument
@options.strategy_options
@click.option(
    "--relocations",
    type=options.numbers,
    metavar="LIST",
    required=True,
    help="Values of R, as in 0,10 or 0:80:10.",
)
@click.option(
    "--vehicles", type=options.numbers, metavar="LIST", required=True, help="Values of C, written likewise."
)
@click.option("--models", default=",".join(MODELS), show_default=True, metavar="LIST", help="What to solve.")
@click.option(
    "--method", type=click.Choice(METHODS), default=METHODS[0], show_default=True, help="Both are exact."
)
@options.solver_option
@click.option("--time-limit", type=float, metavar="SECONDS", help="The time allowed for each cell and model.")
@click.option(
    "--out", type=options.PATH, required=True, help="The solves table: a .csv, .parquet or .json file."
)
@click.option("--summary", type=options.PATH, hidden=True)  # as `carshare summarise`, in the same process
def command(
    instance: Path,
    relocations: list[int],
    vehicles: list[int],
    models: str,
    method: str,
    solver: str,
    time_limit: float | None,
    out: Path,
    summary: Path | None,
    **strategy: Any,
) -> None:
    """Find the most requests that can be served, for a grid of budgets.

    INSTANCE is a folder. Each value of --every, as in --every 10,60, is a strategy of its own.

    \b
        carshare solve my-day --every 10,60 --relocations 0,10 --vehicles 20,40 --out solves.csv
    """
    from carshare.solver.solves import COLUMNS, solve_rows, write_solves

    how, strategies = Options(method, solver, time_limit), options.strategies(**strategy)
    options.check_output(out, instance, endings=(".json", ".csv", ".parquet"))
    day = options.open_instance(instance)
    grid = (relocations, vehicles, [model.strip().lower() for model in models.split(",")])
    rows = solve_rows(day, strategies, *grid, how, progress=options.show_progress())
    write_solves(rows, out, solver)
    if summary:
        from carshare.study.summary import write_summary

        write_summary(summary, day, strategies[0])
    late = sum(row[list(COLUMNS).index("status")] != "optimal" for row in rows)
    proof = f"{late} reached the time limit and are not proven" if late else "all proven optimal"
    click.echo(f"Wrote {len(rows)} solves to {out}: {proof}.")

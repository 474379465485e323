"""`carshare solve`."""

import sys
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.common.progress import EXIT_INTERRUPTED, Interrupted
from carshare.io.outputs import check_file
from carshare.solver.options import METHODS, MODELS, Options


@click.command("solve")
@options.instance_argument
@options.strategy_options
@click.option(
    "--relocations",
    type=options.numbers,
    metavar="LIST",
    callback=options.unlimited_with_shifts,
    help="Values of R, as in 0,10 or 0:80:10.",
)
@click.option(
    "--vehicles", type=options.numbers, metavar="LIST", required=True, help="Values of C, written likewise."
)
@click.option(
    "--models",
    default=",".join(MODELS),
    show_default=True,
    metavar="LIST",
    help="What to solve. With shifts, only the direct method has rows for the LP.",
)
@click.option(
    "--method", type=click.Choice(METHODS), default=METHODS[0], show_default=True, help="Both are exact."
)
@options.solver_option
@click.option("--time-limit", type=float, metavar="SECONDS", help="The time allowed for each cell and model.")
@options.gap_option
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
    gap: float,
    out: Path,
    summary: Path | None,
    **strategy: Any,
) -> None:
    """Find the most requests that can be served, for a grid of budgets.

    INSTANCE is a folder. Each value of --every, as in --every 10,60, is a strategy of its own.
    After Ctrl-C, the finished solves are in a file such as solves.partial.csv.

    \b
        carshare solve my-day --every 10,60 --relocations 0,10 --vehicles 20,40 --out solves.csv
    """
    from carshare.solver.progress import progress_lines
    from carshare.solver.solves import COLUMNS, is_solves_table, solve_rows, write_solves

    how, strategies = Options(method, solver, time_limit, gap), options.strategies(**strategy)
    options.check_output(out, instance, endings=(".json", ".csv", ".parquet"))
    check_file(out, is_solves_table)
    check_file(partial := out.with_suffix(f".partial{out.suffix}"), is_solves_table)
    day = options.open_instance(instance)
    grid = (relocations, vehicles, [model.strip().lower() for model in models.split(",")])
    try:
        with progress_lines():
            rows = solve_rows(day, strategies, *grid, how, progress=options.show_progress())
    except Interrupted as stop:
        if not stop.partial or out.suffix.lower() == ".json":  # A study has no use for a part.
            raise
        write_solves(stop.partial, partial, solver)
        kept = f"The {len(stop.partial)} finished solves are in {partial}, which is a PARTIAL table."
        click.echo(f"\nInterrupted, so {out} was not written. {kept}", err=True)
        sys.exit(EXIT_INTERRUPTED)
    write_solves(rows, out, solver)
    if summary:
        from carshare.study.summary import write_summary

        write_summary(summary, day, strategies[0])
    statuses = [row[list(COLUMNS).index("status")] for row in rows]
    unproven = {
        "within_gap": f"within {100 * gap:g}% of the bound, and not proven optimal",
        "time_limit": "reached the time limit and are not proven",
        "feasible": "ended without a proof, so compare served with bound",
    }
    proof = "; ".join(f"{statuses.count(key)} {text}" for key, text in unproven.items() if key in statuses)
    click.echo(f"Wrote {len(rows)} solves to {out}: {proof or 'all proven optimal'}.")

"""`carshare solve`."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.cli.prices import objective_options
from carshare.common.errors import InputError
from carshare.common.limits import MAX_BUDGET
from carshare.common.progress import EXIT_INTERRUPTED, Interrupted
from carshare.model.flow import check_budgets_given
from carshare.model.objective import ProfitPrices
from carshare.solver.options import MODELS, GridSettings
from carshare.solver.progress import progress_lines
from carshare.solver.solves import solve_graphs
from carshare.solver.table import SOLVES_FILE, GraphSolves, write_solves
from carshare.study.all_demands import ALL_DEMANDS_FILE, write_all_demands


@click.command("solve")
@options.instance_argument
@options.strategy_options
@click.option(
    "--relocations", type=options.numbers, metavar="LIST", help="Values of R, as in 0,10 or 0:80:10."
)
@click.option("--vehicles", type=options.numbers, metavar="LIST", help="Values of C, written likewise.")
@objective_options
@click.option(
    "--models",
    default=",".join(MODELS),
    show_default=True,
    metavar="LIST",
    help="What to solve. With shifts, only the direct method has rows for the LP.",
)
@options.solving_options
@click.option(
    "--out", type=options.PATH, required=True, help="The solves table: a .csv, .parquet or .json file."
)
@click.option(
    "--cache",
    type=options.PATH,
    help="A file that keeps the solves, so that another run on a wider grid solves only the new cells.",
)
@click.option("--all-demands", type=options.PATH, help="Also write what serves everyone to this .json file.")
def command(
    *,
    instance: Path,
    relocations: list[int] | None,
    vehicles: list[int] | None,
    prices: ProfitPrices | None,
    models: str,
    out: Path,
    cache: Path | None,
    all_demands: Path | None,
    **flags: Any,
) -> None:
    """Find the most requests that can be served, or the most profit, for a grid of budgets.

    INSTANCE is a folder, or a graph that `carshare graph` has stored. Each value of --every, as in
    --every 10,60, is a strategy of its own. After Ctrl-C, the finished solves are in a file such as
    solves.partial.csv.

    \b
        carshare solve my-day --every 10,60 --relocations 0,10 --vehicles 20,40 --out solves.csv
    """
    settings = GridSettings(
        relocations=tuple(relocations or [MAX_BUDGET]),
        vehicles=tuple(vehicles or [MAX_BUDGET]),
        models=tuple(model.strip().lower() for model in models.split(",")),
        options=options.take_options(flags),
        prices=prices,
    )
    partial = out.with_suffix(f".partial{out.suffix}")
    options.check_output(out, instance, endings=(".json", ".csv", ".parquet"))
    _check_distinct_files({"--out": out, "--cache": cache, "--all-demands": all_demands})
    SOLVES_FILE.check(out)
    SOLVES_FILE.check(partial)
    if all_demands:
        ALL_DEMANDS_FILE.check(all_demands)
    graphs = options.open_graphs(instance, flags)
    staffed = all(graph.crew for graph in graphs)
    try:
        check_budgets_given(relocations, vehicles, staffed=staffed, for_profit=prices is not None)
    except InputError as error:
        raise InputError(f"--{error}") from None

    try:
        with progress_lines():
            solved = solve_graphs(graphs, settings, cache=cache, progress=options.show_progress())
    except Interrupted as stop:
        finished = sum(len(graph.solves) for graph in stop.partial)
        if not finished or cache:
            raise
        write_solves(stop.partial, partial)
        kept = f"The {finished} finished solves are in {partial}, which is a PARTIAL table."
        click.echo(f"\nInterrupted, so {out} was not written. {kept}", err=True)
        sys.exit(EXIT_INTERRUPTED)
    write_solves(solved, out)
    if all_demands:
        write_all_demands(graphs, all_demands)
    click.echo(_summary(solved, out, settings.options.gap))


def _check_distinct_files(files: dict[str, Path | None]) -> None:
    flag_of: dict[Path, str] = {}
    for flag, file in files.items():
        if file and flag_of.setdefault(file.resolve(), flag) != flag:
            raise InputError(f"{flag} {file}: {flag_of[file.resolve()]} names that file too. Choose another.")


def _summary(solved: Sequence[GraphSolves], out: Path, gap: float) -> str:
    statuses = Counter(solve.status for graph in solved for solve in graph.solves)
    unproven = {
        "within_gap": f"within {100 * gap:g}% of the bound, and not proven optimal",
        "time_limit": "reached the time limit and are not proven",
        "feasible": "ended without a proof, so compare served with bound",
    }
    proof = "; ".join(f"{statuses[status]} {text}" for status, text in unproven.items() if statuses[status])
    reused = sum(graph.reused for graph in solved)
    from_cache = f", {reused} of them from the cache" if reused else ""
    return f"Wrote {statuses.total()} solves to {out}{from_cache}: {proof or 'all proven optimal'}."

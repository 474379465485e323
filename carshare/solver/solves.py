"""The solves table: one row for each instance, strategy, model and cell."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.progress import Interrupted, counting
from carshare.common.typecheck import typechecked
from carshare.io.files import atomic_file, write_csv, write_text
from carshare.io.outputs import first_line
from carshare.model.flow import checked_cell
from carshare.model.graph import build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.solver.grid import Solve, best_known, solve_grid, solved_models
from carshare.solver.options import MODELS, Options
from carshare.solver.progress import progress_lines
from carshare.solver.versions import solver_versions

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Row = Sequence[Any]
COLUMNS = {
    "instance": "string",
    "strategy": "string",
    "every_minutes": "int64",
    "model": "string",
    "max_relocations": "int64",
    "max_vehicles": "int64",
    "served": "double",
    "bound": "double",
    "status": "string",
    "relocations": "double",
    "vehicles": "double",
    "demands": "int64",
    "method": "string",
    "seconds": "double",
}


@typechecked
def solve(
    instance: Instance,
    strategies: Strategy | Iterable[Strategy],
    relocations: int | Iterable[int] | None = None,
    vehicles: int | Iterable[int] | None = None,
    *,
    models: str | Iterable[str] = MODELS,
    method: str = "decomposed",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.0,
    progress: bool = False,
) -> "pd.DataFrame":
    """Find the most requests that can be served in each cell of a grid, and return the solves table.

    Parameters
    ----------
    strategies
        One strategy or several.
    relocations, vehicles
        The values of the budgets R and C. Every pair of them is a cell. R may be left out if every
        strategy has shifts.
    models
        "lp", "ilp" or both. With shifts, only the direct method has rows for the LP.
    method
        "decomposed" or "direct". They give the same optima. With shifts, "decomposed" may end without
        a proof, and the row then has the status "feasible".
    solver
        What python-mip calls: "highs", "cbc" or "gurobi".
    time_limit
        Seconds for each cell and model, after which the row has the status "time_limit".
    gap
        A solve may stop once `served` is at least (1 - gap) times `bound`, with the status "within_gap".
    progress
        Show a progress bar on standard error, and the best value and the bound of a long solve.
    """
    options = Options(method, solver, time_limit, gap)
    strategies = _listed(strategies)
    if relocations is None or vehicles is None:
        staffed = all(strategy.shifts for strategy in strategies)
        relocations, _ = checked_cell(None, None if vehicles is None else 0, staffed=staffed)
    grid = (strategies, _listed(relocations), _listed(vehicles), _listed(models))
    table: pd.DataFrame = arrow_table(solve_rows(instance, *grid, options, progress=progress)).to_pandas()
    return table


def solve_rows(
    instance: Instance,
    strategies: Sequence[Strategy],
    relocations: Sequence[int],
    vehicles: Sequence[int],
    models: Sequence[str],
    options: Options,
    *,
    progress: bool = False,
) -> list[Row]:
    """Check all arguments, then solve. Rows come by strategy as given, then by model, R and C.

    Ctrl-C raises `Interrupted`, with the rows that are finished.
    """
    relocations = [limits.check_budget("relocations", value) for value in relocations]
    vehicles = [limits.check_budget("vehicles", value) for value in vehicles]
    limits.check_listed("strategies", [strategy.name for strategy in strategies])
    limits.check_listed("relocations", relocations)
    limits.check_listed("vehicles", vehicles)
    limits.check_listed("models", models)
    if unknown := set(models).difference(MODELS):
        raise InputError(f"models: there is no model {unknown.pop()!r}. Choose from {', '.join(MODELS)}.")
    limits.check_cells("relocations × vehicles", cells := len(relocations) * len(vehicles))
    graphs = [build_graph(instance, strategy, options.method) for strategy in strategies]

    rows: list[Row] = []
    total = cells * sum(len(solved_models(graph, models, options)) for graph in graphs)
    with counting("Solving", " solves", total, shown=progress) as count, progress_lines(shown=progress):
        for strategy, graph in zip(strategies, graphs, strict=True):
            labels, solves = (instance.name, strategy.name, strategy.every_minutes), []
            try:
                for solved in solve_grid(graph, relocations, vehicles, models, options):
                    solves.append(solved)
                    count()
            except KeyboardInterrupt:
                raise Interrupted(rows + labelled(*labels, solves)) from None
            rows += labelled(*labels, solves)
    return rows


def labelled(instance: str, strategy: str, every_minutes: int | None, solves: Iterable[Row]) -> list[Row]:
    """Turn the solves of one graph into rows of the table, in order, each with the best that is known."""
    ordered = sorted(
        best_known([Solve(*solve) for solve in solves]),
        key=lambda solve: (MODELS.index(solve[0]), *solve[1:3]),
    )
    return [(instance, strategy, every_minutes, *solve) for solve in ordered]


def arrow_table(rows: Sequence[Row]) -> "pa.Table":
    """Give rows their column names and types."""
    import pyarrow as pa

    return pa.table([list(column) for column in zip(*rows, strict=True)], schema=pa.schema(COLUMNS.items()))


def write_solves(rows: Sequence[Row], path: Path, solver: str) -> None:
    """Write the table as Parquet, CSV or JSON, by the name's ending. JSON also holds what solved it."""
    if path.suffix.lower() == ".json":
        write_text(
            path, json.dumps({"columns": list(COLUMNS), "solves": rows, "versions": solver_versions(solver)})
        )
        return
    if path.suffix.lower() != ".parquet":
        write_csv(path, list(COLUMNS), rows)
        return
    from pyarrow import parquet

    with atomic_file(path) as temporary:
        parquet.write_table(arrow_table(rows), temporary)


def is_solves_table(path: Path) -> bool:
    """Tell whether `write_solves` wrote a file, by its columns."""
    if path.suffix.lower() == ".json":
        return first_line(path).startswith('{"columns": ["instance", "strategy", "every_minutes"')
    names = first_line(path).split(",")
    if path.suffix.lower() == ".parquet":
        from pyarrow import ArrowException, parquet

        with suppress(ArrowException, OSError):
            names = parquet.read_schema(path).names
    return names[:14] == list(COLUMNS)[:14] and set(names) <= set(COLUMNS)  # Release 1 wrote 14 columns.


def _listed(values: Any) -> list[Any]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]

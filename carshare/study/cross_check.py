"""Checking the decomposed method against the whole model in python-mip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from carshare.common.errors import SolverError
from carshare.io.cache import Cache
from carshare.io.files import write_csv
from carshare.io.packed import load_graph
from carshare.model.flow import Cell
from carshare.model.graph import InstanceGraph
from carshare.solver.best_known import exceeds
from carshare.solver.grid import Solve
from carshare.solver.options import GridSettings
from carshare.solver.solves import CachedGrid
from carshare.solver.table import read_solves, solve_of, write_solves
from carshare.study.job_settings import SampleSettings

KEYS = ["instance", "strategy", "every_minutes", "model", "max_relocations", "max_vehicles"]
COLUMNS = [*KEYS, "served", "served_direct", "bound", "profit", "profit_direct", "profit_bound"]
SHOWN = 5


def solve_sample(*, graphs: Sequence[Path], settings: SampleSettings, out: Path) -> None:
    """Solve some cells of the smallest graphs on the whole model, and write their solves table."""
    cache = Cache.beside(out)
    solved = []
    for graph, cell in islice(_cells_in_turn(graphs, settings), settings.cells):
        graph.check_size(settings.grid.options.method)
        one_cell = replace(
            settings.grid,
            relocations=(cell.max_relocations,),
            vehicles=(cell.max_vehicles,),
            prices=settings.prices.get(graph.instance_name),
        )
        grid = CachedGrid(graph, one_cell, cache)
        grid.solve_missing()
        solved.append(grid.finished())
    write_solves(solved, out)


def _cells_in_turn(graphs: Sequence[Path], settings: SampleSettings) -> Iterator[tuple[InstanceGraph, Cell]]:
    sizes = {file: load_graph(file).count_arcs() for file in graphs}
    for file in sorted(graphs, key=sizes.__getitem__):
        if settings.max_arcs is not None and sizes[file] > settings.max_arcs:
            return
        graph = load_graph(file)
        for cell in _from_the_middle(settings.grid):
            yield graph, cell


def _from_the_middle(grid: GridSettings) -> list[Cell]:
    """Order a grid's cells from its middle outwards, since there both budgets are likeliest to bind."""

    def distance(cell: Cell) -> int:
        rows = abs(grid.relocations.index(cell.max_relocations) - len(grid.relocations) // 2)
        columns = abs(grid.vehicles.index(cell.max_vehicles) - len(grid.vehicles) // 2)
        return rows + columns

    cells = [
        Cell(relocations, vehicles) for relocations, vehicles in product(grid.relocations, grid.vehicles)
    ]
    # A cell without vehicles serves nobody by any method, so it comes last.
    return sorted(cells, key=lambda cell: (cell.max_vehicles == 0, distance(cell)))


def compare(*, solves: Path, direct: Sequence[Path], out: Path) -> None:
    """Write `cross_check.csv` from the study's table and the direct solves, or raise if any disagree.

    Two solves disagree if either is worth more than the other's bound allows. So those that are not proven
    optimal are checked too, although `served_direct` is then left empty. Where the objective is profit, that
    is compared, since flows that earn the same may serve different numbers.
    """
    from pyarrow import parquet

    checks = {
        (graph.instance, graph.strategy, solve.problem): solve
        for file in direct
        for graph in read_solves(file)
        for solve in graph.solves
    }
    instances = {instance for instance, _, _ in checks}
    rows = []
    disagreements = []
    with parquet.ParquetFile(solves) as table:
        for row in (row for batch in table.iter_batches() for row in batch.to_pylist()):
            if row["instance"] not in instances:
                continue
            ours = solve_of(row)
            theirs = checks.get((row["instance"], row["strategy"], ours.problem))
            if theirs is None:
                continue
            if exceeds(ours, theirs.objective_bound) or exceeds(theirs, ours.objective_bound):
                disagreements.append(_describe(row, ours, theirs))
            if theirs.status == "optimal":
                row |= {"served_direct": theirs.served, "profit_direct": theirs.profit}
            rows.append([row.get(column) for column in COLUMNS])
    if disagreements:
        raise SolverError(
            f"the two methods disagree in {len(disagreements)} of {len(rows)} solves, so do not trust the "
            "study's results. Try another solver, and report this.\n" + "\n".join(disagreements[:SHOWN])
        )
    write_csv(out, COLUMNS, rows)


def _describe(row: dict[str, Any], ours: Solve, direct: Solve) -> str:
    does = "serves" if ours.profit is None else "earns"
    return (
        f"    {row['instance']}, {row['strategy']}, {direct.model.upper()} at R = {direct.max_relocations}, "
        f"C = {direct.max_vehicles}: the study {does} {ours.objective:.10g} with a bound of "
        f"{ours.objective_bound:.10g}, and the whole model {direct.objective:.10g} with a bound of "
        f"{direct.objective_bound:.10g}."
    )

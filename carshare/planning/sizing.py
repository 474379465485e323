"""The fewest vehicles, and the fewest relocations, with which several instances reach a service level."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from carshare.common import limits
from carshare.common.processes import side_by_side
from carshare.io.packed import load_instance
from carshare.model.check import check_solution
from carshare.model.flow import Cell
from carshare.model.graph import Graph, build_graph
from carshare.model.strategy import Strategy
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.colgen.generation import ColumnGeneration
from carshare.solver.colgen.master import Duals
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import Options

RELOCATIONS, VEHICLES = range(2)
NO_LIMIT = limits.MAX_BUDGET
# Graphs keep their columns and bounds from one cell to the next, up to this many nodes in all.
REMEMBERED_NODES = 500_000


class Served(NamedTuple):
    """What the flow of a cell serves, the budgets that it uses, and whether it is proven optimal."""

    requests: int
    used: Cell
    proven: bool


CellSolver = Callable[[Cell], list[Served]]


def packed_graph(file: Path, strategy: Strategy) -> Graph:
    """Build the graph of a packed instance. A worker process imports it from here, without pandas."""
    return build_graph(load_instance(file), strategy)


class Share:
    """Some of the graphs, by their place among all, which one process solves in turn."""

    def __init__(self, graphs: Mapping[int, Callable[[], Graph]], options: Options) -> None:
        self._graphs, self._options, self.solver = graphs, options, IsolatedSolver(options.solver)
        self._kept: dict[int, tuple[Graph, Decomposed]] = {}

    def __call__(self, cell: Cell) -> list[Served]:
        """Solve a cell's ILP on each graph."""
        return [self._solve(place, cell) for place in self._graphs]

    def _solve(self, place: int, cell: Cell) -> Served:
        graph, method = self._kept.get(place) or (
            (graph := self._graphs[place]()),
            Decomposed(graph, self.solver, self._options.gap),
        )
        if place * graph.nodes < REMEMBERED_NODES:
            self._kept[place] = graph, method
        found = method.solve(cell, integer=True, seconds=self._options.time_limit or math.inf)
        used = Cell(*map(round, check_solution(graph, cell, found, integer=True)))
        return Served(round(found.served), used, found.status == "optimal")


@contextmanager
def solving(
    graphs: Sequence[Callable[[], Graph]], options: Options, threads: int = 1
) -> Iterator[CellSolver]:
    """Give a function that solves a cell on all graphs. Its results do not depend on `threads`."""
    placed, count = list(enumerate(graphs)), min(threads, len(graphs))
    shares = [Share(dict(placed[first::count]), options) for first in range(count)]
    with closing(shares[0].solver), side_by_side(shares) as solve:
        yield lambda cell: list(chain.from_iterable(solve(cell)))


class TotalServed:
    """The sum of the ILP optima of some graphs, as a function of the cell. `known` has values of it."""

    def __init__(self, solve: CellSolver, known: Mapping[Cell, int] | None = None) -> None:
        self._solve, self.known, self.proven = solve, dict(known or {}), True

    def __call__(self, cell: Cell) -> int:
        """Solve a cell. The budgets that the flows really use become known to serve as many."""
        if cell in self.known:
            return self.known[cell]
        served, needs, proven = zip(*self._solve(cell), strict=True)
        total, used = sum(served), Cell(*map(max, zip(*needs, strict=True)))
        self.proven &= all(proven)
        # An unproven solve may fall short of what a smaller cell is known to serve.
        smaller = (known for other, known in self.known.items() if cell.covers(other))
        self.known[cell] = max(total, *smaller, 0)
        self.known[used] = max(total, self.known.get(used, 0))
        return self.known[cell]

    def fewest(self, axis: int, other: int, target: int) -> int | None:
        """Find the least budget on one axis that serves `target`, given the other budget. None if none does.

        More of a budget never serves fewer, so every known cell narrows the search.
        """

        def cell(budget: int) -> Cell:
            return Cell(budget, other) if axis == RELOCATIONS else Cell(other, budget)

        tries = 0
        while True:
            known = [(each[axis], each[1 - axis], served) for each, served in self.known.items()]
            enough = [(own, served) for own, rest, served in known if rest <= other and served >= target]
            if not enough:
                if self(cell(NO_LIMIT)) < target:
                    return None
                continue
            high, above = min(enough)
            short = ((own, -served) for own, rest, served in known if rest >= other and served < target)
            low, below = max((each for each in short if each[0] < high), default=(-1, 0))
            if high - low == 1:
                return high
            # The total is nearly concave, so interpolation comes close. Bisection makes sure of progress.
            tries += 1
            share = (target + below) / max(above + below, 1) if tries % 4 and low >= 0 else 0.5
            self(cell(min(low + max(1, math.ceil(share * (high - low))), high - 1)))


def recommend(total: TotalServed, target: int, budgets: Sequence[int], vehicle_worth: float) -> Cell | None:
    """Choose budgets that serve `target`, and do not with one vehicle or one relocation fewer.

    The relocations rise through `budgets` for as long as it takes at most `vehicle_worth` more of them to
    save a vehicle.
    """
    best: Cell | None = None
    for budget in sorted({0, *budgets}):
        vehicles = total.fewest(VEHICLES, budget, target)
        if vehicles is None or (best and vehicles >= best.max_vehicles):
            continue
        if best:
            worthwhile = best.max_relocations + math.floor(vehicle_worth * (best.max_vehicles - vehicles))
            if worthwhile < budget and total(Cell(worthwhile, vehicles)) < target:
                break
            budget = min(budget, worthwhile)
        best = Cell(budget, vehicles)
    if best is None:
        return None
    return Cell(total.fewest(RELOCATIONS, best.max_vehicles, target) or 0, best.max_vehicles)


def saturation(graph: Graph) -> Cell:
    """Return the smallest fleet that serves as many as any can, with the fewest relocations for it."""
    # A cycle has at most `nodes` arcs, so each aim outweighs all savings in the next.
    vehicle = graph.nodes + 1
    best = ColumnGeneration(graph).price(Duals(vehicle**2, 1, vehicle), math.inf)
    assert best
    return Cell(best.relocations, best.vehicles)

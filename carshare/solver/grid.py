"""Solving a grid of cells by either method, and checking each solution."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple, Protocol

from carshare.model.check import check_solution
from carshare.model.flow import Cell, Solution
from carshare.model.graph import Graph
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import MODELS, Options


class Method(Protocol):
    """An exact method, set up for one graph."""

    def solve(self, cell: Cell, *, integer: bool, seconds: float = ...) -> Solution:
        """Solve one cell's LP or ILP."""


class Solve(NamedTuple):
    """The checked result of one model in one cell."""

    model: str
    max_relocations: int
    max_vehicles: int
    served: float
    bound: float
    status: str
    relocations: float
    vehicles: float
    demands: int
    method: str
    seconds: float


def solve_grid(
    graph: Graph, relocations: Sequence[int], vehicles: Sequence[int], models: Sequence[str], options: Options
) -> Iterator[Solve]:
    """Solve every cell, in an order in which each follows a neighbour, and the ILP follows the LP."""
    with closing(IsolatedSolver(options.solver)) as solver:
        method = _set_up(options.method, graph, solver)
        for row, max_relocations in enumerate(sorted(relocations)):
            for max_vehicles in sorted(vehicles, reverse=row % 2 == 1):
                cell = Cell(max_relocations, max_vehicles)
                for model in sorted(models, key=MODELS.index):
                    integer = model == "ilp"
                    found = method.solve(cell, integer=integer, seconds=options.time_limit or math.inf)
                    used = check_solution(graph, cell, found, integer=integer)
                    result = (*cell, found.served, found.bound, found.status, *used)
                    yield Solve(model, *result, graph.requests, options.method, found.seconds)


def _set_up(method: str, graph: Graph, solver: IsolatedSolver) -> Method:
    """Import only the method asked for: the decomposed one loads LLVM."""
    if method == "direct":
        from carshare.solver.mip.direct import Direct

        return Direct(graph, solver)
    from carshare.solver.colgen.decomposed import Decomposed

    return Decomposed(graph, solver)

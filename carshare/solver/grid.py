"""Solving a grid of cells by either method, and checking each solution."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple, Protocol

import numpy as np

from carshare.common.errors import InputError, SolverError
from carshare.model.check import TOLERANCE, check_solution
from carshare.model.flow import Cell, Solution
from carshare.model.graph import Graph
from carshare.solver.gap import status_of
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import LP_WITH_SHIFTS, MODELS, Options

# An LP's optimum may lie this far above its stored bound, which is a floating-point number.
LP_TOLERANCE = 2e-4


class Method(Protocol):
    """A method, set up for one graph."""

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
    """Solve every cell, in an order in which each follows a neighbour, and the ILP follows the LP.

    With a crew both budgets ascend, so that each cell starts from the schedules of all smaller ones.
    """
    models = solved_models(graph, models, options)
    with closing(IsolatedSolver(options.solver)) as solver:
        method = set_up(options, graph, solver, len(relocations) * len(vehicles))
        for row, max_relocations in enumerate(sorted(relocations)):
            for max_vehicles in sorted(vehicles, reverse=row % 2 == 1 and not graph.crew):
                cell = Cell(max_relocations, max_vehicles)
                for model in sorted(models, key=MODELS.index):
                    integer = model == "ilp"
                    found = method.solve(cell, integer=integer, seconds=options.time_limit or math.inf)
                    used = check_solution(graph, cell, found, integer=integer)
                    result = (*cell, found.served, found.bound, status_of(found, options.gap), *used)
                    yield Solve(model, *result, graph.requests, options.method, found.seconds)


def solved_models(graph: Graph, models: Sequence[str], options: Options) -> Sequence[str]:
    """Keep the models that the method solves. For a crew, the decomposed one only approximates the LP."""
    if not graph.crew or options.method == "direct":
        return models
    if "ilp" not in models:
        raise InputError(LP_WITH_SHIFTS)
    return ["ilp"]


def best_known(solves: Sequence[Solve]) -> list[Solve]:
    """Give each solve of one graph the best flow and the best bound that any of them holds for it.

    A flow serves in every cell whose budgets it fits, and an integer one in the LP too. A bound holds in
    every smaller cell, and that of an LP for the ILP too.
    """
    if all(solve.status == "optimal" and solve.method != "direct" for solve in solves):
        return list(solves)
    columns = [
        (s.max_relocations, s.max_vehicles, s.relocations, s.vehicles, s.served, s.bound) for s in solves
    ]
    max_relocations, max_vehicles, relocations, vehicles, served, bounds = np.array(columns, float).T
    is_lp = np.array([solve.model == "lp" for solve in solves])
    improved = []
    for solve in solves:
        integer, (most_relocations, most_vehicles) = solve.model == "ilp", solve[1:3]
        fits = (relocations <= most_relocations + TOLERANCE) & (vehicles <= most_vehicles + TOLERANCE)
        best = solves[int(np.argmax(np.where(fits & ~(is_lp & integer), served, -1)))]
        covers = (max_relocations >= most_relocations) & (max_vehicles >= most_vehicles)
        bound = float(bounds[covers & (is_lp | integer)].min())
        bound = float(math.floor(bound + LP_TOLERANCE)) if integer else bound
        if best.served > bound + LP_TOLERANCE:
            raise SolverError(
                f"the solver's bound of {bound} for R = {most_relocations}, C = {most_vehicles} is false, "
                f"since a flow serves {best.served}. Try another solver or method, and report this."
            )
        if solve.status != "optimal":
            proven = best.served >= bound - TOLERANCE
            solve = solve._replace(
                served=best.served,
                bound=best.served if proven else bound,
                status="optimal" if proven else solve.status,
                relocations=best.relocations,
                vehicles=best.vehicles,
            )
        improved.append(solve)
    return improved


def set_up(options: Options, graph: Graph, solver: IsolatedSolver, cells: int = 1) -> Method:
    """Import only the method asked for: the decomposed one loads LLVM."""
    if options.method == "direct":
        from carshare.solver.mip.direct import Direct

        return Direct(graph, solver, options.gap)
    if graph.crew:
        from carshare.solver.crew.staffed import Staffed

        return Staffed(graph, solver, cells, options.gap)
    from carshare.solver.colgen.decomposed import Decomposed

    return Decomposed(graph, solver, options.gap)

"""Of the flows that serve most in a cell, one with the fewest relocations, then vehicles, then driving."""

import math
import time
from typing import NamedTuple

from carshare.model.check import check_solution
from carshare.model.flow import Cell, Circulation, OutOfTime, Solution
from carshare.model.graph import Graph
from carshare.planning.driving import least_driving
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.crew.cover import Schedule
from carshare.solver.mip.isolated import IsolatedSolver

# A crew's plan keeps this share of a time limit for dropping needless drives, within these bounds.
TRIMMING_SHARE, LEAST_TRIMMING_SECONDS, MOST_TRIMMING_SECONDS = 0.1, 3, 120


class Optimum(NamedTuple):
    """A checked schedule, a bound on what any serves, and its status."""

    schedule: Schedule
    bound: int
    status: str


def lexicographic_flow(graph: Graph, cell: Cell, solver: IsolatedSolver, seconds: float) -> Optimum:
    """Optimise within `seconds`. The status is `optimal` if the first three optima were proven."""
    if graph.crew:
        return _with_crew(graph, cell, solver, seconds)
    method = Decomposed(graph, solver)
    deadline = time.monotonic() + seconds
    solution = method.solve(cell, integer=True, seconds=seconds)
    best, proven = Circulation.of(graph, solution.flow), solution.status == "optimal"
    try:
        best = _lower(method, best, Cell(best.relocations, cell.max_vehicles), 0, deadline)
        best = _lower(method, best, Cell(best.relocations, best.vehicles), 1, deadline)
        best = least_driving(graph, best, solver, deadline)
    except OutOfTime:
        proven = False
    check_solution(graph, cell, Solution(best.flow, best.served, solution.bound, 0), integer=True)
    return Optimum(Schedule(best), int(solution.bound), "optimal" if proven else "time_limit")


def _with_crew(graph: Graph, cell: Cell, solver: IsolatedSolver, seconds: float) -> Optimum:
    """Serve the most, and then drop needless drives. The status speaks only of the requests served."""
    from carshare.solver.crew.programs import trimmed
    from carshare.solver.crew.staffed import Staffed

    method = Staffed(graph, solver)
    found = method.solve(cell, seconds=seconds * (1 - TRIMMING_SHARE))
    left = min(max(seconds * TRIMMING_SHARE, LEAST_TRIMMING_SECONDS), MOST_TRIMMING_SECONDS)
    best = trimmed(method.drivers, method.best(cell), cell, solver, time.monotonic() + left)
    drivers = method.drivers.flow(best.routes)
    found = found._replace(flow=best.vehicles.flow, served=best.vehicles.served, drivers=drivers)
    check_solution(graph, cell, found, integer=True)
    return Optimum(best, int(found.bound), found.status)


def _lower(method: Decomposed, best: Circulation, cell: Cell, axis: int, deadline: float) -> Circulation:
    """Find the least budget on one axis of the cell at which a flow serves as many as `best`.

    This is Newton's method from below: an LP that falls short leaves a Lagrangian bound, which rules out
    the budgets up to where it meets the target.
    """
    generation = method.generation
    empty = cell._replace(**{Cell._fields[axis]: 0})
    budget = 0
    while True:
        for lagrangian in generation.bounds:
            if dual := lagrangian.duals[1 + axis]:
                budget = max(
                    budget, math.ceil((best.served - lagrangian.at(empty)) * lagrangian.duals[0] / dual)
                )
        if budget >= cell[axis]:
            return best
        trial = cell._replace(**{Cell._fields[axis]: budget})
        master, bound = generation.solve(trial, deadline)
        if master.served < bound:
            raise OutOfTime
        if found := method.integer_search.reach(trial, master, best.served, deadline):
            return found
        budget += 1

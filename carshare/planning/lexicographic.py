"""Of the flows that serve most in a cell, one with the fewest relocations, then vehicles, then driving."""

import math
import time
from typing import NamedTuple

from carshare.model.check import check_solution
from carshare.model.flow import Cell, Circulation, OutOfTime, Solution
from carshare.model.graph import Graph
from carshare.planning.driving import least_driving
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.colgen.master import Duals
from carshare.solver.crew.cover import CrewSchedule
from carshare.solver.gap import status_of
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.progress import Standing

# A crew's plan keeps this share of a time limit for dropping needless drives, within these bounds.
TRIMMING_SHARE, LEAST_TRIMMING_SECONDS, MOST_TRIMMING_SECONDS = 0.1, 3, 120
# A small price is one request over this.
SMALL_PRICE = 16


class Optimum(NamedTuple):
    """A checked schedule, a bound on what any serves, and its status."""

    schedule: CrewSchedule
    bound: int
    status: str


def lexicographic_flow(
    graph: Graph, cell: Cell, solver: IsolatedSolver, seconds: float, gap: float = 0.0
) -> Optimum:
    """Optimise within `seconds`. The status is `optimal` if the first three optima were proven."""
    if graph.crew:
        return _with_crew(graph, cell, solver, seconds, gap)
    method = Decomposed(graph, solver, gap)
    deadline = time.monotonic() + seconds
    solution = method.solve(cell, integer=True, seconds=seconds)
    best, status = Circulation.of(graph, solution.flow), status_of(solution, gap)
    try:
        if status == "optimal":
            with method.generation.standing.of(f"Fewest relocations and vehicles to serve {best.served:,}"):
                best = _lower(method, best, Cell(best.relocations, cell.max_vehicles), 0, deadline)
                best = _lower(method, best, Cell(best.relocations, best.vehicles), 1, deadline)
        with Standing().of("Shortening the relocations"):
            best = least_driving(graph, best, solver, deadline)
    except OutOfTime:
        status = "time_limit"
    check_solution(graph, cell, Solution(best.flow, best.served, solution.bound, 0), integer=True)
    return Optimum(CrewSchedule(best), int(solution.bound), status)


def _with_crew(graph: Graph, cell: Cell, solver: IsolatedSolver, seconds: float, gap: float) -> Optimum:
    """Serve the most, and then drop needless drives. The status speaks only of the requests served."""
    from carshare.solver.crew.programs import trimmed
    from carshare.solver.crew.staffed import Staffed

    method = Staffed(graph, solver, gap=gap)
    found = method.solve(cell, seconds=seconds * (1 - TRIMMING_SHARE))
    left = min(max(seconds * TRIMMING_SHARE, LEAST_TRIMMING_SECONDS), MOST_TRIMMING_SECONDS)
    best = trimmed(method.drivers, method.best(cell), cell, solver, time.monotonic() + left)
    drivers = method.drivers.flow(best.routes)
    found = found._replace(flow=best.vehicles.flow, served=best.vehicles.served, drivers=drivers)
    check_solution(graph, cell, found, integer=True)
    return Optimum(best, int(found.bound), status_of(found, gap))


def _lower(method: Decomposed, best: Circulation, cell: Cell, axis: int, deadline: float) -> Circulation:
    """Find the least budget on one axis of the cell at which a flow serves as many as `best`.

    This is Newton's method from below: an LP that falls short leaves a Lagrangian bound, which rules out
    the budgets up to where it meets the target.
    """
    generation = method.generation
    empty = cell._replace(**{Cell._fields[axis]: 0})
    if cell[axis] and not (duals := generation.tightest(cell).duals)[1 + axis]:
        # The budget is not scarce. A small price on it gives a bound that starts the method near its end.
        scaled = [dual * SMALL_PRICE for dual in duals]
        scaled[1 + axis] = duals.request
        generation.prove(Duals(*scaled), deadline)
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

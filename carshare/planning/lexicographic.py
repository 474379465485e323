"""Of all flows that serve the most in a cell, one with the fewest relocations, and then vehicles."""

import math
import time

from carshare.model.check import check_solution
from carshare.model.flow import Cell, Circulation, OutOfTime, Solution
from carshare.model.graph import Graph
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.mip.isolated import IsolatedSolver


def lexicographic_flow(
    graph: Graph, cell: Cell, solver: IsolatedSolver, seconds: float
) -> tuple[Circulation, bool]:
    """Return the checked flow, and whether all three optima were proven within `seconds`."""
    method = Decomposed(graph, solver)
    deadline = time.monotonic() + seconds
    solution = method.solve(cell, integer=True, seconds=seconds)
    best, proven = Circulation.of(graph, solution.flow), solution.status == "optimal"
    try:
        best = _lower(method, best, Cell(best.relocations, cell.max_vehicles), 0, deadline)
        best = _lower(method, best, Cell(best.relocations, best.vehicles), 1, deadline)
    except OutOfTime:
        proven = False
    check_solution(graph, cell, Solution(best.flow, best.served, solution.bound, 0), integer=True)
    return best, proven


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

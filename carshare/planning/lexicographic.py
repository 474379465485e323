"""Choosing among a cell's best flows: the fewest relocations, then vehicles, then the least driving."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from carshare.model.check import check_solution
from carshare.model.drivers import DriverGraph
from carshare.model.flow import Cell, Circulation, OutOfTime, Solution
from carshare.model.graph import Graph
from carshare.planning.driving import least_driving
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.colgen.generation import ColumnGeneration
from carshare.solver.colgen.master import Duals
from carshare.solver.crew.cover import CrewSchedule, routes_of
from carshare.solver.crew.deadlines import earlier_deadline
from carshare.solver.gap import status_of
from carshare.solver.mip.direct import Direct
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.progress import SolveProgress

# A crew's plan keeps a part of its time limit for dropping needless drives. The part is TRIMMING_SHARE
# of the limit, brought within the two bounds below, and never more than half of the limit.
TRIMMING_SHARE = 0.1
LEAST_TRIMMING_SECONDS = 3
MOST_TRIMMING_SECONDS = 120
# A small price is one unit of the objective divided by this.
SMALL_PRICE_DIVISOR = 16


class Optimum(NamedTuple):
    """A checked schedule, a bound on the objective of any schedule, and the status."""

    schedule: CrewSchedule
    bound: int
    status: str


def lexicographic_optimum(
    graph: Graph, cell: Cell, solver: IsolatedSolver, *, seconds: float = math.inf, gap: float = 0.0
) -> Optimum:
    """Optimise each aim in turn, all within `seconds`.

    The status is `optimal` if the objective, the relocations and the vehicles were proven. With a crew the
    status speaks only of the objective.
    """
    optimise = _with_crew if graph.crew else _with_unlimited_staff
    return optimise(graph, cell, solver, seconds=seconds, gap=gap)


def _with_unlimited_staff(
    graph: Graph, cell: Cell, solver: IsolatedSolver, *, seconds: float, gap: float
) -> Optimum:
    method = Decomposed(graph, solver, gap)
    deadline = time.monotonic() + seconds
    solution = method.solve(cell, integer=True, seconds=seconds)
    best = Circulation.of(graph, solution.flow)
    status = status_of(solution, gap)
    try:
        if status == "optimal":
            with method.generation.progress.tracking("Finding the fewest relocations and vehicles"):
                best = _fewest_relocations(method, best, cell.max_vehicles, deadline)
                best = _fewest_vehicles(method, best, deadline)
        with SolveProgress().tracking("Shortening the relocations"):
            best = least_driving(graph, best, solver, deadline)
    except OutOfTime:
        status = "time_limit"
    final = Solution.of(graph, best.flow, objective=best.objective, bound=solution.bound)
    check_solution(graph, cell, final, integer=True)
    return Optimum(CrewSchedule(best), bound=int(solution.bound), status=status)


def _with_crew(graph: Graph, cell: Cell, solver: IsolatedSolver, *, seconds: float, gap: float) -> Optimum:
    """Find the best schedule, and then drop needless drives."""
    from carshare.solver.crew.programs import trimmed

    search = _search_whole_model if graph.objective.is_profit else _search_crew
    deadline = time.monotonic() + seconds
    for_trimming = min(
        max(TRIMMING_SHARE * seconds, LEAST_TRIMMING_SECONDS), seconds / 2, MOST_TRIMMING_SECONDS
    )
    solution, schedule, drivers = search(graph, cell, solver, seconds=seconds - for_trimming, gap=gap)
    trimming_ends = earlier_deadline(deadline, max_seconds=MOST_TRIMMING_SECONDS)
    best = trimmed(drivers, schedule, cell, solver, trimming_ends)
    final = Solution.of(
        graph,
        best.circulation.flow,
        objective=best.circulation.objective,
        bound=solution.bound,
        drivers=drivers.flow(best.routes),
        ran_its_course=solution.ran_its_course,
    )
    check_solution(graph, cell, final, integer=True)
    return Optimum(best, bound=int(final.bound), status=status_of(final, gap))


def _search_crew(
    graph: Graph, cell: Cell, solver: IsolatedSolver, *, seconds: float, gap: float
) -> tuple[Solution, CrewSchedule, DriverGraph]:
    from carshare.solver.crew.staffed import Staffed

    method = Staffed(graph, solver, gap=gap)
    solution = method.solve(cell, seconds=seconds)
    return solution, method.best(cell), method.drivers


def _search_whole_model(
    graph: Graph, cell: Cell, solver: IsolatedSolver, *, seconds: float, gap: float
) -> tuple[Solution, CrewSchedule, DriverGraph]:
    """Use the direct method, since the crew's own search knows no prices."""
    solution = Direct(graph, solver, gap).solve(cell, integer=True, seconds=seconds)
    drivers = DriverGraph(graph)
    schedule = CrewSchedule(Circulation.of(graph, solution.flow), routes_of(drivers, solution.drivers))
    return solution, schedule, drivers


def _fewest_relocations(method: Decomposed, best: Circulation, fleet: int, deadline: float) -> Circulation:
    return _least_budget(method, best, lambda budget: Cell(budget, fleet), best.relocations, deadline)


def _fewest_vehicles(method: Decomposed, best: Circulation, deadline: float) -> Circulation:
    return _least_budget(method, best, lambda budget: Cell(best.relocations, budget), best.vehicles, deadline)


def _least_budget(
    method: Decomposed, best: Circulation, cell_with: Callable[[int], Cell], used: int, deadline: float
) -> Circulation:
    """Find a flow as good as `best` that takes the least of one budget, of which `best` takes `used`.

    `cell_with` makes the cell for a value of that budget. This is Newton's method from below: an LP that
    falls short leaves a Lagrangian bound, which rules out the budgets up to where it meets the target.
    """
    generation = method.generation
    if used:
        _price_budget_if_free(generation, cell_with(used), cell_with(used - 1), deadline)
    budget = 0
    while True:
        for lagrangian in generation.bounds:
            at_zero = lagrangian.at(cell_with(0))
            slope = lagrangian.at(cell_with(1)) - at_zero
            if slope:
                budget = max(budget, math.ceil((best.objective - at_zero) / slope))
        if budget >= used:
            return best
        cell = cell_with(budget)
        master, bound = generation.solve(cell, deadline)
        if master.objective < bound:
            raise OutOfTime
        found = method.integer_search.reach(cell, master, best.objective, deadline)
        if found:
            return found
        budget += 1


def _price_budget_if_free(generation: ColumnGeneration, cell: Cell, one_less: Cell, deadline: float) -> None:
    """Prove a bound with a small price on the budget in which two cells differ, if it has no price yet.

    A budget without a price is not scarce, and the new bound starts Newton's method near its answer.
    """
    tightest = generation.tightest(cell)
    if tightest.at(one_less) < tightest.at(cell):
        return
    denominator, per_relocation, per_vehicle = tightest.duals
    # The duals are numerators over a denominator. The new denominator is SMALL_PRICE_DIVISOR times the old,
    # so adding the old denominator to a numerator adds the small price.
    on_relocations = denominator * (cell.max_relocations - one_less.max_relocations)
    on_vehicles = denominator * (cell.max_vehicles - one_less.max_vehicles)
    duals = Duals(
        denominator=denominator * SMALL_PRICE_DIVISOR,
        relocation=per_relocation * SMALL_PRICE_DIVISOR + on_relocations,
        vehicle=per_vehicle * SMALL_PRICE_DIVISOR + on_vehicles,
    )
    generation.prove(duals, deadline)

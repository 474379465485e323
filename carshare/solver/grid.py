"""Solving a grid of cells by either method, and checking each solution."""

import math
import time
from collections.abc import Container, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple, Protocol

from carshare.common.errors import InputError
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Solution
from carshare.model.graph import Graph, InstanceGraph
from carshare.model.objective import Objective
from carshare.solver.gap import status_of
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import LP_WITH_SHIFTS, MODELS, PROFIT_WITH_SHIFTS, Options


class Method(Protocol):
    """A method, set up for one graph."""

    def solve(self, cell: Cell, *, integer: bool, seconds: float = ...) -> Solution:
        """Solve one cell's LP or ILP."""


class Problem(NamedTuple):
    """The LP or the ILP of one cell."""

    model: str
    cell: Cell


class Solve(NamedTuple):
    """The checked result of one model in one cell. `seconds` is processor time.

    Where the objective is profit, `status` speaks of `profit` and `profit_bound`. Then `served` counts the
    trips of that flow, and `bound` is all requests, since nothing less is proven of the trips.
    """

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
    profit: float | None = None
    profit_bound: float | None = None
    relocation_dual: float | None = None
    vehicle_dual: float | None = None
    trip_minutes: float | None = None
    relocation_minutes: float | None = None

    @property
    def objective(self) -> float:
        """What was maximised: the profit, or else the trips served."""
        return self.served if self.profit is None else self.profit

    @property
    def objective_bound(self) -> float:
        """The proven bound on that."""
        return self.bound if self.profit_bound is None else self.profit_bound

    @property
    def problem(self) -> Problem:
        """What was solved."""
        return Problem(self.model, Cell(self.max_relocations, self.max_vehicles))


def solve_grid(
    graph: InstanceGraph,
    relocations: Sequence[int],
    vehicles: Sequence[int],
    models: Sequence[str],
    options: Options,
    *,
    done: Container[Problem] = (),
    method: Method | None = None,
) -> Iterator[Solve]:
    """Solve the problems of a grid that are not `done` yet, by `method` or else by that of the options."""
    grid = grid_problems(graph, relocations, vehicles, models, options)
    problems = [problem for problem in grid if problem not in done]
    if not problems:
        return
    with closing(IsolatedSolver(options.solver)) as solver:
        method = method or _set_up(options, graph, solver, cells=len({problem.cell for problem in problems}))
        cell_seconds: dict[Cell, float] = {}
        for model, cell in problems:
            integer = model == "ilp"
            start = _processor_seconds(solver)
            solution = method.solve(cell, integer=integer, seconds=options.time_limit or math.inf)
            # An ILP goes on from its LP, so its time is all that was spent on the cell.
            cell_seconds[cell] = cell_seconds.get(cell, 0) + _processor_seconds(solver) - start
            used = check_solution(graph, cell, solution, integer=integer)
            solve = Solve(
                model=model,
                max_relocations=cell.max_relocations,
                max_vehicles=cell.max_vehicles,
                served=solution.served,
                bound=solution.bound,
                status=status_of(solution, options.gap),
                relocations=used.relocations,
                vehicles=used.vehicles,
                demands=graph.requests,
                method=options.method,
                # The direct method times the solver alone, without the building of the model.
                seconds=solution.seconds if options.method == "direct" else cell_seconds[cell],
                trip_minutes=round(used.trip_steps * graph.step_minutes, 6),
                relocation_minutes=round(used.relocation_steps * graph.step_minutes, 6),
            )
            yield _with_profit_and_duals(solve, solution, graph.objective)


def _with_profit_and_duals(solve: Solve, solution: Solution, objective: Objective) -> Solve:
    """Add what only some rows have, in the user's units."""
    if objective.is_profit:
        solve = solve._replace(
            bound=float(solve.demands),
            profit=objective.for_user(solution.objective),
            profit_bound=objective.for_user(solution.bound),
        )
    if solution.duals:
        solve = solve._replace(
            relocation_dual=objective.for_user(solution.duals.relocation),
            vehicle_dual=objective.for_user(solution.duals.vehicle),
        )
    return solve


def grid_problems(
    graph: Graph, relocations: Sequence[int], vehicles: Sequence[int], models: Sequence[str], options: Options
) -> list[Problem]:
    """List a grid's problems so that each cell follows a neighbour, and each ILP follows its LP."""
    if graph.crew and options.method != "direct":
        if graph.objective.is_profit:
            raise InputError(PROFIT_WITH_SHIFTS)
        # For a crew, the decomposed method only approximates the LP.
        if "ilp" not in models:
            raise InputError(LP_WITH_SHIFTS)
        models = ["ilp"]
    cells = _cells_of_a_crew(relocations, vehicles) if graph.crew else _back_and_forth(relocations, vehicles)
    return [Problem(model, cell) for cell in cells for model in MODELS if model in models]


def _back_and_forth(relocations: Sequence[int], vehicles: Sequence[int]) -> Iterator[Cell]:
    """Go back and forth along R for each C. The duals move far less along R than along C."""
    for row, max_vehicles in enumerate(sorted(vehicles)):
        for max_relocations in sorted(relocations, reverse=row % 2 == 0):
            yield Cell(max_relocations, max_vehicles)


def _cells_of_a_crew(relocations: Sequence[int], vehicles: Sequence[int]) -> Iterator[Cell]:
    """Let both budgets ascend, so that each cell starts from the schedules of all smaller ones."""
    for max_relocations in sorted(relocations):
        for max_vehicles in sorted(vehicles):
            yield Cell(max_relocations, max_vehicles)


def _processor_seconds(solver: IsolatedSolver) -> float:
    """Return the processor time that this thread and the solver's process have used."""
    return time.thread_time() + solver.processor_seconds


def _set_up(options: Options, graph: Graph, solver: IsolatedSolver, cells: int) -> Method:
    """Import only the method asked for: the decomposed one loads LLVM."""
    if options.method == "direct":
        from carshare.solver.mip.direct import Direct

        return Direct(graph, solver, options.gap)
    if graph.crew:
        from carshare.solver.crew.staffed import Staffed

        return Staffed(graph, solver, cells, options.gap)
    from carshare.solver.colgen.decomposed import Decomposed

    return Decomposed(graph, solver, options.gap)

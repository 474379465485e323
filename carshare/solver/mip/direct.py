"""The direct method: the whole model in a MIP solver, once for each cell."""

import math
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Floats
from carshare.common.errors import SolverError
from carshare.model.check import lagrangian_bound
from carshare.model.flow import BudgetDuals, Cell, Flow, Solution
from carshare.model.graph import Graph
from carshare.solver.gap import gap_for_solver
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Outcome, Program, every_arc
from carshare.solver.progress import SolveProgress

# How far a solver's own figures may lie from those of its flow.
SOLVER_TOLERANCE = 1e-4
# Where an arc can be worth more than this, as it can in cents, rounding errors grow with it.
LARGE_VALUE = 10_000


class Direct:
    """Solves the paper's equations (5) to (10), as `equations.py` states them, on every arc."""

    def __init__(self, graph: Graph, solver: IsolatedSolver, gap: float = 0.0) -> None:
        self._graph = graph
        self._solver = solver
        self._gap = gap_for_solver(gap)
        self._ids, self._driver_part = every_arc(graph)
        self._arcs = graph.arcs(self._ids)
        self._tolerance = SOLVER_TOLERANCE * max(1, graph.objective.largest_value(graph.steps) / LARGE_VALUE)

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP. `seconds` limits the solver, not the building of the model.

        The solution's time is the solver's processor time. An ILP is solved from scratch, so its time
        includes that of its own LP relaxation.
        """
        program = Program(self._arcs, cell, integer=integer, drivers=self._driver_part, gap=self._gap)
        with SolveProgress().tracking(cell):
            outcome = self._solver.solve(program, seconds)
        found = self._solution(outcome, integer=integer)
        if integer:
            return replace(found, bound=self._integer_bound(outcome, found.objective))
        return self._with_lp_bound(found, cell, outcome)

    def _solution(self, outcome: Outcome, *, integer: bool) -> Solution:
        """Return the solver's flow, or the empty one if it has none, as yet without a bound."""
        if outcome.amounts is None and outcome.finished:
            raise SolverError(
                "the solver calls a cell infeasible, though zero flow fits. Name another solver."
            )
        # A search that is cut short may so far have only a flow that loses money.
        if outcome.amounts is None or outcome.objective < -self._tolerance:
            return Solution.of(self._graph, Flow(), objective=0.0, bound=math.inf, seconds=outcome.seconds)
        values = np.rint(outcome.amounts).astype(np.int64) if integer else outcome.amounts
        of_vehicles, of_drivers = np.split(values, [len(self._ids)])
        # Adding 0.0 turns -0.0 into 0.0.
        objective = round(float((of_vehicles * self._arcs.value).sum()), 9) + 0.0
        # Written with `not`, the test also refuses a NaN.
        if not abs(objective - outcome.objective) <= self._tolerance * 10:
            raise SolverError(
                f"the solver claims {outcome.objective} for a flow that is worth {objective}. Try another."
            )
        return Solution.of(
            self._graph,
            Flow.nonzero(self._ids, of_vehicles),
            objective=objective,
            bound=math.inf,
            seconds=outcome.seconds,
            drivers=Flow.nonzero(self._driver_part.ids, of_drivers) if self._driver_part else Flow(),
        )

    def _with_lp_bound(self, found: Solution, cell: Cell, outcome: Outcome) -> Solution:
        """Work out an LP's bound from the solver's duals, and refuse an optimum that they do not prove."""
        bound = float(self._graph.trivial_bound)
        duals = BudgetDuals(relocation=0.0, vehicle=0.0)
        if outcome.duals is not None:
            dual_bound = self._dual_bound(cell, outcome.duals)
            if dual_bound < bound:
                bound = dual_bound
                # The budgets are the first two rows, and solvers differ in the sign of their duals.
                relocation, vehicle = np.abs(outcome.duals[:2]).round(9).tolist()
                duals = BudgetDuals(relocation=relocation, vehicle=vehicle)
        if abs(bound - found.objective) <= self._tolerance:
            bound = found.objective
        elif outcome.finished:
            raise SolverError(
                f"the solver calls {found.objective} optimal, but its duals allow {bound}. "
                "Name another solver."
            )
        return replace(found, bound=bound, duals=duals)

    def _dual_bound(self, cell: Cell, duals: Floats) -> float:
        if not self._graph.crew:
            return lagrangian_bound(self._arcs, cell, duals)
        from carshare.solver.crew.lagrangian import bound_of_duals

        return bound_of_duals(self._graph, cell, duals)

    def _integer_bound(self, outcome: Outcome, objective: float) -> float:
        """Round the bound of branch and bound down, since every integer flow is worth a whole number."""
        trivial = float(self._graph.trivial_bound)
        if outcome.finished:
            within_gap = objective / (1 - self._gap) + 1e-9
            claimed = min(trivial, outcome.bound + SOLVER_TOLERANCE, within_gap)
            return max(objective, float(math.floor(claimed)))
        # An unfinished search proves no optimum, so a bound that says so is not believed.
        if objective + 1 - SOLVER_TOLERANCE <= outcome.bound < trivial:
            return float(math.floor(outcome.bound + SOLVER_TOLERANCE))
        return trivial

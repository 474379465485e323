"""The direct method: the whole model in a MIP solver, once for each cell."""

import math

import numpy as np

from carshare.common.arrays import Floats
from carshare.common.errors import SolverError
from carshare.model.check import lagrangian_bound
from carshare.model.flow import Cell, Flow, Solution
from carshare.model.graph import DEMAND, Graph
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program, every_arc
from carshare.solver.progress import Standing

# How far a solver's own figures may lie from those of its flow.
SOLVER_TOLERANCE = 1e-4


class Direct:
    """Solves equations (5) to (10), as `equations.py` writes them, on every arc."""

    def __init__(self, graph: Graph, solver: IsolatedSolver, gap: float = 0.0) -> None:
        self._graph, self._solver, self._gap = graph, solver, gap
        self._ids, self._drivers = every_arc(graph)
        self._arcs = graph.arcs(self._ids)

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP. `seconds` limits the solver, not the building of the model."""
        bounds = np.zeros_like(self._ids), self._arcs.capacity
        program = Program(self._arcs, *bounds, cell, integer, drivers=self._drivers, gap=self._gap * 0.999)
        with Standing().of(cell):
            outcome = self._solver.solve(program, seconds)
        if outcome.amounts is None and outcome.finished:
            raise SolverError(
                "the solver calls a cell infeasible, though zero flow fits. Name another solver."
            )
        flow, drivers, served = Flow(), Flow(), 0.0
        if outcome.amounts is not None:
            values = np.rint(outcome.amounts).astype(np.int64) if integer else outcome.amounts
            amounts, staff = np.split(values, [len(self._ids)])
            if self._drivers:
                drivers = Flow.nonzero(self._drivers.ids, staff)
            flow = Flow.nonzero(self._ids, amounts)
            served = round(float(amounts[self._arcs.kind == DEMAND].sum()), 9) + 0.0
            if not abs(served - outcome.objective) <= SOLVER_TOLERANCE * 10:
                raise SolverError(
                    f"the solver claims {outcome.objective} for a flow that serves {served}. Try another."
                )
        bound = float(self._graph.requests)
        if not integer:
            if outcome.duals is not None:
                bound = min(bound, self._dual_bound(cell, outcome.duals))
            if abs(bound - served) <= SOLVER_TOLERANCE:
                bound = served
            elif outcome.finished:
                raise SolverError(
                    f"the solver calls {served} optimal, but its duals allow {bound}. Name another solver."
                )
        elif outcome.finished:
            # The solver was given a little less than the gap, so this is within it after any rounding.
            claimed = min(bound, outcome.bound + SOLVER_TOLERANCE, served / (1 - program.gap) + 1e-9)
            bound = max(served, float(math.floor(claimed)))
        elif (
            served + 1 - SOLVER_TOLERANCE <= outcome.bound < bound
        ):  # An unfinished search proves no optimum.
            bound = float(math.floor(outcome.bound + SOLVER_TOLERANCE))
        return Solution(flow, served, bound, outcome.seconds, drivers)

    def _dual_bound(self, cell: Cell, duals: Floats) -> float:
        if not self._graph.crew:
            return lagrangian_bound(self._arcs, cell, duals)
        from carshare.solver.crew.lagrangian import bound_of_duals

        return bound_of_duals(self._graph, cell, duals)

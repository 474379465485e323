"""The decomposed method: column generation for the LP, and a search beside its optimum for the ILP."""

import math
import time
from bisect import bisect_left
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from carshare.model.flow import BudgetDuals, Cell, Flow, OutOfTime, Solution
from carshare.model.graph import Graph
from carshare.solver.colgen.generation import ColumnGeneration
from carshare.solver.colgen.integer_search import IntegerSearch
from carshare.solver.colgen.master import MasterSolution
from carshare.solver.gap import is_within
from carshare.solver.mip.isolated import IsolatedSolver


class ExactResult(NamedTuple):
    """A flow, with its objective and the bound before they become floating-point numbers."""

    flow: Flow
    objective: Fraction | int
    bound: Fraction | int


class Decomposed:
    """Solves cells of one graph. Each one reuses the work done for those before it."""

    def __init__(self, graph: Graph, solver: IsolatedSolver, gap: float = 0) -> None:
        self.generation = ColumnGeneration(graph)
        self.integer_search = IntegerSearch(self.generation, solver)
        self._gap = gap

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP, or come within the gap of it."""
        start = time.monotonic()
        solve = self._solve_ilp if integer else self._solve_lp
        with self.generation.progress.tracking(cell):
            result = solve(cell, start + seconds)
        return Solution.of(
            self.generation.graph,
            result.flow,
            objective=float(result.objective),
            bound=float(result.bound),
            seconds=time.monotonic() - start,
            duals=None if integer else self._budget_duals(cell),
        )

    def _budget_duals(self, cell: Cell) -> BudgetDuals:
        """Return the duals of the certified bound that is least in a cell."""
        duals = self.generation.tightest(cell).duals
        return BudgetDuals(duals.relocation / duals.denominator, duals.vehicle / duals.denominator)

    def _solve_lp(self, cell: Cell, deadline: float) -> ExactResult:
        master, bound = self.generation.solve(cell, deadline, self._gap)
        return ExactResult(self.generation.combination(master).flow(), master.objective, bound)

    def _solve_ilp(self, cell: Cell, deadline: float) -> ExactResult:
        search = self.integer_search
        # Half of the gap is left for rounding. Where that is too little, the LP is solved exactly after all.
        for lp_gap in (self._gap / 2, 0):
            master, lp_bound = self.generation.solve(cell, deadline, lp_gap)
            bound = math.floor(lp_bound)
            if master.objective == lp_bound:
                break
            best = search.round_off(cell, master)
            if is_within(best.objective, bound, self._gap) or time.monotonic() >= deadline:
                return ExactResult(best.flow, best.objective, bound)

        if self.generation.graph.objective.is_profit:
            return self._raise_from_below(cell, master, bound, deadline)
        return self._lower_from_above(cell, master, bound, deadline)

    def _lower_from_above(
        self, cell: Cell, master: MasterSolution, bound: int, deadline: float
    ) -> ExactResult:
        """Aim at the bound, and lower it after each failure. The most trips are seldom 2 below their LP."""
        search = self.integer_search
        if self._gap:
            search.round_off(cell, master)
        while True:
            target = self._least_within_gap(bound)
            try:
                found = search.reach(cell, master, target, deadline)
            except OutOfTime:
                found = search.round_off(cell, master)
            if found:
                return ExactResult(found.flow, found.objective, bound)
            bound = target - 1

    def _raise_from_below(
        self, cell: Cell, master: MasterSolution, bound: int, deadline: float
    ) -> ExactResult:
        """Look for a better flow until there is none. The most profit can be many cents below its LP."""
        search = self.integer_search
        best = search.come_close(cell, master, self._least_within_gap(bound), deadline)
        with suppress(OutOfTime):
            while not is_within(best.objective, bound, self._gap):
                self.generation.progress.update("ILP", best.objective, bound)
                # If no flow reaches this target, the best one is within the gap.
                target = min(self._least_within_gap(bound), math.floor(best.objective / (1 - self._gap)) + 1)
                found = search.reach(cell, master, target, deadline)
                if found:
                    best = found
                else:
                    bound = target - 1
        # A search that ran out of time may still have found something better on its way.
        best = search.best_known(cell)
        return ExactResult(best.flow, best.objective, bound)

    def _least_within_gap(self, bound: int) -> int:
        """Return the least objective that is within the gap of a bound."""
        return bisect_left(range(bound), x=True, key=lambda objective: is_within(objective, bound, self._gap))

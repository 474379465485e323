"""The decomposed method: column generation for the LP, and a search beside its optimum for the ILP."""

import math
import time
from bisect import bisect_left
from fractions import Fraction

from carshare.model.flow import Cell, Flow, OutOfTime, Solution, weighted_sum
from carshare.model.graph import Graph
from carshare.solver.colgen.generation import ColumnGeneration
from carshare.solver.colgen.integer_search import IntegerSearch
from carshare.solver.colgen.region import load_kernels
from carshare.solver.gap import is_within
from carshare.solver.mip.isolated import IsolatedSolver


class Decomposed:
    """Solves cells of one graph. Each one reuses the work done for those before it."""

    def __init__(self, graph: Graph, solver: IsolatedSolver, gap: float = 0) -> None:
        self.generation = ColumnGeneration(graph)
        self.integer_search = IntegerSearch(self.generation, solver)
        self._gap = gap
        load_kernels()

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP, or come within the gap of it."""
        start = time.monotonic()
        solve = self._integer if integer else self._fractional
        with self.generation.standing.of(cell):
            flow, served, bound = solve(cell, start + seconds)
        return Solution(flow, float(served), float(bound), time.monotonic() - start)

    def _fractional(self, cell: Cell, deadline: float) -> tuple[Flow, Fraction, Fraction]:
        master, bound = self.generation.solve(cell, deadline, self._gap)
        flows = [self.generation.columns[index].flow for index in master.weights]
        total = weighted_sum(flows, list(master.weights.values()))
        return Flow(total.ids, total.amounts / master.scale), master.served, bound

    def _integer(self, cell: Cell, deadline: float) -> tuple[Flow, int, int]:
        search = self.integer_search
        # Half of the gap is left for rounding. Where that is too little, the LP is solved exactly after all.
        for gap in (self._gap / 2, 0):
            master, lp_bound = self.generation.solve(cell, deadline, gap)
            bound = math.floor(lp_bound)
            if master.served == lp_bound:
                break
            best = search.round_off(cell, master)
            if is_within(best.served, bound, self._gap) or time.monotonic() >= deadline:
                return best.flow, best.served, bound

        try:
            if self._gap:
                search.round_off(cell, master)
            while not search.reach(cell, master, target := self._enough(bound), deadline):
                bound = target - 1
        except OutOfTime:
            search.round_off(cell, master)
        best = search.best_known(cell)
        return best.flow, best.served, bound

    def _enough(self, bound: int) -> int:
        """Return the fewest requests that are within the gap of a bound."""
        return bisect_left(range(bound), True, key=lambda served: is_within(served, bound, self._gap))

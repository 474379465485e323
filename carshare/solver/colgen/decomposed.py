"""The decomposed method: column generation for the LP, and a search beside its optimum for the ILP."""

import math
import time
from contextlib import suppress

from carshare.model.flow import Cell, Flow, OutOfTime, Solution, weighted_sum
from carshare.model.graph import Graph
from carshare.solver.colgen.generation import ColumnGeneration
from carshare.solver.colgen.integer_search import IntegerSearch
from carshare.solver.colgen.region import load_kernels
from carshare.solver.mip.isolated import IsolatedSolver


class Decomposed:
    """Solves cells of one graph. Each one reuses the work done for those before it."""

    def __init__(self, graph: Graph, solver: IsolatedSolver) -> None:
        self.generation = ColumnGeneration(graph)
        self.closing = IntegerSearch(self.generation, solver)
        load_kernels()

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP."""
        start = time.monotonic()
        mix, bound = self.generation.solve(cell, start + seconds)
        if not integer:
            flows = [self.generation.columns[index].flow for index in mix.weights]
            total = weighted_sum(flows, list(mix.weights.values()))
            flow = Flow(total.ids, total.amounts / mix.scale)
            return Solution(flow, float(mix.served), float(bound), time.monotonic() - start)

        target = math.floor(bound)
        with suppress(OutOfTime):
            while mix.served == bound and not self.closing.reach(cell, mix, target, start + seconds):
                target -= 1
        best = self.closing.best_known(cell)
        return Solution(best.flow, float(best.served), float(target), time.monotonic() - start)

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
        self.integer_search = IntegerSearch(self.generation, solver)
        load_kernels()

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP."""
        start = time.monotonic()
        master, bound = self.generation.solve(cell, start + seconds)
        if not integer:
            flows = [self.generation.columns[index].flow for index in master.weights]
            total = weighted_sum(flows, list(master.weights.values()))
            flow = Flow(total.ids, total.amounts / master.scale)
            return Solution(flow, float(master.served), float(bound), time.monotonic() - start)

        target = math.floor(bound)
        with suppress(OutOfTime):
            while master.served == bound and not self.integer_search.reach(
                cell, master, target, start + seconds
            ):
                target -= 1
        best = self.integer_search.best_known(cell)
        return Solution(best.flow, float(best.served), float(target), time.monotonic() - start)

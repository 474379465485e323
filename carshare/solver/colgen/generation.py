"""The LP of any cell, by column generation with min-cost-flow pricing.

Without its two budgets the model is a min-cost circulation. Putting prices on the budgets gives an integer
circulation, which is a column of the master LP, and a ceiling on profit, which bounds every cell. Columns
and ceilings are kept for all later cells.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell, Circulation, Flow, OutOfTime, effects
from carshare.model.graph import Graph
from carshare.solver.colgen.master import Duals, Master, MasterSolution
from carshare.solver.mincost.contraction import contract, parked
from carshare.solver.mincost.network import Costs, Network, certify
from carshare.solver.mincost.simplex import Simplex

# Older node potentials are dropped, and found again if they are needed.
REMEMBERED_POTENTIALS = 4_000_000


class LagrangianBound(NamedTuple):
    """No circulation earns more than `profit` at these prices."""

    prices: Duals
    profit: int

    def bound(self, cell: Cell) -> Fraction:
        """Return the most that this allows a cell to serve."""
        return Fraction(self.profit - self.prices.profit(*cell, 0), self.prices.request)

    def margin(self, cell: Cell, served: Fraction) -> int:
        """Return a number with the sign of `bound` less `served`, without the cost of fractions."""
        earned = self.profit - self.prices.profit(*cell, 0)
        return earned * served.denominator - served.numerator * self.prices.request


class ColumnGeneration:
    """The columns and the proven ceilings of one graph."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.columns = [Circulation(Flow(), 0, 0, 0)]
        self.ceilings = [LagrangianBound(Duals(1, 0, 0), graph.requests)]
        self._master = Master()
        stored = graph.arcs(np.arange(graph.stored))
        self._effects = effects(stored)
        self._whole = Network.of(graph)
        smaller, self._listed = contract(graph, stored)
        self._simplex = Simplex(smaller)
        self._last_optimum: tuple[Cell, MasterSolution] | None = None
        self._potentials: dict[Duals, Ints] = {}
        self._optimise(Duals(0, 0, 0), np.inf)  # Loads the kernels before any cell's clock runs.

    def add(self, column: Circulation) -> None:
        """Keep a circulation for later cells."""
        self.columns.append(column)
        self._master.add(*column[1:])

    def solve(self, cell: Cell, deadline: float) -> tuple[MasterSolution, Fraction]:
        """Return the best mix of columns and a proven bound. They meet unless the deadline passes first."""
        if self._last_optimum and self._last_optimum[0] == cell:  # A cell's ILP follows its LP.
            return self._last_optimum[1], self._last_optimum[1].served
        mix = self._master.solve(*cell)
        if (bound := self.bound(cell)) > mix.served:
            mix, bound = self._generate(cell, mix, deadline), self.bound(cell)
        if mix.served == bound:
            self._last_optimum = cell, mix
        return mix, bound

    def _generate(self, cell: Cell, mix: MasterSolution, deadline: float) -> MasterSolution:
        """Add columns until a ceiling meets the master's optimum. Prove and keep the lowest ceiling."""
        lowest = None
        while column := self.price(mix.prices, deadline):
            ceiling = LagrangianBound(mix.prices, mix.prices.profit(*column[1:]))
            if lowest is None or ceiling.bound(cell) <= lowest[0].bound(cell):
                lowest = ceiling, self._simplex.potential
            if ceiling.margin(cell, mix.served) > 0:
                self.add(column)
                mix = self._master.solve(*cell)
            if lowest[0].margin(cell, mix.served) <= 0:
                break
        if lowest:
            ceiling, potential = lowest
            self._prove(ceiling, potential)
            self.ceilings.append(ceiling)
        return mix

    def bound(self, cell: Cell) -> Fraction:
        """Return the least bound that the proven ceilings put on a cell."""
        return self.tightest(cell).bound(cell)

    def tightest(self, cell: Cell) -> LagrangianBound:
        """Return the latest of the proven ceilings that put the least bound on a cell."""
        best = self.ceilings[-1]
        bound = best.bound(cell)
        for ceiling in reversed(self.ceilings):
            if ceiling.margin(cell, bound) < 0:
                best, bound = ceiling, ceiling.bound(cell)
        return best

    def costs(self, prices: Duals) -> Costs:
        """Return the arc costs whose cheapest circulation earns the most."""
        if max(prices) * 3 * self.graph.nodes >= 1 << 61:
            raise SolverError("the exact prices outgrow 64-bit integers. Use the direct method.")
        listed = prices.vehicle * self._effects[1] - prices.request * self._effects[2]
        return Costs(listed, prices.relocation, prices.vehicle)

    def price(self, prices: Duals, deadline: float) -> Circulation | None:
        """Return the circulation that earns the most, or None if the deadline passes first."""
        if not self._optimise(prices, deadline):
            return None
        graph = self.graph
        listed, relocation_ids, relocated = self._simplex.flows()
        parking, served = np.split(listed, [self._simplex.network.nodes])
        ids = np.concatenate([graph.nodes + np.flatnonzero(served), relocation_ids])
        moves, amounts = graph.arcs(ids), np.concatenate([served[served > 0], relocated])
        overnight = parking[-graph.stations :]
        stock = parked(graph, overnight, moves, amounts)
        used = np.flatnonzero(stock > 0)
        flow = Flow(np.concatenate([used, ids]), np.concatenate([stock[used], amounts]))
        vehicles = overnight.sum() + amounts[moves.wraps].sum()
        return Circulation(flow, int(relocated.sum()), int(vehicles), int(served.sum()))

    def potential(self, ceiling: LagrangianBound, deadline: float) -> Ints:
        """Return node potentials that prove a ceiling."""
        prices = ceiling.prices
        if ceiling == self.ceilings[0]:
            return np.zeros(self.graph.nodes, np.int64)
        if prices not in self._potentials:
            if not self._optimise(prices, deadline):
                raise OutOfTime
            self._prove(ceiling, self._simplex.potential)
        return self._potentials[prices]

    def _optimise(self, prices: Duals, deadline: float) -> bool:
        costs = self.costs(prices)
        return self._simplex.solve(costs._replace(listed=costs.listed[self._listed]), deadline)

    def _prove(self, ceiling: LagrangianBound, potential: Ints) -> None:
        """Check a ceiling on the whole graph, from the simplex's potentials, and keep them for a while."""
        potential = potential[self._simplex.network.node_of]
        certify(self._whole, self.costs(ceiling.prices), potential, -ceiling.profit)
        if len(self._potentials) * self.graph.nodes > REMEMBERED_POTENTIALS:
            del self._potentials[next(iter(self._potentials))]
        self._potentials[ceiling.prices] = potential

"""The LP of any cell, by column generation with min-cost-flow pricing.

Without its two budgets the model is a min-cost circulation. Solving it with the budgets relaxed at the
master's duals gives an integer circulation, which is a column of the master LP, and a Lagrangian bound,
which holds for every cell. Columns and bounds are kept for all later cells.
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
    """No circulation earns more than `profit` at these duals."""

    duals: Duals
    profit: int

    def at(self, cell: Cell) -> Fraction:
        """Return the most that this allows a cell to serve."""
        return Fraction(self.profit - self.duals.profit(*cell, 0), self.duals.request)

    def margin(self, cell: Cell, served: Fraction) -> int:
        """Return a number with the sign of the bound less `served`, without the cost of fractions."""
        earned = self.profit - self.duals.profit(*cell, 0)
        return earned * served.denominator - served.numerator * self.duals.request


class ColumnGeneration:
    """The columns and the proven Lagrangian bounds of one graph."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.columns = [Circulation(Flow(), 0, 0, 0)]
        self.bounds = [LagrangianBound(Duals(1, 0, 0), graph.requests)]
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
        """Return the master solution and a proven bound. They meet unless the deadline passes first."""
        if self._last_optimum and self._last_optimum[0] == cell:  # A cell's ILP follows its LP.
            return self._last_optimum[1], self._last_optimum[1].served
        master = self._master.solve(*cell)
        if (bound := self.bound(cell)) > master.served:
            master, bound = self._generate(cell, master, deadline), self.bound(cell)
        if master.served == bound:
            self._last_optimum = cell, master
        return master, bound

    def _generate(self, cell: Cell, master: MasterSolution, deadline: float) -> MasterSolution:
        """Add columns until a Lagrangian bound meets the master's optimum. Prove and keep the lowest."""
        lowest = None
        while column := self.price(master.duals, deadline):
            lagrangian = LagrangianBound(master.duals, master.duals.profit(*column[1:]))
            if lowest is None or lagrangian.at(cell) <= lowest[0].at(cell):
                lowest = lagrangian, self._simplex.potential
            if lagrangian.margin(cell, master.served) > 0:
                self.add(column)
                master = self._master.solve(*cell)
            if lowest[0].margin(cell, master.served) <= 0:
                break
        if lowest:
            lagrangian, potential = lowest
            self._prove(lagrangian, potential)
            self.bounds.append(lagrangian)
        return master

    def bound(self, cell: Cell) -> Fraction:
        """Return the least proven bound on a cell."""
        return self.tightest(cell).at(cell)

    def tightest(self, cell: Cell) -> LagrangianBound:
        """Return the latest of the proven bounds that are least in a cell."""
        best = self.bounds[-1]
        bound = best.at(cell)
        for lagrangian in reversed(self.bounds):
            if lagrangian.margin(cell, bound) < 0:
                best, bound = lagrangian, lagrangian.at(cell)
        return best

    def costs(self, duals: Duals) -> Costs:
        """Return the arc costs whose cheapest circulation earns the most."""
        if max(duals) * 3 * self.graph.nodes >= 1 << 61:
            raise SolverError("the exact duals outgrow 64-bit integers. Use the direct method.")
        listed = duals.vehicle * self._effects[1] - duals.request * self._effects[2]
        return Costs(listed, duals.relocation, duals.vehicle)

    def price(self, duals: Duals, deadline: float) -> Circulation | None:
        """Return the circulation that earns the most, or None if the deadline passes first."""
        if not self._optimise(duals, deadline):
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

    def potential(self, lagrangian: LagrangianBound, deadline: float) -> Ints:
        """Return node potentials that prove a bound."""
        duals = lagrangian.duals
        if lagrangian == self.bounds[0]:
            return np.zeros(self.graph.nodes, np.int64)
        if duals not in self._potentials:
            if not self._optimise(duals, deadline):
                raise OutOfTime
            self._prove(lagrangian, self._simplex.potential)
        return self._potentials[duals]

    def _optimise(self, duals: Duals, deadline: float) -> bool:
        costs = self.costs(duals)
        return self._simplex.solve(costs._replace(listed=costs.listed[self._listed]), deadline)

    def _prove(self, lagrangian: LagrangianBound, potential: Ints) -> None:
        """Check a bound on the whole graph, from the simplex's potentials, and keep them for a while."""
        potential = potential[self._simplex.network.node_of]
        certify(self._whole, self.costs(lagrangian.duals), potential, -lagrangian.profit)
        if len(self._potentials) * self.graph.nodes > REMEMBERED_POTENTIALS:
            del self._potentials[next(iter(self._potentials))]
        self._potentials[lagrangian.duals] = potential

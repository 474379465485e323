"""The LP of any cell, by column generation with min-cost-flow pricing.

Without its two budgets the model is a min-cost circulation. Solving it with the budgets relaxed at the
master's duals gives an integer circulation, which is a column of the master LP, and a Lagrangian bound,
which holds for every cell. Columns and bounds are kept for all later cells.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell, Circulation, Flow, OutOfTime, effects
from carshare.model.graph import Graph
from carshare.solver.colgen.guessing import SAMPLE_GAP, SAMPLED_FROM, corrected, rule_of_thumb, sample_of
from carshare.solver.colgen.master import Duals, Master, MasterSolution
from carshare.solver.colgen.stabilisation import Boxstep
from carshare.solver.gap import is_within
from carshare.solver.mincost.contraction import contract, parked
from carshare.solver.mincost.network import Costs, Network, certify
from carshare.solver.mincost.simplex import Simplex
from carshare.solver.progress import Standing

# Older node potentials are dropped, and found again if they are needed.
REMEMBERED_POTENTIALS = 4_000_000
# The radius of the first box round a guess of the duals, and round others.
NEAR, FAR = 0.05, 0.25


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
        self.standing = Standing()
        self._last_duals: Duals | None = None
        self._sample = ColumnGeneration(sample_of(graph)) if graph.stations >= SAMPLED_FROM else None
        self._last_sampled: Cell | None = None
        self._totals = {(0, 0, 0)}
        # This loads the kernels before any cell's clock runs.
        self._optimise(Duals(0, 0, 0), np.inf)
        self._prove(self.bounds[0], self._simplex.potential)

    def add(self, column: Circulation) -> None:
        """Keep a circulation for later cells, unless another has the same totals."""
        if column[1:] not in self._totals:
            self._totals.add(column[1:])
            self.columns.append(column)
            self._master.add(*column[1:])

    def solve(
        self, cell: Cell, deadline: float, gap: float = 0, guess: Duals | None = None
    ) -> tuple[MasterSolution, Fraction]:
        """Return the master solution and a proven bound, within `gap` unless the deadline passes first.

        A `guess` at the optimal duals saves time if it is good.
        """
        if self._last_optimum and self._last_optimum[0] == cell:  # A cell's ILP follows its LP.
            return self._last_optimum[1], self._last_optimum[1].served
        master, bound = self._master.solve(*cell), self.bound(cell)
        if not is_within(master.served, bound, gap):
            master = self._generate(cell, master, deadline, gap, guess)
            bound = self.bound(cell)
        if master.served == bound:
            self._last_optimum = cell, master
        return master, bound

    def _generate(
        self, cell: Cell, master: MasterSolution, deadline: float, gap: float, guess: Duals | None
    ) -> MasterSolution:
        """Add columns until a Lagrangian bound is within `gap` of the master. Prove and keep the lowest."""
        bound = self.bound(cell)
        self.standing.update("LP", float(master.served), float(bound))
        guess = guess or self._sampled_duals(cell, deadline)
        centre = guess or self._last_duals or rule_of_thumb(self.graph, cell)
        boxstep = Boxstep(cell, centre, NEAR if guess else FAR)
        duals = self._next_duals(cell, master, boxstep) if centre == self._last_duals else centre
        lowest: tuple[LagrangianBound, Ints] | None = None
        while True:
            # Even a flow that the deadline cuts short is a column.
            solved, column = self._optimise(duals, deadline), self._circulation()
            self.add(column)
            master = self._master.solve(*cell)
            if not solved:
                break
            lagrangian = LagrangianBound(duals, duals.profit(*column[1:]))
            if better := lowest is None or lagrangian.at(cell) <= lowest[0].at(cell):
                lowest, bound = (lagrangian, self._simplex.potential), min(bound, lagrangian.at(cell))
            if is_within(master.served, bound, gap):
                break
            self.standing.update("LP", float(master.served), float(bound))
            boxstep.step(duals, column, better=better)
            duals = self._next_duals(cell, master, boxstep)
        if lowest:
            self._prove(*lowest)
            self.bounds.append(lowest[0])
        return master

    def _next_duals(self, cell: Cell, master: MasterSolution, boxstep: Boxstep) -> Duals:
        box = boxstep.box()
        return master.duals if box.holds(master.duals) else self._master.duals_within(box, *cell)

    def _sampled_duals(self, cell: Cell, deadline: float) -> Duals | None:
        """Guess a cell's duals from the sample, if there is one and the cell is new."""
        if not (sample := self._sample) or cell == self._last_sampled:
            return None

        def solved(cell: Cell) -> Duals:
            share = sample.graph.requests / self.graph.requests
            smaller = Cell(*(math.ceil(budget * share) for budget in cell))
            sample.solve(smaller, deadline, SAMPLE_GAP)
            return sample.tightest(smaller).duals

        last, self._last_sampled = self._last_sampled, cell
        earlier = (solved(last), self.tightest(last).duals) if last else None
        return corrected(solved(cell), earlier)

    def prove(self, duals: Duals, deadline: float = math.inf) -> Circulation:
        """Return the circulation that earns the most, and keep it and the bound that it gives."""
        if not (column := self.price(duals, deadline)):
            raise OutOfTime
        lagrangian = LagrangianBound(duals, duals.profit(*column[1:]))
        self._prove(lagrangian, self._simplex.potential)
        self.bounds.append(lagrangian)
        self.add(column)
        return column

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
        return self._circulation() if self._optimise(duals, deadline) else None

    def _circulation(self) -> Circulation:
        """Return the simplex's present flow, on the whole graph."""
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
        costs = costs._replace(listed=costs.listed[self._listed])
        if (solved := self._simplex.solve(costs, deadline)) and duals.request:
            self._last_duals = duals
        return solved

    def _prove(self, lagrangian: LagrangianBound, potential: Ints) -> None:
        """Check a bound on the whole graph, from the simplex's potentials, and keep them for a while."""
        potential = potential[self._simplex.network.node_of]
        certify(self._whole, self.costs(lagrangian.duals), potential, -lagrangian.profit)
        if len(self._potentials) * self.graph.nodes > REMEMBERED_POTENTIALS:
            del self._potentials[next(iter(self._potentials))]
        self._potentials[lagrangian.duals] = potential

"""The LP of any cell, by column generation with min-cost-flow pricing.

Without its two budgets the model is a min-cost circulation. Solving it with the budgets relaxed at the
master's duals gives an integer circulation, which is a column of the master LP, and a Lagrangian bound,
which holds for every cell. Columns and bounds are kept for all later cells.
"""

import math
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell, Circulation, Flow, OutOfTime
from carshare.model.graph import Graph
from carshare.solver.colgen.combination import Combination
from carshare.solver.colgen.guessing import SAMPLE_GAP, SAMPLED_FROM, corrected, rule_of_thumb, sample_of
from carshare.solver.colgen.master import NO_PRICES, Duals, Master, MasterSolution
from carshare.solver.colgen.pricing import Pricing
from carshare.solver.colgen.recombination import recombine
from carshare.solver.colgen.stabilisation import Boxstep
from carshare.solver.gap import is_within
from carshare.solver.progress import SolveProgress

# Older node potentials are dropped, and found again if they are needed.
REMEMBERED_POTENTIALS = 4_000_000
# The radius of the first box round a guess of the duals, and round others.
NEAR, FAR = 0.05, 0.25


class LagrangianBound(NamedTuple):
    """No circulation earns more than `profit` at these duals."""

    duals: Duals
    profit: int

    @classmethod
    def of(cls, duals: Duals, column: Circulation) -> "LagrangianBound":
        """Make the bound from the circulation that earns the most at the duals."""
        return cls(duals, duals.profit_of(column))

    def at(self, cell: Cell) -> Fraction:
        """Return the greatest objective that this allows in a cell."""
        return Fraction(self.profit + self.duals.cost_of(cell), self.duals.denominator)

    def slack(self, cell: Cell, objective: int) -> int:
        """Return by how much the bound on a cell exceeds an objective, times the duals' denominator."""
        return self.profit + self.duals.cost_of(cell) - objective * self.duals.denominator


class ColumnGeneration:
    """The columns and the proven Lagrangian bounds of one graph."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.columns = [Circulation(Flow(), relocations=0, vehicles=0, objective=0)]
        self.bounds: list[LagrangianBound] = []
        self.progress = SolveProgress(graph.objective)
        self.pricing = Pricing(graph)
        self._master = Master()
        self._known_totals = {(0, 0, 0)}
        self._potentials: dict[Duals, Ints] = {}
        self._last_optimum: tuple[Cell, MasterSolution] | None = None
        self._last_combination: tuple[dict[Circulation, int], Combination] | None = None
        self._last_duals: Duals | None = None
        self._sample = ColumnGeneration(sample_of(graph)) if graph.stations >= SAMPLED_FROM else None
        self._last_sampled: Cell | None = None
        self._keep_bound(LagrangianBound(NO_PRICES, graph.trivial_bound), np.zeros(graph.nodes, np.int64))

    def add(self, column: Circulation) -> bool:
        """Keep a circulation for later cells, unless another has the same totals. Tell whether it is new."""
        totals = (column.relocations, column.vehicles, column.objective)
        if totals in self._known_totals:
            return False
        self._known_totals.add(totals)
        self.columns.append(column)
        self._master.add(*totals)
        return True

    def solve(
        self, cell: Cell, deadline: float, gap: float = 0, guess: Duals | None = None
    ) -> tuple[MasterSolution, Fraction]:
        """Return the master solution and a proven bound, within `gap` unless the deadline passes first.

        A `guess` at the optimal duals saves time if it is good.
        """
        if self._last_optimum:
            last_cell, master = self._last_optimum
            if cell == last_cell:  # A cell's ILP follows its LP.
                return master, master.objective
        if cell.max_vehicles == 0 and self.bound(cell) > 0:
            self._bound_by_fleet()
        master = self._master.solve(cell)
        bound = self.bound(cell)
        if not is_within(master.objective, bound, gap):
            self.progress.update("LP", float(master.objective), float(bound))
            boxstep = self._first_box(cell, guess or self._sampled_duals(cell, deadline))
            master, bound = self._generate(cell, master, boxstep, deadline=deadline, gap=gap)
        if master.objective == bound:
            self._last_optimum = cell, master
        return master, bound

    def combination(self, master: MasterSolution) -> Combination:
        """Return the columns of a master solution, with their weights."""
        weights = {self.columns[index]: weight for index, weight in master.weights.items()}
        # A cell's LP and its ILP ask for the same one.
        if not self._last_combination or self._last_combination[0] != weights:
            self._last_combination = weights, Combination(self.graph, weights)
        return self._last_combination[1]

    def price(self, duals: Duals, deadline: float) -> Circulation | None:
        """Return the circulation that earns the most, or None if the deadline passes first."""
        return self.pricing.circulation() if self._optimise(duals, deadline) else None

    def prove(self, duals: Duals, deadline: float = math.inf) -> Circulation:
        """Return the circulation that earns the most, and keep it and the bound that it gives."""
        column = self.price(duals, deadline)
        if not column:
            raise OutOfTime
        self._keep_bound(LagrangianBound.of(duals, column), self.pricing.potential())
        self.add(column)
        return column

    def bound(self, cell: Cell) -> Fraction:
        """Return the least proven bound on a cell."""
        return self.tightest(cell).at(cell)

    def tightest(self, cell: Cell) -> LagrangianBound:
        """Return the latest of the proven bounds that are least in a cell."""
        best = self.bounds[0]
        least = best.slack(cell, 0)
        for lagrangian in self.bounds:
            # This compares two fractions, without the cost of making them.
            numerator = lagrangian.profit + lagrangian.duals.cost_of(cell)
            if numerator * best.duals.denominator <= least * lagrangian.duals.denominator:
                best = lagrangian
                least = numerator
        return best

    def potential(self, lagrangian: LagrangianBound, deadline: float) -> Ints:
        """Return node potentials that prove a bound."""
        if lagrangian == self.bounds[0]:
            return np.zeros(self.graph.nodes, np.int64)
        if lagrangian.duals not in self._potentials:
            if not self._optimise(lagrangian.duals, deadline):
                raise OutOfTime
            self._certify(lagrangian, self.pricing.potential())
        return self._potentials[lagrangian.duals]

    def _generate(
        self, cell: Cell, master: MasterSolution, boxstep: Boxstep, *, deadline: float, gap: float
    ) -> tuple[MasterSolution, Fraction]:
        """Add columns until a Lagrangian bound is within `gap` of the master. Prove and keep the lowest."""
        bound = self.bound(cell)
        duals = boxstep.centre
        if duals == self._last_duals:
            duals = self._next_duals(cell, master, boxstep)
        lowest: tuple[LagrangianBound, Ints] | None = None
        lowest_value: Fraction | float = math.inf
        while not is_within(master.objective, bound, gap):
            self.progress.update("LP", float(master.objective), float(bound))
            master, duals = self._within_64_bits(cell, master, duals)
            solved = self._optimise(duals, deadline)
            # Even a flow that the deadline cuts short is a column.
            column = self.pricing.circulation()
            if self.add(column):
                master = self._master.solve(cell)
            if not solved:
                break
            lagrangian = LagrangianBound.of(duals, column)
            value = lagrangian.at(cell)
            better = value <= lowest_value
            if better:
                lowest = lagrangian, self.pricing.potential()
                lowest_value = value
                bound = min(bound, value)
            if not is_within(master.objective, bound, gap):
                boxstep.step(duals, column, better=better)
                duals = self._next_duals(cell, master, boxstep)
        if lowest:
            self._keep_bound(*lowest)
        return master, bound

    def _first_box(self, cell: Cell, guess: Duals | None) -> Boxstep:
        if guess:
            return Boxstep(cell, guess, NEAR)
        return Boxstep(cell, self._last_duals or rule_of_thumb(self.graph, cell), FAR)

    def _next_duals(self, cell: Cell, master: MasterSolution, boxstep: Boxstep) -> Duals:
        box = boxstep.box()
        return master.duals if box.holds(master.duals) else self._master.duals_within(box, cell)

    def _within_64_bits(
        self, cell: Cell, master: MasterSolution, duals: Duals
    ) -> tuple[MasterSolution, Duals]:
        """Keep duals that can be priced. Else take the master's, and improve it until they can be."""
        if self.pricing.can_price(duals):
            return master, duals
        while not self.pricing.can_price(master.duals):
            basic = [self.columns[index] for index in self._master.basic_flows]
            earned = master.duals.profit_of(basic[0])
            offspring = (recombine(self.graph, master.duals, *pair) for pair in combinations(basic, 2))
            better = next((column for column in offspring if master.duals.profit_of(column) > earned), None)
            if not better:
                raise SolverError("the objective's prices outgrow 64-bit integers. Use the direct method.")
            self.add(better)
            master = self._master.solve(cell)
        return master, master.duals

    def _sampled_duals(self, cell: Cell, deadline: float) -> Duals | None:
        """Guess a cell's duals from the sample, if there is one and the cell is new."""
        sample = self._sample
        if not sample or cell == self._last_sampled:
            return None
        share = sample.graph.requests / self.graph.requests

        def duals_in_sample(cell: Cell) -> Duals:
            smaller = Cell(math.ceil(cell.max_relocations * share), math.ceil(cell.max_vehicles * share))
            sample.solve(smaller, deadline, SAMPLE_GAP)
            return sample.tightest(smaller).duals

        last = self._last_sampled
        self._last_sampled = cell
        if not last:
            return corrected(duals_in_sample(cell))
        guessed_last = duals_in_sample(last)
        return corrected(duals_in_sample(cell), guessed=guessed_last, found=self.tightest(last).duals)

    def _bound_by_fleet(self) -> None:
        """Prove that nothing is earned without vehicles. Pricing would take long to reach such high duals.

        No vehicle earns more in a step than the best arc does. So at that price for each step of the
        period none pays, and potentials that fall at the same rate show it.
        """
        graph = self.graph
        stored = graph.arcs(np.arange(graph.stored_arcs))
        per_step = int(np.ceil(stored.value / stored.duration).max())
        duals = Duals(denominator=1, relocation=0, vehicle=per_step * graph.steps)
        step = np.arange(graph.nodes) // graph.stations
        self._keep_bound(LagrangianBound(duals, profit=0), -per_step * step)

    def _optimise(self, duals: Duals, deadline: float) -> bool:
        solved = self.pricing.optimise(duals, deadline)
        if solved:
            self._last_duals = duals
        return solved

    def _keep_bound(self, lagrangian: LagrangianBound, potential: Ints) -> None:
        self._certify(lagrangian, potential)
        self.bounds.append(lagrangian)

    def _certify(self, lagrangian: LagrangianBound, potential: Ints) -> None:
        """Check a bound on the whole graph, and keep its potentials for a while."""
        self.pricing.certify(lagrangian.duals, lagrangian.profit, potential)
        if len(self._potentials) * self.graph.nodes > REMEMBERED_POTENTIALS:
            oldest = next(iter(self._potentials))
            del self._potentials[oldest]
        self._potentials[lagrangian.duals] = potential

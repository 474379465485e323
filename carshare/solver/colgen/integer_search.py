"""Deciding whether an integer flow can reach a given objective within a cell.

A flow that does so earns nearly the most at the duals that prove the cell's LP, which rules out most arcs.
The cheap places are searched first. Only the last program, on all arcs left, can prove that there is none.
"""

import math
import time
from collections import deque
from contextlib import suppress
from itertools import chain
from operator import attrgetter

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell, Circulation, Flow, OutOfTime, union
from carshare.model.graph import UNLIMITED
from carshare.solver.colgen.combination import Combination, relocations_in
from carshare.solver.colgen.cycles import Target
from carshare.solver.colgen.generation import ColumnGeneration, LagrangianBound
from carshare.solver.colgen.guessing import trip_value
from carshare.solver.colgen.local_search import LocalSearch
from carshare.solver.colgen.master import NO_PRICES, Duals, MasterSolution
from carshare.solver.colgen.region import Region, between, relocations_within_slack, within_slack
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program

NARROW_TRIES = 2
WIDE_TRIES = 80
# An integer program's time grows faster with its arcs than a search's, so a large region gets more tries.
ARCS_FOR_A_TRY = 250
REMEMBERED_FLOWS = 32
# What a unit over a budget counts in the search where the LP gives it a dual of 0, in trips.
LEAST_PENALTY = 0.2
# The bisection for a good flow ends once less than this is left to gain, in trips.
CLOSE_ENOUGH = 0.02


class _MissedTargets:
    """Objectives that no flow of some kind reaches, each with its cell."""

    def __init__(self) -> None:
        self._missed: list[tuple[Cell, int]] = []

    def add(self, cell: Cell, target: int) -> None:
        self._missed.append((cell, target))

    def allows(self, cell: Cell, target: int) -> bool:
        """Tell whether neither this target nor a lower one was missed with these budgets or larger ones."""
        return not any(missed <= target and larger.covers(cell) for larger, missed in self._missed)


class IntegerSearch:
    """Finds integer flows beside the LP optima of a column generation."""

    def __init__(self, generation: ColumnGeneration, solver: IsolatedSolver) -> None:
        self._generation = generation
        self._graph = generation.graph
        self._solver = solver
        self._found: deque[Circulation] = deque(maxlen=REMEMBERED_FLOWS)
        self._unreachable = _MissedTargets()
        self._beyond_used_relocations = _MissedTargets()
        self._used_ids = np.zeros(0, np.int64)
        self._columns_seen = 0
        # This loads the kernels before any cell's clock runs.
        nothing = Combination(self._graph, {generation.columns[0]: 1})
        LocalSearch(between(nothing), nothing).attempt(self._target(Cell(0, 0), 0, NO_PRICES), seed=0)

    def best_known(self, cell: Cell) -> Circulation:
        """Return the best flow found so far within a cell."""
        max_relocations, max_vehicles = cell
        fitting = [
            column
            for column in chain(self._generation.columns, self._found)
            if column.relocations <= max_relocations and column.vehicles <= max_vehicles
        ]
        return max(fitting, key=attrgetter("objective"))

    def reach(self, cell: Cell, master: MasterSolution, target: int, deadline: float) -> Circulation | None:
        """Return a flow whose objective is `target` or more, or None if none is. `master` solves the LP."""
        known = self.best_known(cell)
        if known.objective >= target:
            return known
        if not self._unreachable.allows(cell, target):
            return None
        found = self._find(cell, master, target, deadline)
        if found:
            self._found.append(found)
        else:
            self._unreachable.add(cell, target)
        return found

    def round_off(self, cell: Cell, master: MasterSolution) -> Circulation:
        """Return a flow that is about as good as a master solution, which need not be optimal.

        It is sought between the master's columns, with ever more of the objective to spare. This is quick.
        """
        best = self.best_known(cell)
        wanted = math.floor(master.objective)
        if best.objective >= wanted:
            return best
        combination = self._generation.combination(master)
        search = LocalSearch(between(combination), combination)
        spare = 0
        while best.objective < wanted - spare:
            search.attempt(self._target(cell, wanted - spare, master.duals), seed=0)
            end = search.circulation()
            if end.fits(cell) and end.objective > best.objective:
                self._found.append(end)
                best = end
            spare = 2 * spare + 1
        return best

    def come_close(self, cell: Cell, master: MasterSolution, enough: int, deadline: float) -> Circulation:
        """Return a good flow without an integer program, by bisecting for what the local search reaches."""
        best = self.best_known(cell)
        target = enough
        out_of_reach = enough + 1
        with suppress(OutOfTime):
            while best.objective < target and time.monotonic() < deadline:
                found = self._find(cell, master, target, deadline, quickly=True)
                if found:
                    self._found.append(found)
                else:
                    out_of_reach = target
                best = found or self.round_off(cell, master)
                if out_of_reach - best.objective < CLOSE_ENOUGH * trip_value(self._graph):
                    break
                target = (best.objective + out_of_reach) // 2
        return best if best.objective >= enough else self.round_off(cell, master)

    def _find(
        self, cell: Cell, master: MasterSolution, target: int, deadline: float, *, quickly: bool = False
    ) -> Circulation | None:
        """Search ever larger regions for a flow that reaches the target.

        None means that there is no such flow, unless the search went `quickly`, without integer programs.
        """
        generation = self._generation
        graph = self._graph
        tightest = generation.tightest(cell)
        if tightest.slack(cell, target) < 0:
            return None
        combination = generation.combination(master)
        lagrangian = self._sharpest(cell, tightest, combination)
        slack = lagrangian.slack(cell, target)
        totals = self._target(cell, target, lagrangian.duals, max_loss=slack)

        def search(region: Region, tries: int) -> Circulation | None:
            return LocalSearch(region, combination).find(totals, tries, deadline)

        found = search(between(combination), NARROW_TRIES)
        if found:
            return found

        potential = generation.potential(lagrangian, deadline)

        def region_with(relocation_ids: Ints) -> Region:
            ids = np.concatenate([np.arange(graph.stored_arcs), relocation_ids])
            return within_slack(graph, ids, lagrangian.duals, potential, slack)

        restricted = region_with(self._used_relocations())
        found = search(restricted, max(WIDE_TRIES, len(restricted.ids) // ARCS_FOR_A_TRY))
        if found or quickly:
            return found

        # What follows can take long, so have a good flow to show.
        rounded = self.round_off(cell, master)
        generation.progress.update("ILP", rounded.objective, math.floor(master.objective))
        if rounded.objective >= target:
            return rounded
        # An earlier program may have shown that the columns' own relocations cannot reach this target.
        needs_other_relocations = not self._beyond_used_relocations.allows(cell, target)
        if not needs_other_relocations:
            found = self._solve(restricted, cell, target, deadline, self._beyond_used_relocations)
            if found:
                return found

        whole = region_with(self._cheap_relocations(lagrangian.duals, potential, slack, deadline))
        if len(whole.ids) == len(restricted.ids) and not needs_other_relocations:
            return None
        return search(whole, NARROW_TRIES) or self._solve(whole, cell, target, deadline, self._unreachable)

    def _used_relocations(self) -> Ints:
        """List the relocation arcs that any column uses."""
        columns = self._generation.columns
        new = (relocations_in(self._graph, column.flow) for column in columns[self._columns_seen :])
        self._used_ids = union([self._used_ids, *new])
        self._columns_seen = len(columns)
        return self._used_ids

    def _sharpest(self, cell: Cell, tightest: LagrangianBound, combination: Combination) -> LagrangianBound:
        """Return the tightest bound, or one with the same floor that has fewer duals of 0.

        A dual of 0 rules out no waste of its budget. The combination must earn the most at the duals.
        """
        if all(tightest.duals):
            return tightest
        ruled_out = math.floor(tightest.at(cell)) + 1
        as_good = (
            bound
            for bound in self._generation.bounds
            if bound.slack(cell, ruled_out) < 0
            and all(bound.duals.profit_of(column) == bound.profit for column in combination.columns)
        )
        return min([tightest, *as_good], key=lambda bound: bound.duals.count(0))

    def _target(self, cell: Cell, objective: int, duals: Duals, max_loss: int = 0) -> Target:
        trip = trip_value(self._graph)
        return Target(
            max_relocations=cell.max_relocations,
            max_vehicles=cell.max_vehicles,
            objective=objective,
            max_loss=min(max_loss, UNLIMITED),
            per_relocation=max(LEAST_PENALTY, duals.relocation / (duals.denominator * trip)),
            per_vehicle=max(LEAST_PENALTY, duals.vehicle / (duals.denominator * trip)),
            per_objective=1 / trip,
        )

    def _cheap_relocations(self, duals: Duals, potential: Ints, slack: int, deadline: float) -> Ints:
        """List the relocation arcs whose reduced cost is within the slack, unless they are too many."""
        costs = self._generation.pricing.costs(duals)
        found = [np.zeros(0, np.int64)]
        count = 0
        for ids in relocations_within_slack(self._graph, costs, potential, slack):
            found.append(ids)
            count += len(ids)
            if count > limits.MAX_ARCS["direct"]:
                if deadline < math.inf:
                    raise OutOfTime
                raise SolverError(
                    f"proving this cell needs an integer program of over {count:,} arcs. "
                    "Set a time limit to keep the best flow and its bound, or relocate less often."
                )
        return np.concatenate(found)

    def _solve(
        self, region: Region, cell: Cell, target: int, deadline: float, missed: _MissedTargets
    ) -> Circulation | None:
        """Solve the model on a region's arcs alone. None means that no flow there reaches `target`.

        If the flow is proven to be the region's best, `missed` learns that none is worth more.
        """
        seconds = deadline - time.monotonic()
        if seconds <= 0:
            raise OutOfTime
        program = Program(
            region.arcs, lower=region.lower, upper=region.upper, cell=cell, integer=True, at_least=target
        )
        outcome = self._solver.solve(program, seconds, building_counts=True)
        if outcome.amounts is None:
            if not outcome.finished:
                raise OutOfTime
            return None
        amounts = np.rint(outcome.amounts).astype(np.int64)
        found = Circulation.of(self._graph, Flow.nonzero(region.ids, amounts))
        if not found.fits(cell) or found.objective < target:
            raise SolverError("the solver returned a flow that breaks its program. Name another solver.")
        if outcome.finished and outcome.bound < found.objective + 0.5:
            missed.add(cell, found.objective + 1)
        return found

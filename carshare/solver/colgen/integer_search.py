"""Deciding whether an integer flow can serve a given number of requests within a cell.

A flow that does so earns nearly the most at the duals that prove the cell's LP, which rules out most arcs.
The cheap places are searched first. Only the last program, on all arcs left, can prove that there is none.
"""

import math
import time
from collections import deque
from collections.abc import Collection
from fractions import Fraction
from itertools import chain

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell, Circulation, Flow, OutOfTime, union
from carshare.solver.colgen.generation import ColumnGeneration, LagrangianBound
from carshare.solver.colgen.local_search import Target
from carshare.solver.colgen.master import Duals, MasterSolution
from carshare.solver.colgen.region import Region, between, search, within_gap
from carshare.solver.mincost.network import RelocationPricing
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program

NARROW_TRIES, WIDE_TRIES = 2, 40
# An integer program's time grows faster with its arcs than a search's, so a large region gets more tries.
ARCS_FOR_A_TRY = 250
REMEMBERED_FLOWS = 32
# What a unit over a budget counts in the search where the LP gives it a dual of 0, in requests.
LEAST_PENALTY = 0.2


class IntegerSearch:
    """Finds integer flows beside the LP optima of a column generation."""

    def __init__(self, generation: ColumnGeneration, solver: IsolatedSolver) -> None:
        self._generation, self._solver, self._graph = generation, solver, generation.graph
        self._found: deque[Circulation] = deque(maxlen=REMEMBERED_FLOWS)
        self._unreachable: list[tuple[Cell, int]] = []

    def best_known(self, cell: Cell) -> Circulation:
        """Return the flow found so far that serves most within a cell."""
        fitting = (column for column in chain(self._generation.columns, self._found) if column.fits(cell))
        return max(fitting, key=lambda column: column.served)

    def reach(self, cell: Cell, master: MasterSolution, target: int, deadline: float) -> Circulation | None:
        """Return a flow that serves `target` or more, or None where none can. `master` solves the LP."""
        if (known := self.best_known(cell)).served >= target:
            return known
        if any(served <= target and larger.covers(cell) for larger, served in self._unreachable):
            return None
        if found := self._find(cell, master, target, deadline):
            self._found.append(found)
        else:
            self._unreachable.append((cell, target))
        return found

    def round_off(self, cell: Cell, master: MasterSolution) -> Circulation:
        """Return a flow that serves about as many as a master solution, which need not be optimal.

        It is sought between the master's columns, with ever more requests to spare. This is quick.
        """
        combination = self._combination(master)
        region, served, spare = between(self._graph, combination), math.floor(master.served), 0
        while (best := self.best_known(cell)).served < served - spare:
            target = _target(cell, served - spare, 0, master.duals)
            ends = search(region, combination, target, 1, math.inf)
            self._found.extend(end for end in ends if end.fits(cell) and end.served > best.served)
            spare = 2 * spare + 1
        return best

    def _combination(self, master: MasterSolution) -> dict[Circulation, int]:
        """Return the columns of a master solution with their weights, the heaviest first."""
        heaviest_first = sorted(master.weights.items(), key=lambda item: -item[1])
        return {self._generation.columns[index]: weight for index, weight in heaviest_first}

    def _sharpest(self, cell: Cell, columns: Collection[Circulation]) -> LagrangianBound:
        """Return the tightest bound, or one that is as good in whole requests and has fewer duals of 0.

        A dual of 0 rules out no waste of its budget. The columns must earn the most at the duals.
        """
        tightest = self._generation.tightest(cell)
        if all(tightest.duals):
            return tightest
        limit = Fraction(math.floor(tightest.at(cell)) + 1)
        as_good = (
            bound
            for bound in self._generation.bounds
            if bound.margin(cell, limit) < 0
            and all(bound.duals.profit(*column[1:]) == bound.profit for column in columns)
        )
        return min([tightest, *as_good], key=lambda bound: bound.duals.count(0))

    def _find(self, cell: Cell, master: MasterSolution, target: int, deadline: float) -> Circulation | None:
        generation, graph = self._generation, self._graph
        if generation.bound(cell) < target:
            return None
        combination = self._combination(master)
        lagrangian = self._sharpest(cell, combination)
        duals = lagrangian.duals
        gap = lagrangian.profit - duals.profit(*cell, target)
        totals = _target(cell, target, gap, duals)
        ends = search(between(graph, combination), combination, totals, NARROW_TRIES, deadline)
        if found := _reaching(ends, cell, target):
            return found

        potential = generation.potential(lagrangian, deadline)
        stored = np.arange(graph.stored)
        flows = (column.flow.ids for column in generation.columns)
        used = union([ids[ids.searchsorted(graph.stored) :] for ids in flows])
        restricted = within_gap(graph, np.concatenate([stored, used]), duals, potential, gap)
        tries = max(WIDE_TRIES, len(restricted.ids) // ARCS_FOR_A_TRY)
        if found := _reaching(search(restricted, combination, totals, tries, deadline), cell, target):
            return found

        # What follows can take long, so have a good flow to show.
        generation.standing.update("ILP", self.round_off(cell, master).served, math.floor(master.served))
        if (best := self.best_known(cell)).served >= target:
            return best
        if found := self._solve(restricted, cell, target, deadline):
            return found

        cheap = self._cheap_relocations(duals, potential, gap, deadline)
        whole = within_gap(graph, np.concatenate([stored, cheap]), duals, potential, gap)
        if len(whole.ids) == len(restricted.ids):
            return None
        found = _reaching(search(whole, combination, totals, NARROW_TRIES, deadline), cell, target)
        return found or self._solve(whole, cell, target, deadline)

    def _cheap_relocations(self, duals: Duals, potential: Ints, gap: int, deadline: float) -> Ints:
        """List the relocation arcs whose reduced cost is within the gap."""
        graph = self._graph
        pricing = RelocationPricing(graph, self._generation.costs(duals), potential)
        ids, count = [np.zeros(0, np.int64)], 0
        for step in graph.relocation_steps.tolist():
            pairs = np.flatnonzero(pricing.reduced_costs(step) <= gap)
            ids.append(graph.stored + step * graph.stations**2 + pairs)
            if (count := count + len(pairs)) > limits.MAX_ARCS["direct"]:
                if deadline < math.inf:
                    raise OutOfTime
                raise SolverError(
                    f"proving this cell needs an integer program of over {count:,} arcs. "
                    "Set a time limit to keep the best flow and its bound, or relocate less often."
                )
        return np.concatenate(ids)

    def _solve(self, region: Region, cell: Cell, target: int, deadline: float) -> Circulation | None:
        """Solve the paper's model on a region. None means that no flow in it serves `target`."""
        if (seconds := deadline - time.monotonic()) <= 0:
            raise OutOfTime
        program = Program(region.arcs, region.lower, region.upper, cell, integer=True, at_least=target)
        outcome = self._solver.solve(program, seconds, building_counts=True)
        if outcome.amounts is None:
            if not outcome.finished:
                raise OutOfTime
            return None
        amounts = np.rint(outcome.amounts).astype(np.int64)
        found = Circulation.of(self._graph, Flow.nonzero(region.ids, amounts))
        if not _reaching([found], cell, target):
            raise SolverError("the solver returned a flow that breaks its program. Name another solver.")
        return found


def _target(cell: Cell, served: int, max_loss: int, duals: Duals) -> Target:
    return Target(*cell, served, max_loss, *(max(LEAST_PENALTY, dual / duals.request) for dual in duals[1:]))


def _reaching(columns: list[Circulation], cell: Cell, target: int) -> Circulation | None:
    return next((column for column in columns if column.fits(cell) and column.served >= target), None)

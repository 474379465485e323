"""Solving every day on some places, in whole vehicles. Each solve leaves a cut."""

import math
import time
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Flow, OutOfTime, Solution
from carshare.planning.places.cuts import Cut, cut_of, daily_bounds
from carshare.planning.places.problem import DesignProblem
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.colgen.guessing import corrected
from carshare.solver.colgen.master import Duals
from carshare.solver.mip.isolated import IsolatedSolver

# A few days need an integer program that takes far longer than all the others. Such a day keeps its best
# flow after this many seconds, or after this many times what its LP took if that is more.
INTEGER_SECONDS = 10.0
INTEGER_FACTOR = 10


class SolvedDay(NamedTuple):
    """A checked flow of whole vehicles, and the most that it ever parks at each station."""

    solution: Solution
    parked: Ints

    @property
    def served(self) -> int:
        """The requests that the flow serves."""
        return int(self.solution.served)


class SolvedDesign(NamedTuple):
    """The capacities of the stations, and a flow that fits them for each day."""

    capacity: Ints
    days: list[SolvedDay]

    @property
    def served(self) -> int:
        """The requests served on all days."""
        return sum(day.served for day in self.days)

    @property
    def parked(self) -> Ints:
        """The most vehicles that any day parks at each station."""
        return np.asarray(np.max([day.parked for day in self.days], axis=0))


class DaySolver:
    """Solves the days of a problem for one design after another, and keeps all their `cuts`."""

    def __init__(self, problem: DesignProblem, solver: IsolatedSolver) -> None:
        self._problem = problem
        self._solver = solver
        self._last_duals: dict[int, Duals] = {}
        self.cuts: list[Cut] = []

    def most_served(self, capacity: Ints) -> list[int]:
        """Return the most whole requests that the cuts allow a design on each day."""
        return list(map(math.floor, daily_bounds(self.cuts, capacity)))

    def solve_lps(self, capacity: Ints, *, scale: int, deadline: float) -> None:
        """Add each day's cut at `capacity` divided by `scale`."""
        for day in range(len(self._problem.graphs)):
            self._solve_lp(day, capacity, deadline, scale=scale)

    def solve(self, capacity: Ints) -> SolvedDesign:
        """Solve all days, however long that takes."""
        days = []
        for day in range(len(self._problem.graphs)):
            start = time.monotonic()
            method = self._solve_lp(day, capacity, math.inf)
            days.append(self._solve_ilp(method, start=start, deadline=math.inf))
        return SolvedDesign(capacity, days)

    def solve_if_reaching(
        self, capacity: Ints, target: int, *, known: SolvedDesign, deadline: float, all_cuts: bool
    ) -> SolvedDesign | None:
        """Solve a design, or return None if it serves less than `target`.

        A flow of the `known` design is kept where it fits and meets the cuts. With `all_cuts`, the LPs of
        the days are solved even after the target has fallen out of reach.
        """
        bounds = self.most_served(capacity)
        days = list(known.days)
        # The days whose flows no longer fit are the likeliest to put the target out of reach.
        fits = [bool((day.parked <= capacity).all()) for day in days]
        for day in sorted(range(len(days)), key=fits.__getitem__):
            if sum(bounds) < target and not all_cuts:
                break
            if fits[day] and days[day].served == bounds[day]:
                continue
            start = time.monotonic()
            method = self._solve_lp(day, capacity, deadline)
            bounds[day] = min(bounds[day], math.floor(self.cuts[-1].at(capacity)))
            if sum(bounds) < target or (fits[day] and days[day].served == bounds[day]):
                continue
            solved = self._solve_ilp(method, start=start, deadline=deadline)
            if solved.served > bounds[day]:
                raise SolverError("a checked flow serves more than a cut allows. Report this.")
            if solved.served > days[day].served or not fits[day]:
                days[day] = solved
            bounds[day] = days[day].served
        return SolvedDesign(capacity, days) if sum(bounds) >= target else None

    def check(self, design: SolvedDesign) -> None:
        """Check each day's flow on the design's own places, wherever it was found."""
        for number, day in enumerate(design.days):
            graph = self._problem.graph(number, design.capacity)
            check_solution(graph, self._problem.cell, day.solution, integer=True)

    def _solve_lp(self, day: int, capacity: Ints, deadline: float, *, scale: int = 1) -> Decomposed:
        """Solve a day's LP, and keep its cut. A day that is `scale` times as large has the same duals."""
        problem = self._problem
        cell = Cell(scale * problem.cell.max_relocations, scale * problem.cell.max_vehicles)
        method = Decomposed(problem.graph(day, capacity, scale=scale), self._solver)
        generation = method.generation
        # A day's duals are close to those that it had on other places, and to those of another day.
        guess = self._last_duals.get(day) or self._last_duals.get(day - 1)
        master, bound = generation.solve(cell, deadline, guess=corrected(guess) if guess else None)
        if master.objective < bound or time.monotonic() >= deadline:
            raise OutOfTime
        lagrangian = generation.tightest(cell)
        potential = generation.potential(lagrangian, deadline)
        cut = cut_of(day, problem.graphs[day], problem.cell, duals=lagrangian.duals, potential=potential)
        if cut.at(capacity, scale=scale) != bound:
            raise SolverError("a cut differs from the certified bound that it was made of. Report this.")
        self._last_duals[day] = lagrangian.duals
        self.cuts.append(cut)
        return method

    def _solve_ilp(self, method: Decomposed, *, start: float, deadline: float) -> SolvedDay:
        """Go on from a day's LP, which was begun at `start`."""
        now = time.monotonic()
        seconds = min(deadline - now, max(INTEGER_SECONDS, INTEGER_FACTOR * (now - start)))
        solution = method.solve(self._problem.cell, integer=True, seconds=seconds)
        if solution.served < solution.bound and time.monotonic() >= deadline:
            raise OutOfTime
        graph = method.generation.graph
        check_solution(graph, self._problem.cell, solution, integer=True)
        parked = _most_parked(solution.flow, stations=graph.stations, steps=graph.steps)
        return SolvedDay(solution, parked)


def _most_parked(flow: Flow, *, stations: int, steps: int) -> Ints:
    on_parking_arcs = flow.on(np.arange(stations * steps))
    return np.asarray(on_parking_arcs.reshape(steps, stations).max(axis=0), np.int64)

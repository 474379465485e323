"""Choosing the times of a few relocation rounds, by local search. This is a heuristic.

A round is a time of day at which relocations may start, and a timetable is a day's rounds.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, Self

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import InputError
from carshare.common.progress import Interrupted, counting
from carshare.common.typecheck import typechecked
from carshare.model.flow import Cell, checked_cell
from carshare.model.graph import InstanceGraph, build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.solver.colgen.generation import ColumnGeneration, LagrangianBound
from carshare.solver.colgen.master import NO_PRICES, Duals, MasterSolution
from carshare.solver.grid import solve_grid
from carshare.solver.options import Options

# Minutes after midnight, ascending.
Times = tuple[int, ...]
# A round may move by these numbers of steps.
SMALL_MOVES = (1, -1, 2, -2, 3, -3, 6, -6, 12, -12)
# A round may also jump to one of this many times: those at which most relocations start if all are allowed.
BUSIEST_TIMES = 12


@dataclass(frozen=True)
class Timetable:
    """The times chosen, and the requests served over all instances. Each total is a proven ILP optimum.

    `served` is for `times`, `served_evenly` for as many `even_times`, spaced evenly from midnight, and
    `served_at_every_step` for relocation at any time, which no timetable can beat.
    """

    times: tuple[str, ...]
    served: int
    even_times: tuple[str, ...]
    served_evenly: int
    served_at_every_step: int

    @property
    def gap(self) -> float:
        """The share lost against relocation at every step."""
        return 1 - self.served / self.served_at_every_step if self.served_at_every_step else 0.0


@typechecked
def choose_times(
    instances: Instance | Sequence[Instance],
    rounds: int,
    relocations: int,
    vehicles: int,
    *,
    max_minutes: int | None = None,
    routes: Sequence[Sequence[str]] = (),
    within_zones: bool = False,
    progress: bool = False,
) -> Timetable:
    """Choose daily relocation times that serve many requests. They never serve fewer than even spacing.

    Parameters
    ----------
    instances
        One instance, or several that are to share the timetable.
    rounds
        The number of times a day at which relocations may start.
    relocations, vehicles
        The budgets R and C of each instance.
    max_minutes
        Allow no relocation that lasts longer than this.
    routes, within_zones
        Where relocations may go, as in a `Strategy`.
    progress
        Count the timetables tried on standard error.
    """
    instances = [instances] if isinstance(instances, Instance) else list(instances)
    if not instances:
        raise InputError("there is no instance to choose times for. Give at least one.")
    possible = _times_of_common_steps(instances)
    if not 1 <= rounds <= len(possible):
        raise InputError(
            f"rounds is {rounds}. Give 1 to {len(possible)}, the times of day at which a step starts."
        )
    at_any_time = Strategy(
        "timetable",
        times=_clocks(possible),
        max_minutes=max_minutes,
        routes=routes,
        within_zones=within_zones,
    )
    search = _TimetableSearch(instances, checked_cell(relocations, vehicles), at_any_time)
    evenly_spaced = _evenly_spaced(possible, rounds)
    from_midnight = evenly_spaced[0]

    try:
        with counting("Timetables tried", "", None, shown=progress) as count:
            for times in chain(evenly_spaced, _local_search(search, possible)):
                search.consider(times)
                count()
        # The search goes by LP bounds, so even spacing stays a candidate until the ILPs are known.
        served = {times: search.served(times) for times in (from_midnight, search.best)}
        best = search.best if served[search.best] > served[from_midnight] else from_midnight
        return Timetable(
            times=_clocks(best),
            served=served[best],
            even_times=_clocks(from_midnight),
            served_evenly=served[from_midnight],
            served_at_every_step=search.served(possible),
        )
    except KeyboardInterrupt:
        raise Interrupted(_clocks(search.best)) from None


def _times_of_common_steps(instances: Sequence[Instance]) -> Times:
    """Return the times of day at which a step of every instance starts."""
    of_each = [
        {step * instance.step_minutes % MINUTES_PER_DAY for step in range(instance.steps)}
        for instance in instances
    ]
    return tuple(sorted(set.intersection(*of_each)))


def _evenly_spaced(possible: Times, rounds: int) -> list[Times]:
    """List the timetables of evenly spaced rounds, for each offset from midnight."""
    positions = [index * len(possible) // rounds for index in range(rounds)]
    offsets = range(math.ceil(len(possible) / rounds))
    return [
        tuple(sorted(possible[(position + offset) % len(possible)] for position in positions))
        for offset in offsets
    ]


def _local_search(search: "_TimetableSearch", possible: Times) -> Iterator[Times]:
    """Yield the neighbours of the best timetable, which changes as they are tried, until none is better."""
    busiest = search.busiest_times(possible)
    while True:
        before = search.best
        for index in range(len(before)):
            yield from _neighbours(search.best, index, possible, busiest)
        if search.best == before:
            return


def _neighbours(times: Times, index: int, possible: Times, busiest: Times) -> Iterator[Times]:
    """Yield the timetables in which one round has moved a little, or to a busy time."""
    position = possible.index(times[index])
    nearby = [possible[(position + steps) % len(possible)] for steps in SMALL_MOVES]
    other_rounds = times[:index] + times[index + 1 :]
    for time in (*nearby, *busiest):
        if time not in times:
            yield tuple(sorted([*other_rounds, time]))


def _clocks(times: Times) -> tuple[str, ...]:
    return tuple(map(format_clock, times))


class _Score(NamedTuple):
    """Timetables rank by whole requests. The exact sum breaks ties, and so leads across plateaus."""

    whole_requests: int
    exact: Fraction

    @classmethod
    def of(cls, values: Sequence[Fraction]) -> Self:
        """Add up the LP values of all instances."""
        return cls(whole_requests=sum(map(math.floor, values)), exact=sum(values, Fraction()))


class _TimetableSearch:
    """The best timetable so far, by the LP optima of all instances."""

    def __init__(self, instances: Sequence[Instance], cell: Cell, at_any_time: Strategy) -> None:
        self._instances = instances
        self._cell = cell
        self._at_any_time = at_any_time
        self._tried: set[Times] = set()
        self.best: Times = ()
        self._best_score = _Score.of([Fraction(-1)])  # Any timetable beats this.
        self._best_duals = [NO_PRICES] * len(instances)

    def consider(self, times: Times) -> None:
        """Keep a timetable if it beats the best."""
        if times in self._tried:
            return
        self._tried.add(times)
        generations = [ColumnGeneration(graph) for graph in self._graphs(times)]
        # One min-cost flow at the best timetable's duals bounds each LP, which rules most candidates out.
        bounds = list(map(self._bound_at, generations, self._best_duals))
        if _Score.of(bounds) <= self._best_score:
            return
        optima = [self._solve_lp(generation) for generation in generations]
        score = _Score.of([optimum.objective for optimum in optima])
        if score > self._best_score:
            self.best = times
            self._best_score = score
            self._best_duals = [optimum.duals for optimum in optima]

    def busiest_times(self, possible: Times) -> Times:
        """Return the times at which the LP optima relocate most, when they may at any possible time."""
        departures: Counter[int] = Counter()
        for instance, graph in zip(self._instances, self._graphs(possible), strict=True):
            generation = ColumnGeneration(graph)
            for column in generation.combination(self._solve_lp(generation)).columns:
                ids = column.flow.ids
                steps = graph.arcs(ids[ids >= graph.stored_arcs]).tail // graph.stations
                departures.update((steps * instance.step_minutes % MINUTES_PER_DAY).tolist())
        return tuple(time for time, _ in departures.most_common(BUSIEST_TIMES))

    def served(self, times: Times) -> int:
        """Return the sum of the ILP optima."""
        total = 0
        for graph in self._graphs(times):
            (solve,) = solve_grid(
                graph, [self._cell.max_relocations], [self._cell.max_vehicles], ["ilp"], Options()
            )
            total += int(solve.served)
        return total

    def _graphs(self, times: Times) -> list[InstanceGraph]:
        strategy = replace(self._at_any_time, times=_clocks(times))
        return [build_graph(instance, strategy) for instance in self._instances]

    def _bound_at(self, generation: ColumnGeneration, duals: Duals) -> Fraction:
        """Bound the LP by the circulation that earns the most at some duals, which is kept for the LP."""
        column = generation.price(duals, math.inf)
        assert column
        generation.add(column)
        return LagrangianBound.of(duals, column).at(self._cell)

    def _solve_lp(self, generation: ColumnGeneration) -> MasterSolution:
        optimum, _ = generation.solve(self._cell, math.inf)
        return optimum

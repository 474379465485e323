"""Choosing the times of a few relocation rounds, by local search. This is a heuristic."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import InputError
from carshare.common.progress import Interrupted, counting
from carshare.common.typecheck import typechecked
from carshare.model.flow import Cell, checked_cell
from carshare.model.graph import Graph, build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.solver.colgen.generation import ColumnGeneration, LagrangianBound
from carshare.solver.colgen.master import Duals
from carshare.solver.grid import solve_grid
from carshare.solver.options import Options

# Minutes after midnight, ascending.
Times = tuple[int, ...]
SHIFTS = (1, -1, 2, -2, 3, -3, 6, -6, 12, -12)
# A round may also jump to this many of the times at which the unrestricted optimum relocates most.
JUMPS = 12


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
    progress
        Count the timetables tried on standard error.
    """
    instances = [instances] if isinstance(instances, Instance) else list(instances)
    if not instances:
        raise InputError("there is no instance to choose times for. Give at least one.")
    minutes = (
        {step * each.step_minutes % MINUTES_PER_DAY for step in range(each.steps)} for each in instances
    )
    slots = tuple(sorted(set.intersection(*minutes)))
    if not 1 <= rounds <= len(slots):
        raise InputError(
            f"rounds is {rounds}. Give 1 to {len(slots)}, the times of day at which a step starts."
        )
    search = _Search(instances, checked_cell(relocations, vehicles), max_minutes)
    even = [place * len(slots) // rounds for place in range(rounds)]
    offsets = range(math.ceil(len(slots) / rounds))
    evenly_spaced = [
        tuple(sorted(slots[(place + offset) % len(slots)] for place in even)) for offset in offsets
    ]

    try:
        with counting("Timetables tried", "", None, shown=progress) as count:
            for times in _candidates(search, evenly_spaced, slots):
                search.consider(times)
                count()
        # The search goes by LP bounds, so even spacing stays a candidate until the ILPs are known.
        served = {times: search.served(times) for times in (evenly_spaced[0], search.best)}
        best = max(served, key=served.__getitem__)
        evenly = _clocks(evenly_spaced[0]), served[evenly_spaced[0]]
        return Timetable(_clocks(best), served[best], *evenly, search.served(slots))
    except KeyboardInterrupt:
        raise Interrupted(_clocks(search.best)) from None


def _candidates(search: "_Search", starts: Sequence[Times], slots: Times) -> Iterator[Times]:
    """Yield the starts, then the neighbours of the best timetable until none of them is better."""
    yield from starts
    busiest, before = search.busiest(slots), None
    while search.best != before:
        before = search.best
        for place in range(len(before)):
            yield from _neighbours(search.best, place, slots, busiest)


def _neighbours(times: Times, place: int, slots: Times, busiest: Times) -> Iterator[Times]:
    """Yield the timetables in which one round has moved a little, or to a busy time."""
    shifted = [slots[(slots.index(times[place]) + shift) % len(slots)] for shift in SHIFTS]
    for time in (*shifted, *busiest):
        if time not in times:
            yield tuple(sorted([*times[:place], time, *times[place + 1 :]]))


def _clocks(times: Times) -> tuple[str, ...]:
    return tuple(map(format_clock, times))


class _Search:
    """The best timetable so far, by the LP optima of all instances."""

    def __init__(self, instances: Sequence[Instance], cell: Cell, max_minutes: int | None) -> None:
        self._instances, self._cell, self._max_minutes = instances, cell, max_minutes
        self.best: Times = ()
        self._score = (-1, Fraction(-1))
        self._duals = [Duals(1, 0, 0)] * len(instances)
        self._tried: set[Times] = set()

    def consider(self, times: Times) -> None:
        """Keep a timetable if it beats the best."""
        if times in self._tried:
            return
        self._tried.add(times)
        generations = [ColumnGeneration(graph) for graph in self._graphs(times)]
        # One min-cost flow at the best timetable's duals bounds each LP, which rules most candidates out.
        bounds = []
        for generation, duals in zip(generations, self._duals, strict=True):
            column = generation.price(duals, math.inf)
            assert column
            generation.add(column)
            bounds.append(LagrangianBound(duals, duals.profit(*column[1:])).at(self._cell))
        if _score(bounds) <= self._score:
            return
        masters = [generation.solve(self._cell, math.inf)[0] for generation in generations]
        if (score := _score([master.served for master in masters])) > self._score:
            self.best, self._score, self._duals = times, score, [master.duals for master in masters]

    def busiest(self, slots: Times) -> Times:
        """Return the times at which the LP optima relocate most when they may do so at all `slots`."""
        load: Counter[int] = Counter()
        for instance, graph in zip(self._instances, self._graphs(slots), strict=True):
            generation = ColumnGeneration(graph)
            for index in generation.solve(self._cell, math.inf)[0].weights:
                ids = generation.columns[index].flow.ids
                steps = graph.arcs(ids[ids >= graph.stored]).tail // graph.stations
                load.update((steps * instance.step_minutes % MINUTES_PER_DAY).tolist())
        return tuple(time for time, _ in load.most_common(JUMPS))

    def served(self, times: Times) -> int:
        """Return the sum of the ILP optima."""
        relocations, vehicles = self._cell
        grids = (
            solve_grid(graph, [relocations], [vehicles], ["ilp"], Options()) for graph in self._graphs(times)
        )
        return sum(int(solve.served) for grid in grids for solve in grid)

    def _graphs(self, times: Times) -> list[Graph]:
        strategy = Strategy(times=_clocks(times), max_minutes=self._max_minutes)
        return [build_graph(instance, strategy) for instance in self._instances]


def _score(bounds: Sequence[Fraction]) -> tuple[int, Fraction]:
    """Rank by whole requests. The fractions break ties, and so lead the search across plateaus."""
    return sum(map(math.floor, bounds)), sum(bounds, Fraction())

"""What a design is asked: the days, their budgets, and the capacities that it may choose from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.model.flow import Cell
from carshare.model.graph import Graph, build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy


def refuse_shifts(strategy: Strategy) -> None:
    """Refuse a strategy with a crew, for which the solver has no cuts."""
    if strategy.shifts:
        raise InputError(
            f"strategy {strategy.name!r}: a design of places cannot have drivers' shifts. Leave the shifts "
            "out, and give as relocations the number that the crew makes in a day."
        )


class CapacityRange(NamedTuple):
    """The least and the most places of each station."""

    least: Ints | Floats
    most: Ints | Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices:
    """The capacities that a design may choose.

    The places of all stations may grow by at most `add`, at most `move` of `today`'s may be taken away,
    and no station may have more than `most`.
    """

    today: Ints
    most: Ints
    add: int
    move: int

    @property
    def whole_range(self) -> CapacityRange:
        """What the budgets leave open to each station alone."""
        return CapacityRange(
            least=(self.today - self.move).clip(min=0),
            most=np.minimum(self.most, self.today + self.add + self.move),
        )

    @property
    def most_changes(self) -> int:
        """The most places that a design can build and take away together."""
        least, most = self.whole_range
        return min(self.add + 2 * self.move, int((most - least).sum()))

    def near(self, capacity: Ints | Floats, radius: float) -> CapacityRange:
        """Narrow each station's range to within `radius` places of a design."""
        least, most = self.whole_range
        return CapacityRange(
            least=np.maximum(least, capacity - radius), most=np.minimum(most, capacity + radius)
        )

    def allows(self, capacity: Ints) -> bool:
        """Tell whether a design keeps to both budgets and to every station's limit."""
        within_limits = (capacity >= 0).all() and (capacity <= self.most).all()
        net_growth = capacity.sum() - self.today.sum()
        removed = (self.today - capacity).clip(min=0).sum()
        return bool(within_limits and net_growth <= self.add and removed <= self.move)

    def changes(self, capacity: Ints) -> int:
        """Count the places that a design builds, and those that it takes away."""
        return int(np.abs(capacity - self.today).sum())

    def with_places_returned(self, capacity: Ints) -> Ints:
        """Give back the places that a design takes away without needing them elsewhere."""
        spare = self.add + int(self.today.sum() - capacity.sum())
        removed = (self.today - capacity).clip(min=0)
        removed_before = removed.cumsum() - removed
        return np.asarray(capacity + (spare - removed_before).clip(0, removed))

    def best_for(self, worth: Sequence[int]) -> Ints:
        """Return the design that is worth most, if each place has its station's `worth`, which is 0 or more.

        New places go to the stations of the highest worth, and moved ones come from those of the lowest.
        """
        capacity = self.today.copy()
        ascending = sorted(range(len(worth)), key=worth.__getitem__)
        donors = iter(ascending)
        donor = next(donors)
        to_add = self.add
        to_move = self.move
        for station in reversed(ascending):
            added = min(to_add, self.most[station] - capacity[station])
            capacity[station] += added
            to_add -= added
            while to_move and capacity[station] < self.most[station] and worth[donor] < worth[station]:
                moved = min(to_move, capacity[donor], self.most[station] - capacity[station])
                capacity[station] += moved
                capacity[donor] -= moved
                to_move -= moved
                if not capacity[donor]:
                    donor = next(donors)
        return capacity


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """A graph for each day, with today's places. Each day has the budgets of the `cell` to itself.

    With `ample_places` at every station, a day serves as much as with any number.
    """

    graphs: Sequence[Graph]
    cell: Cell
    choices: Choices
    ample_places: int

    @classmethod
    def of(cls, days: Sequence[Instance], strategy: Strategy, cell: Cell, *, add: int, move: int) -> Self:
        """State the problem of some days that have the same stations, in the same order."""
        refuse_shifts(strategy)
        stations = days[0].stations
        # A vehicle that serves nothing can be left out, so no station needs more places than this.
        ample_places = min(cell.max_vehicles, max(day.requests for day in days))
        useful = np.minimum(stations.largest_capacity(), ample_places)
        choices = Choices(
            today=stations.capacity,
            # A station that is above its limit today only cannot grow.
            most=np.maximum(stations.capacity, useful),
            add=limits.check_budget("add", add),
            move=limits.check_budget("move", move),
        )
        return cls([build_graph(day, strategy) for day in days], cell, choices, ample_places)

    def graph(self, day: int, capacity: Ints, *, scale: int = 1) -> Graph:
        """Return a day's graph with other places, and with `scale` times each request."""
        graph = self.graphs[day]
        requests = scale * graph.capacity[graph.nodes :]
        return replace(graph, capacity=np.concatenate([np.tile(capacity, graph.steps), requests]))

    def count_arcs(self) -> int:
        """Count the arcs of all days, each of which is a variable of the whole program."""
        return sum(graph.stored_arcs + graph.count_relocation_arcs() for graph in self.graphs)

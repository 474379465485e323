"""The time-expanded graph of an instance under one strategy."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common import limits
from carshare.common.arrays import Bools, Ints
from carshare.model.instance import Instance, TravelTimes
from carshare.model.objective import TRIPS_SERVED, Objective, ProfitPrices
from carshare.model.shifts import Crew
from carshare.model.strategy import Strategy, relocation_times

UNLIMITED = 1 << 60
PARKING, DEMAND, RELOCATION = range(3)
KIND_NAMES = ("parking", "trip", "relocation")


@dataclass(frozen=True, eq=False)
class Arcs:
    """Some arcs of a graph, as parallel arrays.

    `kind` is PARKING, DEMAND or RELOCATION. An arc `wraps` if it ends in the next period.
    """

    kind: Ints
    tail: Ints
    head: Ints
    duration: Ints
    capacity: Ints
    wraps: Bools
    objective: Objective

    @cached_property
    def value(self) -> Ints:
        """What a vehicle on each arc earns, less what it costs. Solvers maximise the sum over a flow."""
        prices = self.objective
        as_trip = prices.per_trip + prices.per_trip_step * self.duration
        as_relocation = prices.per_relocation + prices.per_relocation_step * self.duration
        earns = as_trip * (self.kind == DEMAND)
        costs = as_relocation * (self.kind == RELOCATION) + prices.per_vehicle * self.wraps
        return np.asarray(earns - costs, np.int64)

    def select(self, rows: Ints | Bools) -> "Arcs":
        """Copy some of the arcs, by their rows or by a mask."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Arcs(
            kind=self.kind.take(rows),
            tail=self.tail.take(rows),
            head=self.head.take(rows),
            duration=self.duration.take(rows),
            capacity=self.capacity.take(rows),
            wraps=self.wraps.take(rows),
            objective=self.objective,
        )


@dataclass(frozen=True, eq=False)
class Graph:
    """A time-expanded graph. The node of a station and step is `step * stations + station`.

    Parking arcs and demand arcs are stored. Parking arc `n` leaves node `n`, and the demand arcs follow in
    the order of the instance's demands. Relocation arcs are too many to store, so they are worked out from
    the travel times: the one from node `n` to station `j` has the id `stored_arcs + n * stations + j`, and
    exists if its step is in `relocation_steps` and it lasts from 1 to `max_duration` steps. With a `crew`,
    each relocation also needs a driver, and `drivers.py` has their graph. `travel` has the time 0 for a pair
    of stations that the strategy bars.

    `tail`, `destination`, `duration` and `capacity` have an entry for each stored arc: the node that it
    leaves, the station that it reaches, its steps, and the most vehicles that it takes.
    """

    stations: int
    steps: int
    tail: Ints
    destination: Ints
    duration: Ints
    capacity: Ints
    relocation_steps: Ints
    max_duration: int
    travel: TravelTimes
    crew: Crew | None = None
    objective: Objective = TRIPS_SERVED

    @property
    def nodes(self) -> int:
        """The number of nodes, which is also that of parking arcs."""
        return self.stations * self.steps

    @property
    def stored_arcs(self) -> int:
        """The number of parking and demand arcs, which is also where the ids of relocation arcs begin."""
        return len(self.tail)

    @cached_property
    def requests(self) -> int:
        """The capacity of all demand arcs."""
        return int(self.capacity[self.nodes :].sum())

    @cached_property
    def trivial_bound(self) -> int:
        """What no flow can exceed in value: all that the arcs earn, at no cost."""
        stored = self._parking_and_demand_arcs
        return int(stored.value.clip(min=0) @ stored.capacity)

    def count_relocation_arcs(self) -> int:
        """Count the relocation arcs without listing them."""
        per_table = np.array([np.count_nonzero(self.allows(table)) for table in self.travel.tables])
        return int(per_table[self.travel.table_of_step[self.relocation_steps]].sum())

    def all_ids(self) -> Ints:
        """List every arc. This takes memory in proportion to their number."""
        return np.concatenate([np.arange(self.stored_arcs), *self.relocation_ids()])

    def relocation_ids(self) -> Iterator[Ints]:
        """Yield the ids of the relocation arcs, for one step after another."""
        for step in self.relocation_steps:
            table = self.travel.tables[self.travel.table_of_step[step]]
            pairs = np.flatnonzero(self.allows(table))
            yield self.stored_arcs + step * self.stations**2 + pairs

    def exists(self, ids: Ints) -> Bools:
        """Tell which ids name an arc of this graph."""
        found = (ids >= 0) & (ids < self.stored_arcs + self.nodes * self.stations)
        relocates = found & (ids >= self.stored_arcs)
        step, origin, destination = self._relocations(ids[relocates])
        departs = np.bincount(self.relocation_steps, minlength=self.steps)[step] > 0
        found[relocates] = departs & self.allows(self.travel.duration(origin, destination, step))
        return found

    def arcs(self, ids: Ints) -> Arcs:
        """Describe the arcs with these ids."""
        # A relocation starts as a copy of the last stored arc, since that is faster than masking it out.
        arcs = self._parking_and_demand_arcs.select(np.minimum(ids, self.stored_arcs - 1))
        rows = np.flatnonzero(ids >= self.stored_arcs)
        if len(rows):
            step, origin, destination = self._relocations(ids[rows])
            duration = self.travel.duration(origin, destination, step)
            arcs.kind[rows] = RELOCATION
            arcs.tail[rows] = step * self.stations + origin
            arcs.head[rows], arcs.wraps[rows] = self._arrival(step + duration, destination)
            arcs.duration[rows] = duration
            arcs.capacity[rows] = UNLIMITED
        return arcs

    @cached_property
    def _parking_and_demand_arcs(self) -> Arcs:
        head, wraps = self._arrival(self.tail // self.stations + self.duration, self.destination)
        return Arcs(
            kind=np.where(np.arange(self.stored_arcs) < self.nodes, PARKING, DEMAND),
            tail=self.tail,
            head=head,
            duration=self.duration,
            capacity=self.capacity,
            wraps=wraps,
            objective=self.objective,
        )

    def _relocations(self, ids: Ints) -> tuple[Ints, Ints, Ints]:
        """Split the ids of relocation arcs into their steps, origins and destinations."""
        tail, destination = np.divmod(ids - self.stored_arcs, self.stations)
        step, origin = np.divmod(tail, self.stations)
        return step, origin, destination

    def _arrival(self, step: Ints, station: Ints) -> tuple[Ints, Bools]:
        """Return the nodes of some arrivals, and which lie in the next period."""
        return step % self.steps * self.stations + station, step >= self.steps

    def allows(self, duration: Ints) -> Bools:
        """Tell which travel times a relocation may have."""
        return (duration >= 1) & (duration <= self.max_duration)


@dataclass(frozen=True, eq=False, kw_only=True)
class InstanceGraph(Graph):
    """The graph of a user's instance, with the names that results give to it and to its stations.

    Solvers also make plain graphs of their own, such as a sample of the stations.
    """

    instance_name: str
    station_ids: tuple[str, ...]
    station_labels: tuple[str, ...]
    step_minutes: int
    strategy: Strategy

    def with_prices(self, prices: ProfitPrices | None) -> Self:
        """Return the graph whose objective is profit at these prices. Without any, return this one."""
        if prices is None:
            return self
        objective = Objective.of_profit(prices, steps=self.steps, step_minutes=self.step_minutes)
        return replace(self, objective=objective)

    def count_arcs(self) -> int:
        """Count the variables of the whole model. With a crew, this is an upper estimate."""
        arcs = self.stored_arcs + self.count_relocation_arcs()
        if self.crew:
            # At each step of a duty, a driver may drive or travel between any two stations.
            arcs += sum(2 * (duty.end - duty.start) * self.stations**2 for duty in self.crew.duties)
        return arcs

    def check_size(self, method: str) -> None:
        """Refuse a graph that has too many arcs for `method`."""
        where = f"instance {self.instance_name}, strategy {self.strategy.name!r}"
        limits.check_arcs(where, self.count_arcs(), method)

    def table_columns(self, arcs: Arcs) -> dict[str, NDArray[Any]]:
        """Describe arcs as users' tables do, with kinds by name and stations by id."""
        ids = np.array(self.station_ids, object)
        return {
            "kind": np.array(KIND_NAMES, object)[arcs.kind],
            "origin": ids[arcs.tail % self.stations],
            "destination": ids[arcs.head % self.stations],
            "step": arcs.tail // self.stations,
            "duration": arcs.duration,
            "capacity": arcs.capacity,
            "wraps": arcs.wraps,
        }


def build_graph(instance: Instance, strategy: Strategy, method: str = "decomposed") -> InstanceGraph:
    """Build the time-expanded graph, or refuse one that is too large for `method`."""
    stations = len(instance.stations)
    steps = instance.steps
    demands = instance.demands
    nodes = np.arange(stations * steps)
    departures = set(strategy.departure_steps(steps, instance.step_minutes))
    crew = strategy.crew(instance)
    if crew:
        departures &= {step % steps for duty in crew.duties for step in range(duty.start, duty.end)}
    graph = InstanceGraph(
        stations=stations,
        steps=steps,
        tail=np.concatenate([nodes, demands.step * stations + demands.origin]),
        destination=np.concatenate([nodes % stations, demands.destination]),
        duration=np.concatenate([np.ones_like(nodes), demands.duration]),
        capacity=np.concatenate([np.tile(instance.stations.capacity, steps), demands.count]),
        relocation_steps=np.array(sorted(departures), np.int64),
        max_duration=strategy.max_duration(steps, instance.step_minutes),
        travel=relocation_times(strategy, instance.stations, instance.travel),
        crew=crew,
        instance_name=instance.name,
        station_ids=instance.stations.ids,
        station_labels=instance.stations.labels,
        step_minutes=instance.step_minutes,
        strategy=strategy,
    )
    graph.check_size(method)
    return graph

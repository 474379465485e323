"""The hindsight bound's graph for customers who walk.

A trip starts at a node that vehicles reach from every station near its origin, and ends at one that leads to
every station near its destination. These *walk nodes* take no time and hold no vehicle. Trips share one if
they have the same step and the same stations within reach, so that a return at any distance needs only one
for each step. The walk nodes of a step are numbered as further stations, which have no places and no roads.
So the windows, the simplex and the proof need not know of them.
"""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.graph import UNLIMITED, Graph
from carshare.model.instance import Demands, Stations, TravelTimes
from carshare.model.live_rules import LiveRules
from carshare.model.reach import within_reach


class WalkNodes(NamedTuple):
    """The walk nodes at one end of some trips, in the order of their steps.

    `step` and `area` are by walk node. `of_trip` has each trip's walk node, or -1 if only the trip's own
    station is within reach.
    """

    step: Ints
    area: Ints
    of_trip: Ints

    def numbers(self, first_of_step: Ints) -> Ints:
        """Number the walk nodes of each step in turn, from that step's first number."""
        earlier_in_step = np.arange(len(self.step)) - np.searchsorted(self.step, self.step)
        return np.asarray(first_of_step[self.step] + earlier_in_step)


class WalkingAreas:
    """The distinct sets of stations that lie within some distance of a station."""

    def __init__(self, stations: Stations, metres: float) -> None:
        reach = within_reach(stations, metres)
        number_of_area: dict[bytes, int] = {}
        keys = (np.sort(reach.of(station)).astype(np.int64).tobytes() for station in range(len(stations)))
        self._area_of_station = np.array(
            [number_of_area.setdefault(key, len(number_of_area)) for key in keys]
        )
        self._stations = [np.frombuffer(key, np.int64) for key in number_of_area]
        self._sizes = np.array([len(members) for members in self._stations])

    def walk_nodes(self, step: Ints, station: Ints) -> WalkNodes:
        """Find the walk nodes of trips that start, or end, at these steps and stations."""
        areas = len(self._sizes)
        area = self._area_of_station[station]
        has_choice = self._sizes[area] > 1
        keys, node = np.unique((step * areas + area)[has_choice], return_inverse=True)
        of_trip = np.full(len(station), -1)
        of_trip[has_choice] = node
        return WalkNodes(step=keys // areas, area=keys % areas, of_trip=of_trip)

    def count_arcs(self, nodes: WalkNodes) -> int:
        """Count the arcs between these walk nodes and their stations."""
        return int(self._sizes[nodes.area].sum())

    def arcs(self, nodes: WalkNodes) -> tuple[Ints, Ints]:
        """Return the walk node and the station of each of those arcs."""
        node = np.repeat(np.arange(len(nodes.area)), self._sizes[nodes.area])
        members = [self._stations[area] for area in nodes.area.tolist()]
        return node, np.concatenate([np.zeros(0, np.int64), *members])


class Walks:
    """Where customers may pick vehicles up and drop them off."""

    def __init__(self, stations: Stations, rules: LiveRules) -> None:
        self._pickups = WalkingAreas(stations, rules.walk_metres)
        self._dropoffs = WalkingAreas(stations, rules.dropoff_metres)

    def count_arcs(self, trips: Demands) -> int:
        """Count the arcs that walking adds for a day's trips."""
        starts = self._pickups.walk_nodes(trips.step, trips.origin)
        ends = self._dropoffs.walk_nodes(trips.step + trips.duration, trips.destination)
        return self._pickups.count_arcs(starts) + self._dropoffs.count_arcs(ends)

    def added_to(self, graph: Graph) -> Graph:
        """Give walk nodes to a graph in which no trip wraps. The arcs of walks last 0 steps."""
        trips = slice(graph.nodes, graph.stored_arcs)
        step, origin = np.divmod(graph.tail[trips], graph.stations)
        destination = graph.destination[trips]
        starts = self._pickups.walk_nodes(step, origin)
        ends = self._dropoffs.walk_nodes(step + graph.duration[trips], destination)

        after_starts = graph.stations + np.bincount(starts.step, minlength=graph.steps)
        start_number = starts.numbers(np.full(graph.steps, graph.stations))
        end_number = ends.numbers(after_starts)
        stations = int((after_starts + np.bincount(ends.step, minlength=graph.steps)).max())
        added = (0, stations - graph.stations)

        nodes = np.arange(graph.steps * stations)
        places = graph.capacity[: graph.nodes].reshape(graph.steps, graph.stations)
        parking = _StoredArcs(
            tail=nodes,
            destination=nodes % stations,
            duration=np.ones_like(nodes),
            capacity=np.pad(places, ((0, 0), added)).ravel(),
        )
        rentals = _StoredArcs(
            tail=step * stations + _renumbered(origin, starts, start_number),
            destination=_renumbered(destination, ends, end_number),
            duration=graph.duration[trips],
            capacity=graph.capacity[trips],
        )
        start, pickup = self._pickups.arcs(starts)
        to_vehicles = _walks(tail=starts.step[start] * stations + pickup, destination=start_number[start])
        end, dropoff = self._dropoffs.arcs(ends)
        from_vehicles = _walks(tail=ends.step[end] * stations + end_number[end], destination=dropoff)

        stored = _StoredArcs(
            *map(np.concatenate, zip(parking, rentals, to_vehicles, from_vehicles, strict=True))
        )
        return Graph(
            stations=stations,
            steps=graph.steps,
            **stored._asdict(),
            relocation_steps=graph.relocation_steps,
            max_duration=graph.max_duration,
            travel=TravelTimes(
                np.pad(graph.travel.tables, ((0, 0), added, added)), graph.travel.table_of_step
            ),
        )


class _StoredArcs(NamedTuple):
    """Some of the arcs that a `Graph` stores."""

    tail: Ints
    destination: Ints
    duration: Ints
    capacity: Ints


def _walks(*, tail: Ints, destination: Ints) -> _StoredArcs:
    return _StoredArcs(
        tail, destination, duration=np.zeros_like(tail), capacity=np.full_like(tail, UNLIMITED)
    )


def _renumbered(station: Ints, nodes: WalkNodes, number: Ints) -> Ints:
    """Replace one end of each trip by the number of its walk node, if it has one."""
    has_node = nodes.of_trip >= 0
    renumbered = station.copy()
    renumbered[has_node] = number[nodes.of_trip[has_node]]
    return renumbered

"""The time-expanded graph of the drivers: a second flow, on its own copy of the nodes for each duty."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.model.flow import Flow
from carshare.model.graph import Graph

ALONE = -1


class Leg(NamedTuple):
    """A drive, or a driver's travel alone. The steps of a night count on past the period's end."""

    step: int
    origin: int
    destination: int
    duration: int
    drives: bool

    @property
    def kind(self) -> str:
        """`drive`, `travel`, or `wait` for an arc that stays at its station."""
        return "drive" if self.drives else "wait" if self.origin == self.destination else "travel"


class Route(NamedTuple):
    """What one driver does on a duty, which is an index."""

    duty: int
    legs: tuple[Leg, ...]


class DriverArcs(NamedTuple):
    """Arcs for drivers. On each, a driver takes a vehicle over the arc `relocation`, or is ALONE."""

    tail: Ints
    head: Ints
    relocation: Ints


class DriverGraph:
    """A duty has a layer of nodes for each step from its start to its end. A node is `layer * stations + i`.

    The arc from node `n` to station `j` has the id `2 * (n * stations + j)` for a driver who is alone, and
    the next one for a drive. To be alone on the way to one's own station is to wait a step. Drivers start
    anywhere, so all arcs of a duty's first layer leave its first node, which has them as its `supply`.
    """

    def __init__(self, graph: Graph) -> None:
        assert graph.crew
        crew = self.crew = graph.crew
        self.graph, self.stations = graph, graph.stations
        lengths = np.array([duty.end - duty.start + 1 for duty in crew.duties], np.int64)
        self.first_layer = np.cumsum(lengths) - lengths
        # By layer: its duty, its step, counted on past the period's end, and the steps left of the duty.
        self.duty = np.repeat(np.arange(len(lengths)), lengths)
        elapsed = np.arange(lengths.sum()) - self.first_layer[self.duty]
        self.step = np.array([duty.start for duty in crew.duties], np.int64)[self.duty] + elapsed
        self.steps_left = lengths[self.duty] - 1 - elapsed
        self.layers, self.nodes = len(self.step), len(self.step) * graph.stations
        self.supply = np.zeros(self.nodes, np.int64)
        self.supply[self.first_layer * graph.stations] = [duty.drivers for duty in crew.duties]

    def durations(self, layer: int) -> Ints:
        """Return the durations of a layer's arcs by origin, destination and kind. 0 stands for no arc."""
        graph, step = self.graph, self.step[layer] % self.graph.steps
        table = graph.travel.table_of_step[step]
        durations = np.zeros((self.stations, self.stations, 2), np.int64)
        durations[..., 0] = np.maximum(self.crew.travel.tables[table], 1)
        if step in graph.relocation_steps:
            durations[..., 1] = graph.travel.tables[table] * graph.allows(graph.travel.tables[table])
        durations[durations > self.steps_left[layer]] = 0
        return durations

    def ids(self, layer: int) -> Ints:
        """List the arcs that leave a layer."""
        return 2 * layer * self.stations**2 + np.flatnonzero(self.durations(layer))

    def all_ids(self) -> Ints:
        """List every arc. This takes memory in proportion to their number."""
        return np.concatenate([np.zeros(0, np.int64), *map(self.ids, range(self.layers))])

    def waits(self) -> Ints:
        """List the arcs on which a driver waits."""
        nodes = np.flatnonzero(np.repeat(self.steps_left, self.stations))
        return 2 * (nodes * self.stations + nodes % self.stations)

    def most_arcs(self) -> int:
        """Return an upper estimate of the number of arcs, without listing them."""
        departs = np.isin(self.step % self.graph.steps, self.graph.relocation_steps)
        return int((1 + departs)[self.steps_left > 0].sum()) * self.stations**2

    def exists(self, ids: Ints) -> Bools:
        """Tell which ids name an arc."""
        layers, places = np.divmod(ids, 2 * self.stations**2)
        found = np.zeros(len(ids), bool)
        for layer in set(layers.tolist()).intersection(range(self.layers)):
            found[layers == layer] = self.durations(layer).flat[places[layers == layer]] > 0
        return found

    def id_of(self, duty: int, step: int, origin: int, destination: int, *, drives: bool = False) -> int:
        """Return the id of one arc."""
        layer = int(self.first_layer[duty]) + step - self.crew.duties[duty].start
        return 2 * ((layer * self.stations + origin) * self.stations + destination) + drives

    def flow(self, routes: Sequence[Route]) -> Flow:
        """Return the flow of drivers who wait for each of their legs."""
        ids = []
        for duty, legs in routes:
            free = self.crew.duties[duty].start
            for leg in legs:
                ids += [self.id_of(duty, step, leg.origin, leg.origin) for step in range(free, leg.step)]
                ids.append(self.id_of(duty, leg.step, leg.origin, leg.destination, drives=leg.drives))
                free = leg.step + leg.duration
        return Flow(*np.unique(np.array(ids, np.int64), return_counts=True))

    def legs(self, ids: Ints) -> tuple[list[int], list[Leg]]:
        """Return the duty and the leg of each arc."""
        layer, origin, destination, drives = self._parts(ids)
        duration = self.arcs(ids).head // self.stations - layer
        columns = (
            column.tolist() for column in (self.step[layer], origin, destination, duration, drives > 0)
        )
        return self.duty[layer].tolist(), list(map(Leg, *columns))

    def arcs(self, ids: Ints) -> DriverArcs:
        """Describe the arcs with these ids."""
        graph, stations = self.graph, self.stations
        layer, origin, destination, drives = self._parts(ids)
        step = self.step[layer] % graph.steps
        alone = np.maximum(self.crew.travel.duration(origin, destination, step), 1)
        duration = np.where(drives, graph.travel.duration(origin, destination, step), alone)
        relocation = graph.stored + (step * stations + origin) * stations + destination
        return DriverArcs(
            tail=layer * stations + np.where(layer == self.first_layer[self.duty[layer]], 0, origin),
            head=(layer + duration) * stations + destination,
            relocation=np.where(drives, relocation, ALONE),
        )

    def _parts(self, ids: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Split ids into layer, origin, destination, and 1 for a drive."""
        node, destination = np.divmod(ids // 2, self.stations)
        return node // self.stations, node % self.stations, destination, ids % 2

"""Days back to back as a min-cost circulation, in which a fleet may start and end anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.live.days import joined_travel
from carshare.live.scenario import Scenario
from carshare.model.graph import UNLIMITED, Graph
from carshare.model.instance import Instance, TravelTimes
from carshare.model.strategy import relocation_times
from carshare.solver.mincost.network import Costs, Network


def graph_of_days(days: Sequence[Instance], scenario: Scenario) -> Graph:
    """Build the time-expanded graph of some of a scenario's days.

    Its step 0 comes before the first day, and its parking arcs keep the start within the stations' places.
    The steps after the last day let all vehicles arrive, so that no trip or relocation wraps.
    """
    stations = len(scenario.stations)
    travel = relocation_times(scenario.strategy, scenario.stations, joined_travel(days))
    longest_trip = max(int(day.demands.duration.max(initial=0)) for day in days)
    steps_after = max(int(travel.tables.max()), longest_trip)
    steps = 1 + len(days) * scenario.steps + steps_after
    midnights = 1 + scenario.steps * np.arange(len(days))
    nodes = np.arange(steps * stations)
    demands = [day.demands for day in days]
    trip_tails = [
        (midnight + trips.step) * stations + trips.origin
        for midnight, trips in zip(midnights, demands, strict=True)
    ]
    return Graph(
        stations=stations,
        steps=steps,
        tail=np.concatenate([nodes, *trip_tails]),
        destination=np.concatenate([nodes % stations, *(trips.destination for trips in demands)]),
        duration=np.concatenate([np.ones_like(nodes), *(trips.duration for trips in demands)]),
        capacity=np.concatenate([np.tile(scenario.capacity, steps), *(trips.count for trips in demands)]),
        relocation_steps=np.add.outer(midnights, np.flatnonzero(scenario.may_relocate)).ravel(),
        max_duration=min(scenario.rules.max_duration, int(travel.tables.max())),
        travel=TravelTimes(travel.tables, np.pad(travel.table_of_step, (1, steps_after))),
    )


class Moves(NamedTuple):
    """Relocation arcs by their end nodes, and how many vehicles take each."""

    tail: Ints
    head: Ints
    vehicles: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class PricedFlow:
    """A flow on the `listed` arcs of a `FleetNetwork` and on its relocation arcs, with node potentials."""

    listed: Ints
    relocations: Moves
    potential: Ints


class FleetNetwork:
    """A graph with a source, which feeds the nodes of its first `entry_steps`, and a sink.

    The parking arcs of the last step lead to the sink, and one arc from there to the source carries the whole
    fleet. The listed arcs are the graph's stored ones, then those from the source, then that of the fleet.
    A stored arc that ends within the entry steps is closed.
    """

    def __init__(self, graph: Graph, *, vehicles: int, entry_steps: int = 1) -> None:
        self.graph = graph
        self.vehicles = vehicles
        self.entry_steps = entry_steps
        self.source = graph.nodes
        self.sink = graph.nodes + 1
        entry_nodes = np.arange(entry_steps * graph.stations)
        # The other stored arcs after the parking arcs are walks, which take no time.
        self.trip_rows = graph.nodes + np.flatnonzero(graph.duration[graph.nodes :])
        self.requests = int(graph.capacity[self.trip_rows].sum())
        self.entry_rows = slice(graph.stored_arcs, graph.stored_arcs + len(entry_nodes))
        self.fleet_row = self.entry_rows.stop

        stored = graph.arcs(np.arange(graph.stored_arcs))
        head = np.where(stored.wraps, self.sink, stored.head)
        capacity = np.where(head < len(entry_nodes), 0, stored.capacity)
        self.network = Network(
            graph=graph,
            nodes=graph.nodes + 2,
            tail=np.concatenate([stored.tail, np.full_like(entry_nodes, self.source), [self.sink]]),
            head=np.concatenate([head, entry_nodes, [self.source]]),
            capacity=np.concatenate([capacity, np.full_like(entry_nodes, UNLIMITED), [vehicles]]),
            node_of=np.arange(graph.nodes),
        )

    def costs(self, price: Fraction) -> Costs:
        """Return whole costs by which a relocation costs `price` times what a trip earns."""
        listed = np.zeros_like(self.network.tail)
        listed[self.trip_rows] = -price.denominator
        return Costs(listed=listed, relocation=price.numerator, wrap=0)

    def surplus(self, flow: PricedFlow) -> Ints:
        """Return each node's inflow less its outflow, which is 0 throughout in a circulation."""
        surplus = np.zeros(self.network.nodes, np.int64)
        np.add.at(surplus, self.network.head, flow.listed)
        np.subtract.at(surplus, self.network.tail, flow.listed)
        np.add.at(surplus, flow.relocations.head, flow.relocations.vehicles)
        np.subtract.at(surplus, flow.relocations.tail, flow.relocations.vehicles)
        return surplus

    def check_circulation(self, flow: PricedFlow) -> None:
        """Refuse a flow that breaks a capacity, or that makes or loses vehicles."""
        fits = ((flow.listed >= 0) & (flow.listed <= self.network.capacity)).all()
        if not fits or (flow.relocations.vehicles < 0).any() or self.surplus(flow).any():
            raise SolverError("a flow of the hindsight bound failed its check. Report this.")

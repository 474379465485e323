"""Finding relocation arcs of negative reduced cost, without looking at most of them.

What a relocation costs for its length is taken off the potentials, step by step. It then costs the same
wherever it goes, so a node's best one ends at the highest potential within reach.
Destinations are tried in the order of a bound on that potential, and mostly the first ends the search.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Ints
from carshare.kernels import Kernel
from carshare.model.graph import Graph
from carshare.solver.mincost.network import Costs

UNLIKELY, LIKELY = range(2)


class Relocations(NamedTuple):
    """The relocation arcs of a graph, for kernels.

    Their ids start at `first_id`. They leave at `steps`, and last at most `longest` steps. The travel times
    at a step are `tables[table_of_step[step]]`, by origin and destination.
    """

    first_id: int
    steps: Ints
    longest: int
    tables: NDArray[np.uint16]
    table_of_step: Ints

    @classmethod
    def of(cls, graph: Graph) -> "Relocations":
        """Take them from a graph."""
        longest = min(graph.max_duration, int(graph.travel.tables.max()))
        travel = graph.travel
        return cls(graph.stored_arcs, graph.relocation_steps, longest, travel.tables, travel.table_of_step)


class Outlook(NamedTuple):
    """What a relocation can reach.

    `potential` is by step, for two periods, and by station. The others have a row for each step at which
    relocations leave: `highest` is each station's highest potential within the longest drive, and `order`
    lists the stations from the lowest of these to the highest.
    """

    potential: Ints
    highest: Ints
    order: Ints


class CandidateArcs:
    """The relocation arcs of a graph that could enter the simplex's tree.

    Node `n` of the graph has the potential `potential[node_of[n]]`, which may change between searches.
    """

    def __init__(self, graph: Graph, potential: Ints, node_of: Ints) -> None:
        relocations = Relocations.of(graph)
        likely = _likely_origins(graph)
        self._outlook = Outlook(
            potential=np.empty((2 * graph.steps, graph.stations), np.int64),
            highest=np.empty(likely.shape, np.int64),
            order=np.empty(likely.shape, np.int64),
        )
        self.found = np.empty(likely.size, np.int64)
        self._look_ahead = _look_ahead.partial(relocations, self._outlook, potential, node_of)
        self._find_best_arcs = _find_best_arcs.partial(relocations, self._outlook, likely, self.found)

    def find(self, costs: Costs, *, thorough: bool) -> int:
        """Write the ids of some arcs of negative reduced cost to `found`, and count them.

        The likely origins are searched first, and the others only if `thorough`. Then a count of 0 means
        that no arc has such a cost.
        """
        self._look_ahead(costs.wrap, costs.per_step)
        self._outlook.order[:] = self._outlook.highest.argsort(axis=1)
        count = self._find_best_arcs(costs.relocation, LIKELY)
        if thorough and not count:
            count = self._find_best_arcs(costs.relocation, UNLIKELY)
        return count


def _likely_origins(graph: Graph) -> Bools:
    """Mark the first chance to relocate after each trip. Nearly every relocation in an optimum takes one."""
    steps = graph.relocation_steps
    likely = np.zeros((len(steps), graph.stations), bool)
    if len(steps):
        trips = graph.arcs(np.arange(graph.nodes, graph.stored_arcs))
        step, station = np.divmod(trips.head, graph.stations)
        likely[np.searchsorted(steps, step) % len(steps), station] = True
    return likely


@Kernel
def arrival(relocations: Relocations, arc: int) -> int:
    """Return the node at which a relocation arc ends, plus the number of nodes if in the next period."""
    stations = relocations.tables.shape[1]
    tail, destination = divmod(arc - relocations.first_id, stations)
    step, origin = divmod(tail, stations)
    duration = relocations.tables[relocations.table_of_step[step], origin, destination]
    return int((step + duration) * stations + destination)


@Kernel
def _look_ahead(
    relocations: Relocations, outlook: Outlook, potential: Ints, node_of: Ints, wrap_cost: int, step_cost: int
) -> None:
    """Fill in the outlook's potentials, and the highest of them."""
    steps = len(outlook.potential) // 2
    stations = outlook.potential.shape[1]
    for step in range(steps):
        for station in range(stations):
            # An unsigned index saves numba's test for a negative one.
            node = np.uint64(node_of[step * stations + station])
            outlook.potential[step, station] = potential[node] - step_cost * step
    period_cost = wrap_cost + step_cost * steps
    for step in range(min(steps, relocations.longest + 1)):
        for station in range(stations):
            outlook.potential[steps + step, station] = outlook.potential[step, station] - period_cost
    for row, step in enumerate(relocations.steps):
        highest = outlook.highest[row]
        for station in range(stations):
            highest[station] = outlook.potential[step + 1, station]
        for later in range(step + 2, step + relocations.longest + 1):
            ahead = outlook.potential[later]
            for station in range(stations):
                highest[station] = max(highest[station], ahead[station])


@Kernel
def _find_best_arcs(
    relocations: Relocations, outlook: Outlook, likely: Bools, found: Ints, cost: int, likelihood: int
) -> int:
    """Find the arc of least reduced cost from each origin of one likelihood, if that cost is negative.

    Write their ids to `found`, the latest first, and count them.
    """
    stations = relocations.tables.shape[1]
    count = 0
    for row in range(len(relocations.steps) - 1, -1, -1):
        step = relocations.steps[row]
        for origin in range(stations):
            if likely[row, origin] != likelihood:
                continue
            durations = relocations.tables[relocations.table_of_step[step], origin]
            best = outlook.potential[step, origin] + cost
            best_destination = -1
            for rank in range(stations - 1, -1, -1):
                destination = outlook.order[row, rank]
                if outlook.highest[row, destination] <= best:
                    break
                duration = durations[destination]
                if 0 < duration <= relocations.longest:
                    reached = outlook.potential[step + duration, destination]
                    if reached > best:
                        best = reached
                        best_destination = destination
            if best_destination >= 0:
                tail = step * stations + origin
                found[count] = relocations.first_id + tail * stations + best_destination
                count += 1
    return count

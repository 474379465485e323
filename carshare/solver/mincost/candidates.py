"""Finding relocation arcs of negative reduced cost, without looking at most of them.

A relocation costs the same wherever it goes, so a node's best one ends at the highest potential within reach.
Destinations are tried in the order of a bound on that potential, and mostly the first ends the search.
"""

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Ints
from carshare.model.graph import Graph
from carshare.solver.mincost.compiled import Kernel
from carshare.solver.mincost.network import Costs


class CandidateArcs:
    """The relocation arcs of a graph that could enter the simplex's tree."""

    def __init__(self, graph: Graph) -> None:
        self._graph, steps = graph, graph.relocation_steps
        self._longest = min(graph.max_duration, int(graph.travel.tables.max()))
        # Nearly every relocation in an optimum leaves at the first chance after a trip has ended.
        self._likely = np.zeros((len(steps), graph.stations), bool)
        if len(steps):
            step, station = np.divmod(graph.arcs(np.arange(graph.nodes, graph.stored)).head, graph.stations)
            self._likely[np.searchsorted(steps, step) % len(steps), station] = True

    def find(self, potential: Ints, costs: Costs, *, thorough: bool) -> Ints:
        """Return the ids of some arcs of negative reduced cost. If `thorough`, none means there are none."""
        graph, steps = self._graph, self._graph.relocation_steps
        two_periods = np.concatenate([potential, potential - costs.wrap]).reshape(-1, graph.stations)
        highest = np.empty(self._likely.shape, np.int64)
        _highest_ahead(two_periods, steps, self._longest, highest)
        bounds = highest, np.argsort(-highest, axis=1)
        travel = graph.travel.tables, graph.travel.table_of_step, steps, self._longest
        found = np.empty(highest.size, np.int64)
        count = _best_arcs(*travel, self._likely, two_periods, *bounds, costs.relocation, found)
        if thorough and not count:
            count = _best_arcs(*travel, ~self._likely, two_periods, *bounds, costs.relocation, found)
        return graph.stored + found[:count]


@Kernel
def _highest_ahead(potential: Ints, steps: Ints, longest: int, highest: Ints) -> None:
    """Find each station's highest potential in the `longest` steps after each of `steps`."""
    for row, step in enumerate(steps):
        for station in range(potential.shape[1]):
            highest[row, station] = potential[step + 1, station]
        for arrival in range(step + 2, step + longest + 1):
            for station in range(potential.shape[1]):
                highest[row, station] = max(highest[row, station], potential[arrival, station])


@Kernel
def _best_arcs(
    tables: NDArray[np.uint16],
    table_of_step: Ints,
    steps: Ints,
    longest: int,
    origins: Bools,
    potential: Ints,
    highest: Ints,
    order: Ints,
    cost: int,
    found: Ints,
) -> int:
    """Find, for each of the `origins`, its arc of least reduced cost if that is negative. Count them.

    An arc is written to `found` as `tail * stations + destination`, the latest first.
    """
    stations = tables.shape[1]
    count = 0
    for row in range(len(steps) - 1, -1, -1):
        step = steps[row]
        for origin in range(stations):
            if not origins[row, origin]:
                continue
            best, best_destination = potential[step, origin] + cost, -1
            for place in range(stations):
                destination = order[row, place]
                if highest[row, destination] <= best:
                    break
                duration = tables[table_of_step[step], origin, destination]
                if 0 < duration <= longest and potential[step + duration, destination] > best:
                    best, best_destination = potential[step + duration, destination], destination
            if best_destination >= 0:
                found[count] = (step * stations + origin) * stations + best_destination
                count += 1
    return count

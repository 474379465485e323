"""Min-cost circulation problems, and the proof that a circulation is the cheapest."""

import operator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.kernels import Kernel
from carshare.model.graph import Graph

NO_ARC = -(1 << 62)


class Network(NamedTuple):
    """The *listed* arcs `tail`, `head` and `capacity` on `nodes` nodes, and the relocation arcs of `graph`.

    A relocation's end at node `n` of the graph is at node `node_of[n]` of the network.
    """

    graph: Graph
    nodes: int
    tail: Ints
    head: Ints
    capacity: Ints
    node_of: Ints

    @classmethod
    def of(cls, graph: Graph) -> "Network":
        """List the stored arcs of a graph as they are."""
        stored = graph.arcs(np.arange(graph.stored_arcs))
        return cls(graph, graph.nodes, stored.tail, stored.head, stored.capacity, np.arange(graph.nodes))


class Costs(NamedTuple):
    """The cost of each listed arc, and that of a relocation.

    A relocation costs `per_step` more for each step that it lasts, and `wrap` more if it ends in the next
    period.
    """

    listed: Ints
    relocation: int
    wrap: int
    per_step: int = 0

    def folded_into(self, potential: Ints, stations: int) -> Ints:
        """Return potentials for two periods, by step and station, under which all relocations cost the same.

        They fall by `per_step` with each step, and by `wrap` at the end of the period.
        """
        two_periods = np.concatenate([potential, potential - self.wrap]).reshape(-1, stations)
        if self.per_step:
            two_periods -= self.per_step * np.arange(len(two_periods))[:, None]
        return two_periods


def certify(network: Network, costs: Costs, potential: Ints, least_cost: int) -> None:
    """Prove by duality that no circulation costs less than `least_cost`, or raise a `SolverError`.

    Potentials do not change the cost of a circulation. So if no relocation arc has a negative reduced cost,
    none is cheaper than filling just the listed arcs that do. This shares no code with the simplex.
    """
    reduced = costs.listed + potential[network.tail] - potential[network.head]
    pays = np.flatnonzero(reduced < 0)
    # These products can outgrow 64 bits, so Python's integers take them.
    bound = sum(map(operator.mul, reduced[pays].tolist(), network.capacity[pays].tolist()))

    graph = network.graph
    two_periods = costs.folded_into(potential[network.node_of], graph.stations).ravel()
    rise = _greatest_rise(
        graph.travel.tables,
        graph.travel.table_of_step,
        graph.relocation_steps,
        graph.max_duration,
        two_periods,
    )
    if bound < least_cost or rise > costs.relocation:
        raise SolverError(
            "a min-cost flow failed its proof of optimality. Use the direct method, and report this."
        )


@Kernel
def _greatest_rise(
    tables: NDArray[np.uint16], table_of_step: Ints, steps: Ints, max_duration: int, potential: Ints
) -> int:
    """Return the most by which the potential rises along any relocation arc."""
    stations = tables.shape[1]
    greatest = NO_ARC
    for step in steps:
        ahead = potential[step * stations :]
        for origin in range(stations):
            durations = tables[table_of_step[step], origin]
            for destination in range(stations):
                duration = np.int64(durations[destination])
                # An unsigned index saves numba's test for a negative one.
                rise = ahead[np.uint64(duration * stations + destination)] - ahead[origin]
                greatest = max(greatest, rise if 0 < duration <= max_duration else NO_ARC)
    return greatest

"""Min-cost circulations, each started from the one before."""

import math
import time

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.graph import UNLIMITED
from carshare.solver.mincost.candidates import CandidateArcs
from carshare.solver.mincost.network import Costs, Network
from carshare.solver.mincost.pivoting import (
    EMPTY,
    FULL,
    HELD,
    SETTLED,
    ArcTable,
    Tree,
    improve,
    set_potentials,
)

# Each pivot takes the best arc of a block, which is this many times the square root of their number.
BLOCK_FACTOR = 0.5
PIVOTS_BETWEEN_CLOCK_READINGS = 20_000


class Simplex:
    """A network simplex that holds the listed arcs and a pool of relocation arcs.

    The other relocation arcs are priced from the travel times, and join the pool when they would pay.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self._candidates = CandidateArcs(network.graph)
        nodes = network.nodes
        self._number = _numbered_by_station(network)
        self._node_of = self._number[network.node_of]
        # Each node starts with an arc to an added root. No arc leaves the root, so these stay empty.
        self._pool_start = nodes + len(network.tail)
        self._end = self._pool_start
        room = self._pool_start + 3 * nodes
        self._arcs = ArcTable(
            tail=np.zeros(room, np.uint32),
            head=np.full(room, nodes, np.uint32),
            capacity=np.full(room, UNLIMITED),
            cost=np.zeros(room, np.int64),
            state=np.full(room, HELD, np.int8),
        )
        # Potentials spread backwards in time, so later arcs are looked at first.
        self._listed = listed = np.empty_like(network.tail)
        listed[np.argsort(-network.tail, kind="stable")] = np.arange(nodes, self._pool_start)
        self._block = math.ceil(BLOCK_FACTOR * math.sqrt(self._pool_start))
        self._arcs.tail[:nodes] = np.arange(nodes)
        self._arcs.tail[listed] = self._number[network.tail]
        self._arcs.head[listed] = self._number[network.head]
        self._arcs.capacity[listed] = network.capacity
        self._arcs.state[listed] = np.where(network.capacity > 0, EMPTY, HELD)
        self._ids = np.zeros(room, np.int64)
        self._wraps = np.zeros(room, bool)
        order = np.arange(nodes + 1, dtype=np.uint32)
        self._tree = Tree(
            parent=np.full_like(order, nodes),
            arc=order.copy(),
            room_up=np.full(nodes + 1, UNLIMITED),
            room_down=np.zeros(nodes + 1, np.int64),
            first_child=np.where(order < nodes, nodes, 0).astype(np.uint32),
            next_sibling=np.minimum(order + 1, nodes),
            previous_sibling=np.roll(order, 1),
            potential=np.zeros(nodes + 1, np.int64),
            queue=np.zeros_like(order),
            other_queue=np.zeros_like(order),
        )
        self._set_potentials = set_potentials.partial(self._tree, self._arcs)
        self._improve = improve.partial(self._tree, self._arcs)

    @property
    def potential(self) -> Ints:
        """The node potentials, which prove the last circulation optimal."""
        return self._tree.potential[self._number] - int(self._tree.potential[-1])

    def solve(self, costs: Costs, deadline: float = np.inf) -> bool:
        """Find a min-cost circulation. Return False if `time.monotonic()` passes `deadline` first.

        The flows are a circulation even then.
        """
        pool = slice(self._pool_start, self._end)
        self._arcs.cost[self._listed] = costs.listed
        self._arcs.cost[pool] = costs.relocation + costs.wrap * self._wraps[pool]
        self._set_potentials()
        first = start = self.network.nodes
        while time.monotonic() < deadline:
            start = start if first <= start < self._end else first
            start = self._improve(first, self._end, start, self._block, PIVOTS_BETWEEN_CLOCK_READINGS)
            potential = self._tree.potential[self._node_of]
            ids = self._candidates.find(potential, costs, thorough=start == SETTLED)
            if len(ids):
                self._add_to_pool(ids, costs)
            elif start == SETTLED:
                return True
        return False

    def flows(self) -> tuple[Ints, Ints, Ints]:
        """Return the flow on each listed arc, and the sorted ids and flows of the relocation arcs in use."""
        tree, arcs = self._tree, self._arcs
        flow = np.where(arcs.state[: self._end] == FULL, arcs.capacity[: self._end], 0)
        points_up = arcs.tail[tree.arc[:-1]] != tree.parent[:-1]
        flow[tree.arc[:-1]] = np.where(points_up, tree.room_down[:-1], tree.room_up[:-1])
        used = self._pool_start + np.flatnonzero(flow[self._pool_start :])
        used = used[np.argsort(self._ids[used])]
        return flow[self._listed], self._ids[used], flow[used]

    def _add_to_pool(self, ids: Ints, costs: Costs) -> None:
        graph, node_of, arcs, count = self.network.graph, self._node_of, self._arcs, len(ids)
        if self._end + count > self._pool_start + self.network.nodes:
            self._drain_pool()
        new, rows = graph.arcs(ids), slice(self._end, self._end + count)
        arcs.tail[rows], arcs.head[rows], arcs.state[rows] = node_of[new.tail], node_of[new.head], EMPTY
        arcs.cost[rows] = costs.relocation + costs.wrap * new.wraps
        self._ids[rows], self._wraps[rows] = ids, new.wraps
        self._end += count

    def _drain_pool(self) -> None:
        """Drop the pool's arcs that are not in the tree."""
        arcs, start = self._arcs, self._pool_start
        kept = start + np.flatnonzero(arcs.state[start : self._end] == HELD)
        new_row = np.arange(self._end, dtype=np.uint32)
        self._end = start + len(kept)
        new_row[kept] = np.arange(start, self._end)
        for column in (*arcs, self._ids, self._wraps):
            column[start : self._end] = column[kept]
        self._tree.arc[:] = new_row[self._tree.arc]


def _numbered_by_station(network: Network) -> Ints:
    """Number each station's nodes in a row. Paths of the tree mostly stay at one, and so in the cache."""
    station = np.full(network.nodes, network.graph.stations)
    station[network.node_of] = np.arange(network.graph.nodes) % network.graph.stations
    number = np.empty_like(station)
    number[np.argsort(station, kind="stable")] = np.arange(network.nodes)
    return number

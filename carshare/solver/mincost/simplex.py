"""Min-cost circulations, each started from the one before."""

import time

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.graph import UNLIMITED
from carshare.solver.mincost.network import Costs, Network
from carshare.solver.mincost.pivoting import (
    EMPTY,
    FULL,
    HELD,
    ArcTable,
    Tree,
    best_relocations,
    improve,
    set_potentials,
)

BLOCK = 24
PIVOTS_BETWEEN_CLOCK_READINGS = 20_000


class Simplex:
    """A network simplex that holds the listed arcs and a pool of relocation arcs.

    The other relocation arcs are priced from the travel times, and join the pool when they would pay.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        nodes = network.nodes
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
        self._listed = listed = slice(nodes, self._pool_start)
        self._arcs.tail[:nodes] = np.arange(nodes)
        self._arcs.tail[listed], self._arcs.head[listed] = network.tail, network.head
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
            size=np.where(order < nodes, 1, nodes + 1).astype(np.uint32),
            after=np.roll(order, -1),
            before=np.roll(order, 1),
            last=np.minimum(order, nodes - 1),
            potential=np.zeros(nodes + 1, np.int64),
        )

    @property
    def potential(self) -> Ints:
        """The node potentials, which prove the last circulation optimal."""
        return self._tree.potential[:-1] - int(self._tree.potential[-1])

    def solve(self, costs: Costs, deadline: float = np.inf) -> bool:
        """Find a min-cost circulation. Return False if `time.monotonic()` passes `deadline` first."""
        pool = slice(self._pool_start, self._end)
        self._arcs.cost[self._listed] = costs.listed
        self._arcs.cost[pool] = costs.relocation + costs.wrap * self._wraps[pool]
        set_potentials(self._tree, self._arcs)
        while time.monotonic() < deadline:
            first = self.network.nodes
            settled = improve(self._tree, self._arcs, first, self._end, BLOCK, PIVOTS_BETWEEN_CLOCK_READINGS)
            if not self._refill_pool(costs) and settled:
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

    def _refill_pool(self, costs: Costs) -> bool:
        """Add relocation arcs of negative reduced cost. Tell whether there were any."""
        graph, node_of, arcs = self.network.graph, self.network.node_of, self._arcs
        potential = self._tree.potential[node_of]
        two_periods = np.concatenate([potential, potential - costs.wrap])
        found = np.empty(graph.nodes, np.int64)
        travel = graph.travel
        count = best_relocations(
            travel.tables,
            travel.table_of_step,
            graph.relocation_steps,
            graph.max_duration,
            two_periods,
            costs.relocation,
            found,
        )
        if not count:
            return False
        if self._end + count > self._pool_start + self.network.nodes:
            self._drain_pool()
        ids = graph.stored + found[:count]
        new, rows = graph.arcs(ids), slice(self._end, self._end + count)
        arcs.tail[rows], arcs.head[rows], arcs.state[rows] = node_of[new.tail], node_of[new.head], EMPTY
        arcs.cost[rows] = costs.relocation + costs.wrap * new.wraps
        self._ids[rows], self._wraps[rows] = ids, new.wraps
        self._end += count
        return True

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

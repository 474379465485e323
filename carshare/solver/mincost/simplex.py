"""Min-cost circulations, each started from the one before."""

import math
import time
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.graph import UNLIMITED
from carshare.solver.mincost.candidates import CandidateArcs, Relocations
from carshare.solver.mincost.network import Costs, Network
from carshare.solver.mincost.pivoting import (
    EMPTY,
    HELD,
    SETTLED,
    ArcTable,
    Tree,
    improve,
    read_flows,
    set_potentials,
)
from carshare.solver.mincost.pool import Pool, add_to_pool

# Each pivot takes the best arc of a block, which is this many times the square root of their number.
BLOCK_FACTOR = 0.25
PIVOTS_BETWEEN_CLOCK_READINGS = 20_000
# No path may cost this much. Potentials and reduced costs then fit 64 bits, however far the root has drifted.
PATH_COST_LIMIT = 1 << 62


class SimplexFlow(NamedTuple):
    """The flow on each listed arc, and the ascending ids and the flows of the relocation arcs in use.

    `driving_steps` is how long all relocations last.
    """

    listed: Ints
    relocation_ids: Ints
    relocated: Ints
    driving_steps: int


def largest_cost(network: Network) -> int:
    """Return the most that an arc may cost or earn. A cycle has no more arcs than the network has nodes."""
    return PATH_COST_LIMIT // (network.nodes + 1)


class Simplex:
    """A network simplex that holds the listed arcs and a pool of relocation arcs.

    The other relocation arcs are priced from the travel times, and join the pool when they would pay.
    The rows of its table are an arc from each node to an added root, then the listed arcs, then the pool.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        nodes = network.nodes
        pool_start = nodes + len(network.tail)
        # At worst the pool keeps an arc of the tree for each node, and gains a candidate for each.
        rows = pool_start + 2 * nodes
        self._end = pool_start
        self._block = math.ceil(BLOCK_FACTOR * math.sqrt(pool_start))
        self._number = _numbered_by_station(network)
        # Potentials spread backwards in time, so later arcs are looked at first.
        self._listed_rows = np.empty_like(network.tail)
        self._listed_rows[np.argsort(-network.tail, kind="stable")] = np.arange(nodes, pool_start)
        self._arcs = self._arc_table(rows)
        self._tree = _star(nodes)
        self._flow = np.zeros(rows, np.int64)
        self._pool = Pool(
            start=pool_start,
            limit=pool_start + nodes,
            ids=np.zeros(rows, np.int64),
            wraps=np.zeros(rows, bool),
            duration=np.zeros(rows, np.int64),
            new_row=np.zeros(rows, np.int64),
        )

        node_of = self._number[network.node_of]
        self._candidates = CandidateArcs(network.graph, self._tree.potential, node_of)
        self._set_potentials = set_potentials.partial(self._tree, self._arcs)
        self._improve = improve.partial(self._tree, self._arcs)
        self._read_flows = read_flows.partial(self._tree, self._arcs, self._flow)
        self._add_to_pool = add_to_pool.partial(
            self._pool, self._tree, self._arcs, Relocations.of(network.graph), node_of, self._candidates.found
        )

    @property
    def potential(self) -> Ints:
        """The node potentials, which prove the last circulation optimal."""
        return self._tree.potential[self._number] - int(self._tree.potential[-1])

    def solve(self, costs: Costs, deadline: float = np.inf) -> bool:
        """Find a min-cost circulation. Return False if `time.monotonic()` passes `deadline` first.

        The flows are a circulation even then.
        """
        self._set_costs(costs)
        first = self.network.nodes
        resume_at = first
        while time.monotonic() < deadline:
            start = resume_at if first <= resume_at < self._end else first
            resume_at = self._improve(first, self._end, start, self._block, PIVOTS_BETWEEN_CLOCK_READINGS)
            settled = resume_at == SETTLED
            count = self._candidates.find(costs, thorough=settled)
            if settled and not count:
                return True
            self._end = self._add_to_pool(count, self._end, costs.relocation, costs.wrap, costs.per_step)
        return False

    def flows(self) -> SimplexFlow:
        """Return the present circulation."""
        self._read_flows(self._end)
        used = self._pool.start + (self._flow[self._pool.start : self._end] > 0).nonzero()[0]
        used = used[self._pool.ids[used].argsort()]
        relocated = self._flow[used]
        return SimplexFlow(
            listed=self._flow[self._listed_rows],
            relocation_ids=self._pool.ids[used],
            relocated=relocated,
            driving_steps=int(relocated.dot(self._pool.duration[used])),
        )

    def _set_costs(self, costs: Costs) -> None:
        longest_drive = abs(costs.per_step) * self.network.graph.steps
        dearest = max(
            int(np.abs(costs.listed).max()), abs(costs.relocation) + abs(costs.wrap) + longest_drive
        )
        if dearest > largest_cost(self.network):
            raise SolverError("the costs of a min-cost flow outgrow 64-bit integers. Report this.")
        pool = slice(self._pool.start, self._end)
        self._arcs.cost[self._listed_rows] = costs.listed
        self._arcs.cost[pool] = costs.relocation + costs.wrap * self._pool.wraps[pool]
        if costs.per_step:
            self._arcs.cost[pool] += costs.per_step * self._pool.duration[pool]
        self._set_potentials()

    def _arc_table(self, rows: int) -> ArcTable:
        """Lay out the arcs, all empty. No arc leaves the root, so those that lead to it stay empty."""
        network = self.network
        listed = self._listed_rows
        arcs = ArcTable(
            tail=np.zeros(rows, np.uint32),
            head=np.full(rows, network.nodes, np.uint32),
            capacity=np.full(rows, UNLIMITED),
            cost=np.zeros(rows, np.int64),
            state=np.full(rows, HELD, np.int8),
        )
        arcs.tail[: network.nodes] = np.arange(network.nodes)
        arcs.tail[listed] = self._number[network.tail]
        arcs.head[listed] = self._number[network.head]
        arcs.capacity[listed] = network.capacity
        arcs.state[listed] = np.where(network.capacity > 0, EMPTY, HELD)
        return arcs


def _star(nodes: int) -> Tree:
    """Return the tree in which each node hangs from the root by the arc of its own number."""
    root = nodes
    numbers = np.arange(nodes + 1, dtype=np.uint32)
    return Tree(
        parent=np.full_like(numbers, root),
        arc=numbers.copy(),
        room_up=np.full(nodes + 1, UNLIMITED),
        room_down=np.zeros(nodes + 1, np.int64),
        first_child=np.where(numbers == root, 0, root).astype(np.uint32),
        next_sibling=np.minimum(numbers + 1, root),
        previous_sibling=np.roll(numbers, 1),
        potential=np.zeros(nodes + 1, np.int64),
        queue=np.zeros(nodes + 2, np.uint32),
        other_queue=np.zeros(nodes + 2, np.uint32),
    )


def _numbered_by_station(network: Network) -> Ints:
    """Number each station's nodes in a row. Paths of the tree mostly stay at one, and so in the cache."""
    station = np.full(network.nodes, network.graph.stations)
    station[network.node_of] = np.arange(network.graph.nodes) % network.graph.stations
    number = np.empty_like(station)
    number[np.argsort(station, kind="stable")] = np.arange(network.nodes)
    return number

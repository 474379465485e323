"""The pricing problem: the circulation that earns the most when the budgets are paid for at some duals."""

import math
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.kernels import Kernel
from carshare.model.flow import Circulation, Flow
from carshare.model.graph import Graph
from carshare.solver.colgen.master import Duals
from carshare.solver.mincost.candidates import Relocations, arrival
from carshare.solver.mincost.contraction import contract
from carshare.solver.mincost.network import Costs, Network, certify
from carshare.solver.mincost.simplex import Simplex, largest_cost


class _Effects(NamedTuple):
    """What a vehicle on each of some arcs adds to the fleet, and to the objective."""

    vehicles: Ints
    value: Ints


class Pricing:
    """Solves the pricing problems of one graph, each from the optimum of the one before."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        stored = graph.arcs(np.arange(graph.stored_arcs))
        self._whole = Network.of(graph)
        contracted, listed_ids = contract(graph, stored)
        self._stored = _Effects(stored.wraps.astype(np.int64), stored.value)
        self._listed = _Effects(self._stored.vehicles[listed_ids], stored.value[listed_ids])
        self._simplex = Simplex(contracted)
        self._largest_value = graph.objective.largest_value(graph.steps)
        self._largest_cost = largest_cost(self._whole)

        # A circulation has at most one relocation arc for each arc of the simplex's tree.
        most_arcs = graph.stored_arcs + graph.nodes
        self._buffers = _FlowBuffers(
            listed=np.zeros(len(listed_ids), np.int64),
            relocation_ids=np.zeros(graph.nodes, np.int64),
            relocated=np.zeros(graph.nodes, np.int64),
            stock=np.zeros(graph.nodes, np.int64),
            ids=np.zeros(most_arcs, np.int64),
            amounts=np.zeros(most_arcs, np.int64),
            wrapping_relocations=np.zeros(1, np.int64),
        )
        trips = stored.select(np.arange(graph.nodes, graph.stored_arcs))
        self._expand = _expand.partial(self._buffers, Relocations.of(graph), trips.tail, trips.head)
        # This loads the kernels before any cell's clock runs.
        self.optimise(Duals(0, 0, 0), math.inf)
        self.circulation()

    def can_price(self, duals: Duals) -> bool:
        """Tell whether the min-cost flow at these duals can be found in 64-bit integers."""
        dearest = duals.denominator * self._largest_value + duals.relocation + duals.vehicle
        return dearest <= self._largest_cost

    def optimise(self, duals: Duals, deadline: float) -> bool:
        """Find the circulation that earns the most. Return False if the deadline passes first."""
        if not self.can_price(duals):
            raise SolverError("the exact duals outgrow 64-bit integers. Use the direct method.")
        return self._simplex.solve(self._costs(self._listed, duals), deadline)

    def circulation(self) -> Circulation:
        """Return the simplex's present flow, on the whole graph."""
        flow = self._simplex.flows()
        buffers = self._buffers
        used = len(flow.relocation_ids)
        buffers.listed[:] = flow.listed
        buffers.relocation_ids[:used] = flow.relocation_ids
        buffers.relocated[:used] = flow.relocated
        count = self._expand(used)

        prices = self._graph.objective
        relocations = int(flow.relocated.sum())
        wrapping = int(buffers.wrapping_relocations[0])
        listed_vehicles = int(self._listed.vehicles.dot(flow.listed))
        listed_value = int(self._listed.value.dot(flow.listed))
        relocating = prices.per_relocation * relocations + prices.per_relocation_step * flow.driving_steps
        return Circulation(
            Flow(buffers.ids[:count].copy(), buffers.amounts[:count].copy()),
            relocations=relocations,
            vehicles=listed_vehicles + wrapping,
            objective=listed_value - relocating - prices.per_vehicle * wrapping,
        )

    def potential(self) -> Ints:
        """Return the potentials of the graph's nodes that prove the last circulation optimal."""
        return self._simplex.potential[self._simplex.network.node_of]

    def certify(self, duals: Duals, profit: int, potential: Ints) -> None:
        """Check on the whole graph that the potentials let no circulation earn more than `profit`."""
        certify(self._whole, self.costs(duals), potential, -profit)

    def costs(self, duals: Duals) -> Costs:
        """Return the costs of the stored arcs and of relocations, whose cheapest circulation earns most."""
        return self._costs(self._stored, duals)

    def _costs(self, listed: _Effects, duals: Duals) -> Costs:
        prices = self._graph.objective
        return Costs(
            listed=duals.vehicle * listed.vehicles - duals.denominator * listed.value,
            relocation=duals.relocation + duals.denominator * prices.per_relocation,
            wrap=duals.vehicle + duals.denominator * prices.per_vehicle,
            per_step=duals.denominator * prices.per_relocation_step,
        )


class _FlowBuffers(NamedTuple):
    """The arrays of `_expand`, which are made once for all its calls.

    It reads the simplex's flow from `listed`, `relocation_ids` and `relocated`, and works out the parked
    vehicles at each node in `stock`. It writes the flow on the whole graph to `ids` and `amounts`, and the
    number of vehicles that are being relocated as the period ends to `wrapping_relocations[0]`.
    """

    listed: Ints
    relocation_ids: Ints
    relocated: Ints
    stock: Ints
    ids: Ints
    amounts: Ints
    wrapping_relocations: Ints


@Kernel
def _expand(
    buffers: _FlowBuffers, relocations: Relocations, trip_tail: Ints, trip_head: Ints, used: int
) -> int:
    """List the arcs of the whole graph that a flow on the contracted network uses, and count them.

    The last listed arcs are each station's parking arc into the next period, and then the trips. `used`
    counts the relocation arcs in use.
    """
    stock = buffers.stock
    nodes, stations = len(stock), relocations.tables.shape[1]
    first_trip = len(buffers.listed) - len(trip_tail)
    served = buffers.listed[first_trip:]

    # A station's stock is what stood there overnight, plus all arrivals so far, less all departures.
    for node in range(nodes):
        stock[node] = 0
    for station in range(stations):
        stock[station] = buffers.listed[first_trip - stations + station]
    for trip in range(len(served)):
        stock[trip_tail[trip]] -= served[trip]
        stock[trip_head[trip]] += served[trip]
    buffers.wrapping_relocations[0] = 0
    for row in range(used):
        arc = buffers.relocation_ids[row]
        head = arrival(relocations, arc)
        stock[(arc - relocations.first_id) // stations] -= buffers.relocated[row]
        stock[head % nodes] += buffers.relocated[row]
        if head >= nodes:
            buffers.wrapping_relocations[0] += buffers.relocated[row]
    next_step = stock[stations:]
    for node in range(len(next_step)):
        next_step[node] += stock[node]

    count = 0
    for node in range(nodes):
        count = _append(buffers, count, node, stock[node])
    for trip in range(len(served)):
        count = _append(buffers, count, nodes + trip, served[trip])
    for row in range(used):
        count = _append(buffers, count, buffers.relocation_ids[row], buffers.relocated[row])
    return count


@Kernel
def _append(buffers: _FlowBuffers, count: int, arc: int, amount: int) -> int:
    """Write an arc after the first `count`, and count it unless it is empty."""
    # Writing in any case saves a branch, and an unsigned index saves numba's test for a negative one.
    buffers.ids[np.uint64(count)] = arc
    buffers.amounts[np.uint64(count)] = amount
    return count + int(amount != 0)

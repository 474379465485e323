"""Of the flows that serve as many with as few relocations and vehicles, one with the least driving."""

import time
from collections.abc import Iterator

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.model.flow import Cell, Circulation, Flow, weighted_sum
from carshare.model.graph import DEMAND, RELOCATION, Graph
from carshare.solver.mincost.network import Costs, Network
from carshare.solver.mincost.simplex import Simplex
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program

# Graphs up to these numbers of arcs get the integer program, and the bisection.
EXACT_ARCS, BISECTION_ARCS = 10_000, 10_000_000
EXACT_NODES = 1_000
# What a step of driving costs. Smaller amounts, which differ by request, break ties.
STEP = 64


def driving(graph: Graph, flow: Flow) -> int:
    """Return the steps that a flow's relocations last."""
    arcs = graph.arcs(flow.ids)
    return int((flow.amounts * arcs.duration)[arcs.kind == RELOCATION].sum())


def least_driving(graph: Graph, best: Circulation, solver: IsolatedSolver, deadline: float) -> Circulation:
    """Shorten the relocations of a flow. The result is exact on a small graph."""
    cell, arcs = Cell(best.relocations, best.vehicles), graph.stored + graph.count_relocation_arcs()

    def better(found: Circulation) -> Circulation:
        ties = found.fits(cell) and found.served == best.served
        return found if ties and driving(graph, found.flow) < driving(graph, best.flow) else best

    if driving(graph, best.flow) == best.relocations:
        return best
    for found in _same_night(graph, best, deadline, other_trips=arcs <= BISECTION_ARCS):
        best = better(found)
    if arcs <= EXACT_ARCS and driving(graph, best.flow) > best.relocations and time.monotonic() < deadline:
        every = graph.arcs(ids := graph.all_ids())
        costs = every.duration * (every.kind == RELOCATION)
        program = Program(every, 0 * ids, every.capacity, cell, True, best.served, None, costs, EXACT_NODES)
        outcome = solver.solve(program, deadline - time.monotonic(), building_counts=True)
        if outcome.amounts is not None:
            amounts = np.rint(outcome.amounts).astype(np.int64)
            best = better(Circulation.of(graph, Flow.nonzero(ids, amounts)))
    return best


def _same_night(
    graph: Graph, start: Circulation, deadline: float, *, other_trips: bool
) -> Iterator[Circulation]:
    """Yield min-cost circulations that keep the flow on all wrapping arcs, and with it the fleet.

    Their vehicles drive whenever they are neither parked nor on a trip, so each step of those earns a bonus.
    The first serves the same trips. Then a relocation's price is bisected until there are as many as before.
    """
    used = start.flow.ids[start.flow.ids >= graph.stored]
    ids = np.append(np.arange(graph.stored), used[graph.arcs(used).wraps])
    arcs, amounts = graph.arcs(ids), start.flow.on(ids)
    trips = arcs.kind == DEMAND
    request = 4 * STEP * graph.steps
    forced = 64 * request
    bonus = STEP * arcs.duration + trips * (request + np.random.default_rng(0).integers(8, size=len(ids)))

    def simplex_that_keeps(fixed: Bools) -> tuple[Simplex, Ints]:
        capacity = np.where(fixed, amounts, arcs.capacity)
        network = Network(graph, graph.nodes, arcs.tail, arcs.head, capacity, np.arange(graph.nodes))
        return Simplex(network), np.where(fixed, -forced, -bonus)

    def solve(simplex: Simplex, listed: Ints, price: int) -> Circulation | None:
        if not simplex.solve(Costs(listed, price, forced), deadline):
            return None
        on_listed, *relocated = simplex.flows()
        return Circulation.of(graph, weighted_sum([Flow(ids, on_listed), Flow(*relocated)], [1, 1]))

    if found := solve(*simplex_that_keeps(arcs.wraps | trips), request):
        yield found
    if not other_trips:
        return
    simplex, listed = simplex_that_keeps(arcs.wraps)
    low, high = 0, 8 * request
    while high - low > 1 and (found := solve(simplex, listed, price := (low + high) // 2)):
        yield found
        if found.relocations == start.relocations:
            return
        low, high = (price, high) if found.relocations > start.relocations else (low, price)

"""Parts of the graph in which to look for an integer flow."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.graph import RELOCATION, UNLIMITED, Arcs, Graph
from carshare.solver.colgen.combination import Combination
from carshare.solver.colgen.master import Duals
from carshare.solver.mincost.network import Costs


class Region(NamedTuple):
    """Limits on the flow of some arcs. An arc is *free* if `lower` is below `upper`.

    `ids` and `arcs` say which arcs. `loss` is the profit that a vehicle more on each gives up, which is the
    arc's reduced cost.
    """

    ids: Ints
    arcs: Arcs
    lower: Ints
    upper: Ints
    loss: Ints


def between(combination: Combination) -> Region:
    """Bound the arcs on which some circulations differ, by their least and greatest flow."""
    lower = combination.amounts.min(axis=0)
    upper = combination.amounts.max(axis=0)
    free = (lower < upper).nonzero()[0]
    ids = combination.ids[free]
    return Region(ids, combination.graph.arcs(ids), lower[free], upper[free], loss=np.zeros_like(ids))


def within_slack(graph: Graph, ids: Ints, duals: Duals, potential: Ints, slack: int) -> Region:
    """Bound these arcs so as to keep every flow on them that earns at most `slack` less than the best.

    An arc that must then be empty is left out.
    """
    arcs = graph.arcs(ids)
    price = duals.relocation * (arcs.kind == RELOCATION) + duals.vehicle * arcs.wraps
    loss = price - duals.denominator * arcs.value + potential[arcs.tail] - potential[arcs.head]
    # How far an arc's flow may be from the bound at which the best flow has it.
    leeway = arcs.capacity.copy()
    if slack < UNLIMITED:
        lossy = (loss != 0).nonzero()[0]
        leeway[lossy] = np.minimum(leeway[lossy], slack // abs(loss[lossy]))
    lower = np.where(loss < 0, arcs.capacity - leeway, 0)
    upper = lower + leeway
    kept = (upper > 0).nonzero()[0]
    return Region(ids[kept], arcs.select(kept), lower[kept], upper[kept], loss[kept])


def relocations_within_slack(graph: Graph, costs: Costs, potential: Ints, slack: int) -> Iterator[Ints]:
    """Yield the relocation arcs whose reduced cost is at most `slack`, for one step after another."""
    two_periods = costs.folded_into(potential, graph.stations)
    stations = np.arange(graph.stations)
    for step in graph.relocation_steps.tolist():
        duration = graph.travel.tables[graph.travel.table_of_step[step]].astype(np.int64)
        exists = graph.allows(duration)
        at_head = two_periods[step + duration * exists, stations]
        reduced_cost = costs.relocation + two_periods[step, :, None] - at_head
        pairs = np.flatnonzero(exists & (reduced_cost <= slack))
        yield graph.stored_arcs + step * graph.stations**2 + pairs

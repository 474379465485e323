"""Parts of the graph in which to look for an integer flow, and the search within one."""

import time
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.flow import Circulation, Flow, effects, union, weighted_sum
from carshare.model.graph import Arcs, Graph
from carshare.solver.colgen.blending import blend
from carshare.solver.colgen.local_search import DepthFirst, Residual, Target, local_search
from carshare.solver.colgen.master import Duals

# A local search ends after this many cycles in a row that come no closer.
PATIENCE = 18


class Region(NamedTuple):
    """The flows from `lower` to `upper` on some arcs, and of 0 on all others.

    `loss` is the profit that a unit more on each arc gives up: its reduced cost.
    """

    ids: Ints
    arcs: Arcs
    lower: Ints
    upper: Ints
    loss: Ints


def between(graph: Graph, columns: Collection[Circulation]) -> Region:
    """Bound each arc by its least and greatest flow in circulations that all earn the most."""
    ids = union([column.flow.ids for column in columns])
    amounts = np.array([column.flow.on(ids) for column in columns])
    return Region(ids, graph.arcs(ids), amounts.min(axis=0), amounts.max(axis=0), np.zeros_like(ids))


def within_gap(graph: Graph, ids: Ints, duals: Duals, potential: Ints, gap: int) -> Region:
    """Bound these arcs so as to keep every flow on them that earns at most `gap` less than the best."""
    arcs = graph.arcs(ids)
    costs = np.array([duals.relocation, duals.vehicle, -duals.request]) @ effects(arcs)
    loss = costs + potential[arcs.tail] - potential[arcs.head]
    leeway = np.where(loss == 0, arcs.capacity, np.minimum(arcs.capacity, gap // np.maximum(abs(loss), 1)))
    lower, upper = np.where(loss < 0, arcs.capacity - leeway, 0), np.where(loss < 0, arcs.capacity, leeway)
    kept = np.flatnonzero(upper)
    return Region(
        ids[kept], Arcs._make(column[kept] for column in arcs), lower[kept], upper[kept], loss[kept]
    )


def search(
    region: Region, combination: Mapping[Circulation, int], target: Target, tries: int, deadline: float
) -> list[Circulation]:
    """Search from roundings of a convex combination, until one reaches the target. Return each end.

    Its circulations come with their weights, and all earn the most.
    """
    ends: list[Circulation] = []
    free = np.flatnonzero(region.lower < region.upper)
    if not len(free):
        return ends
    # Move `k` follows free arc `k`, and move `k + len(free)` goes against it. `order` sorts them by node.
    tails = np.concatenate([region.arcs.tail[free], region.arcs.head[free]])
    order = np.argsort(tails, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    opposite = np.roll(place, len(free))[order]
    new_node = np.diff(tails[order], prepend=-1) > 0
    first = np.append(np.flatnonzero(new_node), len(order))
    head = (np.cumsum(new_node) - 1)[opposite]
    effect = np.vstack([effects(region.arcs), region.loss]).T[free]
    effect = np.concatenate([effect, -effect]).take(order, axis=0)
    dfs = DepthFirst.on(len(first) - 1)

    ids, lower, upper = region.ids[free], region.lower[free], region.upper[free]
    start, *others = combination
    amounts = start.flow.on(ids)
    # A circulation is held as the room that it leaves for each move.
    rooms = [
        np.concatenate([upper - on, on - lower])[order]
        for on in (amounts, *(each.flow.on(ids) for each in others))
    ]
    for attempt in range(tries):
        if time.monotonic() >= deadline:
            break
        residual = Residual(first, head, opposite, room := rooms[0].copy(), effect)
        totals, error, weight = np.array([*start[1:], 0]), np.zeros(4), combination[start]
        for other, its_room in zip(others, rooms[1:], strict=True):
            share = combination[other] / (weight := weight + combination[other])
            error *= 1 - share
            blend(residual, dfs, totals, room - its_room, share, error, attempt + 1)
        reached = local_search(residual, dfs, totals, target, PATIENCE, attempt)
        change = Flow(ids, lower + room[place[len(free) :]] - amounts)
        ends.append(Circulation(weighted_sum([start.flow, change], [1, 1]), *totals[:3].tolist()))
        if reached:
            break
    return ends


def load_kernels() -> None:
    """Load or compile the search now, so that no cell's clock counts it."""
    none = np.zeros(0, np.int64)
    residual = Residual(none, none, none, none, np.zeros((0, 4), np.int64))
    blend(residual, DepthFirst.on(0), np.zeros(4, np.int64), none, 0.0, np.zeros(4), 0)
    local_search(residual, DepthFirst.on(0), np.zeros(4, np.int64), Target(0, 0, 0, 0, 0.0, 0.0), 0, 0)

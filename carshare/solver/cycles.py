"""Splitting a circulation into cycles (Theorem 1)."""

from typing import NamedTuple

import numpy as np

from carshare.arrays import Ints
from carshare.solver.compiled import compiled


class Cycles(NamedTuple):
    """Cycle `k` runs over `arcs[starts[k] : starts[k + 1]]`, in that order, and carries `amounts[k]`."""

    arcs: Ints
    starts: Ints
    amounts: Ints


def split_into_cycles(nodes: int, tail: Ints, head: Ints, amounts: Ints, order: Ints) -> Cycles:
    """Split positive amounts that balance at every node. Arcs later in `order` are tried first."""
    # Each cycle empties an arc and passes no node twice, and each of its arcs gives up a unit or more.
    room = min(int(amounts.sum()), len(amounts) * min(nodes, len(amounts)))
    found = Cycles(np.empty(room, np.int64), np.zeros(len(tail) + 1, np.int64), np.empty(len(tail), np.int64))
    count = _walk(tail, head, amounts.copy(), order, np.full((2, nodes), -1), np.empty((2, len(tail)), np.int64), found)
    return Cycles(found.arcs[: found.starts[count]], found.starts[: count + 1], found.amounts[:count])


@compiled
def _walk(tail: Ints, head: Ints, left: Ints, order: Ints, by_node: Ints, by_arc: Ints, found: Cycles) -> int:
    """Follow arcs with flow left, and cut out a cycle whenever the path meets itself."""
    first_out, place_on_path = by_node[0], by_node[1]
    next_out, path = by_arc[0], by_arc[1]
    for arc in order:
        next_out[arc], first_out[tail[arc]] = first_out[tail[arc]], arc
    count = 0
    for start in order:
        node, length = tail[start], 0
        while True:
            arc = first_out[node]
            while arc >= 0 and left[arc] == 0:
                arc = next_out[arc]
            first_out[node] = arc
            if arc < 0:
                break
            place_on_path[node], path[length] = length, arc
            node, length = head[arc], length + 1
            if place_on_path[node] >= 0:
                cycle = path[place_on_path[node] : length]
                length = place_on_path[node]
                amount, end = left[arc], found.starts[count]
                for arc in cycle:
                    amount = min(amount, left[arc])
                for arc in cycle:
                    left[arc] -= amount
                    place_on_path[tail[arc]] = -1
                    found.arcs[end] = arc
                    end += 1
                found.amounts[count], found.starts[count + 1] = amount, end
                count += 1
    return count

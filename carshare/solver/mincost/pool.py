"""The relocation arcs that the simplex holds, which follow the listed arcs in its table."""

from typing import NamedTuple

from carshare.common.arrays import Bools, Ints
from carshare.kernels import Kernel
from carshare.solver.mincost.candidates import Relocations, arrival
from carshare.solver.mincost.pivoting import EMPTY, HELD, ArcTable, Tree


class Pool(NamedTuple):
    """The arcs from row `start` of the table on.

    By row, `ids` has the arc's id in the graph, `wraps` whether it ends in the next period, `duration` its
    steps, and `new_row` is scratch space. Once the pool would pass row `limit`, it drops the arcs that are
    not in the tree.
    """

    start: int
    limit: int
    ids: Ints
    wraps: Bools
    duration: Ints
    new_row: Ints


@Kernel
def add_to_pool(
    pool: Pool,
    tree: Tree,
    arcs: ArcTable,
    relocations: Relocations,
    node_of: Ints,
    ids: Ints,
    count: int,
    end: int,
    relocation_cost: int,
    wrap_cost: int,
    step_cost: int,
) -> int:
    """Add the first `count` of `ids` to a table that ends at row `end`, and return its new end."""
    if end + count > pool.limit:
        end = _drain(pool, tree, arcs, end)
    stations = relocations.tables.shape[1]
    nodes = len(node_of)
    for arc in ids[:count]:
        head = arrival(relocations, arc)
        tail = (arc - relocations.first_id) // stations
        wraps = head >= nodes
        duration = head // stations - tail // stations
        arcs.tail[end] = node_of[tail]
        arcs.head[end] = node_of[head - nodes * wraps]
        arcs.cost[end] = relocation_cost + wrap_cost * wraps + step_cost * duration
        arcs.state[end] = EMPTY
        pool.ids[end] = arc
        pool.wraps[end] = wraps
        pool.duration[end] = duration
        end += 1
    return end


@Kernel
def _drain(pool: Pool, tree: Tree, arcs: ArcTable, end: int) -> int:
    """Drop the pool's arcs that are not in the tree, and return the table's new end."""
    kept = pool.start
    for row in range(pool.start, end):
        if arcs.state[row] == HELD:
            arcs.tail[kept] = arcs.tail[row]
            arcs.head[kept] = arcs.head[row]
            arcs.cost[kept] = arcs.cost[row]
            arcs.state[kept] = HELD
            pool.ids[kept] = pool.ids[row]
            pool.wraps[kept] = pool.wraps[row]
            pool.duration[kept] = pool.duration[row]
            pool.new_row[row] = kept
            kept += 1
    for node in range(len(tree.arc) - 1):
        if tree.arc[node] >= pool.start:
            tree.arc[node] = pool.new_row[tree.arc[node]]
    return kept

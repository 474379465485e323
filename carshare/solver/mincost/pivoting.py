"""The inner loops of the primal network simplex, in exact integer arithmetic.

The spanning tree is strongly feasible: every node can send flow to the root. The leaving rule of `_pivot`
keeps it so, and that rules out cycling.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.solver.mincost.compiled import Kernel

Index = NDArray[np.uint32]
# An arc outside the tree is empty or full. Its state is the sign of the change open to its flow.
EMPTY, FULL, HELD = 1, -1, 0


class ArcTable(NamedTuple):
    """The arcs that the simplex holds. Arcs in the tree, and arcs without capacity, are HELD."""

    tail: Index
    head: Index
    capacity: Ints
    cost: Ints
    state: NDArray[np.int8]


class Tree(NamedTuple):
    """A spanning tree, by node. The root is the last node.

    `arc` joins a node to its `parent`, and can carry `room_up` more units towards the root and `room_down`
    more away from it. `after` and `before` link the nodes in a ring, in preorder, where a node's subtree
    has `size` nodes and ends at `last`. An arc's reduced cost is its cost, plus the `potential` of its
    tail, less that of its head.
    """

    parent: Index
    arc: Index
    room_up: Ints
    room_down: Ints
    size: Index
    after: Index
    before: Index
    last: Index
    potential: Ints


@Kernel
def set_potentials(tree: Tree, arcs: ArcTable) -> None:
    """Give every tree arc a reduced cost of 0."""
    root = len(tree.parent) - 1
    tree.potential[root] = 0
    node = tree.after[root]
    while node != root:
        arc = tree.arc[node]
        cost = arcs.cost[arc] if arcs.head[arc] == node else -arcs.cost[arc]
        tree.potential[node] = tree.potential[tree.parent[node]] + cost
        node = tree.after[node]


@Kernel
def improve(tree: Tree, arcs: ArcTable, first: int, end: int, block: int, max_pivots: int) -> bool:
    """Pivot on the arcs from `first` to `end`, the best of each block in turn. Tell whether none is left."""
    start, clean, pivots = first, 0, 0
    while clean < end - first:
        stop = min(start + block, end)
        best, entering = 0, np.int64(0)
        for arc in range(np.uint32(start), np.uint32(stop)):
            reduced = arcs.cost[arc] + tree.potential[arcs.tail[arc]] - tree.potential[arcs.head[arc]]
            if arcs.state[arc] * reduced < best:
                best, entering = arcs.state[arc] * reduced, np.int64(arc)
        clean += stop - start
        start = stop if stop < end else first
        if best < 0:
            _pivot(tree, arcs, entering, -best)
            clean, pivots = 0, pivots + 1
            if pivots == max_pivots:
                return False
    return True


@Kernel
def _pivot(tree: Tree, arcs: ArcTable, entering: np.int64, gain: int) -> None:
    """Send flow from `source` to `target` over the entering arc, and back through the tree."""
    source, target = arcs.tail[entering], arcs.head[entering]
    if arcs.state[entering] == FULL:
        source, target = target, source
    capacity = arcs.capacity[entering]

    # Climb to the apex. Of the arcs that block, the one to leave is the last on the way round from there.
    down, up = source, target
    down_room, up_room = capacity, capacity
    down_block, up_block = source, target
    up_blocks = False
    while down != up:
        if tree.size[down] < tree.size[up]:
            if tree.room_down[down] < down_room:
                down_room, down_block = tree.room_down[down], down
            down = tree.parent[down]
        else:
            if tree.room_up[up] <= up_room:
                up_room, up_block, up_blocks = tree.room_up[up], up, True
            up = tree.parent[up]
    apex, amount = up, min(down_room, up_room)
    if amount > 0:
        _send_up(tree, target, apex, amount)
        _send_up(tree, source, apex, -amount)

    if up_blocks and up_room == amount:
        leaving, inside, outside, room_up, shift = up_block, target, source, amount, -gain
    elif down_room < capacity:
        leaving, inside, outside, room_up, shift = down_block, source, target, capacity - amount, gain
    else:
        arcs.state[entering] = -arcs.state[entering]
        return
    left = tree.arc[leaving]
    flow = tree.room_down[leaving] if arcs.tail[left] == leaving else tree.room_up[leaving]
    arcs.state[left] = FULL if flow else EMPTY
    arcs.state[entering] = HELD
    _detach(tree, leaving, apex)
    _turn(tree, inside, leaving)
    _attach(tree, inside, outside, apex)
    tree.arc[inside], tree.room_up[inside], tree.room_down[inside] = entering, room_up, capacity - room_up

    # Only differences of potentials count, so shift whichever side of the tree is smaller.
    node, count = inside, np.int64(tree.size[inside])
    if 2 * count > len(tree.parent):
        node, count, shift = tree.after[tree.last[inside]], len(tree.parent) - count, -shift
    for _ in range(count):
        tree.potential[node] += shift
        node = tree.after[node]


@Kernel
def _send_up(tree: Tree, node: int, apex: int, amount: int) -> None:
    while node != apex:
        tree.room_up[node] -= amount
        tree.room_down[node] += amount
        node = tree.parent[node]


@Kernel
def _link(tree: Tree, earlier: int, later: int) -> None:
    tree.after[earlier] = later
    tree.before[later] = earlier


@Kernel
def _update_ancestors(
    tree: Tree, node: int, apex: int, growth: np.int64, old_last: int, new_last: int
) -> None:
    """Record that the subtree of `node` has grown, and that subtrees ending at `old_last` end elsewhere."""
    ancestor = node
    while ancestor != apex:
        tree.size[ancestor] += growth
        ancestor = tree.parent[ancestor]
    while old_last != new_last and tree.last[node] == old_last:  # The root is its own parent.
        tree.last[node] = new_last
        node = tree.parent[node]


@Kernel
def _detach(tree: Tree, top: int, apex: int) -> None:
    """Take the subtree of `top` out of the ring."""
    before, last = tree.before[top], tree.last[top]
    _link(tree, before, tree.after[last])
    _update_ancestors(tree, tree.parent[top], apex, -np.int64(tree.size[top]), last, before)


@Kernel
def _attach(tree: Tree, top: int, parent: int, apex: int) -> None:
    """Make a detached subtree the first child of `parent`."""
    _link(tree, tree.last[top], tree.after[parent])
    _link(tree, parent, top)
    tree.parent[top] = parent
    _update_ancestors(tree, parent, apex, np.int64(tree.size[top]), parent, tree.last[top])


@Kernel
def _turn(tree: Tree, new_top: int, old_top: int) -> None:
    """Hang a detached subtree from `new_top`, by reversing the path from there up to `old_top`.

    In the new preorder each node of the path follows its old child, with what is left of its old subtree:
    the part before that child, and the part after it.
    """
    child, end = new_top, tree.last[new_top]
    before_child, after_child = tree.before[child], tree.after[end]
    while child != old_top:
        node = tree.parent[child]
        before_node = tree.before[node]
        _link(tree, end, node)
        end = before_child
        if tree.last[node] != tree.last[child]:
            _link(tree, end, after_child)
            end = tree.last[node]
            after_child = tree.after[end]
        child, before_child = node, before_node

    total = tree.size[old_top]
    node, parent, size = new_top, new_top, total
    arc, room_up, room_down = tree.arc[node], tree.room_up[node], tree.room_down[node]
    while True:
        old_parent = tree.parent[node]
        tree.parent[node], tree.last[node] = parent, end
        tree.size[node], size = size, total - tree.size[node]
        tree.arc[node], arc = arc, tree.arc[node]
        tree.room_up[node], tree.room_down[node], room_up, room_down = (
            room_down,
            room_up,
            tree.room_up[node],
            tree.room_down[node],
        )
        if node == old_top:
            return
        node, parent = old_parent, node


@Kernel
def best_relocations(
    tables: NDArray[np.uint16],
    table_of_step: Ints,
    steps: Ints,
    max_duration: int,
    potential: Ints,
    cost: int,
    found: Ints,
) -> int:
    """Find, for each node, its relocation arc of least reduced cost if that is negative. Count them.

    `potential` covers two periods, the second lowered by the cost of wrapping. An arc is written to
    `found` as `tail * stations + destination`.
    """
    stations = tables.shape[1]
    count = 0
    for step in steps:
        ahead = potential[step * stations :]
        for origin in range(stations):
            durations = tables[table_of_step[step], origin]
            best, best_destination = ahead[origin] + cost, -1
            for destination in range(stations):
                duration = durations[destination]
                value = ahead[np.uint64(np.int64(duration) * stations + destination)]
                if value > best and 0 < duration <= max_duration:
                    best, best_destination = value, destination
            if best_destination >= 0:
                found[count] = (step * stations + origin) * stations + best_destination
                count += 1
    return count

"""The inner loops of the primal network simplex, in exact integer arithmetic.

The spanning tree is strongly feasible: every node can send flow to the root. The leaving rule of `_pivot`
keeps it so, and that rules out cycling. Over 99% of pivots are degenerate, and the tree is deep. So the tree
has no depths or sizes to keep up, and a degenerate pivot does not walk round its cycle.

Indices are unsigned where it matters for speed, since numba tests a signed index for being negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.kernels import Kernel

Index = NDArray[np.uint32]
# An arc outside the tree is empty or full. Its state is the sign of the change open to its flow.
EMPTY, FULL, HELD = 1, -1, 0
# Once a subtree has one in this many of the nodes, the rest of the tree may be quicker to list.
LARGE_SUBTREE = 16
# The root's potential stays within this, which keeps all others within 64 bits.
MOST_DRIFT = 1 << 61
SETTLED = -1
# The three parts of a pivot's cycle.
WAY_DOWN, ENTERING_ARC, WAY_UP = range(3)


class ArcTable(NamedTuple):
    """The arcs that the simplex holds. `state` is EMPTY or FULL, or HELD in the tree or without capacity."""

    tail: Index
    head: Index
    capacity: Ints
    cost: Ints
    state: NDArray[np.int8]


class Tree(NamedTuple):
    """A spanning tree, by node. The root is the last node, and also stands for no child or no sibling.

    `arc` joins a node to its `parent`, and can carry `room_up` more units towards the root and `room_down`
    more away from it. An arc's reduced cost is its cost, plus the `potential` of its tail, less that of its
    head. `queue` and `other_queue` are scratch space.
    """

    parent: Index
    arc: Index
    room_up: Ints
    room_down: Ints
    first_child: Index
    next_sibling: Index
    previous_sibling: Index
    potential: Ints
    queue: Index
    other_queue: Index


@Kernel
def set_potentials(tree: Tree, arcs: ArcTable) -> None:
    """Give every tree arc a reduced cost of 0."""
    root = len(tree.parent) - 1
    tree.potential[root] = 0
    tree.queue[0] = tree.first_child[root]
    count = 1
    for place in range(root):
        node = tree.queue[place]
        arc = tree.arc[node]
        cost = arcs.cost[arc] if arcs.head[arc] == node else -arcs.cost[arc]
        tree.potential[node] = tree.potential[tree.parent[node]] + cost
        count = _extend_queue(tree, tree.queue, place, count)


@Kernel
def read_flows(tree: Tree, arcs: ArcTable, flow: Ints, end: int) -> None:
    """Write the flow on each of the first `end` arcs."""
    for row in range(end):
        flow[row] = arcs.capacity[row] if arcs.state[row] == FULL else 0
    for node in range(len(tree.parent) - 1):
        arc = tree.arc[node]
        flow[arc] = tree.room_down[node] if arcs.tail[arc] == node else tree.room_up[node]


@Kernel
def improve(tree: Tree, arcs: ArcTable, first: int, end: int, start: int, block: int, max_pivots: int) -> int:
    """Pivot on the arcs from `first` to `end`, the best of each block in turn, beginning at `start`.

    Return where to go on after `max_pivots`, or `SETTLED` if no arc is left to enter.
    """
    seen_since_pivot = 0
    pivots = 0
    while seen_since_pivot < end - first:
        stop = min(start + block, end)
        # Most blocks have no arc to enter, and a loop that only takes the maximum has no branch to slow it.
        best = 0
        for arc in range(np.uint64(start), np.uint64(stop)):
            best = max(best, _gain(tree, arcs, arc))
        seen_since_pivot += stop - start
        if best > 0:
            entering = start
            while _gain(tree, arcs, np.uint64(entering)) != best:
                entering += 1
            _pivot(tree, arcs, entering, best)
            seen_since_pivot = 0
            pivots += 1
        start = stop if stop < end else first
        if pivots == max_pivots:
            return start
    return SETTLED


@Kernel
def _gain(tree: Tree, arcs: ArcTable, arc: int | np.uint64) -> int:
    """Return what each unit saves by the change that is open to an arc's flow."""
    reduced_cost = arcs.cost[arc] + tree.potential[arcs.tail[arc]] - tree.potential[arcs.head[arc]]
    return int(-arcs.state[arc] * reduced_cost)


@Kernel
def _pivot(tree: Tree, arcs: ArcTable, entering: int, gain: int) -> None:
    """Send flow from `source` to `target` over the entering arc, and back through the tree.

    Of the arcs that block, the one to leave is the last on the way round from the cycle's apex.
    """
    source, target = arcs.tail[entering], arcs.head[entering]
    if arcs.state[entering] == FULL:
        source, target = target, source
    root = len(tree.parent) - 1
    capacity = arcs.capacity[entering]

    # The way up is never blocked. So the pivot is degenerate if the cycle has the first block above `source`.
    leaving = source
    while tree.room_down[leaving] > 0:
        leaving = tree.parent[leaving]
    if leaving != root and not _is_below(tree, target, leaving):
        _exchange(tree, arcs, leaving, entering, source, target, capacity, gain)
        return

    apex = _apex(tree, source, target)
    amount = capacity
    blocked_on = ENTERING_ARC
    node = source
    while node != apex:
        if tree.room_down[node] < amount:
            amount = tree.room_down[node]
            leaving = node
            blocked_on = WAY_DOWN
        node = tree.parent[node]
    node = target
    while node != apex:
        if tree.room_up[node] <= amount:
            amount = tree.room_up[node]
            leaving = node
            blocked_on = WAY_UP
        node = tree.parent[node]
    _send_up(tree, target, apex, amount)
    _send_up(tree, source, apex, -amount)
    if blocked_on == ENTERING_ARC:
        arcs.state[entering] = -arcs.state[entering]
    elif blocked_on == WAY_DOWN:
        _exchange(tree, arcs, leaving, entering, source, target, capacity - amount, gain)
    else:
        _exchange(tree, arcs, leaving, entering, target, source, amount, -gain)


@Kernel
def _extend_queue(tree: Tree, queue: Index, place: int, count: int) -> int:
    """Queue the first child and the next sibling of the node at `place`, and return the new `count`.

    Doing so for each node in turn lists the first one, its later siblings, and all their descendants. An
    absent relative is written too but not counted, since a branch would often be mispredicted.
    """
    absent = len(tree.parent) - 1
    node = queue[np.uint32(place)]
    child = tree.first_child[node]
    sibling = tree.next_sibling[node]
    queue[np.uint32(count)] = child
    count += int(child != absent)
    queue[np.uint32(count)] = sibling
    return count + int(sibling != absent)


@Kernel
def _is_below(tree: Tree, node: int, top: int) -> bool:
    """Tell whether a node is in the subtree of `top`. Climb from one and descend from the other, by turns."""
    root = len(tree.parent) - 1
    tree.queue[0] = tree.first_child[top]
    count = int(tree.queue[0] != root)
    place = 0
    ancestor = node
    while place < count and ancestor != root:
        if ancestor == top or tree.queue[np.uint32(place)] == node:
            return True
        count = _extend_queue(tree, tree.queue, place, count)
        place += 1
        ancestor = tree.parent[ancestor]
    return ancestor == top


@Kernel
def _apex(tree: Tree, one: int, other: int) -> int:
    """Return the nearest common ancestor of two nodes."""
    deeper = _depth(tree, one) - _depth(tree, other)
    for _ in range(deeper):
        one = tree.parent[one]
    for _ in range(-deeper):
        other = tree.parent[other]
    while one != other:
        one = tree.parent[one]
        other = tree.parent[other]
    return one


@Kernel
def _depth(tree: Tree, node: int) -> int:
    depth = 0
    while node != len(tree.parent) - 1:
        node = tree.parent[node]
        depth += 1
    return depth


@Kernel
def _send_up(tree: Tree, node: int, apex: int, amount: int) -> None:
    while node != apex:
        tree.room_up[node] -= amount
        tree.room_down[node] += amount
        node = tree.parent[node]


@Kernel
def _exchange(
    tree: Tree, arcs: ArcTable, top: int, entering: int, inside: int, outside: int, room: int, shift: int
) -> None:
    """Cut off the subtree of `top`, and hang it from `outside` by the entering arc, which has `room` up.

    That turns round the path from `inside`, the arc's other end, up to `top`.
    """
    left = tree.arc[top]
    flow = tree.room_down[top] if arcs.tail[left] == top else tree.room_up[top]
    arcs.state[left] = FULL if flow else EMPTY
    arcs.state[entering] = HELD
    _detach(tree, top)
    _shift_potentials(tree, top, shift)

    node = inside
    parent = outside
    arc = np.int64(entering)
    room_up = room
    room_down = arcs.capacity[entering] - room
    while True:
        old_parent = tree.parent[node]
        if node != top:
            _detach(tree, node)
        _attach(tree, node, parent)
        # The node's old arc passes to its old parent, for which up and down are the other way round.
        tree.arc[node], arc = arc, np.int64(tree.arc[node])
        old_room_up = tree.room_up[node]
        old_room_down = tree.room_down[node]
        tree.room_up[node] = room_up
        tree.room_down[node] = room_down
        if node == top:
            return
        room_up = old_room_down
        room_down = old_room_up
        parent = node
        node = old_parent


@Kernel
def _shift_potentials(tree: Tree, top: int, shift: int) -> None:
    """Raise the potentials of a detached subtree. Only differences count, so the rest may fall instead."""
    root = len(tree.parent) - 1
    tree.next_sibling[top] = root
    tree.queue[0] = top
    place = 0
    count = 1
    root_may_move = abs(tree.potential[root] - shift) <= MOST_DRIFT
    head_start = root // LARGE_SUBTREE if root_may_move else root
    while place < count and place < head_start:
        count = _extend_queue(tree, tree.queue, place, count)
        place += 1

    tree.other_queue[0] = root
    other_place = 0
    other_count = 1
    while place < count and other_place < other_count:
        count = _extend_queue(tree, tree.queue, place, count)
        other_count = _extend_queue(tree, tree.other_queue, other_place, other_count)
        place += 1
        other_place += 1
    if place == count:
        for node in tree.queue[:count]:
            tree.potential[node] += shift
    else:
        for node in tree.other_queue[:other_count]:
            tree.potential[node] -= shift


@Kernel
def _detach(tree: Tree, node: int) -> None:
    previous, following = tree.previous_sibling[node], tree.next_sibling[node]
    tree.previous_sibling[following] = previous
    if tree.first_child[tree.parent[node]] == node:
        tree.first_child[tree.parent[node]] = following
    else:
        tree.next_sibling[previous] = following


@Kernel
def _attach(tree: Tree, node: int, parent: int) -> None:
    following = tree.first_child[parent]
    tree.parent[node] = parent
    tree.next_sibling[node] = following
    tree.first_child[parent] = node
    tree.previous_sibling[following] = node

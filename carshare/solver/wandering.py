"""The inner loops of the search for an integer flow: random cycles in a residual graph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.arrays import Ints
from carshare.solver.compiled import compiled

RELOCATIONS, VEHICLES, SERVED, LOSS = range(4)
FINISHED = -1


class Residual(NamedTuple):
    """Moves of one vehicle along or against an arc. Those from node `n` are `first[n]` to `first[n + 1]`.

    A move leads to `head`, can be made `room` more times, and is undone by the move `opposite`. Its row of
    `effect` is what it adds to relocations, vehicles, served and loss.
    """

    first: Ints
    head: Ints
    opposite: Ints
    room: Ints
    effect: Ints


class Trail(NamedTuple):
    """Scratch space of a depth-first search. `visit` and `depth` are by node, the others by depth."""

    visit: Ints
    depth: Ints
    node: Ints
    move: Ints
    untried: Ints
    totals: Ints
    cycle: Ints


class Aim(NamedTuple):
    """The totals to reach, the loss that they leave room for, and what exceeding each budget counts."""

    max_relocations: int
    max_vehicles: int
    served: int
    max_loss: int
    per_relocation: float
    per_vehicle: float


@compiled
def wander(residual: Residual, trail: Trail, totals: Ints, aim: Aim, patience: int, seed: int, lossy: int, noise: float) -> int:
    """Send vehicles round cycles until `totals` reach the aim, or `patience` cycles in a row come no closer."""
    record = _miss(aim, totals[RELOCATIONS], totals[VEHICLES], totals[SERVED])
    idle = 0
    trail.visit[:] = 0
    for visit in range(1, 1 << 60):
        if record == 0 or idle == patience:
            break
        seed = _next_random(seed + visit)
        length = _find_cycle(residual, trail, totals, aim, record, visit, seed, lossy, noise)
        for move in trail.cycle[:length]:
            residual.room[move] -= 1
            residual.room[residual.opposite[move]] += 1
            for total in range(4):
                totals[total] += residual.effect[move, total]
        miss = _miss(aim, totals[RELOCATIONS], totals[VEHICLES], totals[SERVED])
        record, idle = (miss, 0) if miss < record else (record, idle + 1)
    return visit


@compiled
def _miss(aim: Aim, relocations: int, vehicles: int, served: int) -> float:
    return (
        max(aim.served - served, 0)
        + max(relocations - aim.max_relocations, 0) * aim.per_relocation
        + max(vehicles - aim.max_vehicles, 0) * aim.per_vehicle
    )


@compiled
def _next_random(state: int) -> int:
    """Step the minimal standard generator of Park and Miller."""
    return 1 + state * 48271 % 2147483647


@compiled
def _find_cycle(
    residual: Residual, trail: Trail, totals: Ints, aim: Aim, record: float, visit: int, seed: int, lossy: int, noise: float
) -> int:
    """Search depth first in random order, and write a good cycle to `trail.cycle`. Return its length."""
    nodes = len(trail.visit)
    length, best = 0, np.inf
    offset = seed % nodes
    for count in range(nodes):
        node = (offset - count) % nodes
        if trail.visit[node] == visit:
            continue
        depth = -1
        while True:
            if node >= 0:
                depth += 1
                seed = _next_random(seed)
                moves = residual.first[node + 1] - residual.first[node]
                trail.visit[node], trail.depth[node] = visit, depth
                trail.node[depth], trail.untried[depth] = node, moves
                trail.move[depth] = residual.first[node] + (seed * moves >> 31)
                node = -1
            here = trail.node[depth]
            if trail.untried[depth] == 0:
                trail.depth[here] = FINISHED
                depth -= 1
                if depth < 0:
                    break
                continue
            move = trail.move[depth] + 1
            if move == residual.first[here + 1]:
                move = residual.first[here]
            trail.move[depth] = move
            trail.untried[depth] -= 1
            if residual.room[move] == 0:
                continue
            head = residual.head[move]
            if trail.visit[head] != visit:
                if residual.effect[move, LOSS] > 0:
                    seed = _next_random(seed)
                    if seed % 256 >= lossy:
                        continue
                node = head
                for total in range(4):
                    trail.totals[depth + 1, total] = trail.totals[depth, total] + residual.effect[move, total]
            elif trail.depth[head] != FINISHED:
                start = trail.depth[head]
                loss = trail.totals[depth, LOSS] + residual.effect[move, LOSS] - trail.totals[start, LOSS]
                if totals[LOSS] + loss > aim.max_loss:
                    continue
                r = trail.totals[depth, 0] + residual.effect[move, 0] - trail.totals[start, 0]
                v = trail.totals[depth, 1] + residual.effect[move, 1] - trail.totals[start, 1]
                s = trail.totals[depth, 2] + residual.effect[move, 2] - trail.totals[start, 2]
                if r == 0 and v == 0 and s == 0:
                    continue
                miss = _miss(aim, totals[0] + r, totals[1] + v, totals[2] + s)
                seed = _next_random(seed)
                score = miss + noise * seed / 2147483647
                if miss < record or score < best:
                    best, length = score, depth + 1 - start
                    for k in range(length):
                        trail.cycle[k] = trail.move[start + k]
                    if miss < record:
                        return length
    return length

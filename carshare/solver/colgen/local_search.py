"""The inner loops of the search for an integer flow: random cycles in a residual graph."""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.solver.mincost.compiled import Kernel

RELOCATIONS, VEHICLES, SERVED, LOSS = range(4)
FINISHED = -1
MODULUS = 2_147_483_647
# A search follows one in this many of the moves that lose profit: they use up the room for later cycles.
LOSSY_ODDS = 64
# Each search draws how shy it is of adding relocations, from 1 in 1 to 1 in 2 ** (SHYNESS - 1). Most open
# moves are relocations, so without this nearly every cycle would add some.
SHYNESS = 6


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
    cycle: Ints
    totals: Ints

    @classmethod
    def on(cls, nodes: int) -> "Trail":
        """Make room for a search on this many nodes."""
        return cls._make([*np.zeros((6, nodes), np.int64), np.zeros((nodes + 1, 4), np.int64)])


class Aim(NamedTuple):
    """The totals to reach, the loss that they leave room for, and what exceeding each budget counts."""

    max_relocations: int
    max_vehicles: int
    served: int
    max_loss: int
    per_relocation: float
    per_vehicle: float


@Kernel
def wander(residual: Residual, trail: Trail, totals: Ints, aim: Aim, patience: int, seed: int) -> bool:
    """Send vehicles round cycles until `totals` reach the aim. Give up after `patience` come no closer."""
    record = _miss(aim, totals[RELOCATIONS], totals[VEHICLES], totals[SERVED])
    visit, idle = 0, 0
    for node in range(len(trail.visit)):
        trail.visit[node] = 0
    while record > 0 and idle < patience:
        visit += 1
        seed = _next_random(seed + visit)
        for move in trail.cycle[: _find_cycle(residual, trail, totals, aim, record, visit, seed)]:
            residual.room[move] -= 1
            residual.room[residual.opposite[move]] += 1
            for total in range(4):
                totals[total] += residual.effect[move, total]
        miss = _miss(aim, totals[RELOCATIONS], totals[VEHICLES], totals[SERVED])
        record, idle = (miss, 0) if miss < record else (record, idle + 1)
    return record == 0


@Kernel
def _miss(aim: Aim, relocations: int, vehicles: int, served: int) -> float:
    return (
        max(aim.served - served, 0)
        + max(relocations - aim.max_relocations, 0) * aim.per_relocation
        + max(vehicles - aim.max_vehicles, 0) * aim.per_vehicle
    )


@Kernel
def _next_random(state: int) -> int:
    """Step the minimal standard generator of Park and Miller."""
    return state * 48271 % MODULUS


@Kernel
def _find_cycle(
    residual: Residual, trail: Trail, totals: Ints, aim: Aim, record: float, visit: int, seed: int
) -> int:
    """Search depth first in random order, write a cycle to `trail.cycle`, and return its length.

    It is the first cycle that beats the record, else one of those that come closest.
    """
    nodes, effect = len(trail.visit), residual.effect
    length: int = 0
    best = np.inf
    offset, shyness = seed % nodes, 1 << (_next_random(seed) % SHYNESS)
    for count in range(nodes):
        head = offset - count + (nodes if count > offset else 0)
        depth = -1
        arrived = trail.visit[head] != visit
        while arrived or depth >= 0:
            if arrived:
                depth, seed, arrived = depth + 1, _next_random(seed), False
                moves = residual.first[head + 1] - residual.first[head]
                trail.visit[head], trail.depth[head] = visit, depth
                trail.node[depth], trail.untried[depth] = head, moves
                trail.move[depth] = residual.first[head] + (seed * moves >> 31)
            here = trail.node[depth]
            if trail.untried[depth] == 0:
                trail.depth[here] = FINISHED
                depth -= 1
                continue
            move = trail.move[depth] + 1
            if move == residual.first[here + 1]:
                move = residual.first[here]
            trail.move[depth] = move
            trail.untried[depth] -= 1
            head = residual.head[move]
            if residual.room[move] == 0 or (trail.visit[head] == visit and trail.depth[head] == FINISHED):
                continue
            for total in range(4):
                trail.totals[depth + 1, total] = trail.totals[depth, total] + effect[move, total]

            if trail.visit[head] != visit:
                odds = (
                    LOSSY_ODDS if effect[move, LOSS] > 0 else shyness if effect[move, RELOCATIONS] > 0 else 1
                )
                if odds > 1:
                    seed = _next_random(seed)
                arrived = seed & (odds - 1) == 0
                continue
            start: int = trail.depth[head]
            relocations = trail.totals[depth + 1, RELOCATIONS] - trail.totals[start, RELOCATIONS]
            vehicles = trail.totals[depth + 1, VEHICLES] - trail.totals[start, VEHICLES]
            served = trail.totals[depth + 1, SERVED] - trail.totals[start, SERVED]
            loss = trail.totals[depth + 1, LOSS] - trail.totals[start, LOSS]
            if (relocations or vehicles or served) and totals[LOSS] + loss <= aim.max_loss:
                miss = _miss(
                    aim,
                    totals[RELOCATIONS] + relocations,
                    totals[VEHICLES] + vehicles,
                    totals[SERVED] + served,
                )
                seed = _next_random(seed)
                if miss < record or miss + seed / MODULUS < best:
                    best, length = miss + seed / MODULUS, depth + 1 - start
                    for place in range(length):
                        trail.cycle[place] = trail.move[start + place]
                    if miss < record:
                        return length
    return length

"""Routing one driver through a few hours, by a longest path at the present worth of vehicles.

Steps count on from the start of the period, so those of a night run past its end. A drive's `pair` of
stations is `origin * stations + destination`. `residual.py` explains slots and moves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Ints
from carshare.kernels import Kernel
from carshare.solver.crew.residual import (
    DRIVES,
    FAR,
    NODE_BITS,
    NODE_MASK,
    NONE,
    VEHICLES,
    ResidualMoves,
    VehicleFlow,
    hand_in,
    slot_before,
)

UNREACHED = -(1 << 61)
# A drive is added to a flow, or taken out of it.
ADD = 1
REMOVE = -1
# A drive takes a vehicle at its origin, and hands it in at its destination.
TAKE = 1
HAND_IN = -1


class NearestFirst(NamedTuple):
    """For each table and origin, the stations from the nearest to the farthest, and the time to each."""

    destination: NDArray[np.uint16]
    duration: NDArray[np.uint16]


class Roads(NamedTuple):
    """Travel times, and when and how far a relocation may go.

    `tables` has the driving times by table, origin and destination. `by_vehicle` and `alone` tell where a
    driver gets with a vehicle and without one. `departs` tells for each step whether a relocation may leave.
    """

    tables: NDArray[np.uint16]
    by_vehicle: NearestFirst
    alone: NearestFirst
    table_of_step: Ints
    departs: Bools
    max_duration: int


class RouteGap(NamedTuple):
    """A driver is free from step `start` at `origin` to step `end` at `destination`. NONE is anywhere.

    New drives may leave from step `first` to `last`.
    """

    start: int
    origin: int
    end: int
    destination: int
    first: int
    last: int


class Worth(NamedTuple):
    """What a vehicle is worth at different nodes.

    `in_lp` has the LP's duals, by node. `from_hub` and `to_hub` are by slot: the distances in the residual
    graph from and to the hub, which is a slot drawn at random. `noise` has a column for each station, and two
    rows: for handing a vehicle in, and for taking one.
    """

    in_lp: Ints
    from_hub: Ints
    to_hub: Ints
    noise: Ints


class Valuation(NamedTuple):
    """How `_worth` mixes the figures of a `Worth`, and what a drive and a vehicle cost.

    `at_hub` is the LP's dual at the hub, less the hub's potential. A node's dual is moved towards its worth
    in the present flow by the share `trust` of their difference, which counts up to `max_difference`.
    `salt` is a random number that breaks ties.
    """

    at_hub: int
    trust: float
    max_difference: int
    per_drive: int
    per_vehicle: int
    salt: int


class PathScratch(NamedTuple):
    """Scratch space of a longest path, by node of a gap, and the `drives` that it finds.

    `alone` and `driving` hold the best arrival without and with a vehicle: what the driver has earned, packed
    with the node that the driver came from. Once a node is visited, `alone` holds the better of the two.
    `chosen` is twice the node from which that arrival came, plus 1 if it is a drive. `drives` has a row for
    each drive, with its step and its pair.
    """

    alone: Ints
    driving: Ints
    chosen: Ints
    drives: Ints


@Kernel
def drive_end(roads: Roads, step: int, pair: int) -> int:
    """Return the step at which a drive arrives."""
    origin, destination = divmod(pair, roads.tables.shape[1])
    return step + int(roads.tables[roads.table_of_step[step % len(roads.departs)], origin, destination])


@Kernel
def add_drive(moves: ResidualMoves, flow: VehicleFlow, roads: Roads, step: int, pair: int, sign: int) -> None:
    """Change the flow by a drive, where `sign` is ADD or REMOVE. The flow must then be rebalanced."""
    steps = len(roads.departs)
    stations = roads.tables.shape[1]
    origin, destination = divmod(pair, stations)
    end = drive_end(roads, step, pair)
    hand_in(moves, flow, step % steps * stations + origin, -sign, sign)
    hand_in(moves, flow, end % steps * stations + destination, sign, sign)
    flow.totals[DRIVES] += sign
    flow.totals[VEHICLES] += sign * (end // steps - step // steps)


@Kernel
def longest_path(
    moves: ResidualMoves,
    flow: VehicleFlow,
    roads: Roads,
    worth: Worth,
    valuation: Valuation,
    gap: RouteGap,
    paths: PathScratch,
) -> int:
    """Write the drives of the best way through a gap, last first, as rows of step and pair.

    Return their number, or NONE if the driver cannot be at the gap's end in time.
    """
    steps = len(roads.departs)
    stations = roads.tables.shape[1]
    nodes = (gap.end - gap.start + 1) * stations
    if nodes <= 0:
        return NONE
    for node in range(nodes):
        paths.alone[node] = paths.driving[node] = UNREACHED
    for station in range(stations):
        if gap.origin == NONE or gap.origin == station:
            paths.alone[station] = station  # The driver has earned 0, and comes from this very node.

    for step in range(gap.start, gap.end + 1):
        # The gap's nodes count from its start, and the graph's from the start of the period.
        layer = (step - gap.start) * stations
        first_node = step % steps * stations
        steps_left = gap.end - step
        table = roads.table_of_step[step % steps]
        new_times = step == gap.start or table != roads.table_of_step[(step - 1) % steps]
        may_drive = gap.first <= step <= gap.last and roads.departs[step % steps]
        # This is refunded at a drive's start and paid at its end, so only a drive into the next period pays.
        fleet_cost = valuation.per_vehicle * (step // steps)
        for station in range(stations):
            node = layer + station
            best = paths.alone[node]
            drove = False
            if paths.driving[node] != UNREACHED:
                gain = _worth(moves, flow, worth, valuation, first_node + station, station, HAND_IN)
                driven = paths.driving[node] + ((gain - fleet_cost) << NODE_BITS)
                if driven > best:
                    best = driven
                    drove = True
            paths.alone[node] = best
            paths.chosen[node] = 2 * (best & NODE_MASK) + drove
            if best == UNREACHED or not steps_left:
                continue

            # The driver goes on from here by waiting, by travelling alone, or with a vehicle.
            onward = best & ~NODE_MASK | node
            paths.alone[node + stations] = max(paths.alone[node + stations], onward)
            # A driver who has only waited here could have left a step ago, and arrived no later.
            if new_times or drove or best & NODE_MASK != node - stations:
                destinations = roads.alone.destination[table, station]
                durations = roads.alone.duration[table, station]
                _spread(paths.alone[layer:], destinations, durations, steps_left, onward)
            if may_drive:
                cost = _worth(moves, flow, worth, valuation, first_node + station, station, TAKE) - fleet_cost
                onward -= (cost + valuation.per_drive) << NODE_BITS
                longest = min(steps_left, roads.max_duration)
                destinations = roads.by_vehicle.destination[table, station]
                durations = roads.by_vehicle.duration[table, station]
                _spread(paths.driving[layer:], destinations, durations, longest, onward)
    return int(_trace_back(gap, paths, stations))


@Kernel
def _trace_back(gap: RouteGap, paths: PathScratch, stations: int) -> int:
    """Follow the chosen arrivals back from the gap's end, and write the drives. Count them, or give NONE."""
    last_layer = (gap.end - gap.start) * stations
    if gap.destination == NONE:
        node = last_layer
        for other in range(last_layer, last_layer + stations):
            if paths.alone[other] > paths.alone[node]:
                node = other
    else:
        node = last_layer + gap.destination
    if paths.alone[node] == UNREACHED:
        return NONE
    count = 0
    while node >= stations:
        tail = paths.chosen[node] >> 1
        if paths.chosen[node] & 1:
            paths.drives[count, 0] = gap.start + tail // stations
            paths.drives[count, 1] = tail % stations * stations + node % stations
            count += 1
        node = tail
    return count


@Kernel
def _spread(
    arrivals: Ints, destinations: NDArray[np.uint16], durations: NDArray[np.uint16], longest: int, entry: int
) -> None:
    """Offer a packed arrival to each other station that can be reached within `longest` steps.

    `arrivals` starts at the step of departure. The first of the `destinations` is the origin itself.
    """
    # An unsigned index spares the compiled loop a test for a negative index at each access to an array.
    for rank in range(np.uint64(1), np.uint64(len(destinations))):
        if durations[rank] > longest:
            return
        head = np.uint64(durations[rank] * len(destinations) + destinations[rank])
        arrivals[head] = max(arrivals[head], entry)


@Kernel
def _worth(
    moves: ResidualMoves,
    flow: VehicleFlow,
    worth: Worth,
    valuation: Valuation,
    node: int,
    station: int,
    sign: int,
) -> int:
    """Estimate what it costs to TAKE a vehicle from a node, or what it earns to HAND_IN one there.

    The present flow gives an exact figure, if the hub supplies the vehicle taken or absorbs the one handed
    in. That figure misses what other changes to the routes would allow, which the LP knows. So the estimate
    is the LP's dual, moved some way towards the exact figure.
    """
    takes = sign == TAKE
    distance = worth.from_hub if takes else worth.to_hub
    slot = slot_before(moves, flow, node)
    exact = distance[slot] + sign * flow.potential[slot]
    if flow.node[slot] != node:
        # The node lies on a parking arc, so the way to or from the hub leads over one of that arc's ends.
        parks = moves.first[slot]
        later = flow.head[parks]
        has_place = flow.room[parks] > 0
        has_vehicle = flow.room[flow.opposite[parks]] > 0
        open_to_earlier = has_place if takes else has_vehicle
        open_to_later = has_vehicle if takes else has_place
        if not open_to_earlier:
            exact = FAR
        if open_to_later:
            exact = min(exact, distance[later] + sign * flow.potential[later])
    difference = exact + sign * (valuation.at_hub - worth.in_lp[node])
    difference = min(max(difference, -valuation.max_difference), valuation.max_difference)
    # This is a cheap hash of the node, from 0 to 15.
    tie_break = (node * valuation.salt >> 16) & 15
    noise = worth.noise[int(takes), station] + tie_break
    return int(worth.in_lp[node] + sign * int(valuation.trust * difference) + noise)

"""Sharing given drives among the fewest drivers, who then travel alone as seldom as can be.

This is a min-cost circulation on the drivers' time-expanded graph. Their travel alone takes the place of
relocation arcs, and a hub node sends them from the last step back to the first.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carshare.model.drivers import DriverGraph, Leg, Route
from carshare.model.flow import Circulation, Flow
from carshare.model.graph import UNLIMITED, Graph
from carshare.model.instance import TravelTimes
from carshare.solver.mincost.network import Costs, Network
from carshare.solver.mincost.simplex import Simplex


class CrewSchedule(NamedTuple):
    """The vehicles' circulation, and the routes of the drivers who make its relocations."""

    vehicles: Circulation
    routes: tuple[Route, ...] = ()


def routes_of(drivers: DriverGraph, flow: Flow) -> tuple[Route, ...]:
    """Make the routes for the drives of a flow on the drivers' graph. Its other arcs do not matter."""
    by_duty, drives = defaultdict(list), np.repeat(flow.ids, flow.amounts * (flow.ids % 2))
    for duty, drive in zip(*drivers.legs(drives), strict=True):
        by_duty[duty].append(drive)
    return tuple(
        Route(duty, legs) for duty in sorted(by_duty) for legs in cover(by_duty[duty], drivers.crew.travel)
    )


def staff_most(drivers: DriverGraph, flow: Flow) -> tuple[Route, ...]:
    """Give many of a flow's relocations a driver, greedily: each duty takes the longest routes left."""
    graph, crew, relocates = drivers.graph, drivers.crew, flow.ids >= drivers.graph.stored
    arcs = graph.arcs(np.repeat(flow.ids[relocates], flow.amounts[relocates]))
    columns = (*np.divmod(arcs.tail, graph.stations), arcs.head % graph.stations, arcs.duration)
    left = Counter(Leg._make([*drive, True]) for drive in np.column_stack(columns).tolist())
    routes = []
    for index, (shift, start, end) in enumerate(crew.duties):
        shifted = (leg._replace(step=start + (leg.step - start) % graph.steps) for leg in left.elements())
        if on_duty := [leg for leg in shifted if leg.step + leg.duration <= end]:
            for legs in sorted(cover(on_duty, crew.travel), key=len, reverse=True)[: shift.drivers]:
                routes.append(Route(index, legs))
                left -= Counter(leg._replace(step=leg.step % graph.steps) for leg in legs if leg.drives)
    return tuple(routes)


def cover(drives: Sequence[Leg], alone: TravelTimes) -> list[tuple[Leg, ...]]:
    """Return the legs of each driver, by the time of the first."""
    counts, stations = Counter(drives), alone.tables.shape[1]
    step, origin, destination, duration, _ = np.array(list(counts), np.int64).T
    first, steps = int(step.min()), int((step + duration).max() - step.min()) + 1
    hub, places = steps * stations, np.arange(stations)
    waits = np.arange(hub - stations)
    table_of_step = alone.table_of_step[(first + np.arange(steps)) % len(alone.table_of_step)]
    travel = TravelTimes(np.minimum(alone.tables, steps - 1), table_of_step)
    unused = np.zeros(1, np.int64)  # Only the relocation arcs of this graph count.
    graph = Graph(stations, steps, unused, unused, unused, unused, np.arange(steps - 1), steps - 1, travel)
    leaves, arrives = (step - first) * stations + origin, (step + duration - first) * stations + destination
    tail = np.concatenate([leaves, waits, hub - stations + places, np.full(stations, hub)])
    head = np.concatenate([arrives, waits + stations, np.full(stations, hub), places])
    capacity = np.append(list(counts.values()), np.full(len(tail) - len(counts), UNLIMITED))
    # A cycle has fewer than `hub` travels, so a driver outweighs them, and a drive outweighs both.
    listed = np.zeros(len(tail), np.int64)
    listed[: len(counts)], listed[-stations:] = -3 * hub, hub
    simplex = Simplex(Network(graph, hub + 1, tail, head, capacity, np.arange(hub)))
    simplex.solve(Costs(listed, relocation=1, wrap=4 * hub * (len(drives) + 1)))
    amounts, travel_ids, travelled = simplex.flows()

    leaving: dict[tuple[int, int], list[Leg]] = defaultdict(list)
    trips = graph.arcs(np.repeat(travel_ids, travelled))
    for start, end, lasts in zip(
        trips.tail.tolist(), trips.head.tolist(), trips.duration.tolist(), strict=True
    ):
        leg = Leg(first + start // stations, start % stations, end % stations, lasts, drives=False)
        leaving[leg.step, leg.origin].append(leg)
    for leg in drives:
        leaving[leg.step, leg.origin].append(leg)
    starts = np.repeat(places, amounts[-stations:]).tolist()
    return sorted(_retimed(_follow(leaving, first, first + steps, station), alone) for station in starts)


def _follow(leaving: dict[tuple[int, int], list[Leg]], step: int, end: int, station: int) -> list[Leg]:
    """Take every leg that leaves where a driver is, and otherwise wait."""
    legs = []
    while step < end:
        if leaving.get((step, station)):
            legs.append(leaving[step, station].pop())
            step, station = step + legs[-1].duration, legs[-1].destination
        else:
            step += 1
    return legs


def _retimed(legs: list[Leg], alone: TravelTimes) -> tuple[Leg, ...]:
    """Let each travel leave when it is quickest, and otherwise as early as it can."""
    for index in range(1, len(legs) - 1):
        before, leg, after = legs[index - 1 : index + 2]
        if not leg.drives:
            steps = np.arange(before.step + before.duration, after.step)
            tables = alone.table_of_step[steps % len(alone.table_of_step)]
            choices = zip(
                alone.tables[tables, leg.origin, leg.destination].tolist(), steps.tolist(), strict=True
            )
            duration, step = min(choice for choice in choices if sum(choice) <= after.step)
            legs[index] = leg._replace(step=step, duration=duration)
    return tuple(legs)

"""From a flow to circuits, and from circuits to each vehicle's tour (the paper's Theorem 1 and Lemma 2).

A circuit is a closed path of one vehicle, which may last several periods. An arc wraps if it crosses the end
of the period, and a tour is the part of a circuit between two such arcs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.flow import Flow
from carshare.model.graph import DEMAND, PARKING, Arcs, Graph

TRIP = "trip"
RELOCATION = "relocation"


class Move(NamedTuple):
    """One departure of a vehicle, on a TRIP or a RELOCATION. Stations are indices."""

    kind: str
    origin: int
    destination: int
    step: int
    duration: int


class Tour(NamedTuple):
    """A vehicle's period.

    The vehicle is first free at `station`, from `ready_step` on. In the next period it makes the tour with
    the index `next_tour`.
    """

    station: int
    ready_step: int
    moves: tuple[Move, ...]
    next_tour: int


def tours_of(graph: Graph, flow: Flow, *, keep_idle: bool = False) -> list[Tour]:
    """Cut each circuit at its wrapping arcs. Circuits that serve nobody are left out, unless `keep_idle`.

    With a crew, such a circuit stays if it relocates: its vehicle takes a driver to another vehicle in time.
    """
    arcs = graph.arcs(flow.ids)
    is_useful = arcs.kind != PARKING if graph.crew else arcs.kind == DEMAND
    tours: list[Tour] = []
    for circuit in _circuits(arcs.tail.tolist(), arcs.head.tolist(), flow.amounts.tolist()):
        if not keep_idle and not is_useful[circuit].any():
            continue
        periods = _cut_into_periods(circuit, arcs)
        first_tour = len(tours)
        for index, period in enumerate(periods):
            ready_step, station = divmod(int(arcs.tail[period[0]]), graph.stations)
            departures = period[arcs.kind[period] != PARKING]
            moves = tuple(_move_on(arc, arcs, graph.stations) for arc in departures)
            next_tour = first_tour + (index + 1) % len(periods)
            tours.append(Tour(station, ready_step, moves, next_tour))
    return tours


def relocations_of(tours: Sequence[Tour]) -> Iterator[tuple[int, Move]]:
    """Yield each relocation with its vehicle. Vehicles count from 1."""
    for vehicle, tour in enumerate(tours, start=1):
        for move in tour.moves:
            if move.kind == RELOCATION:
                yield vehicle, move


def _circuits(tail: list[int], head: list[int], amounts: list[int]) -> Iterator[list[int]]:
    """Split a circulation into circuits that carry one vehicle each, and yield their arcs in order."""
    unused: dict[int, list[int]] = defaultdict(list)
    for arc, amount in enumerate(amounts):
        unused[tail[arc]] += [arc] * amount
    for start in list(unused):
        # Walk along unused arcs. Whenever the path comes back to one of its nodes, cut that circuit off.
        node = start
        path: list[int] = []
        position_in_path: dict[int, int] = {}
        while unused[node]:
            position_in_path[node] = len(path)
            path.append(unused[node].pop())
            node = head[path[-1]]
            if node in position_in_path:
                circuit = path[position_in_path[node] :]
                del path[position_in_path[node] :]
                for arc in circuit:
                    del position_in_path[tail[arc]]
                yield circuit


def _cut_into_periods(circuit: list[int], arcs: Arcs) -> list[Ints]:
    """Cut a circuit after each arc that wraps into the next period."""
    cuts = (np.flatnonzero(arcs.wraps[circuit]) + 1).tolist()
    # The last period runs round the end of the list, up to the first cut.
    twice_round = np.array(circuit * 2)
    return [twice_round[start:end] for start, end in pairwise([*cuts, cuts[0] + len(circuit)])]


def _move_on(arc: int, arcs: Arcs, stations: int) -> Move:
    step, origin = divmod(int(arcs.tail[arc]), stations)
    return Move(
        kind=TRIP if arcs.kind[arc] == DEMAND else RELOCATION,
        origin=origin,
        destination=int(arcs.head[arc]) % stations,
        step=step,
        duration=int(arcs.duration[arc]),
    )

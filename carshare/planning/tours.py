"""From a flow to circuits (Theorem 1), and from circuits to one day for each vehicle (Lemma 2)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from carshare.model.flow import Flow
from carshare.model.graph import DEMAND, PARKING, Graph

TRIP, RELOCATION = "trip", "relocation"


class Move(NamedTuple):
    """One departure of a vehicle. Stations are indices."""

    kind: str
    origin: int
    destination: int
    step: int
    duration: int


class Tour(NamedTuple):
    """A vehicle's period: where and when it is first free, its moves, and whose tour it drives next."""

    station: int
    ready_step: int
    moves: tuple[Move, ...]
    next_tour: int


def circuits(tail: list[int], head: list[int], amounts: list[int]) -> Iterator[list[int]]:
    """Split a circulation into circuits that carry one unit each, and yield their arcs in order."""
    leaving: dict[int, list[int]] = defaultdict(list)
    for arc, amount in enumerate(amounts):
        leaving[tail[arc]] += [arc] * amount
    for node in list(leaving):
        path: list[int] = []
        place: dict[int, int] = {}
        while leaving[node]:
            place[node] = len(path)
            path.append(leaving[node].pop())
            node = head[path[-1]]
            if node in place:
                path, circuit = path[: place[node]], path[place[node] :]
                for arc in circuit:
                    del place[tail[arc]]
                yield circuit


def tours_of(graph: Graph, flow: Flow) -> list[Tour]:
    """Cut each circuit at its wrapping arcs. Circuits that serve nobody are left out.

    With a crew, those that relocate stay: such a vehicle takes a driver to the next one in time.
    """
    kind, tail, head, duration, _, wraps = (column.tolist() for column in graph.arcs(flow.ids))
    stations = graph.stations

    def move(arc: int) -> Move:
        step, origin = divmod(tail[arc], stations)
        return Move(
            TRIP if kind[arc] == DEMAND else RELOCATION, origin, head[arc] % stations, step, duration[arc]
        )

    tours: list[Tour] = []
    for circuit in circuits(tail, head, flow.amounts.tolist()):
        if all(kind[arc] == PARKING if graph.crew else kind[arc] != DEMAND for arc in circuit):
            continue
        cuts = [place + 1 for place, arc in enumerate(circuit) if wraps[arc]]
        first, twice = len(tours), circuit * 2
        for day, (start, end) in enumerate(zip(cuts, [*cuts[1:], cuts[0] + len(circuit)], strict=True)):
            ready_step, station = divmod(tail[twice[start]], stations)
            moves = tuple(move(arc) for arc in twice[start:end] if kind[arc] != PARKING)
            tours.append(Tour(station, ready_step, moves, first + (day + 1) % len(cuts)))
    return tours

"""Reading the stations and times at which serving everyone fails from a minimum cut."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import SolverError
from carshare.model.graph import Graph
from carshare.model.instance import Instance
from carshare.solver.mincost.network import Network


@dataclass(frozen=True)
class Bottleneck:
    """A station from `first_step` to `last_step`, which may be in the next period.

    The `problem` is "full" where more vehicles arrive than can park or be taken away, and "empty" where more
    are requested than can be parked there or brought. `vehicles` is the station's own excess.
    """

    station: str
    name: str
    problem: str
    first_step: int
    last_step: int
    time: str
    vehicles: int

    def __str__(self) -> str:
        vehicles = f"{self.vehicles} {'vehicle' if self.vehicles == 1 else 'vehicles'}"
        fault = f"has no room for {vehicles}" if self.problem == "full" else f"is {vehicles} short"
        return f"{self.name} {fault} {self.time}"


def summarise(bottlenecks: Sequence[Bottleneck], shown: int = 3) -> str:
    """Name the worst bottlenecks in one sentence."""
    others = [f"and {len(bottlenecks) - shown} more"] if len(bottlenecks) > shown else []
    return "; ".join([*map(str, bottlenecks[:shown]), *others]) + "."


def find_bottlenecks(
    instance: Instance, network: Network, amounts: Ints, relocation_ids: Ints
) -> tuple[Bottleneck, ...]:
    """Describe the minimum cuts of a maximum flow that leaves requests unserved.

    One cut holds the nodes that the source still reaches, and one those that still reach the sink. Each
    explains the whole shortfall, so one that spreads over most of the city is left out.
    """
    graph = network.graph
    relocations = graph.arcs(relocation_ids)
    # The last arc, from the sink to the source, is no part of the flow problem.
    tail, head, amounts, capacity = network.tail[:-1], network.head[:-1], amounts[:-1], network.capacity[:-1]
    starts = np.concatenate([tail[amounts < capacity], head[amounts > 0], relocations.head])
    ends = np.concatenate([head[amounts < capacity], tail[amounts > 0], relocations.tail])
    sides = {
        "full": _reach(graph, graph.nodes, starts, ends, forwards=True),
        "empty": _reach(graph, graph.nodes + 1, ends, starts, forwards=False),
    }
    largest = max(graph.nodes // 2, min(side.sum() for side in sides.values()))
    found = []
    for problem, side in sides.items():
        spans = list(_spans(instance, side.reshape(graph.steps, graph.stations).T, problem))
        if sum(span.vehicles for span in spans) <= 0:
            raise SolverError("the minimum cut does not prove that a request must go unserved. Report this.")
        if side.sum() <= largest:
            found += [span for span in spans if span.vehicles > 0]
    return tuple(sorted(found, key=lambda span: (-span.vehicles, span.first_step)))


def _reach(graph: Graph, origin: int, starts: Ints, ends: Ints, *, forwards: bool) -> Bools:
    """Mark the nodes reached from `origin` over the given arcs, and along or against any relocation arc."""
    reached = np.zeros(graph.nodes + 2, bool)
    reached[origin] = True
    stations, count = np.arange(graph.stations), 0
    while count < (count := int(reached.sum())):
        while len(new := ends[reached[starts] & ~reached[ends]]):
            reached[new] = True
        for step in graph.relocation_steps.tolist()[:: 1 if forwards else -1]:
            duration = graph.travel.tables[graph.travel.table_of_step[step]].astype(np.int64)
            exists = graph.allows(duration)
            tails = step * graph.stations + stations
            heads = (step + duration) % graph.steps * graph.stations + stations
            if forwards:
                reached[heads[exists & reached[tails, None]]] = True
            else:
                reached[tails] |= (exists & reached[heads]).any(axis=1)
    return reached[: graph.nodes]


def _spans(instance: Instance, side: Bools, problem: str) -> Iterator[Bottleneck]:
    """Yield each run of steps that a station spends in a cut, with the vehicles that its spaces miss."""
    steps, stations = instance.steps, instance.stations
    gain = instance.demands.net_arrivals(len(stations), steps) * (1 if problem == "full" else -1)
    labels = stations.labels
    for station, inside in enumerate(side):
        whole = bool(inside.all())
        for first in [0] if whole else np.flatnonzero(inside & ~np.roll(inside, 1)).tolist():
            length = steps if whole else int(np.argmin(np.roll(inside, -first)))
            excess = np.roll(gain[station], -first)[:length].sum() - (
                0 if whole else stations.capacity[station]
            )
            last = (first + length - 1) % steps
            start, end = _clock(instance, first), _clock(instance, last)
            if whole:
                time = "over the whole period"
            else:
                time = f"at {start}" if length == 1 else f"from {start} to {end}"
            yield Bottleneck(stations.ids[station], labels[station], problem, first, last, time, int(excess))


def _clock(instance: Instance, step: int) -> str:
    minutes = step * instance.step_minutes
    several_days = instance.steps * instance.step_minutes > MINUTES_PER_DAY
    return format_clock(minutes) + (f" on day {1 + minutes // MINUTES_PER_DAY}" if several_days else "")

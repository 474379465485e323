"""Driving each vehicle through its tour. This reads the instance and the strategy, and never the graph."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.tours import RELOCATION, TRIP, Move, Tour


class Replay(NamedTuple):
    """What happened: the vehicles `parked` by station and step, and the requests left `unserved`."""

    served: int
    relocations: int
    parked: Ints
    unserved: Counter[Move]


def replay(instance: Instance, strategy: Strategy, cell: Cell, tours: Sequence[Tour]) -> Replay:
    """Replay a plan, and raise a `SolverError` at its first fault."""
    steps, demands, travel = instance.steps, instance.demands, instance.travel
    requests = np.column_stack([demands.origin, demands.destination, demands.step, demands.duration])
    unserved: Counter[Move] = Counter()
    for request, count in zip(requests.tolist(), demands.count.tolist(), strict=True):
        unserved[Move(TRIP, *request)] += count
    departures = set(strategy.departure_steps(steps, instance.step_minutes))
    parked = np.zeros((len(instance.stations), steps), np.int64)
    relocations = 0

    _require(sorted(tour.next_tour for tour in tours) == [*range(len(tours))], "a tour is not handed on once")
    for number, tour in enumerate(tours, 1):
        vehicle = f"vehicle {number}"
        station, free = tour.station, tour.ready_step
        for move in tour.moves:
            there = move.origin == station and 0 <= free <= move.step < steps
            _require(there, f"{vehicle} is not there for its move at step {move.step}")
            if move.kind == TRIP:
                _require(unserved[move] > 0, f"{vehicle} makes a trip that nobody asked for")
                unserved[move] -= 1
            else:
                driving = travel.tables[travel.table_of_step[move.step], move.origin, move.destination]
                _require(
                    move.kind == RELOCATION and move.duration == driving > 0, f"{vehicle} drives out of time"
                )
                short = move.duration * instance.step_minutes <= (strategy.max_minutes or np.inf)
                _require(move.step in departures and short, f"{vehicle} relocates against the strategy")
                relocations += 1
            parked[station, free : move.step] += 1
            station, free = move.destination, move.step + move.duration
        parked[station, free:] += 1
        following = tours[tour.next_tour]
        handed_on = (following.station, following.ready_step) == (station, max(0, free - steps))
        _require(handed_on, f"{vehicle} does not end where its next tour starts")

    _require((parked <= instance.stations.capacity[:, None]).all(), "a station overflows")
    _require(relocations <= cell.max_relocations and len(tours) <= cell.max_vehicles, "a budget is exceeded")
    return Replay(instance.requests - unserved.total(), relocations, parked, +unserved)


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise SolverError(f"the plan failed its replay, so it was not written: {fault}. Report this.")

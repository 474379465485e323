"""Taking each vehicle and driver through the period. This reads the instance and strategy, never a graph."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.clock import MINUTES_PER_DAY
from carshare.common.errors import SolverError
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.tours import RELOCATION, TRIP, Move, Tour
from carshare.planning.workdays import Workday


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


def replay_drivers(
    instance: Instance, strategy: Strategy, tours: Sequence[Tour], workdays: Sequence[Workday]
) -> None:
    """Replay the drivers of a plan, and raise a `SolverError` at their first fault."""
    steps, minutes, travel = instance.steps, instance.step_minutes, instance.travel
    factor = Fraction(str(strategy.staff_travel_factor))
    undriven: Counter[tuple[int | None, Move]] = Counter(
        (vehicle, move)
        for vehicle, tour in enumerate(tours, 1)
        for move in tour.moves
        if move.kind == RELOCATION
    )
    _require(len({workday[:2] for workday in workdays}) == len(workdays), "a driver works twice in a day")
    at_work = Counter((workday.shift, workday.day) for workday in workdays)
    for number, day, shift, legs, vehicles in workdays:
        driver, start, end = f"driver {number}", day * MINUTES_PER_DAY, math.inf
        _require(
            str(shift) in strategy.shifts if strategy.shifts else not shift, f"{driver} has no such shift"
        )
        if shift:
            _require(at_work[shift, day] <= shift.drivers, f"the shift {shift} needs more drivers")
            start, end = start + shift.start, start + shift.start + shift.minutes
        _require(0 <= start < steps * minutes, f"{driver} works outside the period")
        _require(legs and legs[0].drives and legs[-1].drives, f"{driver} travels for nothing")
        station, free = legs[0].origin, start
        for leg, vehicle in zip(legs, vehicles, strict=True):
            there = leg.origin == station and free <= leg.step * minutes
            _require(there, f"{driver} is not there for the leg at step {leg.step}")
            if leg.drives:
                drive = (
                    vehicle,
                    Move(RELOCATION, leg.origin, leg.destination, leg.step % steps, leg.duration),
                )
                _require(undriven[drive] > 0, f"{driver} drives a vehicle that does not make that move")
                undriven[drive] -= 1
            else:
                driving = int(
                    travel.tables[travel.table_of_step[leg.step % steps], leg.origin, leg.destination]
                )
                _require(leg.duration == math.ceil(factor * driving) > 0, f"{driver} travels out of time")
            station, free = leg.destination, (leg.step + leg.duration) * minutes
        _require(free <= end, f"{driver} arrives after the end of the shift")
    _require(not undriven.total(), "a relocation has no driver")


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise SolverError(f"the plan failed its replay, so it was not written: {fault}. Report this.")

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
from carshare.model.drivers import Leg
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.tours import RELOCATION, TRIP, Move, Tour, relocations_of
from carshare.planning.workdays import Workday


class Replay(NamedTuple):
    """What happened. `parked[station, step]` counts vehicles, and `unserved` the requests for each trip."""

    served: int
    relocations: int
    parked: Ints
    unserved: Counter[Move]


def replay(instance: Instance, strategy: Strategy, cell: Cell, tours: Sequence[Tour]) -> Replay:
    """Replay the vehicles of a plan, and raise a `SolverError` at their first fault."""
    steps = instance.steps
    unserved = _requests(instance)
    departure_steps = set(strategy.departure_steps(steps, instance.step_minutes))
    max_minutes = strategy.max_minutes or math.inf
    allowed_pairs = strategy.allowed_pairs(instance.stations)
    parked = np.zeros((len(instance.stations), steps), np.int64)
    relocations = 0

    next_tours = sorted(tour.next_tour for tour in tours)
    _require(next_tours == list(range(len(tours))), "a tour is not handed on once")
    for number, tour in enumerate(tours, start=1):
        vehicle = f"vehicle {number}"
        station = tour.station
        free_from = tour.ready_step
        for move in tour.moves:
            is_there = move.origin == station and 0 <= free_from <= move.step < steps
            _require(is_there, f"{vehicle} is not there for its move at step {move.step}")
            if move.kind == TRIP:
                _require(unserved[move] > 0, f"{vehicle} makes a trip that nobody asked for")
                unserved[move] -= 1
            else:
                on_time = move.duration == _driving_time(instance, move) > 0
                _require(move.kind == RELOCATION and on_time, f"{vehicle} drives out of time")
                allowed = (
                    move.step in departure_steps and move.duration * instance.step_minutes <= max_minutes
                )
                _require(allowed, f"{vehicle} relocates against the strategy")
                on_route = allowed_pairs[move.origin, move.destination]
                _require(on_route, f"{vehicle} relocates off the strategy's routes")
                relocations += 1
            parked[station, free_from : move.step] += 1
            station = move.destination
            free_from = move.step + move.duration
        parked[station, free_from:] += 1
        following = tours[tour.next_tour]
        handed_on = following.station == station and following.ready_step == max(0, free_from - steps)
        _require(handed_on, f"{vehicle} does not end where its next tour starts")

    _require((parked <= instance.stations.capacity[:, None]).all(), "a station overflows")
    _require(relocations <= cell.max_relocations and len(tours) <= cell.max_vehicles, "a budget is exceeded")
    return Replay(
        served=instance.requests - unserved.total(),
        relocations=relocations,
        parked=parked,
        unserved=Counter({trip: count for trip, count in unserved.items() if count}),
    )


def replay_drivers(
    instance: Instance, strategy: Strategy, tours: Sequence[Tour], workdays: Sequence[Workday]
) -> None:
    """Replay the drivers of a plan, and raise a `SolverError` at their first fault."""
    days_worked = {(workday.driver, workday.day) for workday in workdays}
    _require(len(days_worked) == len(workdays), "a driver works twice in a day")
    at_work = Counter((workday.shift, workday.day) for workday in workdays)
    undriven: Counter[tuple[int | None, Move]] = Counter(relocations_of(tours))
    for workday in workdays:
        shift = workday.shift
        is_known = str(shift) in strategy.shifts if strategy.shifts else shift is None
        _require(is_known, f"driver {workday.driver} has no such shift")
        if shift:
            _require(at_work[shift, workday.day] <= shift.drivers, f"the shift {shift} needs more drivers")
        _replay_workday(instance, strategy, workday, undriven)
    _require(not undriven.total(), "a relocation has no driver")


def _replay_workday(
    instance: Instance, strategy: Strategy, workday: Workday, undriven: Counter[tuple[int | None, Move]]
) -> None:
    """Follow a driver through a day, and strike each drive off `undriven`, which is by vehicle and move."""
    driver = f"driver {workday.driver}"
    legs = workday.legs
    travel_factor = Fraction(str(strategy.staff_travel_factor))
    # These times are minutes from the start of the period.
    free_from = workday.day * MINUTES_PER_DAY
    shift_ends = math.inf
    if workday.shift:
        free_from += workday.shift.start
        shift_ends = free_from + workday.shift.minutes
    _require(0 <= free_from < instance.steps * instance.step_minutes, f"{driver} works outside the period")
    _require(legs and legs[0].drives and legs[-1].drives, f"{driver} travels for nothing")

    station = legs[0].origin
    for leg, vehicle in zip(legs, workday.vehicles, strict=True):
        is_there = leg.origin == station and free_from <= leg.step * instance.step_minutes
        _require(is_there, f"{driver} is not there for the leg at step {leg.step}")
        if leg.drives:
            move = Move(RELOCATION, leg.origin, leg.destination, leg.step % instance.steps, leg.duration)
            _require(undriven[vehicle, move] > 0, f"{driver} drives a vehicle that does not make that move")
            undriven[vehicle, move] -= 1
        else:
            duration = math.ceil(travel_factor * _driving_time(instance, leg))
            _require(leg.duration == duration > 0, f"{driver} travels out of time")
        station = leg.destination
        free_from = (leg.step + leg.duration) * instance.step_minutes
    _require(free_from <= shift_ends, f"{driver} arrives after the end of the shift")


def _requests(instance: Instance) -> Counter[Move]:
    demands = instance.demands
    columns = (demands.origin, demands.destination, demands.step, demands.duration, demands.count)
    requests: Counter[Move] = Counter()
    for origin, destination, step, duration, count in np.column_stack(columns).tolist():
        requests[Move(TRIP, origin, destination, step, duration)] += count
    return requests


def _driving_time(instance: Instance, journey: Move | Leg) -> int:
    table = instance.travel.table_of_step[journey.step % instance.steps]
    return int(instance.travel.tables[table, journey.origin, journey.destination])


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise SolverError(f"the plan failed its replay, so it was not written: {fault}. Report this.")

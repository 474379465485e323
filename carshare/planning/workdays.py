"""What each driver does on each day: the legs, and the vehicle of each drive."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from carshare.common.clock import MINUTES_PER_DAY
from carshare.model.drivers import Leg, Route
from carshare.model.instance import Instance
from carshare.model.shifts import Shift, travel_alone
from carshare.model.strategy import Strategy
from carshare.planning.tours import RELOCATION, Move, Tour
from carshare.solver.crew.cover import cover


class Workday(NamedTuple):
    """A driver's legs on one day, which counts from 0. A leg without a vehicle has None in `vehicles`."""

    driver: int
    day: int
    shift: Shift | None
    legs: tuple[Leg, ...]
    vehicles: tuple[int | None, ...]


def workdays_of(
    instance: Instance, strategy: Strategy, tours: Sequence[Tour], routes: Sequence[Route]
) -> list[Workday]:
    """Number the drivers of a crew's routes. Without shifts, find the fewest drivers for each day."""
    waiting: dict[Move, list[int]] = defaultdict(list)
    for vehicle, tour in enumerate(tours, 1):
        for move in tour.moves:
            if move.kind == RELOCATION:
                waiting[move].append(vehicle)

    def day_of(step: int) -> int:
        return step * instance.step_minutes // MINUTES_PER_DAY

    def vehicle_of(leg: Leg) -> int | None:
        free = waiting[Move(RELOCATION, leg.origin, leg.destination, leg.step % instance.steps, leg.duration)]
        return free.pop(0) if leg.drives and free else None

    worked: dict[Shift | None, list[tuple[int, tuple[Leg, ...]]]] = defaultdict(list)
    if crew := strategy.crew(instance):
        for duty, legs in sorted(routes):
            worked[crew.duties[duty].shift].append((day_of(crew.duties[duty].start), legs))
    elif waiting:
        drives: dict[int, list[Leg]] = defaultdict(list)
        for (_, origin, destination, step, duration), vehicles in waiting.items():
            drives[day_of(step)] += [Leg(step, origin, destination, duration, drives=True)] * len(vehicles)
        alone = travel_alone(instance.travel, strategy.staff_travel_factor)
        worked[None] = [(day, legs) for day in sorted(drives) for legs in cover(drives[day], alone)]

    workdays, before = [], 0
    for shift, days in worked.items():
        at_work: Counter[int] = Counter()
        for day, legs in days:
            at_work[day] += 1
            workdays.append(Workday(before + at_work[day], day, shift, legs, tuple(map(vehicle_of, legs))))
        before += max(at_work.values())
    return sorted(workdays, key=lambda workday: workday[:2])

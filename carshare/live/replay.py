"""Replaying a run from its events. This reads the days and the strategy, and nothing of the simulator."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.shifts import parse_shifts
from carshare.model.strategy import Strategy

# The texts that the numbers in the columns `kind` and `outcome` stand for.
KINDS = ("trip", "relocation")
OUTCOMES = ("served", "no_vehicle", "no_place")
LEG_KINDS = ("drive", "travel")


def replay_run(
    days: Sequence[Instance], strategy: Strategy, cell: Cell, start: Ints, events: Ints, legs: Ints
) -> None:
    """Raise a `SolverError` at a run's first fault.

    Rows of `events` are (day, step, kind, origin, destination, duration, outcome), and rows of `legs` are
    (day, step, kind, origin, destination, duration, driver). All count from 0.
    """
    steps, capacity = days[0].steps, days[0].stations.capacity
    fits = start.shape == capacity.shape and ((start >= 0) & (start <= capacity)).all()
    _require(fits and start.sum() <= cell.max_vehicles, "the start has too many vehicles")
    _require(
        ((events >= 0) & (events[:, :1] < len(days)) & (events[:, 1:2] < steps)).all(), "a time is wrong"
    )
    time = events[:, 0] * steps + events[:, 1]
    _require((np.diff(2 * time + events[:, 2]) >= 0).all() and (events[:, 2] < 2).all(), "the order is wrong")
    departures = np.zeros(steps, bool)
    departures[strategy.departure_steps(steps, days[0].step_minutes)] = True
    for day, own in zip(
        days, np.split(events, np.searchsorted(events[:, 0], range(1, len(days)))), strict=True
    ):
        _check_requests(day, own[own[:, 2] == 0])
        _, step, _, origin, destination, duration, outcome = own[own[:, 2] == 1].T
        driving = day.travel.duration(origin, destination, step)
        _require(len(step) <= cell.max_relocations, "a day has too many relocations")
        _require(
            ((duration == driving) & (driving > 0) & (outcome == 0)).all(), "a relocation is misreported"
        )
        short = duration * day.step_minutes <= (strategy.max_minutes or np.inf)
        _require((departures[step] & short).all(), "a relocation goes against the strategy")
    _check_outcomes(capacity.tolist(), start.tolist(), np.column_stack([time, events[:, 3:]]))
    if strategy.shifts:
        drives, relocations = (
            rows[:, [0, 1, 3, 4, 5]] for rows in (legs[legs[:, 2] == 0], events[events[:, 2] == 1])
        )
        _require(np.array_equal(drives, relocations), "the drives are not the relocations")
        _check_drivers(days, strategy, legs)


def _check_requests(day: Instance, trips: Ints) -> None:
    asked = day.demands
    wanted = np.repeat(
        np.array([asked.duration, asked.destination, asked.origin, asked.step]), asked.count, axis=1
    )
    listed = trips[:, [5, 4, 3, 1]].T
    same = np.array_equal(wanted[:, np.lexsort(wanted)], listed[:, np.lexsort(listed)])
    _require(same, f"the trips are not the requests of day {day.name}")


def _check_outcomes(capacity: list[int], parked: list[int], events: Ints) -> None:
    """Follow the vehicles, and answer each event as the rules do."""
    coming, clock = [0] * len(parked), 0
    arrivals: defaultdict[int, list[int]] = defaultdict(list)
    for time, origin, destination, duration, outcome in events.tolist():
        while clock < time:
            clock += 1
            for station in arrivals.pop(clock, ()):
                coming[station] -= 1
                parked[station] += 1
        if not parked[origin]:
            due = "no_vehicle"
        elif origin != destination and parked[destination] + coming[destination] >= capacity[destination]:
            due = "no_place"
        else:
            due = "served"
            parked[origin] -= 1
            coming[destination] += 1
            arrivals[time + duration].append(destination)
        if OUTCOMES[outcome] != due:
            _require(False, f"an event at step {time} of the run is {OUTCOMES[outcome]}, and should be {due}")


def _check_drivers(days: Sequence[Instance], strategy: Strategy, legs: Ints) -> None:
    """Follow each driver from leg to leg, within one shift at a time."""
    steps, crew = days[0].steps, strategy.crew(days[0])
    shifts = [shift for shift in parse_shifts(strategy.shifts) for _ in range(shift.drivers)]
    factor = Fraction(str(strategy.staff_travel_factor))
    last: dict[tuple[int, int], tuple[int, int]] = {}
    for day, step, kind, origin, destination, duration, driver in legs.tolist():
        who, travel, time = f"driver {driver + 1}", days[day].travel, day * steps + step
        _require(0 <= driver < len(shifts), f"{who} has no shift")
        driving = int(travel.tables[travel.table_of_step[step], origin, destination])
        _require(duration == (math.ceil(factor * driving) if kind else driving) > 0, f"{who} is out of time")
        began = [
            midnight + duty.start
            for duty in (crew.duties if crew else ())
            for midnight in ((day - 1) * steps, day * steps)
            if duty.shift == shifts[driver] and duty.start <= time - midnight <= duty.end - duration
        ]
        _require(began, f"{who} works outside the shift on day {day + 1}")
        station, free = last.get((driver, began[0]), (origin, time))
        _require(station == origin and free <= time, f"{who} is not there at step {step} of day {day + 1}")
        last[driver, began[0]] = destination, time + duration


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise SolverError(f"the run failed its replay, so it was not written: {fault}. Report this.")

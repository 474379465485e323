"""Replaying a simulation from its events. This reads the days and the strategy, and none of the simulator."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, NoReturn

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import SolverError
from carshare.live.events import (
    DRIVE,
    EVENT_KINDS,
    NO_PLACE,
    NO_STATION,
    NO_VEHICLE,
    OUTCOMES,
    RELOCATION,
    SERVED,
    TRIP,
    Departures,
    EventLog,
    Events,
    Legs,
)
from carshare.live.replay_rules import FleetUnderRules
from carshare.model.flow import Cell
from carshare.model.instance import Demands, Instance
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.shifts import Duty, parse_shifts
from carshare.model.strategy import Strategy


def replay_events(
    log: EventLog, *, days: Sequence[Instance], strategy: Strategy, cell: Cell, rules: LiveRules = PLAIN_RULES
) -> None:
    """Raise a `SolverError` at the first thing in a simulation that breaks a rule."""
    first = days[0]
    events = log.events
    _check_start(log.start, first.stations.capacity, cell)
    _check_order(events, days)

    may_leave = np.zeros(first.steps, bool)
    may_leave[strategy.departure_steps(first.steps, first.step_minutes)] = True
    allowed = strategy.allowed_pairs(first.stations)
    for day, own in zip(days, log.daily_events(), strict=True):
        _check_requests(own.select(own.kind == TRIP), day)
        relocations = own.select(own.kind == RELOCATION)
        _require(len(relocations) <= cell.max_relocations, "a day has too many relocations")
        _check_relocations(relocations, day, strategy, may_leave)
        _require(allowed[relocations.origin, relocations.destination].all(), "a relocation is off its routes")

    if rules.has_walking or rules.has_batteries:
        _check_outcomes_under_rules(log, first, rules)
    else:
        _check_outcomes(log, first)
    if strategy.shifts:
        _check_drives(log.legs.select(log.legs.kind == DRIVE), events.select(events.kind == RELOCATION))
        _check_drivers(log.legs, days, strategy)


def check_bound(served: int, bound: int | None) -> None:
    """Refuse a simulation that serves more than its hindsight bound, if it has one."""
    if bound is not None and served > bound:
        raise SolverError("a run serves more than its hindsight bound, so it was not written. Report this.")


def _check_start(start: Ints, capacity: Ints, cell: Cell) -> None:
    fits = start.shape == capacity.shape and ((start >= 0) & (start <= capacity)).all()
    _require(fits and start.sum() <= cell.max_vehicles, "the start has too many vehicles")


def _check_order(events: Events, days: Sequence[Instance]) -> None:
    """Events follow the clock, and within a step the requests come before the relocations."""
    steps = days[0].steps
    for name, column in events.columns().items():
        least = NO_STATION if name in ("pickup", "dropoff") else 0
        _require((column >= least).all(), "a number is negative")
    _require((events.day < len(days)).all() and (events.step < steps).all(), "a time is wrong")
    _require((events.kind < len(EVENT_KINDS)).all(), "an event is of no known kind")
    turn = (events.day * steps + events.step) * len(EVENT_KINDS) + events.kind
    _require((np.diff(turn) >= 0).all(), "the order is wrong")


def _check_requests(trips: Events, day: Instance) -> None:
    asked = _sorted_requests(day.demands, day.demands.count)
    answered = _sorted_requests(trips, 1)
    _require(np.array_equal(asked, answered), f"the trips are not the requests of day {day.name}")


def _sorted_requests(table: Demands | Events, count: Ints | int) -> Ints:
    requests = np.repeat([table.duration, table.destination, table.origin, table.step], count, axis=1)
    return requests[:, np.lexsort(requests)]


def _check_relocations(relocations: Events, day: Instance, strategy: Strategy, may_leave: Bools) -> None:
    driving = day.travel.duration(relocations.origin, relocations.destination, relocations.step)
    is_true = (relocations.duration == driving) & (driving > 0) & (relocations.outcome == SERVED)
    _require(is_true.all(), "a relocation is misreported")
    is_short = relocations.duration * day.step_minutes <= (strategy.max_minutes or math.inf)
    _require((may_leave[relocations.step] & is_short).all(), "a relocation goes against the strategy")


class _ReplayedFleet:
    """The vehicles, followed by the rules alone. Without walking and batteries it is enough to count them."""

    def __init__(self, start: Ints, capacity: Ints) -> None:
        self._capacity: list[int] = capacity.tolist()
        self._parked: list[int] = start.tolist()
        self._coming = [0] * len(start)
        self._arrivals: defaultdict[int, list[int]] = defaultdict(list)
        self.now = 0

    def next_step(self) -> None:
        """Move the clock on, and park the vehicles that arrive."""
        self.now += 1
        for station in self._arrivals.pop(self.now, ()):
            self._coming[station] -= 1
            self._parked[station] += 1

    def depart(self, origin: int, destination: int, duration: int) -> int:
        """Let a vehicle leave if the rules allow it, and return the outcome."""
        if not self._parked[origin]:
            return NO_VEHICLE
        is_full = self._parked[destination] + self._coming[destination] >= self._capacity[destination]
        if is_full and origin != destination:
            return NO_PLACE
        self._parked[origin] -= 1
        self._coming[destination] += 1
        self._arrivals[self.now + duration].append(destination)
        return SERVED


def _check_outcomes(log: EventLog, first: Instance) -> None:
    events = log.events
    fleet = _ReplayedFleet(log.start, first.stations.capacity)
    for now, origin, destination, duration, reported in zip(
        (events.day * first.steps + events.step).tolist(),
        events.origin.tolist(),
        events.destination.tolist(),
        events.duration.tolist(),
        events.outcome.tolist(),
        strict=True,
    ):
        while fleet.now < now:
            fleet.next_step()
        due = fleet.depart(origin, destination, duration)
        if reported != due:
            _fail_outcome(now, reported=reported, due=due)
    is_served_trip = (events.kind == TRIP) & (events.outcome == SERVED)
    for used, asked_for in ((events.pickup, events.origin), (events.dropoff, events.destination)):
        _require(np.array_equal(used, np.where(is_served_trip, asked_for, NO_STATION)), "a customer walks")


def _check_outcomes_under_rules(log: EventLog, first: Instance, rules: LiveRules) -> None:
    """Check each event's outcome, stations and charge, and the fleet's charge in each step."""
    events = log.events
    fleet = FleetUnderRules(log.start, first, rules)
    fleet_charge_km = [fleet.total_km]

    def wait_until(now: int) -> None:
        while fleet.now < now:
            fleet.next_step()
            fleet_charge_km.append(fleet.total_km)

    for now, kind, origin, destination, duration, outcome, pickup, dropoff, charge_km in zip(
        (events.day * first.steps + events.step).tolist(),
        events.kind.tolist(),
        events.origin.tolist(),
        events.destination.tolist(),
        events.duration.tolist(),
        events.outcome.tolist(),
        events.pickup.tolist(),
        events.dropoff.tolist(),
        events.charge_km.tolist(),
        strict=True,
    ):
        wait_until(now)
        if kind == TRIP:
            due = fleet.answer(origin, destination, duration)
        else:
            due = fleet.relocate(origin, destination, duration, charge_km)
        if outcome != due.outcome:
            _fail_outcome(now, reported=outcome, due=due.outcome)
        if (pickup, dropoff) != (due.pickup, due.dropoff):
            _fail(f"a trip at step {now} of the run does not use the nearest stations")
        if not math.isclose(charge_km, due.charge_km):
            _fail(f"a vehicle leaves at step {now} of the run with {charge_km} km, and has {due.charge_km}")
    if rules.has_batteries:
        wait_until(log.days * first.steps - 1)
        _require(np.allclose(log.fleet_charge_km, fleet_charge_km), "the fleet's charge is misreported")


def _check_drives(drives: Departures, relocations: Departures) -> None:
    for column in ("day", "step", "origin", "destination", "duration"):
        same = np.array_equal(getattr(drives, column), getattr(relocations, column))
        _require(same, "the drives are not the relocations")


class _Whereabouts(NamedTuple):
    station: int
    free_from: int


def _check_drivers(legs: Legs, days: Sequence[Instance], strategy: Strategy) -> None:
    """Follow each driver from leg to leg. At the start of each duty, a driver may be anywhere."""
    steps = days[0].steps
    crew = strategy.crew(days[0])
    duties = crew.duties if crew else ()
    shift_of_driver = [shift for shift in parse_shifts(strategy.shifts) for _ in range(shift.drivers)]
    travel_factor = Fraction(str(strategy.staff_travel_factor))
    whereabouts: dict[tuple[int, int], _Whereabouts] = {}
    for day, step, kind, origin, destination, duration, driver in zip(
        legs.day.tolist(),
        legs.step.tolist(),
        legs.kind.tolist(),
        legs.origin.tolist(),
        legs.destination.tolist(),
        legs.duration.tolist(),
        legs.driver.tolist(),
        strict=True,
    ):
        who = f"driver {driver + 1}"
        _require(0 <= driver < len(shift_of_driver), f"{who} has no shift")

        travel = days[day].travel
        driving = int(travel.tables[travel.table_of_step[step], origin, destination])
        due = driving if kind == DRIVE else math.ceil(travel_factor * driving)
        _require(due > 0 and duration == due, f"{who} is out of time")

        now = day * steps + step
        own_duties = [duty for duty in duties if duty.shift == shift_of_driver[driver]]
        began = _start_of_duty(own_duties, now=now, duration=duration, steps=steps)
        if began is None:
            _fail(f"{who} works outside the shift on day {day + 1}")

        last = whereabouts.get((driver, began))
        is_there = last is None or (last.station == origin and last.free_from <= now)
        _require(is_there, f"{who} is not there at step {step} of day {day + 1}")
        whereabouts[driver, began] = _Whereabouts(destination, free_from=now + duration)


def _start_of_duty(duties: Sequence[Duty], *, now: int, duration: int, steps: int) -> int | None:
    """Return when the duty began that holds a whole leg. A night's duty may have begun the day before."""
    last_midnight = now - now % steps
    for duty in duties:
        for midnight in (last_midnight - steps, last_midnight):
            if midnight + duty.start <= now and now + duration <= midnight + duty.end:
                return midnight + duty.start
    return None


def _require(holds: object, fault: str) -> None:
    if not holds:
        _fail(fault)


def _fail_outcome(now: int, *, reported: int, due: int) -> NoReturn:
    _fail(f"an event at step {now} of the run is {OUTCOMES[reported]}, and should be {OUTCOMES[due]}")


def _fail(fault: str) -> NoReturn:
    raise SolverError(f"the run failed its replay, so it was not written: {fault}. Report this.")

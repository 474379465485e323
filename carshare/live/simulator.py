"""A run in progress, and the days and rules that runs share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.live import greedy, stepping
from carshare.live.days import joined_travel, ordered_requests
from carshare.live.greedy import NEVER, Appraisal, Preferences
from carshare.live.stepping import Drivers, Fleet, Record, Requests, Rules
from carshare.model.instance import Instance, TravelTimes
from carshare.model.shifts import Shift, parse_shifts, travel_alone
from carshare.model.strategy import Strategy


class Horizon:
    """Days back to back under one strategy. It serves any number of runs, with any budgets."""

    def __init__(self, days: Sequence[Instance], strategy: Strategy) -> None:
        self.days, self.strategy = days, strategy
        self.steps, self.capacity = days[0].steps, np.ascontiguousarray(days[0].stations.capacity, np.int64)
        self.shifts = parse_shifts(strategy.shifts)
        self._rules = _rules(days[0], joined_travel(days), strategy, self.shifts)
        rules = self._rules
        # The steps of a period at which a relocation may leave, and has a driver if it needs one.
        self.departures = (rules.wait == 0) & (rules.on_duty.any(axis=0) | (not rules.staffed))
        self._requests: dict[int, Requests] = {}

    def rules(self, max_relocations: int) -> Rules:
        """Return what relocations must keep to."""
        return self._rules._replace(max_relocations=max_relocations)

    def requests(self, seed: int) -> Requests:
        """Return the requests in one seed's order."""
        if seed not in self._requests:
            self._requests[seed] = ordered_requests(self.days, seed)
        return self._requests[seed]


def _rules(day: Instance, travel: TravelTimes, strategy: Strategy, shifts: Sequence[Shift]) -> Rules:
    steps, crew = np.arange(day.steps), strategy.crew(day)
    allowed = np.array(strategy.departure_steps(day.steps, day.step_minutes))
    wait = np.append(allowed, allowed[0] + day.steps)[np.searchsorted(allowed, steps)] - steps
    on_duty, begins = np.zeros((len(shifts), day.steps), np.int64), np.zeros((len(shifts), day.steps), bool)
    for duty in crew.duties if crew else ():
        shift, worked = shifts.index(duty.shift), np.arange(duty.start, duty.end)
        on_duty[shift, worked % day.steps], begins[shift, duty.start] = duty.end - worked, True
    durations = TravelTimes(steps.astype(np.uint16), steps)
    alone = travel_alone(durations, strategy.staff_travel_factor).tables.astype(np.int64)
    return Rules(
        capacity=np.ascontiguousarray(day.stations.capacity, np.int64),
        tables=travel.tables,
        table_of_step=travel.table_of_step,
        wait=wait,
        max_duration=strategy.max_duration(day.steps, day.step_minutes),
        max_relocations=0,
        staffed=int(crew is not None),
        alone=alone,
        on_duty=on_duty,
        begins=begins,
    )


class Run:
    """The state of one run, and its record.

    Parameters
    ----------
    start
        The vehicles parked at each station before the first step.
    legs
        How many legs the record has room for.
    stock
        Whether to record every step's stock.
    """

    def __init__(
        self,
        horizon: Horizon,
        max_relocations: int,
        start: Ints,
        seed: int,
        legs: int = 0,
        stock: bool = False,
    ) -> None:
        self.horizon, self.start = horizon, start
        self.rules, self.requests = horizon.rules(max_relocations), horizon.requests(seed)
        stations, length = len(start), len(self.rules.table_of_step)
        due = np.zeros((horizon.steps, stations), np.int64)
        self.fleet = Fleet(start.copy(), start.copy(), due, np.zeros_like(start), np.array([max_relocations]))
        shift = np.repeat(np.arange(len(horizon.shifts)), [each.drivers for each in horizon.shifts] or 0)
        station, origin, destination = np.full((3, len(shift)), stepping.ANYWHERE)
        self.drivers = Drivers(shift, station, np.zeros_like(shift), origin, destination)
        self.record = Record(
            np.zeros(len(self.requests.origin), np.int8),
            np.zeros(length, np.int64),
            np.zeros((legs, 6), np.int64),
            np.zeros(1, np.int64),
            *np.zeros((2, length if stock else 0, stations), np.int64),
        )

    @property
    def served(self) -> int:
        """The requests served by a run that has ended."""
        return int(np.count_nonzero(self.record.outcome == stepping.SERVED))

    @property
    def legs(self) -> Ints:
        """The legs so far, as in `Record`."""
        return self.record.legs[: self.record.leg_count[0]]

    def appraisal(self) -> Appraisal:
        """Make the working space of a greedy policy."""
        leaving, coming, level, wanting = np.zeros((4, len(self.start)), np.int64)
        return Appraisal(leaving, coming, level, wanting, *np.zeros((2, len(self.start))))


class Greedy(NamedTuple):
    """A trained policy that compiled code can run: where it parks the fleet, and what it prefers."""

    start: Ints
    preferences: Preferences

    def run(
        self, horizon: Horizon, max_relocations: int, seed: int, legs: int = 0, stock: bool = False
    ) -> Run:
        """Simulate the days."""
        run = Run(horizon, max_relocations, self.start, seed, legs, stock)
        state = (run.rules, run.requests, run.fleet, run.drivers, run.record)
        greedy.run_days(*state, self.preferences, run.appraisal())
        return run

    def record(self, horizon: Horizon, max_relocations: int, seed: int) -> Run:
        """Simulate the days and keep every leg."""
        run = self.run(horizon, max_relocations, seed, legs=len(horizon.requests(seed).origin))
        legs = int(run.record.leg_count[0])
        return run if legs <= len(run.record.legs) else self.run(horizon, max_relocations, seed, legs)


def preferring(
    capacity: Ints,
    level: Ints,
    value: NDArray[np.floating],
    least_gain: float = NEVER,
    step_cost: float = 0.0,
) -> Preferences:
    """Make preferences from marginal values, with no price on the budget of relocations."""
    value32 = np.ascontiguousarray(value, np.float32)
    planned = np.zeros(value.shape[1])
    return Preferences(capacity, level, value32, value32.max(axis=0), planned, 0.0, least_gain, step_cost)


def places_of_levels(preferences: Preferences) -> Ints:
    """Count the vehicles that each level values: 1, none at the top, many in a large station's middle."""
    level, top = preferences.level, np.diff(preferences.level) - 1
    places = np.ones(level[-1], np.int64)
    places[level[:-1] + top // 2] += preferences.capacity - top
    places[level[1:] - 1] = 0
    return places


def in_proportion(capacity: Ints, vehicles: int) -> Ints:
    """Share vehicles out in proportion to capacity, by largest remainders."""
    start, remainder = np.divmod(capacity * vehicles, max(1, capacity.sum()))
    start[np.argsort(-remainder, kind="stable")[: vehicles - start.sum()]] += 1
    return np.asarray(start)


def never_relocating(capacity: Ints, start: Ints) -> Greedy:
    """Return the policy that only parks the fleet."""
    return Greedy(start, preferring(capacity, np.arange(len(capacity) + 1), np.zeros((1, 1, len(capacity)))))

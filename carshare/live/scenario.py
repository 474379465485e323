"""The days and the rules that simulations share, whatever their policy, budgets and seed."""

from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.live.batteries import battery_rules
from carshare.live.days import joined_travel
from carshare.live.order import ordered_requests
from carshare.live.stepping import Requests, Rules
from carshare.model.instance import Instance, TravelTimes
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.reach import within_reach
from carshare.model.shifts import parse_shifts, travel_alone
from carshare.model.strategy import Strategy

# The seeds' orders are kept for later simulations until they hold this many requests and steps.
MAX_KEPT_ROWS = 25_000_000


class Scenario:
    """Aligned days back to back, under one strategy.

    Attributes
    ----------
    live_rules
        How far customers walk, and the vehicles' batteries, as the user gave them.
    rules
        What the simulator keeps to. Each simulation sets `max_relocations` in a copy of its own.
    may_relocate
        By step of a day, whether a relocation may leave, with a driver on duty if it needs one.
    """

    def __init__(
        self, days: Sequence[Instance], strategy: Strategy, live_rules: LiveRules = PLAIN_RULES
    ) -> None:
        self.days = days
        self.live_rules = live_rules
        self.strategy = strategy
        self.stations = days[0].stations
        self.steps = days[0].steps
        self.step_minutes = days[0].step_minutes
        self.capacity = np.ascontiguousarray(self.stations.capacity, np.int64)
        self.places = int(self.capacity.sum())
        self.shifts = parse_shifts(strategy.shifts)
        self.rules = self._make_rules()
        self.may_relocate: Bools = self.rules.steps_to_departure == 0
        if self.rules.staffed:
            self.may_relocate &= self.rules.steps_on_duty.any(axis=0)
        self._orders: dict[int, Requests] = {}

    @property
    def total_steps(self) -> int:
        """The steps of all days."""
        return len(self.days) * self.steps

    @property
    def shift_of_driver(self) -> Ints:
        """The position in `shifts` of each driver's shift."""
        drivers = np.array([shift.drivers for shift in self.shifts], np.int64)
        return np.repeat(np.arange(len(self.shifts)), drivers)

    def requests(self, seed: int) -> Requests:
        """Return the requests in one seed's order."""
        if seed in self._orders:
            return self._orders[seed]
        requests = ordered_requests(self.days, seed)
        if len(self._orders) * (len(requests.origin) + self.total_steps) < MAX_KEPT_ROWS:
            self._orders[seed] = requests
        return requests

    def _make_rules(self) -> Rules:
        steps_on_duty = np.zeros((len(self.shifts), self.steps), np.int64)
        shift_begins = np.zeros((len(self.shifts), self.steps), bool)
        crew = self.strategy.crew(self.days[0])
        for duty in crew.duties if crew else ():
            shift = self.shifts.index(duty.shift)
            worked = np.arange(duty.start, duty.end)
            steps_on_duty[shift, worked % self.steps] = duty.end - worked
            shift_begins[shift, duty.start] = True
        travel = joined_travel(self.days)
        live_rules = self.live_rules
        chargers = self.stations.chargers_or_places() if live_rules.has_batteries else self.capacity
        return Rules(
            steps=int(self.steps),
            capacity=self.capacity,
            tables=travel.tables,
            table_of_step=travel.table_of_step,
            steps_to_departure=self._steps_to_departure(),
            max_duration=self.strategy.max_duration(self.steps, self.step_minutes),
            max_relocations=0,
            staffed=int(crew is not None),
            duration_alone=self._duration_alone(),
            steps_on_duty=steps_on_duty,
            shift_begins=shift_begins,
            allowed=self.strategy.allowed_pairs(self.stations),
            pickups=within_reach(self.stations, live_rules.walk_metres),
            dropoffs=within_reach(self.stations, live_rules.dropoff_metres),
            battery=battery_rules(live_rules, step_minutes=self.step_minutes, chargers=chargers),
        )

    def _steps_to_departure(self) -> Ints:
        today = self.strategy.departure_steps(self.steps, self.step_minutes)
        departures = np.array([*today, today[0] + self.steps])
        steps = np.arange(self.steps)
        next_departure: Ints = departures[np.searchsorted(departures, steps)]
        return next_departure - steps

    def _duration_alone(self) -> Ints:
        """Tabulate a driver's travel time for every driving time, all of which are less than a day."""
        steps = np.arange(self.steps)
        every_driving_time = TravelTimes(steps.astype(np.uint16), steps)
        return travel_alone(every_driving_time, self.strategy.staff_travel_factor).tables.astype(np.int64)

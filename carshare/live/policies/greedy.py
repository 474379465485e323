"""Greedy policies, which compiled code simulates. `none`, `threshold` and `learned` are of this kind.

They differ only in their preferences, and in where they park the fleet.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.live.events import EventLog
from carshare.live.policies import choosing
from carshare.live.policies.preferences import (
    NEVER,
    NO_CLAIM,
    Appraisals,
    BestMove,
    Chooser,
    Claims,
    Preferences,
)
from carshare.live.scenario import Scenario
from carshare.live.simulator import Simulator
from carshare.live.stepping import FULLEST


@dataclass(frozen=True, eq=False)
class GreedyPolicy:
    """A trained policy: how many vehicles it parks at each station at the `start`, and what it prefers."""

    start: Ints
    preferences: Preferences

    def preferring(self, **changes: Any) -> Self:
        """Return the policy with some fields of its preferences changed."""
        return replace(self, preferences=self.preferences._replace(**changes))

    def simulate(
        self,
        scenario: Scenario,
        *,
        max_relocations: int,
        seed: int,
        leg_room: int = 0,
        observe_stock: bool = False,
    ) -> Simulator:
        """Simulate the days, and return the simulator as they leave it."""
        simulator = Simulator(
            scenario,
            start=self.start,
            max_relocations=max_relocations,
            seed=seed,
            leg_room=leg_room,
            observe_stock=observe_stock,
        )
        choosing.simulate_days(simulator.state, self._chooser(simulator))
        return simulator

    def event_log(self, scenario: Scenario, *, max_relocations: int, seed: int) -> EventLog:
        """Simulate the days and keep every leg. If those outnumber the requests, that takes a second try."""
        room = sum(day.requests for day in scenario.days)
        simulator = self.simulate(scenario, max_relocations=max_relocations, seed=seed, leg_room=room)
        if simulator.legs_started > room:
            room = simulator.legs_started
            simulator = self.simulate(scenario, max_relocations=max_relocations, seed=seed, leg_room=room)
        return simulator.event_log()

    def relocate_once(self, simulator: Simulator, now: int) -> None:
        """Make the moves of a single step, with no claims from earlier ones."""
        choosing.relocate(simulator.state, self._chooser(simulator), now)

    def _chooser(self, simulator: Simulator) -> Chooser:
        stations = len(self.start)
        drivers = len(simulator.state.drivers.shift)

        def counts() -> Ints:
            return np.zeros(stations, np.int64)

        def appraisals(*, gain_weight: float) -> Appraisals:
            return Appraisals(
                loss=np.zeros(stations),
                most_gain=np.zeros(stations),
                next_level=next_level,
                gain_shift=gain_shift,
                slot=np.full(stations, FULLEST),
                longest_drive=np.full(stations, simulator.state.rules.max_duration),
                gain_weight=gain_weight,
            )

        # A vehicle is worth the same at its destination, whichever kind of move brings it.
        next_level = counts()
        gain_shift = np.zeros(stations)
        return Chooser(
            preferences=self.preferences,
            restocking=appraisals(gain_weight=1.0),
            charging=appraisals(gain_weight=self.preferences.stock_weight),
            stock=counts(),
            claims=Claims(
                origin=np.full(drivers, NO_CLAIM),
                destination=np.full(drivers, NO_CLAIM),
                is_to_charge=np.zeros(drivers, bool),
                leaving=counts(),
                leaving_to_charge=counts(),
                coming=counts(),
            ),
            shortlist=counts(),
            best=BestMove(
                origin=np.zeros(1, np.int64),
                destination=np.zeros(1, np.int64),
                slot=np.zeros(1, np.int64),
                is_to_charge=np.zeros(1, bool),
                to_beat=np.zeros(1),
            ),
        )


def preferences_of(
    value: NDArray[np.floating],
    *,
    capacity: Ints,
    first_level: Ints,
    least_gain: float = NEVER,
    step_cost: float = 0.0,
) -> Preferences:
    """Make preferences from values by delay, step and level, with no price on the budget of relocations."""
    compact = np.ascontiguousarray(value, np.float32)
    return Preferences(
        capacity=capacity,
        first_level=first_level,
        value=compact,
        highest_value=compact.max(axis=0),
        usually_left=np.zeros(value.shape[1]),
        price=0.0,
        least_gain=least_gain,
        step_cost=step_cost,
    )


def level_of(preferences: Preferences, station: Ints, stock: Ints) -> Ints:
    """Return the level that stands for each stock, as the kernels do. A stock below 0 counts as 0."""
    top = np.diff(preferences.first_level)[station] - 1
    stock = np.maximum(stock, 0)
    from_below = np.minimum(stock, top // 2)
    from_above = top - (preferences.capacity[station] - stock)
    return np.asarray(preferences.first_level[station] + np.maximum(from_below, from_above))


def places_of_levels(preferences: Preferences) -> Ints:
    """Count the vehicles that each level values: 1, none at the top, many in a large station's middle."""
    first = preferences.first_level[:-1]
    top = np.diff(preferences.first_level) - 1
    places = np.ones(preferences.first_level[-1], np.int64)
    places[first + top // 2] += preferences.capacity - top
    places[first + top] = 0
    return places


def sum_by_station(preferences: Preferences, by_level: Ints) -> Ints:
    """Add up each station's levels."""
    return np.add.reduceat(by_level, preferences.first_level[:-1])


def in_proportion(capacity: Ints, vehicles: int) -> Ints:
    """Share vehicles out in proportion to capacity, by largest remainders."""
    shares, remainders = np.divmod(capacity * vehicles, max(1, capacity.sum()))
    left_over = vehicles - shares.sum()
    shares[np.argsort(-remainders, kind="stable")[:left_over]] += 1
    return np.asarray(shares)


def never_relocating(capacity: Ints, *, start: Ints) -> GreedyPolicy:
    """Return the policy that only parks the fleet. Each station has one level, which is worth nothing."""
    stations = len(capacity)
    worthless = np.zeros((1, 1, stations))
    return GreedyPolicy(
        start, preferences_of(worthless, capacity=capacity, first_level=np.arange(stations + 1))
    )

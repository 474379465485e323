"""The threshold policy: a low and a high stock level for each station, as operators use them.

It is a greedy policy in which a move earns 1 for leaving a station above its high level, and 1 for reaching
one below its low level.
"""

from typing import Any

import numpy as np

from carshare.live.policies.adapting import rule_choices
from carshare.live.policies.greedy import GreedyPolicy, preferences_of
from carshare.live.policies.levels import StockPrices
from carshare.live.policies.preferences import NEVER, Preferences
from carshare.live.policies.training import Training, choices_that_matter
from carshare.live.simulator import Simulator
from carshare.live.stepping import Rules
from carshare.model.flow import Cell

# The levels to try, as shares of a station's capacity.
LOW_SHARES = (0.1, 0.01, 0.2, 0.3, 0.4, 0.5)
HIGH_SHARES = (0.5, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 0.99)
# What a move must earn if both its ends are to be beyond their levels, or either.
BOTH_ENDS = 1.5
EITHER_END = 0.5
# These break ties, for the fuller origin, the emptier destination and the shorter way. Together they are
# less than a half, so that they never decide whether a move is made, unless a driver must come a long way.
FILL_WEIGHT = 0.1
DISTANCE_WEIGHT = 0.39
# With shifts, the weight of the distance is also tried at these multiples.
CREW_DISTANCE_FACTORS = (1, 2, 4)
# What a move earns for taking an empty vehicle to a charger.
CHARGING_WORTHS = (2.0, 1.0, 4.0)


def train_threshold(training: Training, cell: Cell) -> GreedyPolicy:
    """Tune the levels, as shares of capacity, and whether a move needs both ends beyond theirs or one."""
    rules = training.scenario.rules
    longest = _longest_move(rules)
    first_level = training.first_levels(cell.max_vehicles)
    # These arrays have an element for each level.
    station = np.repeat(np.arange(training.stations), np.diff(first_level))
    stock = np.arange(first_level[-1]) - first_level[station]
    top = np.diff(first_level)[station] - 1

    def make_policy(
        *, low: float, high: float, least_gain: float, distance_factor: float, fleet: int, **others: Any
    ) -> GreedyPolicy:
        low_level = np.ceil(low * top)
        high_level = np.maximum(low_level, np.floor(high * top))
        value = (stock < low_level).astype(float) - (stock >= high_level)
        value -= FILL_WEIGHT * stock / np.maximum(top, 1)
        preferences = preferences_of(
            value.reshape(1, 1, -1),
            capacity=training.capacity,
            first_level=first_level,
            least_gain=least_gain,
            step_cost=distance_factor * DISTANCE_WEIGHT / longest,
        )
        return GreedyPolicy(training.parked(fleet), preferences._replace(**others))

    choices = choices_that_matter(
        {
            "high": HIGH_SHARES,
            "low": LOW_SHARES,
            "least_gain": (BOTH_ENDS, EITHER_END, NEVER),
            **rule_choices(training, charging_worths=CHARGING_WORTHS),
            "distance_factor": CREW_DISTANCE_FACTORS if rules.staffed else (1,),
            "fleet": training.fleets(cell.max_vehicles),
        },
        cell,
    )
    # Each kind of rule wants other levels, so a search from one kind would never reach the other.
    best_of_each_kind = []
    for least_gain in choices["least_gain"]:
        arguments = training.tune(make_policy, {**choices, "least_gain": (least_gain,)}, cell, rounds=2)
        best_of_each_kind.append(make_policy(**arguments))
    return max(best_of_each_kind, key=lambda policy: training.merit(policy, cell))


def _longest_move(rules: Rules) -> int:
    """Return the most steps that a move can take, with a driver's way to the vehicle and wait there."""
    driving = max(1, int(rules.tables.max()))
    if not rules.staffed:
        return driving
    return driving + int(rules.duration_alone[driving] + rules.steps_to_departure.max())


def threshold_prices(training: Training, _simulator: Simulator, _preferences: Preferences) -> StockPrices:
    """Return prices that part the values of a low stock (about 1), a middling one (0) and a high one (-1)."""
    return StockPrices(buy=np.full(training.steps, 0.5), sell=np.full(training.steps, -0.5))

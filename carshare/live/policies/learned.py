"""The learned policy: approximate policy iteration on a value function that is a sum over stations.

Each round finds every station's marginal values from its chain, and simulates the training days with them.
That tells each station what the others do to it: how many of its requests fail at their other end, what the
rest are worth there, and the prices at which relocations bring and take vehicles.
"""

from typing import Any

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.live.events import NO_CHARGE
from carshare.live.policies.adapting import rule_choices
from carshare.live.policies.chains import Market, Traffic, iterate_values, new_chains
from carshare.live.policies.greedy import (
    GreedyPolicy,
    level_of,
    never_relocating,
    places_of_levels,
    preferences_of,
    sum_by_station,
)
from carshare.live.policies.levels import StockPrices
from carshare.live.policies.other_ends import OtherEnds, other_ends
from carshare.live.policies.preferences import NEVER, Preferences
from carshare.live.policies.training import LEARNING_SEED, Training, choices_that_matter
from carshare.live.simulator import Simulator
from carshare.model.flow import Cell

ROUNDS = 3
# Stations that cover for each other take longer to settle.
ROUNDS_WITH_WALKING = 5
# How much of a round's findings replaces those before.
LEARNING_RATE = 0.6
# The next three hold for ten minutes, and are scaled to the length of a step.
DISCOUNT = 0.99
RELOCATION_CHANCE = 0.4
DRIVING_COST = 0.005
# Values are tabulated for vehicles that arrive up to this much later, as far as memory allows.
MAX_DELAY_MINUTES = 120
MAX_VALUES = 30_000_000

# The search for the price of a relocation starts here. Later rounds start nearer, and need fewer trials.
FIRST_PRICE = 0.5
FIRST_PRICE_TRIALS = 4
LATER_PRICE_TRIALS = 2
# A trial may spend this many times the budget, and moves the price by this power of the share that it spent.
TRIAL_BUDGETS = 3
PRICE_DAMPING = 0.35
LEAST_SHARE_SPENT = 0.3

# The choices of the last search. The rounds use the first of each.
LEAST_GAINS = (0.05, 0.02, 0.1, 0.2, 0.4, NEVER)
PRICE_FACTORS = (1, 0.5, 0.7, 0.85, 1.15, 1.4)
# What a driver's time may cost, for as long as it takes to reach a vehicle nearby and drive it.
CREW_COSTS = (0.2, 0.05, 0.1, 0.3, 0.45, 0.7)
# What it is worth, in trips, to take an empty vehicle to a charger, beyond its worth there as stock.
CHARGING_WORTHS = (0.75, 0.1, 0.35, 1.5, 3.0)
# Where charge is short, the price of a relocation grows with this power of that worth.
PRICE_EXPONENT = 0.6
# These are the values of `Preferences.stock_weight` to try.
STOCK_WEIGHTS = (0.3, 1.0)
# Where charge is short, the cost of driving may be multiplied by one of these.
DRIVING_COST_FACTORS = (1, 6, 24)
# The budget may then also be spent more evenly over the day: 0 is as learned, and 1 at a constant rate.
EVENNESSES = (0.0, 0.5, 1.0)


def train_learned(training: Training, cell: Cell) -> GreedyPolicy:
    """Learn marginal values for one pair of budgets, and tune the thresholds that go with them."""
    first_fleet = _fleet_to_learn_with(training, cell)
    step_costs = _step_costs(training)
    for_rules = rule_choices(training, charging_worths=CHARGING_WORTHS)
    if "charging_worth" in for_rules:
        for_rules["stock_weight"] = STOCK_WEIGHTS
    at_first = {name: values[0] for name, values in for_rules.items()}
    learned = _iterate_policy(training, cell, fleet=first_fleet, step_cost=step_costs[0], **at_first)
    is_short_of_charge = _is_short_of_charge(learned, training, cell)
    if is_short_of_charge and not training.strategy.shifts:
        step_costs = [factor * step_costs[0] for factor in DRIVING_COST_FACTORS]
    usually_left = learned.preferences.usually_left
    evenly_left = _evenly_left(training, cell)

    def make_policy(
        *,
        step_cost: float,
        price_factor: float,
        least_gain: float,
        evenness: float,
        fleet: int,
        **of_rules: Any,
    ) -> GreedyPolicy:
        if is_short_of_charge:
            price_factor *= (of_rules["charging_worth"] / CHARGING_WORTHS[0]) ** PRICE_EXPONENT
        preferences = learned.preferences._replace(
            price=learned.preferences.price * price_factor,
            least_gain=least_gain,
            step_cost=step_cost,
            usually_left=usually_left + evenness * (evenly_left - usually_left),
            **of_rules,
        )
        start = learned.start if fleet == first_fleet else parked_by_value(preferences, fleet)
        return GreedyPolicy(start, preferences)

    choices = choices_that_matter(
        {
            "evenness": EVENNESSES if is_short_of_charge else EVENNESSES[:1],
            **for_rules,
            "step_cost": step_costs,
            "price_factor": PRICE_FACTORS,
            "least_gain": LEAST_GAINS,
            "fleet": [first_fleet, *training.fleets(cell.max_vehicles)],
        },
        cell,
    )
    return make_policy(**training.tune(make_policy, choices, cell, rounds=2 if is_short_of_charge else 1))


def _is_short_of_charge(policy: GreedyPolicy, training: Training, cell: Cell) -> bool:
    """Tell whether a policy loses any request of the training days for want of charge."""
    if not training.scenario.live_rules.has_batteries:
        return False
    simulator = policy.simulate(training.scenario, max_relocations=cell.max_relocations, seed=LEARNING_SEED)
    return bool((simulator.state.observed.outcome == NO_CHARGE).any())


def _evenly_left(training: Training, cell: Cell) -> Floats:
    """Return, by step, what is left of a budget that is spent evenly. That keeps chargers busy all day."""
    chances_left = np.cumsum(training.scenario.may_relocate[::-1])[::-1]
    return np.asarray(cell.max_relocations * chances_left / max(1, chances_left[0]))


def _fleet_to_learn_with(training: Training, cell: Cell) -> int:
    """Take the fleet that is best without relocations, but fill half the places if the budget allows."""

    def only_parking(fleet: int) -> GreedyPolicy:
        return never_relocating(training.capacity, start=training.parked(fleet))

    best: int = training.tune(only_parking, {"fleet": training.fleets(cell.max_vehicles)}, cell)["fleet"]
    return min(cell.max_vehicles, max(best, training.scenario.places // 2))


def _step_costs(training: Training) -> list[float]:
    """List the charges to try for each step that a move takes."""
    if not training.strategy.shifts:
        return [DRIVING_COST * training.step_minutes / 10]
    short_drive = max(1.0, float(np.quantile(training.days[-1].travel.tables[0], 0.25)))
    with_the_way_there = short_drive * (1 + training.strategy.staff_travel_factor)
    return [cost / with_the_way_there for cost in CREW_COSTS]


def _iterate_policy(training: Training, cell: Cell, *, fleet: int, **fixed: Any) -> GreedyPolicy:
    """Make a policy from the stations' values, and better values from that policy, by turns.

    `fixed` has fields of its preferences that stay as they are.
    """
    values = _StationValues(training, cell)

    def policy_of_values(*, price: float, trials: int) -> GreedyPolicy:
        preferences = values.preferences()._replace(least_gain=LEAST_GAINS[0], price=price, **fixed)
        policy = GreedyPolicy(parked_by_value(preferences, fleet), preferences)
        return _priced(policy, training, budget=cell.max_relocations, trials=trials)

    policy = policy_of_values(price=FIRST_PRICE, trials=FIRST_PRICE_TRIALS)
    rounds = ROUNDS_WITH_WALKING if training.scenario.live_rules.has_walking else ROUNDS
    for _ in range(rounds - 1):
        simulator = policy.simulate(
            training.scenario, max_relocations=cell.max_relocations, seed=LEARNING_SEED, observe_stock=True
        )
        values.learn(simulator, policy.preferences)
        policy = policy_of_values(price=policy.preferences.price, trials=LATER_PRICE_TRIALS)
    return policy


def _priced(policy: GreedyPolicy, training: Training, *, budget: int, trials: int) -> GreedyPolicy:
    """Find the price at which the policy wants its budget of relocations, and when in the day it does."""
    if not budget:
        return policy
    price = policy.preferences.price
    least_gain = policy.preferences.least_gain
    for _ in range(trials):
        fixed_threshold = policy.preferring(price=0.0, least_gain=max(price, least_gain))
        simulator = fixed_threshold.simulate(
            training.scenario, max_relocations=TRIAL_BUDGETS * budget, seed=LEARNING_SEED
        )
        wanted_by_step = simulator.relocations.mean(axis=0)
        wanted = wanted_by_step.sum()
        share_spent = float(np.clip(wanted / budget, LEAST_SHARE_SPENT, TRIAL_BUDGETS))
        price = max(least_gain, price * share_spent**PRICE_DAMPING)

    still_to_come = np.cumsum(wanted_by_step[::-1])[::-1]
    usually_left = still_to_come * budget / max(wanted, 1e-9)
    if wanted < budget / 2:
        # The budget does not bind, so it needs no rationing.
        usually_left *= wanted / budget
    return policy.preferring(price=price, usually_left=usually_left)


def parked_by_value(preferences: Preferences, vehicles: int) -> Ints:
    """Park each vehicle where it is worth the most at midnight."""
    at_midnight = preferences.value[0, -1]
    best_first = np.argsort(-at_midnight, kind="stable")
    parked_so_far = np.minimum(np.cumsum(places_of_levels(preferences)[best_first]), vehicles)
    by_level = np.empty_like(best_first)
    by_level[best_first] = np.diff(parked_so_far, prepend=0)
    return sum_by_station(preferences, by_level)


class _StationValues:
    """The stations' chains, with what they have learned of each other."""

    def __init__(self, training: Training, cell: Cell) -> None:
        self._training = training
        first_level = training.first_levels(cell.max_vehicles)
        delays = _delays_to_tabulate(training, levels=int(first_level[-1]))
        self._chains = new_chains(first_level, steps=training.steps, delays=delays)
        self._relocation_chance = _relocation_chance(training, cell)
        # At first the other ends refuse nothing and change nothing, and there are no relocations.
        self._has_learned = False
        self._other_ends = OtherEnds.at_first(training)
        zeros = np.zeros(training.steps)
        self._market = Market(chance=zeros, buy=zeros, sell=zeros)

    def preferences(self) -> Preferences:
        """Work out the marginal values from what is known so far."""
        training = self._training
        ends = self._other_ends
        inbound = training.rates.inbound * ends.inbound_share + ends.inbound_walkers
        round_trips = training.rates.round_trips
        traffic = Traffic(
            inbound=inbound,
            outbound=training.rates.outbound * ends.outbound_share + ends.outbound_walkers,
            round_trips=round_trips * ends.round_trip_share + ends.round_trip_walkers,
            inbound_reward=ends.inbound_reward,
            outbound_reward=ends.outbound_reward,
            on_the_way=inbound * training.durations.inbound + round_trips * training.durations.round_trips,
        )
        discount = DISCOUNT ** (training.step_minutes / 10)
        # Values that start from nothing need a period more to settle.
        periods = 1 if self._has_learned else 2
        iterate_values(self._chains, traffic, self._market, discount, periods)
        return preferences_of(
            self._chains.marginal, capacity=training.capacity, first_level=self._chains.first_level
        )

    def learn(self, simulator: Simulator, preferences: Preferences) -> None:
        """Take in what happened in a simulation of the training days."""
        found = other_ends(self._training, simulator, preferences)
        rate = LEARNING_RATE if self._has_learned else 1
        self._other_ends = self._other_ends.moved_towards(found, rate)
        prices = standing_prices(self._training, simulator, preferences)
        self._market = Market(chance=self._relocation_chance, buy=prices.buy, sell=prices.sell)
        self._has_learned = True


def _delays_to_tabulate(training: Training, *, levels: int) -> int:
    rules = training.scenario.rules
    longest = min(rules.max_duration, MAX_DELAY_MINUTES // training.step_minutes)
    if not rules.staffed:
        # With no driver to wait for, the delay is the drive alone.
        longest = min(longest, int(rules.tables.max()))
    affordable = MAX_VALUES // (training.steps * levels)
    return max(1, min(1 + longest, affordable))


def _relocation_chance(training: Training, cell: Cell) -> Floats:
    """Return, by step, the chance that a station can trade. It grows with the time since the last one."""
    chance = np.zeros(training.steps)
    if cell.max_relocations:
        departures = np.flatnonzero(training.scenario.rules.steps_to_departure == 0)
        minutes_since_last = (
            np.diff(departures, prepend=departures[-1] - training.steps) * training.step_minutes
        )
        chance[departures] = 1 - (1 - RELOCATION_CHANCE) ** (minutes_since_last / 10)
    return chance * training.scenario.may_relocate


def standing_prices(training: Training, simulator: Simulator, preferences: Preferences) -> StockPrices:
    """Return the highest gain and the lowest loss that a simulation's relocations left standing, on average.

    A station whose next vehicle is worth more than the first would have got one, and one whose last vehicle
    is worth less than the second would have given it up.
    """
    value = preferences.value[0]
    step = np.arange(training.steps)[:, None]
    station = np.arange(training.stations)
    days = len(simulator.scenario.days)
    observed = simulator.state.observed
    highest_gain = np.zeros(training.steps)
    lowest_loss = np.zeros(training.steps)
    for parked, taken in zip(np.split(observed.parked, days), np.split(observed.taken, days), strict=True):
        gain = value[step, level_of(preferences, station, taken)]
        loss = value[step, level_of(preferences, station, taken - 1)]
        highest_gain += np.where(taken < training.capacity, gain, value.min()).max(axis=1) / days
        lowest_loss += np.where(parked > 0, loss, value.max()).min(axis=1) / days
    middle = training.smoother.smooth(highest_gain + lowest_loss) / 2
    spread = np.maximum(training.smoother.smooth(highest_gain - lowest_loss), preferences.least_gain)
    return StockPrices(buy=middle + spread / 2, sell=middle - spread / 2)

"""The learned policy: approximate policy iteration on a value function that is a sum over stations.

Each round finds every station's marginal values from its chain, and simulates the training days with them.
That run tells each station what the others do to it: how many of its requests fail at their other end, what
the rest are worth there, and the prices at which relocations bring and take vehicles.
"""

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.live.chains import Market, Traffic, iterate_values
from carshare.live.days import request_times
from carshare.live.greedy import NEVER, Preferences
from carshare.live.simulator import Greedy, Run, never_relocating, places_of_levels, preferring
from carshare.live.training import Choices, Training
from carshare.model.flow import Cell

ROUNDS = 3
# How much of a round's findings replaces those before.
LEARNING_RATE = 0.6
# The next three are for ten minutes.
DISCOUNT = 0.99
RELOCATION_CHANCE = 0.4
DRIVING_COST = 0.005
# Values are tabulated for vehicles that arrive up to this much later, as far as memory allows.
MAX_DELAY_MINUTES = 120
MAX_VALUES = 30_000_000
LEAST_GAINS = (0.05, 0.02, 0.1, 0.2, 0.4, NEVER)
PRICE_FACTORS = (1, 0.5, 0.7, 0.85, 1.15, 1.4)
# What a driver's time may cost, for as long as it takes to reach a vehicle nearby and drive it.
CREW_COSTS = (0.2, 0.05, 0.1, 0.3, 0.45, 0.7)


def train_learned(training: Training, cell: Cell) -> Greedy:
    """Learn marginal values for one pair of budgets, and tune the thresholds that go with them."""
    capacity, sizes = training.capacity, training.fleets(cell.max_vehicles)
    unaided = training.tuned(
        cell, lambda fleet: never_relocating(capacity, training.parked(fleet)), {"fleet": sizes}
    )
    fleet = min(cell.max_vehicles, max(unaided["fleet"], int(capacity.sum()) // 2))
    values = _Values(training, cell)
    costs = _step_costs(training)
    price = 0.5
    for number in range(ROUNDS):
        preferences = values.iterate()._replace(least_gain=LEAST_GAINS[0], step_cost=costs[0], price=price)
        policy = _paced(training, cell, Greedy(_parked(preferences, fleet), preferences), 2 if number else 4)
        price = policy.preferences.price
        if number < ROUNDS - 1:
            values.learn(
                policy.run(training.horizon, cell.max_relocations, 0, stock=True), policy.preferences
            )

    def variant(step_cost: float, factor: float, least_gain: float, fleet: int) -> Greedy:
        changed = policy.preferences._replace(
            price=price * factor, least_gain=least_gain, step_cost=step_cost
        )
        return Greedy(policy.start if fleet == policy.start.sum() else _parked(changed, fleet), changed)

    choices: Choices = {
        "step_cost": costs,
        "factor": PRICE_FACTORS,
        "least_gain": LEAST_GAINS,
        "fleet": [fleet, *sizes],
    }
    if not cell.max_relocations:
        choices = {name: listed if name == "fleet" else listed[:1] for name, listed in choices.items()}
    return variant(**training.tuned(cell, variant, choices))


def _step_costs(training: Training) -> list[float]:
    """List the charges to try for each step that a move takes."""
    if not training.strategy.shifts:
        return [DRIVING_COST * training.step_minutes / 10]
    nearby = max(1.0, float(np.quantile(training.days[-1].travel.tables[0], 0.25)))
    return [cost / (nearby * (1 + training.strategy.staff_travel_factor)) for cost in CREW_COSTS]


def _paced(training: Training, cell: Cell, policy: Greedy, trials: int) -> Greedy:
    """Find the price at which the policy wants R relocations a period, and when in the period it does."""
    budget, preferences = cell.max_relocations, policy.preferences
    price = preferences.price
    if not budget:
        return policy
    for _ in range(trials):
        fixed = preferences._replace(price=0.0, least_gain=max(price, preferences.least_gain))
        run = Greedy(policy.start, fixed).run(training.horizon, 3 * budget, seed=0)
        made = run.record.relocations.reshape(-1, training.steps).mean(axis=0)
        price = max(preferences.least_gain, price * float(np.clip(made.sum() / budget, 0.3, 3)) ** 0.35)
    planned = np.cumsum(made[::-1])[::-1] * budget / max(made.sum(), 1e-9)
    if made.sum() < budget / 2:  # The budget does not bind, so it needs no rationing.
        planned *= made.sum() / budget
    return Greedy(policy.start, preferences._replace(price=price, planned=planned))


def _parked(preferences: Preferences, vehicles: int) -> Ints:
    """Park each vehicle where it is worth the most."""
    order = np.argsort(-preferences.value[0, -1], kind="stable")
    filled = np.empty_like(order)
    filled[order] = np.diff(np.minimum(np.cumsum(places_of_levels(preferences)[order]), vehicles), prepend=0)
    return np.add.reduceat(filled, preferences.level[:-1])


class _Values:
    """The stations' chains, with what they have learned of each other."""

    def __init__(self, training: Training, cell: Cell) -> None:
        self._training, self._level, self._rounds = training, training.levels(cell.max_vehicles), 0
        steps, rules = training.steps, training.horizon.rules(cell.max_relocations)
        longest = rules.max_duration if rules.staffed else min(rules.max_duration, int(rules.tables.max()))
        delays = 1 + min(longest, MAX_DELAY_MINUTES // training.step_minutes)
        delays = max(1, min(delays, MAX_VALUES // (steps * int(self._level[-1]))))
        self._marginal = np.zeros((delays, steps, self._level[-1]), np.float32)
        self._value = np.zeros(self._level[-1])
        # The shares of inbound and outbound requests that their other end allows, and their rewards.
        self._found = np.ones((4, training.stations, steps))
        self._market = Market(*np.zeros((3, steps)))
        allowed = np.flatnonzero(rules.wait == 0)
        minutes = np.diff(allowed, prepend=allowed[-1] - steps) * training.step_minutes
        self._chance = np.zeros(steps)
        self._chance[allowed] = 1 - (1 - RELOCATION_CHANCE) ** (minutes / 10)
        self._chance *= (cell.max_relocations > 0) * training.horizon.departures

    def iterate(self) -> Preferences:
        """Work out the marginal values from what is known so far."""
        training, (inbound_share, outbound_share, *rewards) = self._training, self._found
        inbound, outbound, round_trips = training.rates
        inbound, outbound = inbound * inbound_share, outbound * outbound_share
        on_the_way = inbound * training.on_the_way[0] + round_trips * training.on_the_way[1]
        traffic = Traffic(inbound, outbound, round_trips, rewards[0], rewards[1], on_the_way)
        discount = DISCOUNT ** (training.step_minutes / 10)
        work = np.zeros((training.steps + 2, np.diff(self._level).max()))
        periods = 1 if self._rounds else 2
        iterate_values(
            traffic, self._market, discount, periods, self._level, self._value, self._marginal, work
        )
        return preferring(training.capacity, self._level, self._marginal)

    def learn(self, run: Run, preferences: Preferences) -> None:
        """Take in what happened in a run of the training days."""
        training, value, (_, origin, destination, duration) = self._training, preferences.value, run.requests
        now, parked, taken = request_times(run.requests), run.record.parked, run.record.taken
        step, one_way = now % training.steps, (origin != destination).astype(float)
        has_vehicle = (parked[now, origin] > 0).astype(float)
        has_place = (taken[now, destination] < training.capacity[destination]).astype(float)
        loss = value[0, step, _levels(preferences, origin, taken[now, origin] - 1)].astype(float)
        delay = np.minimum(duration, len(value) - 1)
        gain = value[delay, step, _levels(preferences, destination, taken[now, destination])].astype(float)
        found = [
            training.mean(destination, step, has_vehicle, one_way),
            training.mean(origin, step, has_place, one_way),
            1 - training.mean(destination, step, loss, one_way * has_vehicle),
            1 + training.mean(origin, step, gain, one_way * has_place),
        ]
        self._found += (LEARNING_RATE if self._rounds else 1) * (np.array(found) - self._found)
        self._market = Market(self._chance, *standing_prices(training, run, preferences))
        self._rounds += 1


def _levels(preferences: Preferences, station: Ints, taken: Ints) -> Ints:
    """Return the column of the values for each stock."""
    top, taken = np.diff(preferences.level)[station] - 1, np.maximum(taken, 0)
    from_the_top = top - (preferences.capacity[station] - taken)
    return np.asarray(preferences.level[station] + np.maximum(np.minimum(taken, top // 2), from_the_top))


def standing_prices(training: Training, run: Run, preferences: Preferences) -> tuple[Floats, Floats]:
    """Return, by step, the marginal values above which a station gets a vehicle and below which it gives one.

    They are the highest gain and the lowest loss that the run left standing, on average.
    """
    steps, stations = np.arange(training.steps)[:, None], np.arange(training.stations)
    value, days = preferences.value[0], len(run.horizon.days)
    highest, lowest = np.zeros((2, training.steps))
    for parked, taken in zip(
        np.split(run.record.parked, days), np.split(run.record.taken, days), strict=True
    ):
        gain = value[steps, _levels(preferences, stations, taken)]
        loss = value[steps, _levels(preferences, stations, taken - 1)]
        highest += np.where(taken < training.capacity, gain, value.min()).max(axis=1) / days
        lowest += np.where(parked > 0, loss, value.max()).min(axis=1) / days
    middle, spread = training.smoothed(highest + lowest) / 2, training.smoothed(highest - lowest)
    spread = np.maximum(spread, preferences.least_gain)
    return middle + spread / 2, middle - spread / 2

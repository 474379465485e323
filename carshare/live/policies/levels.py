"""A greedy policy as a table for people: the low and high stock of each station in each hour."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.live.policies.greedy import GreedyPolicy, places_of_levels, sum_by_station
from carshare.live.policies.preferences import Preferences
from carshare.live.policies.training import LEARNING_SEED, Training
from carshare.live.simulator import Simulator
from carshare.model.flow import Cell


class StockPrices(NamedTuple):
    """By step, the worth of a vehicle above which stations `buy` one, and below which they `sell`."""

    buy: Floats
    sell: Floats


# It finds a policy's prices from a simulation of the training days that observed the stock.
PriceFinder = Callable[[Training, Simulator, Preferences], StockPrices]


class StockLevel(NamedTuple):
    """A row of `stock_levels.csv`."""

    station: str
    name: str
    capacity: int
    day: int
    hour: str
    bring_below: int
    take_above: int


def stock_levels(
    policy: GreedyPolicy, training: Training, cell: Cell, find_prices: PriceFinder
) -> list[StockLevel]:
    """List the stocks at which the worth of a vehicle crosses the prices, in the middle of each hour.

    An hour in which the policy moves nothing has the levels 0 and full.
    """
    preferences = policy.preferences
    simulator = policy.simulate(
        training.scenario, max_relocations=cell.max_relocations, seed=LEARNING_SEED, observe_stock=True
    )
    prices = find_prices(training, simulator, preferences)
    places = places_of_levels(preferences)

    def vehicles_worth_more(step: int, price: float) -> Ints:
        value = preferences.value[0, step % preferences.value.shape[1]]
        return sum_by_station(preferences, (value > price) * places)

    hours = math.ceil(training.steps * training.step_minutes / 60)
    bring_below = np.zeros((hours, training.stations), np.int64)
    take_above = np.tile(training.capacity, (hours, 1))
    if simulator.relocations.any():
        departures = np.flatnonzero(training.scenario.may_relocate)
        hour_of_departure = departures * training.step_minutes // 60
        for hour in np.unique(hour_of_departure):
            within = departures[hour_of_departure == hour]
            step = within[len(within) // 2]
            bring_below[hour] = vehicles_worth_more(step, prices.buy[step])
            take_above[hour] = vehicles_worth_more(step, prices.sell[step])

    stations = training.scenario.stations
    clock_times = [format_clock(60 * hour) for hour in range(hours)]
    return [
        StockLevel(
            station=stations.ids[position],
            name=label,
            capacity=int(stations.capacity[position]),
            day=1 + 60 * hour // MINUTES_PER_DAY,
            hour=clock_times[hour],
            bring_below=int(bring_below[hour, position]),
            take_above=int(take_above[hour, position]),
        )
        for position, label in enumerate(stations.labels)
        for hour in range(hours)
    ]

"""A trained policy as a table for people: the low and high stock of each station in each hour."""

import numpy as np

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.live.learned import standing_prices
from carshare.live.simulator import Greedy, places_of_levels
from carshare.live.training import Training
from carshare.model.flow import Cell

HEADER = ("station", "name", "capacity", "day", "hour", "bring_below", "take_above")


def stock_levels(training: Training, cell: Cell, policy: Greedy, learned: bool) -> list[tuple[object, ...]]:
    """Return the rows of the table. An hour in which the policy moves nothing has the levels 0 and full.

    The threshold policy's levels are its own. The learned policy weighs stations against each other, and
    its levels are where a station's marginal value crosses the prices that hold on a usual day.
    """
    preferences, run = policy.preferences, policy.run(training.horizon, cell.max_relocations, 0, stock=True)
    half = np.full(training.steps, 0.5)
    buy, sell = standing_prices(training, run, preferences) if learned else (half, -half)
    steps = np.flatnonzero(training.horizon.departures & run.record.relocations.any())
    places, stations = places_of_levels(preferences), training.days[0].stations
    hours = -(-training.steps * training.step_minutes // 60)
    levels = np.zeros((hours, 2, training.stations), np.int64)
    levels[:, 1] = training.capacity
    for hour in range(hours):
        if len(within := steps[steps * training.step_minutes // 60 == hour]):
            step = within[len(within) // 2]
            value = preferences.value[0, step % preferences.value.shape[1]]
            for side, price in enumerate((buy[step], sell[step])):
                levels[hour, side] = np.add.reduceat((value > price) * places, preferences.level[:-1])
    return [
        (station, name, capacity, 1 + 60 * hour // MINUTES_PER_DAY, format_clock(60 * hour), low, high)
        for station, name, capacity, own in zip(
            stations.ids,
            stations.labels,
            stations.capacity.tolist(),
            levels.transpose(2, 0, 1).tolist(),
            strict=True,
        )
        for hour, (low, high) in enumerate(own)
    ]

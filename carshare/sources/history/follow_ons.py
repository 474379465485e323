"""Trips that follow on from an arrival, as when a rider docks, runs an errand and rides back.

Each parked vehicle then adds a little to a station's trips, so it is busier while stocked than it would be
while empty. A line is fitted to the trips at stocks of one vehicle and more, and is continued to none.
"""

from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Floats
from carshare.sources.history.exposure import LOW_STOCKS, Shortage
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.timeline import in_hours, other_than, ratio

# A slope of fewer standard deviations than this is taken for chance.
DEVIATIONS = 3
# An empty station keeps at least this share of its requests.
LEAST_PACE = 0.5


def pace_while_empty(logged: LoggedDays, low_stock: Sequence[Shortage], pickup_rates: Floats) -> Floats:
    """Return each station's rate of requests while it is empty, as a share of that while it is not.

    `low_stock` says when the stock was at most each of `LOW_STOCKS`.
    """
    empty, *lows = low_stock
    is_known = empty.known > 0
    stocked = other_than(empty.minutes) & empty.known
    # An hour counts by how busy the station usually is then.
    weight = ratio(pickup_rates, pickup_rates.mean(axis=0))
    hours = (weight * in_hours(stocked)).sum(axis=0)
    trips = (logged.pickups * is_known - empty.defied).sum(axis=0).clip(0)
    rate = ratio(trips, hours)

    # These are by stock, from one vehicle up to a stock that is not low, and by station.
    hours_at_most = [(weight * in_hours(stocked & low.minutes)).sum(axis=0) for low in lows]
    hours_at = np.diff([*hours_at_most, hours], axis=0, prepend=0)
    trips_at = np.diff([*((low.defied - empty.defied).sum(axis=0) for low in lows), trips], axis=0, prepend=0)
    stock = np.arange(1, len(LOW_STOCKS) + 1)[:, None]
    mean_stock = ratio((hours_at * stock).sum(axis=0), hours)

    # This is least squares with a level for each station, weighted as suits counts of chance.
    above_mean = stock - mean_stock
    information = np.sum(ratio(hours_at * above_mean**2, rate))
    evidence = np.sum(ratio(trips_at * above_mean, rate))
    if evidence <= DEVIATIONS * np.sqrt(information):
        return np.ones(len(rate))
    slope = evidence / information
    return np.asarray(1 - ratio(slope * mean_stock, rate)).clip(LEAST_PACE)

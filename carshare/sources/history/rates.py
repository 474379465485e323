"""Poisson rates of requests, fitted to the trips over the time in which they could be made.

The rate from one station to another in some hour is `leaving[hour, origin] * pair[origin, destination] *
attraction[hour, destination]`. Each of the three is a product of factors, which are fitted in turn.
"""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.model.reach import Reach
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.timeline import ratio

DISTANCE_CLASSES = 12
# A factor leans on 1 as if so many trips had shown it to be 1. The likeliest of these weights is taken.
PRIOR_WEIGHTS = 2.0 ** np.arange(-1, 11)
# The likeliest weight flattens the tide of commuters, which decides how hard a day is to serve. A station's
# parts of the day therefore lean with only this share of it.
TIDE_LEAN = 0.25
# So many values of a factor are enough to choose its weight.
MOST_COMPARED = 20_000


class Exposure(NamedTuple):
    """By hour and station: the share of the hour that was open, and of that the shares that were blocked."""

    open: Floats
    no_vehicle: Floats
    no_place: Floats


class LostRequests(NamedTuple):
    """The expected lost requests of each cause, by hour and origin."""

    no_vehicle: Floats
    no_place: Floats


class _Factor:
    """A value for each group of the cells of a table, which scales the trips that are expected there.

    The values lean on 1 with `lean` times the likeliest weight.
    """

    def __init__(self, group: Ints, trips: Ints, *, lean: float) -> None:
        self.group = np.broadcast_to(group, trips.shape).ravel()
        self.trips = np.bincount(self.group, trips.ravel()).astype(np.int64)
        self.values = np.ones(len(self.trips))
        self.lean = lean

    def refit(self, expected: Floats) -> Floats:
        """Fit the values to the trips, and return by how much each cell has changed."""
        without_factor = ratio(np.bincount(self.group, expected.ravel()), self.values)
        weight = self.lean * _likeliest_weight(self.trips, without_factor) if self.lean else 0
        values = ratio(self.trips + weight, without_factor + weight)
        change = ratio(values, self.values)
        self.values = values
        return change[self.group].reshape(expected.shape)


def _likeliest_weight(trips: Ints, expected: Floats) -> float:
    """Choose the gamma prior of a factor by the likelihood of the negative binomial counts."""
    stride = 1 + len(trips) // MOST_COMPARED
    trips = trips[::stride]
    expected = expected[::stride]

    def log_likelihood(weight: float) -> float:
        rising = np.append(0, np.cumsum(np.log(weight + np.arange(trips.max()))))
        return float(
            np.sum(rising[trips] + weight * np.log(weight) - (trips + weight) * np.log(expected + weight))
        )

    return float(max(PRIOR_WEIGHTS, key=log_likelihood))


class RateModel:
    """The rates of a log. A trip needs a free place unless its origin is within `dropoffs` of its end."""

    def __init__(self, logged: LoggedDays, dropoffs: Reach) -> None:
        count = len(logged.rows)
        station = np.arange(count)
        hour = np.arange(logged.timeline.hours)[:, None]
        clock_hour = logged.timeline.clock_hour[:, None]
        own_parts = logged.timeline.part_of_week[:, None] * count + station
        own_hours = clock_hour * count + station
        own_weeks = hour // (7 * 24) * count + station

        pickups = logged.pickups
        self._leaving_factors = [
            _Factor(clock_hour, pickups, lean=0),
            _Factor(hour // 24, pickups, lean=1),
            _Factor(station, pickups, lean=1),
            _Factor(own_parts, pickups, lean=TIDE_LEAN),
            _Factor(own_hours, pickups, lean=1),
            _Factor(own_weeks, pickups, lean=1),
        ]
        bookings = logged.by_hour(logged.trips, "destination")
        self._attraction_factors = [
            _Factor(station, bookings, lean=0),
            _Factor(own_parts, bookings, lean=TIDE_LEAN),
        ]
        trips = np.zeros((count, count), np.int64)
        np.add.at(trips, (logged.trips["origin"], logged.trips["destination"]), 1)
        self._pair_factors = [
            _Factor(_distance_classes(logged), trips, lean=0),
            _Factor(np.diag(station + 1), trips, lean=1),
            _Factor(station[:, None] * count + station, trips, lean=1),
        ]

        self.leaving = np.ones(pickups.shape)
        self.attraction = np.ones(pickups.shape)
        self.pair = np.ones(trips.shape)
        self.needs_place = np.ones(trips.shape, bool)
        self.needs_place[dropoffs.station, np.repeat(station, np.diff(dropoffs.first))] = False

    def fit(self, exposure: Exposure, rounds: int) -> None:
        """Fit each factor in turn, some `rounds` times, starting from the last fit."""
        stocked = exposure.open * (1 - exposure.no_vehicle)
        is_open = exposure.open > 0
        for _ in range(rounds):
            _refit(self._leaving_factors, self.leaving, stocked * self._servable(exposure))
            leaving = self.leaving * stocked
            coming = leaving @ self.pair - (leaving @ self._one_way) * exposure.no_place
            _refit(self._attraction_factors, self.attraction, coming * is_open)
            attraction = self.attraction * is_open
            meeting = (
                leaving.T @ attraction - (leaving.T @ (attraction * exposure.no_place)) * self.needs_place
            )
            _refit(self._pair_factors, self.pair, meeting)

    def lost(self, exposure: Exposure, pace: Floats) -> LostRequests:
        """Multiply the rates by the time without exposure. At an empty station they slow down to a `pace`."""
        leaving = self.leaving * exposure.open
        attraction = self.attraction * (exposure.open > 0)
        to_full_stations = (attraction * exposure.no_place) @ self._one_way.T
        return LostRequests(
            no_vehicle=pace * leaving * exposure.no_vehicle * (attraction @ self.pair.T),
            no_place=leaving * (1 - exposure.no_vehicle) * to_full_stations,
        )

    def pickup_rates(self, exposure: Exposure) -> Floats:
        """Return, by hour and station, the trips that would start there if it had a vehicle."""
        return self.leaving * exposure.open * self._servable(exposure)

    def booking_rates(self, exposure: Exposure) -> Floats:
        """Return, by hour and station, the trips that would take a place there if it had one."""
        leaving = self.leaving * exposure.open * (1 - exposure.no_vehicle)
        return np.asarray((leaving @ self._one_way) * self.attraction * (exposure.open > 0))

    @property
    def _one_way(self) -> Floats:
        return self.pair * self.needs_place

    def _servable(self, exposure: Exposure) -> Floats:
        """Add up, by hour and origin, the weights of the destinations that can be booked."""
        attraction = self.attraction * (exposure.open > 0)
        of_full_stations = (attraction * exposure.no_place) @ self._one_way.T
        return np.asarray(attraction @ self.pair.T - of_full_stations).clip(0)


def _refit(factors: list[_Factor], product: Floats, all_else: Floats) -> None:
    """Fit factors whose `product` is expected to give the trips once multiplied by `all_else`."""
    all_else = all_else.clip(0)
    for factor in factors:
        product *= factor.refit(product * all_else)


def _distance_classes(logged: LoggedDays) -> Ints:
    """Class the pairs by distance, with about as many trips each. Round trips are a class of their own."""
    station = np.arange(len(logged.rows))
    km = logged.km(station[:, None], station)
    driven = km[logged.trips["origin"], logged.trips["destination"]]
    driven = driven[driven > 0]
    # The last classes are narrower, since trips become rare much faster than pairs do.
    shares = np.append(np.arange(1, DISTANCE_CLASSES) / DISTANCE_CLASSES, [0.97, 0.99, 0.998])
    edges = np.unique(np.quantile(driven, shares, method="lower")) if len(driven) else driven
    return np.asarray(np.searchsorted([-1, 0, *edges], km))

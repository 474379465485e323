"""A rough map of what every fleet serves with each of a growing list of crews.

Each crew gets one policy for each type of day, which is then run with a ladder of fleets. The fleets between
the rungs are interpolated. Neither the ladder nor the order of the crews depends on prices or goals.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from carshare.answers.decision.crews import (
    NO_DRIVER,
    Candidate,
    Shifts,
    count_drivers,
    paid_hours,
    with_more_drivers,
)
from carshare.answers.decision.money import daily_money
from carshare.answers.decision.trials import Trials, Usage
from carshare.answers.goals import Prices
from carshare.common.arrays import Floats, Ints

# Each fleet of the ladder is this many times the one before, and each that is interpolated this many.
LADDER_RATIO = 1.3
FINE_RATIO = 1.005
# The policies are trained for the fleet that serves this part of the most that any does without drivers.
# The ladder starts at a fraction of that fleet.
TRAINING_FLEET_SERVES = 0.9
LADDER_START = 1 / 6
# A crew grows by a third at a time, and by no fewer drivers than one for so many requests a day.
CREW_GROWTH = 1 / 3
REQUESTS_PER_ADDED_DRIVER = 2000


class Prospects(NamedTuple):
    """What some candidates serve, cost and earn. Each array is by candidate and day."""

    candidates: list[Candidate]
    trips: Floats
    cost: Floats
    revenue: Floats


class Survey:
    """The crews tried so far. `add_drivers` tries larger ones.

    Attributes
    ----------
    ladder
        The fleets that are simulated, up to one that fills every place or exceeds all requests.
    path
        The best crew of each size, from no driver upwards. Each holds the one before.
    prospects
        Every fleet with every crew that was tried, the smallest crews and fleets first.
    training_fleet
        The fleet for which the policies are trained.
    """

    def __init__(self, trials: Trials, hours: Sequence[str], prices: Prices) -> None:
        self._trials = trials
        self._sample = trials.sample
        self._prices = prices
        places = int(self._sample.days[0].stations.capacity.sum())
        largest_fleet = min(places, int(self._sample.requests.sum()))
        self.training_fleet = self._find_training_fleet(largest_fleet)
        smallest_fleet = math.ceil(LADDER_START * self.training_fleet)
        self.ladder = fleets_between(smallest_fleet, largest_fleet, LADDER_RATIO)
        self._fleets = np.array(fleets_between(1, largest_fleet, FINE_RATIO))
        self._usage: dict[Shifts, Usage] = {}
        self._gain_by_hours = dict.fromkeys(hours, math.inf)
        self.path = [NO_DRIVER]
        self._mean_trips(NO_DRIVER)
        self.prospects = self._list_prospects()

    def add_drivers(self) -> None:
        """Put more drivers on the shift where an hour of work adds the most trips.

        A shift gains less as the crew grows. So one is tried again only while its last gain is the highest.
        """
        crew = self.path[-1]
        least = self._sample.mean_requests() / REQUESTS_PER_ADDED_DRIVER
        added = max(1, round(least), round(CREW_GROWTH * count_drivers(crew)))
        tried: dict[str, Shifts] = {}
        while True:
            hours = max(self._gain_by_hours, key=self._gain_by_hours.__getitem__)
            if hours in tried:
                self.path.append(tried[hours])
                self.prospects = self._list_prospects()
                return
            larger = with_more_drivers(crew, added, hours)
            gain = self._mean_trips(larger) - self._mean_trips(crew)
            self._gain_by_hours[hours] = gain / (paid_hours(larger) - paid_hours(crew))
            tried[hours] = larger

    def most_trips(self, shifts: Shifts) -> float:
        """Return the most trips of a mean day that a crew serves with any fleet."""
        return float((self._usage[shifts].trips @ self._sample.weights).max())

    def _list_prospects(self) -> Prospects:
        candidates, trips, cost, revenue = [], [], [], []
        for shifts in sorted(self._usage, key=paid_hours):
            usage = Usage._make(
                _interpolated(rungs, self.ladder, self._fleets) for rungs in self._usage[shifts]
            )
            money = daily_money(
                self._prices, usage, vehicles=self._fleets[:, None], driver_hours=paid_hours(shifts)
            )
            candidates += [Candidate(int(fleet), shifts) for fleet in self._fleets]
            trips.append(usage.trips)
            cost.append(money.cost)
            revenue.append(money.revenue)
        return Prospects(candidates, trips=np.vstack(trips), cost=np.vstack(cost), revenue=np.vstack(revenue))

    def _mean_trips(self, shifts: Shifts) -> float:
        """Try a crew, and return its trips of a mean day, averaged over the ladder."""
        if shifts not in self._usage:
            trained_for = Candidate(self.training_fleet, shifts)
            self._usage[shifts] = self._trials.usage_by_fleet(trained_for, self.ladder)
        return self._sample.mean(self._usage[shifts].trips.mean(axis=0))

    def _find_training_fleet(self, largest_fleet: int) -> int:
        fleets = fleets_between(1, largest_fleet, LADDER_RATIO)
        usage = self._trials.usage_by_fleet(Candidate(math.ceil(largest_fleet / 2), NO_DRIVER), fleets)
        trips = usage.trips @ self._sample.weights
        return fleets[int(np.argmax(trips >= TRAINING_FLEET_SERVES * trips.max()))]


def fleets_between(smallest: int, largest: int, ratio: float) -> list[int]:
    """List fleets that grow by a ratio, or by one vehicle where that is more. Both ends are among them."""

    def below_the_largest() -> Iterator[int]:
        fleet = smallest
        while fleet < largest:
            yield fleet
            fleet = max(fleet + 1, int(fleet * ratio))

    return [*below_the_largest(), largest]


def _interpolated(by_rung: Floats, ladder: Sequence[int], fleets: Ints) -> Floats:
    """Interpolate each day's column. With no vehicle, nothing is served or driven."""
    return np.column_stack([np.interp(fleets, [0, *ladder], [0, *of_day]) for of_day in by_rung.T])

"""Trying places out in live service, on days that did not choose them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.live.evaluator import Evaluator
from carshare.live.places.result import Trial
from carshare.live.policies.greedy import in_proportion
from carshare.model.flow import Cell
from carshare.model.instance import Instance, Stations
from carshare.model.live_rules import LiveRules
from carshare.model.strategy import Strategy

POLICY = "learned"


class TrialDays(NamedTuple):
    """The days from which the policy learns, and those on which it is then simulated."""

    train: Sequence[Instance]
    test: Sequence[Instance]


@dataclass(frozen=True, kw_only=True)
class Judge:
    """Runs the same days with the same budgets and orders of requests on one set of places after another.

    All days have the same stations in the same order. Each of the `splits`, such as weekdays and weekends,
    gets a policy of its own.
    """

    splits: Sequence[TrialDays]
    strategy: Strategy
    cell: Cell
    seeds: Sequence[int]
    rules: LiveRules

    @property
    def _stations(self) -> Stations:
        return self.splits[0].test[0].stations

    def today(self) -> Trial:
        """Try today's places."""
        return self.design(self._stations.capacity)

    def unlimited(self) -> Trial:
        """Try room for the whole fleet at every station."""
        capacity = self._stations.capacity
        # The budget of vehicles may be unlimited too, and a policy cannot be trained for that.
        busiest_day = max(day.requests for split in self.splits for day in split.train)
        fleet = min(self.cell.max_vehicles, max(busiest_day, int(capacity.sum())))
        return self._try(np.maximum(capacity, fleet), fleet)

    def even(self, capacity: Ints) -> Trial | None:
        """Try as many more places as a design has, spread evenly. Return None if it has no more."""
        added = int(capacity.sum() - self._stations.capacity.sum())
        return self.design(spread_evenly(self._stations, added)) if added > 0 else None

    def design(self, capacity: Ints) -> Trial:
        """Try some places. In live service each vehicle always holds one, so they may limit the fleet."""
        return self._try(capacity, min(self.cell.max_vehicles, int(capacity.sum())))

    def _try(self, capacity: Ints, fleet: int) -> Trial:
        """Train the policy for some places, and simulate it there."""
        cell = self.cell._replace(max_vehicles=fleet)
        served: list[float] = []
        for split in self.splits:
            train, test = ([day.with_stations(capacity=capacity) for day in days] for days in split)
            evaluator = Evaluator(
                test_days=test, training_days=train, strategy=self.strategy, rules=self.rules
            )
            policy = evaluator.train(POLICY, cell)
            logs = (evaluator.simulate(policy, cell, seed=seed) for seed in self.seeds)
            by_seed = [[counts.served for counts in log.daily_counts()] for log in logs]
            served += np.mean(by_seed, axis=0).tolist()
        return Trial(max_vehicles=cell.max_vehicles, served_by_day=tuple(served))


def spread_evenly(stations: Stations, added: int) -> Ints:
    """Add places in proportion to today's, as far as each station's limit allows."""
    capacity = stations.capacity
    most = np.maximum(capacity, stations.largest_capacity())
    while added and (capacity < most).any():
        has_room = capacity < most
        weights = stations.capacity * has_room
        shares = in_proportion(weights if weights.any() else has_room.astype(np.int64), added)
        grown = np.minimum(capacity + shares, most)
        added -= int((grown - capacity).sum())
        capacity = grown
    return capacity

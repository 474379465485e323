"""Simulating fleets and crews on folds of days. This is the search's whole cost, so all of it is cached."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from carshare.answers.decision.crews import Candidate, Shifts
from carshare.answers.decision.days import Sample
from carshare.answers.decision.result import Fold
from carshare.common.arrays import Floats
from carshare.io.cache import Cache
from carshare.io.digests import code_digest, values_digest
from carshare.live.evaluator import Evaluator
from carshare.live.events import SERVED, TRIP, Events
from carshare.live.policies.greedy import GreedyPolicy
from carshare.live.policies.learned import parked_by_value
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.live_rules import LiveRules
from carshare.model.strategy import Strategy
from carshare.sources.history.today import Level

POLICY = "learned"
# Policies are kept for later questions, until they take this much memory. Then the oldest go.
KEPT_POLICY_BYTES = 200_000_000


class Usage(NamedTuple):
    """What is served and driven. The last axis of each field is the days."""

    trips: Floats
    trip_minutes: Floats
    relocations: Floats
    relocation_minutes: Floats

    def keeping(self, part: float) -> "Usage":
        """Count only a part of the trips."""
        return self._replace(trips=part * self.trips, trip_minutes=part * self.trip_minutes)

    def mean(self, weights: Floats) -> "Usage":
        """Average the days."""
        return Usage._make(by_day @ weights for by_day in self)


class Tally(NamedTuple):
    """One candidate on all test days: its usage, and the trips of a mean day by the station asked for."""

    usage: Usage
    trips_by_station: Floats

    @classmethod
    def of_lists(cls, stored: dict[str, list[float]]) -> Self:
        """Read what `as_lists` gave."""
        usage = Usage._make(np.array(stored[name]) for name in Usage._fields)
        return cls(usage, np.array(stored["trips_by_station"]))

    def as_lists(self) -> dict[str, list[float]]:
        """Return plain data for the cache."""
        arrays = self.usage._asdict() | {"trips_by_station": self.trips_by_station}
        return {name: values.tolist() for name, values in arrays.items()}


class TrainedFold(NamedTuple):
    """A fold, with the policy that was trained for it in a `cell`."""

    fold: Fold
    evaluator: Evaluator
    cell: Cell
    policy: GreedyPolicy


@dataclass(frozen=True, eq=False, kw_only=True)
class Conditions:
    """What all simulations share. The `strategy` has no shifts."""

    sample: Sample
    strategy: Strategy
    rules: LiveRules
    cache: Cache


class Trials:
    """Runs candidates on some folds, which together test each day once. `simulate` gives the same events."""

    def __init__(self, conditions: Conditions, folds: Sequence[Fold], *, seed: int) -> None:
        self.sample = conditions.sample
        self.folds = folds
        self.seed = seed
        self.conditions = conditions
        self._trained: dict[Candidate, list[TrainedFold]] = {}
        in_common = [self.sample.digest, conditions.strategy, conditions.rules, folds, seed]
        self._digest = values_digest([code_digest(Path(__file__)), *in_common])

    def tally(self, candidate: Candidate, level: Level = "middle") -> Tally:
        """Run a candidate at one level of demand. Its policies always learn from the middle one."""

        def simulate() -> dict[str, list[float]]:
            events = [self._checked_events(trained, level) for trained in self.trained(candidate)]
            return self._count(events).as_lists()

        return Tally.of_lists(self.cached(["tally", candidate, level], simulate))

    def usage_by_fleet(self, trained_for: Candidate, fleets: Sequence[int]) -> Usage:
        """Run one candidate's policies with other fleets, which is far quicker than training for each."""

        def simulate() -> list[dict[str, list[float]]]:
            folds = self.trained(trained_for)
            events = ([self._events_with_fleet(trained, fleet) for trained in folds] for fleet in fleets)
            return [self._count(of_one_fleet).as_lists() for of_one_fleet in events]

        stored = self.cached(["fleets", trained_for, fleets], simulate)
        return Usage._make(np.array([tally[name] for tally in stored]) for name in Usage._fields)

    def trained(self, candidate: Candidate) -> list[TrainedFold]:
        """Train a policy for each fold."""
        if candidate not in self._trained:
            folds = [trained for kept in self._trained.values() for trained in kept]
            if sum(trained.policy.preferences.value.nbytes for trained in folds) > KEPT_POLICY_BYTES:
                del self._trained[next(iter(self._trained))]
            self._trained[candidate] = [self._train(candidate, fold) for fold in self.folds]
        return self._trained[candidate]

    def cached(self, question: list[Any], work_out: Callable[[], Any]) -> Any:
        """Return the plain data that `work_out` gives, from an earlier run if that asked the same."""
        key = values_digest([self._digest, question])
        cache = self.conditions.cache
        stored = cache.get(key)
        if stored is None:
            stored = work_out()
            cache.put(key, stored)
        return stored

    def days(self, names: Sequence[str], level: Level = "middle") -> list[Instance]:
        """Look days up by their names."""
        return [self.sample.at(level)[position] for position in self.sample.positions(names)]

    def _train(self, candidate: Candidate, fold: Fold) -> TrainedFold:
        evaluator = self._evaluator(fold, candidate.shifts, "middle")
        relocations = None if candidate.shifts else candidate.unstaffed_relocations
        cell = evaluator.cell(relocations, candidate.vehicles)
        policy = evaluator.train(POLICY, cell)
        assert isinstance(policy, GreedyPolicy)
        return TrainedFold(fold, evaluator, cell, policy)

    def _evaluator(self, fold: Fold, shifts: Shifts, level: Level) -> Evaluator:
        return Evaluator(
            test_days=self.days([*fold.warm_up, *fold.test], level),
            training_days=self.days(fold.train),
            strategy=replace(self.conditions.strategy, shifts=shifts),
            rules=self.conditions.rules,
        )

    def _checked_events(self, trained: TrainedFold, level: Level) -> Events:
        evaluator = trained.evaluator
        if level != "middle":
            evaluator = self._evaluator(trained.fold, tuple(evaluator.strategy.shifts), level)
        return evaluator.simulate(trained.policy, trained.cell, seed=self.seed).events

    def _events_with_fleet(self, trained: TrainedFold, vehicles: int) -> Events:
        policy = replace(trained.policy, start=parked_by_value(trained.policy.preferences, vehicles))
        scenario = trained.evaluator.scenario
        return policy.event_log(scenario, max_relocations=trained.cell.max_relocations, seed=self.seed).events

    def _count(self, events_by_fold: Sequence[Events]) -> Tally:
        """Count what was served and relocated on each fold's test days."""
        days, is_trip, origins, durations = [], [], [], []
        for fold, events in zip(self.folds, events_by_fold, strict=True):
            counts = (events.day >= len(fold.warm_up)) & (events.outcome == SERVED)
            positions = self.sample.positions(fold.test)
            days.append(positions[events.day[counts] - len(fold.warm_up)])
            is_trip.append(events.kind[counts] == TRIP)
            origins.append(events.origin[counts])
            durations.append(events.duration[counts])
        first_day = self.sample.days[0]
        day = np.concatenate(days)
        trips = np.concatenate(is_trip).astype(float)
        minutes = np.concatenate(durations) * first_day.step_minutes

        def by_day(amounts: Floats) -> Floats:
            return np.bincount(day, amounts, minlength=len(self.sample.days)).astype(float)

        usage = Usage(
            trips=by_day(trips),
            trip_minutes=by_day(trips * minutes),
            relocations=by_day(1 - trips),
            relocation_minutes=by_day((1 - trips) * minutes),
        )
        in_a_mean_day = trips * self.sample.weights[day]
        by_station = np.bincount(np.concatenate(origins), in_a_mean_day, minlength=len(first_day.stations))
        return Tally(usage, by_station.astype(float))

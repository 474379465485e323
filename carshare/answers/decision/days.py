"""The days on which options are judged: their weights in a mean day, and their folds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np

from carshare.answers.decision.result import DayType, Fold
from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.clock import SATURDAY
from carshare.model.instance import Instance
from carshare.sources.history.today import Level

WEEKEND_WEIGHT = 2 / 7
MAX_BLOCKS = 4
# A policy starts by parking each vehicle where it likes. Without drivers that start is soon lost, so
# counting the first days would flatter small crews.
WARM_UP_DAYS = 14


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """Two or more days of one service, in the order of their dates.

    Attributes
    ----------
    folders, digest
        The folder by which a command names each day, and what stands for all their data in a cache.
    dates
        None where a day has none. It then counts as a weekday.
    logged_trips
        The trips of each day in the operator's log, if the days come from one.
    is_estimated, other_levels
        Whether the days hold estimated requests, and the same days at either end of that estimate.
    separate_weekends
        Whether weekends get a policy of their own, given two days of each type.
    """

    days: Sequence[Instance]
    folders: Sequence[Path]
    digest: str = ""
    dates: Sequence[date | None]
    logged_trips: Sequence[int] | None = None
    is_estimated: bool = False
    other_levels: Mapping[Level, Sequence[Instance]] = field(default_factory=dict)
    separate_weekends: bool = True

    @cached_property
    def is_weekend(self) -> Bools:
        """Which days are Saturdays or Sundays."""
        return np.array([day is not None and day.weekday() >= SATURDAY for day in self.dates])

    @cached_property
    def weights(self) -> Floats:
        """Each day's part in a mean day. A type of day that is missing is taken to be like the other."""
        weekend_days = int(self.is_weekend.sum())
        weekdays = len(self.days) - weekend_days
        if not weekdays or not weekend_days:
            return np.full(len(self.days), 1 / len(self.days))
        return np.where(self.is_weekend, WEEKEND_WEIGHT / weekend_days, (1 - WEEKEND_WEIGHT) / weekdays)

    @cached_property
    def requests(self) -> Floats:
        """The requests of each day."""
        return np.array([day.requests for day in self.days], float)

    @cached_property
    def by_type(self) -> dict[DayType, Ints]:
        """The positions of the days that share a policy."""
        weekdays = np.flatnonzero(~self.is_weekend)
        weekend = np.flatnonzero(self.is_weekend)
        if self.separate_weekends and min(len(weekdays), len(weekend)) >= 2:
            return {"weekday": weekdays, "weekend": weekend}
        return {"all": np.arange(len(self.days))}

    def mean(self, by_day: Floats) -> float:
        """Return a figure for a mean day."""
        return float(by_day @ self.weights)

    def mean_requests(self, level: Level = "middle") -> float:
        """Return the requests of a mean day."""
        return self.mean(np.array([day.requests for day in self.at(level)], float))

    def positions(self, names: Sequence[str]) -> Ints:
        """Look days up by their names."""
        position_of = {day.name: position for position, day in enumerate(self.days)}
        return np.array([position_of[name] for name in names], np.int64)

    def at(self, level: Level) -> Sequence[Instance]:
        """Return the days at one level of the estimate."""
        return self.days if level == "middle" else self.other_levels[level]

    def blocked_folds(self) -> list[Fold]:
        """Test each block of consecutive days in turn, with a policy trained on the others of its type."""
        folds = []
        for day_type, alike in self.by_type.items():
            for block in np.array_split(alike, min(MAX_BLOCKS, len(alike))):
                # The study's last days stand in for those before its first.
                from_the_block_on = np.roll(np.arange(len(self.days)), -block[0])
                before = from_the_block_on[~np.isin(from_the_block_on, block)]
                folds.append(
                    self._fold(day_type, train=np.setdiff1d(alike, block), before=before, test=block)
                )
        return folds

    def whole_folds(self) -> list[Fold]:
        """Train and test on all days of each type. That is quicker, and flatters the policy a little."""
        every_day = np.arange(len(self.days))
        return [
            self._fold(day_type, train=alike, before=every_day, test=alike)
            for day_type, alike in self.by_type.items()
        ]

    def _fold(self, day_type: DayType, *, train: Ints, before: Ints, test: Ints) -> Fold:
        def names(positions: Ints) -> tuple[str, ...]:
            return tuple(self.days[position].name for position in positions)

        return Fold(
            day_type=day_type,
            train=names(train),
            warm_up=names(before[-WARM_UP_DAYS:]),
            test=names(test),
            weights=tuple(self.weights[test].tolist()),
        )

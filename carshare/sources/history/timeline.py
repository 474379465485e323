"""The whole days of a log laid end to end, and sets of minutes on them."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.clock import SATURDAY
from carshare.sources.importer.times.units import DAY, EPOCH, MINUTE

Minutes = NDArray[np.uint64]
"""A set of minutes at each station, by hour and station. Bit m stands for minute m of the hour."""
WHOLE_HOUR = np.uint64(2**60 - 1)
# These are the hours of a weekday, and those of a day at the weekend.
CLOCK_HOURS = 2 * 24
# The night, the morning's peak, the middle of the day, the evening's peak and the late evening begin then.
PARTS_OF_DAY = (0, 6, 10, 15, 20)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Some days, each counted from 1970. A position is a time in microseconds that skips all other days."""

    days: Ints

    @property
    def dates(self) -> list[date]:
        """The days as dates."""
        return [EPOCH + timedelta(day) for day in self.days.tolist()]

    @property
    def hours(self) -> int:
        """The length in hours."""
        return 24 * len(self.days)

    @property
    def end(self) -> int:
        """The position at which the last day ends."""
        return DAY * len(self.days)

    @property
    def is_weekend(self) -> Bools:
        """Which days are Saturdays or Sundays."""
        return (self.days + EPOCH.weekday()) % 7 >= SATURDAY

    @property
    def clock_hour(self) -> Ints:
        """Each hour's number: from 0 to 23 on a weekday, and from 24 to 47 at the weekend."""
        return (24 * self.is_weekend[:, None] + np.arange(24)).ravel()

    @property
    def part_of_week(self) -> Ints:
        """Each hour's part of the day, with the weekend's parts numbered after the weekdays'."""
        is_weekend, hour = np.divmod(self.clock_hour, 24)
        return np.asarray(is_weekend * len(PARTS_OF_DAY) + np.searchsorted(PARTS_OF_DAY, hour, "right") - 1)

    def by_part_of_week(self, by_hour: Floats | Ints) -> Floats:
        """Add up the hours of each `part_of_week`, in a table by hour and station."""
        return np.asarray(np.eye(2 * len(PARTS_OF_DAY))[self.part_of_week].T @ by_hour)

    def by_clock_hour(self, by_hour: Floats | Ints) -> Floats:
        """Add up the hours of each `clock_hour` likewise."""
        return np.asarray(np.eye(CLOCK_HOURS)[self.clock_hour].T @ by_hour)

    def covers(self, times: Ints) -> Bools:
        """Tell which times fall on one of the days."""
        return np.isin(times // DAY, self.days)

    def position(self, times: Ints) -> Ints:
        """Place times on the line. A time on another day falls where the next of these days begins."""
        day, into_day = np.divmod(times, DAY)
        number = np.searchsorted(self.days, day)
        is_covered = self.days[number.clip(max=len(self.days) - 1)] == day
        return np.asarray(number * DAY + into_day * is_covered)

    def minutes(self, stations: int, station: Ints, start: Ints, end: Ints) -> Minutes:
        """Mark each minute whose middle lies in a spell. Spells are positions, in order and disjoint."""
        goes_on = (end[:-1] == start[1:]) & (station[:-1] == station[1:])
        opens = np.append(True, ~goes_on)[: len(start)]
        closes = np.append(~goes_on, True)[: len(start)]
        at = np.concatenate([station[opens], station[closes]])
        hour, minute = np.divmod((np.concatenate([start[opens], end[closes]]) + MINUTE // 2) // MINUTE, 60)
        # Each end of a spell flips the rest of its hour, and all later hours.
        rest_of_hour = np.zeros((self.hours + 2, stations), np.uint64)
        np.bitwise_xor.at(rest_of_hour, (hour, at), (WHOLE_HOUR << minute.astype(np.uint64)) & WHOLE_HOUR)
        later_hours = np.zeros_like(rest_of_hour)
        np.bitwise_xor.at(later_hours, (hour + 1, at), WHOLE_HOUR)
        return np.asarray(rest_of_hour ^ np.bitwise_xor.accumulate(later_hours))[: self.hours]


def in_hours(minutes: Minutes) -> Floats:
    """Measure the marked part of each hour."""
    return np.asarray(np.bitwise_count(minutes) / 60)


def other_than(minutes: Minutes) -> Minutes:
    """Mark the minutes that are not marked."""
    return minutes ^ WHOLE_HOUR


def unpacked(minutes: Minutes) -> Bools:
    """Add a last axis with a truth value for each minute of the hour."""
    return np.asarray((minutes[..., None] >> np.arange(60, dtype=np.uint64)) & np.uint64(1), bool)


def packed(marked: Bools) -> Minutes:
    """Undo `unpacked`."""
    return np.asarray((marked.astype(np.uint64) << np.arange(60, dtype=np.uint64)).sum(axis=-1))


def ratio(top: NDArray[Any], bottom: NDArray[Any]) -> Floats:
    """Divide, giving 0 where there is nothing to divide by."""
    result = np.zeros(np.broadcast_shapes(top.shape, bottom.shape))
    return np.asarray(np.divide(top, bottom, out=result, where=bottom > 0))

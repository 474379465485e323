"""Which days a log covers only in part.

A file does not say when its export began and ended. A pause without trips is taken for a gap in the log if
days like it have many trips at that time.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.clock import SATURDAY, format_clock
from carshare.sources.importer.log import Log, usable
from carshare.sources.importer.messages import counted
from carshare.sources.importer.settings import MUCH_LOST
from carshare.sources.importer.times.units import DAY, EPOCH, HOUR, MINUTE

NEARBY_DAYS = 14
# A pause must lack so many trips to be a gap. It takes more within the log than at one of its ends, since
# there are many more pauses that could be long by chance.
LACKING_AT_AN_END = 5
LACKING_WITHIN = 12
# The few trips of a night come in groups, so a pause with less than this share of a day must lack more.
SMALL_SHARE = 0.15
# Beside the log's first or last day, a day with under this share of the usual trips has only stragglers.
SPILL = 0.1
# With no other day to compare with, a service is taken to be busy from this hour to that.
BUSY_FROM = 9 * HOUR
BUSY_UNTIL = 18 * HOUR
# The pauses of a day are looked at from the longest down, until so many have turned out not to be gaps.
PAUSES_TRIED = 3
# A day is still whole with gaps up to this long, unless together they lack much of it.
BRIEF_GAP = HOUR


@dataclass(frozen=True)
class DayCoverage:
    """How well a log covers one day."""

    day: date
    partial: bool = False
    gaps: str = ""
    """What the day lacks, such as "it has no trips after 11:20". A whole day may have brief gaps."""


def coverage(log: Log, first_day: date, length: int) -> list[DayCoverage]:
    """Judge each of `length` days from `first_day`."""
    first = (first_day - EPOCH).days
    nearby = log.between((first - NEARBY_DAYS) * DAY, (first + length + NEARBY_DAYS) * DAY)
    starts = np.ascontiguousarray(nearby["start"])
    return [_DayAmongOthers(starts, day).coverage() for day in range(first, first + length)]


def whole_days(log: Log) -> dict[date, int]:
    """Map each day that the log covers from midnight to midnight to its number of usable trips, if any."""
    starts = np.ascontiguousarray(log.trips["start"])
    days, counts = np.unique(starts[usable(log.trips)] // DAY, return_counts=True)
    return {
        EPOCH + timedelta(day): count
        for day, count in zip(days.tolist(), counts.tolist(), strict=True)
        if not _DayAmongOthers(starts, day).coverage().partial
    }


class _Pause(NamedTuple):
    """A time between two starts, or between a start and midnight. Both count from the day's beginning."""

    start: int
    end: int
    opens_day: bool = False
    closes_day: bool = False

    @property
    def words(self) -> str:
        start = format_clock(self.start // MINUTE)
        end = format_clock(self.end // MINUTE)
        if self.opens_day:
            return f"before {end}"
        return f"after {start}" if self.closes_day else f"from {start} to {end}"


class _Shortfall(NamedTuple):
    """The trips that other days lead one to expect in a pause, and their share of a day's trips."""

    trips: float
    share: float


class _DayAmongOthers:
    """One day, counted from 1970, and the `NEARBY_DAYS` before and after it. `starts` are in order."""

    def __init__(self, starts: Ints, day: int) -> None:
        self.starts = starts
        self.date = EPOCH + timedelta(day)
        first, last = np.searchsorted(starts, [day * DAY, (day + 1) * DAY])
        self.own_starts = starts[first:last] - day * DAY

        self.offsets = np.arange(-NEARBY_DAYS, NEARBY_DAYS + 1)
        midnights = (day + self.offsets) * DAY
        self.counts = self._count_between(midnights, midnights + DAY)
        self.counts_before = self.counts[self.offsets < 0]
        self.counts_after = self.counts[self.offsets > 0]

        # A weekday is compared with weekdays and a weekend with weekends, if the log has any.
        others = (self.counts > 0) & (self.offsets != 0)
        is_weekend = (self.date.weekday() + self.offsets) % 7 >= SATURDAY
        alike = others & (is_weekend == (self.date.weekday() >= SATURDAY))
        self.has_days_alike = bool(alike.any())
        compared = alike if self.has_days_alike else others
        self.compared_midnights = midnights[compared]
        self.compared_counts = self.counts[compared]
        self.usual_trips = float(np.median(self.compared_counts)) if others.any() else 0

    def coverage(self) -> DayCoverage:
        trips = len(self.own_starts)
        if not trips:
            partial = self._should_have_trips()
            return DayCoverage(self.date, partial, gaps="it has no trips" if partial else "")

        gaps = self._gaps()
        for pause in gaps:
            if self._at_an_end(pause) or pause.end - pause.start > BRIEF_GAP:
                return DayCoverage(self.date, partial=True, gaps=f"it has no trips {pause.words}")
        beside_the_log = 2 * min(self.counts_before.sum(), self.counts_after.sum()) < self.usual_trips
        if trips < SPILL * self.usual_trips and beside_the_log:
            words = (
                f"it has {counted(trips, 'trip')}, where the days nearby have about {self.usual_trips:,.0f}"
            )
            return DayCoverage(self.date, partial=True, gaps=words)
        if not gaps:
            return DayCoverage(self.date)

        share = sum(self._shortfall(pause).share for pause in gaps)
        pauses = " and ".join(pause.words for pause in sorted(gaps)[:3]) + (
            " and later" if len(gaps) > 3 else ""
        )
        words = f"it has no trips {pauses}, when about {max(share, 0.01):.0%} of a day's trips start"
        return DayCoverage(self.date, partial=share >= MUCH_LOST, gaps=words)

    def _should_have_trips(self) -> bool:
        """Tell a day that the log lacks from one on which the service was quiet or closed."""
        if not self.counts_before.any() or not self.counts_after.any():
            return True
        with_trips = self.offsets[self.counts > 0]
        within_the_log = (self.offsets >= with_trips.min()) & (self.offsets < with_trips.max())
        on_this_weekday = self.counts[within_the_log & (self.offsets % 7 == 0) & (self.offsets != 0)]
        closed_every_week = len(on_this_weekday) > 0 and not on_this_weekday.any()
        return self.usual_trips >= LACKING_AT_AN_END and self.has_days_alike and not closed_every_week

    def _gaps(self) -> list[_Pause]:
        """Find the pauses that are gaps, among the last, the first and the longest ones, in that order."""
        times = np.concatenate([[0], self.own_starts, [DAY]])
        last = len(self.own_starts)

        def pause_number(number: int) -> _Pause:
            start, end = times[number : number + 2].tolist()
            return _Pause(start, end, opens_day=number == 0, closes_day=number == last)

        gaps = [pause for pause in (pause_number(last), pause_number(0)) if self._is_gap(pause)]
        ordinary_pauses = 0
        for number in np.argsort(-np.diff(times)):
            pause = pause_number(int(number))
            if self._is_gap(pause):
                gaps.append(pause)
                continue
            ordinary_pauses += 1
            if ordinary_pauses == PAUSES_TRIED:
                break
        return list(dict.fromkeys(gaps))

    def _at_an_end(self, pause: _Pause) -> bool:
        """Tell whether a pause joins a day without trips, as where an export begins or ends."""
        return (pause.opens_day and not self.counts_before[-1]) or (
            pause.closes_day and not self.counts_after[0]
        )

    def _is_gap(self, pause: _Pause) -> bool:
        shortfall = self._shortfall(pause)
        at_an_end = self._at_an_end(pause)
        if at_an_end and shortfall.share >= 1 - SPILL and self.usual_trips >= 3:
            return True
        needed = LACKING_AT_AN_END if at_an_end and self.usual_trips else LACKING_WITHIN
        return shortfall.trips * min(1, shortfall.share / SMALL_SHARE) >= needed

    def _shortfall(self, pause: _Pause) -> _Shortfall:
        trips = len(self.own_starts)
        if not self.usual_trips:
            # With no other day, half of this day's own pace is expected in the busy hours.
            busy_time = max(0, min(pause.end, BUSY_UNTIL) - max(pause.start, BUSY_FROM))
            lacking = trips * busy_time / max(int(np.ptp(self.own_starts)), BUSY_UNTIL - BUSY_FROM) / 2
            return _Shortfall(lacking, share=lacking / (lacking + trips))

        midnights = self.compared_midnights
        in_pause = self._count_between(midnights + pause.start + 1, midnights + pause.end).clip(0)
        share = float(in_pause.sum() / self.compared_counts.sum())
        # A day that is quiet throughout, as in a snowstorm, misses the pause with probability
        # (1 - share)^trips. That is as likely as no trip where this many are expected.
        at_own_pace = -trips * np.log1p(-share) if share < 1 else np.inf
        return _Shortfall(min(float(np.quantile(in_pause, 0.25)), at_own_pace), share)

    def _count_between(self, firsts: Ints, ends: Ints) -> Ints:
        return np.asarray(np.searchsorted(self.starts, ends) - np.searchsorted(self.starts, firsts))

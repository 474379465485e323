"""A station's vehicles or free places between snapshots: the last reading, and the trips since."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.sources.history.exposure import Shortage, defied_by_hour
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.timeline import Minutes
from carshare.sources.importer.times.units import DAY, HOUR, MINUTE

# A reading holds until the next if that comes within this time, and otherwise for half of it.
SHORT_GAP = 2 * HOUR
# It holds over a longer gap, up to this, if the trips lead exactly to the next reading. Some files have a
# row only where the stock has changed.
LONG_GAP = DAY
# A feed lags behind the log, so a change that the next reading undoes within this time was no move.
LAG = 20 * MINUTE
# A feed is stuck if a run of zeros is at odds with the trips of so many gaps, and of most that had any.
STUCK_GAPS = 4


class StationEvents(NamedTuple):
    """Readings with their counts, or trips with what they add to a count. Times are the log's."""

    station: Ints
    time: Ints
    value: Ints


class RunningCount:
    """The vehicles or the free places of each station, after each reading and each trip."""

    def __init__(
        self, logged: LoggedDays, readings: StationEvents, *, rises: StationEvents, falls: StationEvents
    ) -> None:
        self._logged = logged
        self._readings = readings
        events = StationEvents(
            *(np.concatenate(column) for column in zip(readings, rises, falls, strict=True))
        )
        self._begin = events.time.min(initial=logged.timeline.days[0] * DAY)
        self._span = events.time.max(initial=(logged.timeline.days[-1] + 1) * DAY) + 1 - self._begin
        keys = self._key(events.station, events.time)
        order = np.argsort(keys, kind="stable")
        self._keys = keys[order]
        self._station = events.station[order]
        self._time = events.time[order]
        is_reading = order < len(readings.time)
        self._is_fall = order >= len(readings.time) + len(rises.time)
        value = events.value[order]
        change = np.cumsum(np.where(is_reading, 0, value))
        last_reading = np.maximum.accumulate(np.where(is_reading, np.arange(len(order)), 0))
        self._level = value[last_reading] + change - change[last_reading]
        self._was_read = is_reading[last_reading] & (self._station[last_reading] == self._station)

        at_readings = np.flatnonzero(is_reading)
        self._has_next = np.append(readings.station[1:] == readings.station[:-1], False)[: len(at_readings)]
        before_next = np.roll(at_readings, -1) - 1
        self._had_trips = before_next > at_readings
        self._unexplained = (np.roll(readings.value, -1) - self._level[before_next]) * self._has_next
        gap = np.roll(readings.time, -1) - readings.time
        is_explained = (self._unexplained == 0) & ((gap <= LONG_GAP) | ~self._had_trips)
        holds = self._has_next & ((gap <= SHORT_GAP) | is_explained)
        self._held_until = readings.time + np.where(holds, gap, SHORT_GAP // 2)
        self._gap = gap
        self._known_until = np.append(self._held_until, 0)[np.cumsum(is_reading) - 1] * self._was_read

    def _key(self, station: Ints, time: Ints) -> Ints:
        return np.asarray(station * self._span + time - self._begin)

    @property
    def agreement(self) -> float:
        """Of the short gaps with a trip, the share in which the trips lead exactly to the next reading."""
        judged = self._has_next & self._had_trips & (self._gap <= SHORT_GAP)
        return float(np.mean(self._unexplained[judged] == 0)) if judged.any() else 1

    def is_stuck(self) -> Bools:
        """Tell which readings belong to a run of zeros that the trips belie."""
        is_zero = self._readings.value == 0
        goes_on = is_zero & np.roll(is_zero, -1) & self._has_next & (self._gap <= SHORT_GAP)
        run = np.cumsum(~np.roll(goes_on, 1))
        at_odds = np.bincount(run, goes_on & (self._unexplained != 0))
        with_trips = np.bincount(run, goes_on & self._had_trips)
        return np.asarray(((at_odds >= STUCK_GAPS) & (2 * at_odds > with_trips))[run])

    @cached_property
    def known(self) -> Minutes:
        """The minutes at which the count is known."""
        return marked(self._logged, self._readings.station, self._readings.time, self._held_until)

    def shortage(self, at_most: int = 0) -> Shortage:
        """Return when the count was `at_most` some number, and the trips that lowered it all the same."""
        logged = self._logged
        short = np.flatnonzero((self._level <= at_most) & (self._time < self._known_until))
        following = (short + 1).clip(max=len(self._time) - 1)
        goes_on = (following > short) & (self._station[following] == self._station[short])
        goes_on &= self._time[following] < self._known_until[short]
        end = np.where(goes_on, self._time[following], self._known_until[short])
        defied = following[goes_on & self._is_fall[following]]
        defied = defied[logged.timeline.covers(self._time[defied])]
        return Shortage(
            minutes=marked(logged, self._station[short], self._time[short], end),
            known=self.known,
            defied=defied_by_hour(
                logged, self._station[defied], logged.timeline.position(self._time[defied])
            ),
        )

    def at(self, times: Ints) -> Ints:
        """Return the counts by time and station. Before a station's first reading, that reading stands in."""
        station = np.arange(len(self._logged.rows))[:, None]
        first_reading = np.zeros(len(station), np.int64)
        is_first = np.roll(~self._has_next, 1)
        first_reading[self._readings.station[is_first]] = self._readings.value[is_first]
        event = np.searchsorted(self._keys, self._key(station, times), "right") - 1
        was_read = (event >= 0) & self._was_read[event] & (self._station[event] == station)
        return np.where(was_read, self._level[event].clip(0), first_reading[:, None]).T

    def unexplained_changes(self) -> StationEvents:
        """List the changes that no trip explains, each in the middle of its gap."""
        change = self._unexplained.copy()
        for here in np.flatnonzero((change[:-1] * change[1:] < 0) & (self._gap[1:] <= LAG)):
            if change[here] * change[here + 1] < 0:
                undone = np.sign(change[here]) * min(abs(change[here]), abs(change[here + 1]))
                change[here] -= undone
                change[here + 1] += undone
        middle = self._readings.time + self._gap // 2
        return only(StationEvents(self._readings.station, middle, change), change != 0)


def only(events: StationEvents, chosen: Bools) -> StationEvents:
    """Keep some of the events."""
    return StationEvents(*(column[chosen] for column in events))


def marked(logged: LoggedDays, station: Ints, start: Ints, end: Ints) -> Minutes:
    """Mark the minutes of some spells, which are given by the log's clock."""
    timeline = logged.timeline
    return timeline.minutes(len(logged.rows), station, timeline.position(start), timeline.position(end))

"""The stock between snapshots: the last reading, and the trips since."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.sources.history.exposure import Shortage, Shortages, defied_by_hour
from carshare.sources.history.logged import NOWHERE, LoggedDays
from carshare.sources.history.operation import MOVE, Operation
from carshare.sources.history.timeline import Minutes, in_hours
from carshare.sources.importer.log import NO_COUNT, Records, records
from carshare.sources.importer.times.units import DAY, HOUR, MINUTE

# A reading holds until the next if that comes within this time, and otherwise for half of it.
SHORT_GAP = 2 * HOUR
# It holds over a longer gap, up to this, if the trips lead exactly to the next reading. Some files have a
# row only where the stock has changed.
LONG_GAP = DAY
# A feed lags behind the log, so a change that the next reading undoes within this time was no move.
LAG = 20 * MINUTE
# The fleet and the moves are counted on days when so much of the stations' time is known.
WELL_KNOWN = 0.9


class _Events(NamedTuple):
    """Readings with their counts, or trips with what they add to a count. Times are the log's."""

    station: Ints
    time: Ints
    value: Ints


class _Count:
    """The vehicles or the free places of each station, after each reading and each trip."""

    def __init__(self, logged: LoggedDays, readings: _Events, *, rises: _Events, falls: _Events) -> None:
        self._logged = logged
        self._readings = readings
        events = _Events(*(np.concatenate(column) for column in zip(readings, rises, falls, strict=True)))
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

    @cached_property
    def known(self) -> Minutes:
        """The minutes at which the count is known."""
        return _minutes(self._logged, self._readings.station, self._readings.time, self._held_until)

    def shortage(self) -> Shortage:
        """Return when the count was 0, and the trips that lowered it all the same."""
        logged = self._logged
        short = np.flatnonzero((self._level <= 0) & (self._time < self._known_until))
        following = (short + 1).clip(max=len(self._time) - 1)
        goes_on = (following > short) & (self._station[following] == self._station[short])
        goes_on &= self._time[following] < self._known_until[short]
        end = np.where(goes_on, self._time[following], self._known_until[short])
        defied = following[goes_on & self._is_fall[following]]
        defied = defied[logged.timeline.covers(self._time[defied])]
        return Shortage(
            minutes=_minutes(logged, self._station[short], self._time[short], end),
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

    def unexplained_changes(self) -> _Events:
        """List the changes that no trip explains, each in the middle of its gap."""
        change = self._unexplained.copy()
        for here in np.flatnonzero((change[:-1] * change[1:] < 0) & (self._gap[1:] <= LAG)):
            if change[here] * change[here + 1] < 0:
                undone = np.sign(change[here]) * min(abs(change[here]), abs(change[here + 1]))
                change[here] -= undone
                change[here + 1] += undone
        middle = self._readings.time + self._gap // 2
        return _only(_Events(self._readings.station, middle, change), change != 0)


def _only(events: _Events, chosen: Bools) -> _Events:
    return _Events(*(column[chosen] for column in events))


def _minutes(logged: LoggedDays, station: Ints, start: Ints, end: Ints) -> Minutes:
    timeline = logged.timeline
    return timeline.minutes(len(logged.rows), station, timeline.position(start), timeline.position(end))


@dataclass(frozen=True, eq=False, kw_only=True)
class StatusRecord:
    """What the snapshots show."""

    shortages: Shortages
    operation: Operation
    out_of_service: Minutes
    """The minutes at which a station said that it was not in service."""
    agreement: float
    """How often the trips lead from one reading of the vehicles to the next."""


def follow_readings(logged: LoggedDays) -> StatusRecord:
    """Follow the vehicles and the free places of each station from snapshot to snapshot."""
    log = logged.log
    assert log.snapshots is not None
    station = logged.station_of(log.snapshots["station"])
    snapshots = log.snapshots[station != NOWHERE]
    station = station[station != NOWHERE]
    time = np.array(snapshots["time"])
    drives = logged.renumbered(log.trips if log.drives is None else log.drives)
    drives["elapsed"] = drives["elapsed"].clip(0)

    def readings(counts: Ints) -> _Events:
        return _only(_Events(station, time, counts.astype(np.int64)), counts != NO_COUNT)

    parked = readings(snapshots["vehicles"])
    vehicles = _Count(logged, parked, rises=_arrivals(drives, +1), falls=_starts(drives, "origin", -1))

    # Some services count a place as taken from its booking, and others only once the vehicle is there.
    one_way = drives[drives["origin"] != drives["destination"]]
    free = readings(_free_places(logged, snapshots, station, one_way))
    with_bookings = _Count(
        logged, free, rises=_starts(one_way, "origin", +1), falls=_starts(one_way, "destination", -1)
    )
    places = with_bookings
    if with_bookings.agreement < vehicles.agreement - 0.05:
        without = _Count(logged, free, rises=_starts(drives, "origin", +1), falls=_arrivals(drives, -1))
        places = max(with_bookings, without, key=lambda count: count.agreement)

    is_out = np.flatnonzero(~snapshots["in_service"])
    following = (is_out + 1).clip(max=len(time) - 1)
    is_last = (following == is_out) | (station[following] != station[is_out])
    until = np.where(is_last, time[is_out] + SHORT_GAP // 2, time[following])
    return StatusRecord(
        shortages=Shortages(empty=vehicles.shortage(), full=places.shortage()),
        operation=_operation(logged, vehicles),
        out_of_service=_minutes(logged, station[is_out], time[is_out], until),
        agreement=vehicles.agreement,
    )


def _starts(drives: Records, end: str, change: int) -> _Events:
    events = _Events(drives[end].astype(np.int64), drives["start"], np.full(len(drives), change))
    return _only(events, events.station != NOWHERE)


def _arrivals(drives: Records, change: int) -> _Events:
    ended = drives.copy()
    ended["start"] += drives["elapsed"]
    return _starts(ended, "destination", change)


def _free_places(logged: LoggedDays, snapshots: Records, station: Ints, one_way: Records) -> Ints:
    """Return each snapshot's free places. If it has none, they are the rest of the capacity."""
    free: Ints = snapshots["free"].astype(np.int64)
    capacity = logged.stations.capacity[station]
    lacking = np.flatnonzero((free == NO_COUNT) & (snapshots["vehicles"] != NO_COUNT) & (capacity > 0))
    if not len(lacking):
        return free
    begin = min(snapshots["time"].min(), logged.log.trips["start"][0])
    span = snapshots["time"].max() + 2 - begin

    def count_until(events: _Events) -> Ints:
        keys = np.sort(events.station * span + (events.time - begin).clip(max=span - 1))
        return np.asarray(np.searchsorted(keys, station[lacking] * span + snapshots["time"][lacking] - begin))

    on_their_way = count_until(_starts(one_way, "destination", 1)) - count_until(_arrivals(one_way, 1))
    standing = snapshots["vehicles"][lacking] + snapshots["disabled"][lacking].clip(0)
    free[lacking] = (capacity[lacking] - standing - on_their_way).clip(0)
    return free


def _operation(logged: LoggedDays, vehicles: _Count) -> Operation:
    timeline = logged.timeline
    days = len(timeline.days)
    is_well_known = in_hours(vehicles.known).reshape(days, -1).mean(axis=1) >= WELL_KNOWN
    parked = vehicles.at((timeline.days[:, None] * DAY + np.arange(24) * HOUR).ravel())
    hours = np.arange(timeline.hours) * HOUR
    trips = logged.trips
    begun = np.searchsorted(trips["start"], hours, "right")
    under_way = begun - np.searchsorted(np.sort(trips["start"] + trips["elapsed"]), hours, "right")
    # A vehicle that staff are moving is at no station, so the hours with the most vehicles show the fleet.
    fleet = np.quantile((parked.sum(axis=1) + under_way).reshape(days, 24), 0.9, axis=1, method="lower")
    moves = _paired(logged, vehicles.unexplained_changes())
    relocations: Floats = np.bincount(moves["time"] // DAY, minlength=days).astype(float)
    return Operation(
        vehicles=np.where(is_well_known, fleet, np.nan),
        relocations=np.where(is_well_known, relocations, np.nan),
        stock=parked[0],
        moves=moves,
    )


def _paired(logged: LoggedDays, changes: _Events) -> Records:
    """Pair the vehicles that vanished with those that appeared, in the order of time within each day."""
    changes = _only(changes, logged.timeline.covers(changes.time))
    order = np.argsort(changes.time, kind="stable")
    each_vehicle = np.repeat(order, np.abs(changes.value[order]))
    station = changes.station[each_vehicle]
    position = logged.timeline.position(changes.time[each_vehicle])
    appeared = changes.value[each_vehicle] > 0
    moves = [np.zeros(0, MOVE)]
    for of_day in np.split(np.arange(len(position)), np.flatnonzero(np.diff(position // DAY)) + 1):
        brought = of_day[appeared[of_day]]
        taken = of_day[~appeared[of_day]]
        count = min(len(brought), len(taken))
        brought, taken = (each[np.arange(count) * len(each) // max(count, 1)] for each in (brought, taken))
        moves.append(records(MOVE, position[brought], station[taken], station[brought]))
    return np.concatenate(moves)

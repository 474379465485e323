"""What snapshots of the stations' status show: the stock, the fleet and its moves."""

from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.sources.history.exposure import LOW_STOCKS, Shortage, Shortages
from carshare.sources.history.logged import NOWHERE, LoggedDays
from carshare.sources.history.operation import MOVE, Operation
from carshare.sources.history.running_count import SHORT_GAP, RunningCount, StationEvents, marked, only
from carshare.sources.history.timeline import Minutes, in_hours
from carshare.sources.importer.log import NO_COUNT, Records, records
from carshare.sources.importer.times.units import DAY, HOUR, MINUTE

# The fleet is counted at hours when the stock of this share of the stations is known.
WELL_KNOWN = 0.9
# Readings within this time of each other are taken as one snapshot of the whole service.
AT_ONCE = 5 * MINUTE
# This quantile of the vehicles in sight stands for all of them, and passes over stray readings.
NEARLY_MOST = 0.9
# Free places are taken not to count bookings only if the trips then explain so much less of their changes.
CLEARLY_WORSE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class StatusRecord:
    """What the snapshots show."""

    shortages: Shortages
    low_stock: list[Shortage]
    """When the stock was at most each of `LOW_STOCKS`."""
    operation: Operation
    out_of_service: Minutes
    """The minutes at which a station said that it was not in service."""
    agreement: float
    """How often the trips lead from one reading of the vehicles to the next."""

    @property
    def known_share(self) -> float:
        """The share of the stations' time at which their vehicles are known."""
        return float(in_hours(self.shortages.empty.known).mean())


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

    parked = StationEvents(station, time, snapshots["vehicles"].astype(np.int64))
    is_credible = (parked.value != NO_COUNT) & ~_is_blackout(parked, drives)

    def count_vehicles() -> RunningCount:
        readings = only(parked, is_credible)
        return RunningCount(
            logged, readings, rises=_arrivals(drives, +1), falls=_starts(drives, "origin", -1)
        )

    vehicles = count_vehicles()
    is_stuck = vehicles.is_stuck()
    if is_stuck.any():
        is_credible[np.flatnonzero(is_credible)] = ~is_stuck
        vehicles = count_vehicles()

    # Some services count a place as taken from its booking, and others only once the vehicle is there.
    one_way = drives[drives["origin"] != drives["destination"]]
    free = StationEvents(station, time, _free_places(logged, snapshots, station, one_way))
    free = only(free, (free.value != NO_COUNT) & is_credible)
    with_bookings = RunningCount(
        logged, free, rises=_starts(one_way, "origin", +1), falls=_starts(one_way, "destination", -1)
    )
    places = with_bookings
    if with_bookings.agreement < vehicles.agreement - CLEARLY_WORSE:
        without = RunningCount(logged, free, rises=_starts(drives, "origin", +1), falls=_arrivals(drives, -1))
        places = max(with_bookings, without, key=lambda count: count.agreement)

    is_out = np.flatnonzero(~snapshots["in_service"])
    following = (is_out + 1).clip(max=len(time) - 1)
    is_last = (following == is_out) | (station[following] != station[is_out])
    until = np.where(is_last, time[is_out] + SHORT_GAP // 2, time[following])
    low_stock = [vehicles.shortage(at_most=stock) for stock in LOW_STOCKS]
    return StatusRecord(
        shortages=Shortages(empty=low_stock[0], full=places.shortage()),
        low_stock=low_stock,
        operation=_operation(logged, vehicles),
        out_of_service=marked(logged, station[is_out], time[is_out], until),
        agreement=vehicles.agreement,
    )


def _is_blackout(parked: StationEvents, drives: Records) -> Bools:
    """Tell which readings are of a time when the whole fleet had vanished, as at night or in an outage."""
    if not len(parked.time):
        return np.zeros(0, bool)
    begin = parked.time.min()
    moment = (parked.time - begin) // AT_ONCE
    readings = np.bincount(moment)
    standing = np.bincount(moment, parked.value.clip(0))
    usually = np.quantile(standing[readings > 0], NEARLY_MOST)
    is_whole = readings >= WELL_KNOWN * len(np.flatnonzero(np.bincount(parked.station)))
    times = begin + np.arange(len(readings)) * AT_ONCE
    begun = np.searchsorted(drives["start"], times + AT_ONCE)
    under_way = begun - np.searchsorted(np.sort(drives["start"] + drives["elapsed"]), times)
    return np.asarray((is_whole & (standing == 0) & (2 * under_way < usually))[moment])


def _starts(drives: Records, end: str, change: int) -> StationEvents:
    events = StationEvents(drives[end].astype(np.int64), drives["start"], np.full(len(drives), change))
    return only(events, events.station != NOWHERE)


def _arrivals(drives: Records, change: int) -> StationEvents:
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

    def count_until(events: StationEvents) -> Ints:
        keys = np.sort(events.station * span + (events.time - begin).clip(max=span - 1))
        return np.asarray(np.searchsorted(keys, station[lacking] * span + snapshots["time"][lacking] - begin))

    on_their_way = count_until(_starts(one_way, "destination", 1)) - count_until(_arrivals(one_way, 1))
    standing = snapshots["vehicles"][lacking] + snapshots["disabled"][lacking].clip(0)
    free[lacking] = (capacity[lacking] - standing - on_their_way).clip(0)
    return free


def _operation(logged: LoggedDays, vehicles: RunningCount) -> Operation:
    timeline = logged.timeline
    days = len(timeline.days)
    is_well_known = (vehicles.known > 0).mean(axis=1).reshape(days, 24) >= WELL_KNOWN
    parked = vehicles.at((timeline.days[:, None] * DAY + np.arange(24) * HOUR).ravel())
    hours = np.arange(timeline.hours) * HOUR
    trips = logged.trips
    begun = np.searchsorted(trips["start"], hours, "right")
    under_way = begun - np.searchsorted(np.sort(trips["start"] + trips["elapsed"]), hours, "right")
    seen = (parked.sum(axis=1) + under_way).reshape(days, 24)
    # A vehicle that staff are moving is at no station, so the hours with the most vehicles show the fleet.
    fleet = [
        np.quantile(counts[known], NEARLY_MOST, method="lower") if known.any() else np.nan
        for counts, known in zip(seen, is_well_known, strict=True)
    ]
    moves = _paired(logged, vehicles.unexplained_changes())
    relocations: Floats = np.bincount(moves["time"] // DAY, minlength=days).astype(float)
    return Operation(
        vehicles=np.array(fleet, float),
        relocations=np.where(np.isnan(fleet), np.nan, relocations),
        stock=parked[0],
        moves=moves,
    )


def _paired(logged: LoggedDays, changes: StationEvents) -> Records:
    """Pair the vehicles that vanished with those that appeared, in the order of time within each day."""
    changes = only(changes, logged.timeline.covers(changes.time))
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

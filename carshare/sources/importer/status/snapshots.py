"""From the files of `status` to a log's snapshots."""

from dataclasses import replace

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.sources.importer.log import NO_COUNT, SNAPSHOT, Log, Records
from carshare.sources.importer.messages import DATE_FORMAT, Messages, column_option, counted, some, some_files
from carshare.sources.importer.settings import MUCH_LOST, LogSettings
from carshare.sources.importer.stations.locating import Locator
from carshare.sources.importer.status.agreement import sort_keys
from carshare.sources.importer.status.clock import day_of, shift_to_the_log, stated_times
from carshare.sources.importer.status.files import StatusFiles
from carshare.sources.importer.status.layout import ROLE_PREFIX, status_hints
from carshare.sources.importer.status.matching import match_stations
from carshare.sources.importer.status.rows import Counts, StatusRows
from carshare.sources.importer.stock.current import LEAST_PLACEHOLDER, PLACEHOLDER_FACTOR
from carshare.sources.importer.times.units import DAY, MINUTE, NO_TIME
from carshare.tabular.opening import Source

# The hour that the clocks repeat in autumn gives a few readings of one time that differ.
MOST_CONFLICTS = 0.05
# Snapshots so far outside the log are kept, since their clock may differ and trips end after the last start.
BEYOND_THE_LOG = DAY


def with_snapshots(
    log: Log, sources: list[Source], locator: Locator, settings: LogSettings, messages: Messages
) -> Log:
    """Read snapshots of the stations' status, and return the log with them."""
    where = some_files(settings.status or ())
    files = StatusFiles(status_hints(settings), messages)
    files.read(where, sources)
    messages.lines.append(
        f"Status: {where}, {counted(sum(rows.rows for rows in files.tables.values()), 'row')}"
    )
    parts = []
    spans = []
    for rows in files.tables.values():
        _list_columns(rows, messages)
        _report_faults(rows, messages)
        stations = match_stations(rows.station_list(), files.station_records, locator, log.used, messages)
        stated = stated_times(rows, log, settings, messages)
        dated = stated.times[stated.times != NO_TIME]
        spans += [dated.min(), dated.max()]
        snapshots = _of_the_log(rows, stations, stated.times, log, messages)
        if len(snapshots):
            shift_to_the_log(where, snapshots, stated, log, messages)
            parts.append(snapshots)
    if not any(_fall_within(part["time"], log) for part in parts):
        raise InputError(
            f"{where}: the snapshots are of other dates than the log. They run from {day_of(min(spans))} to "
            f"{day_of(max(spans))}, and the trips of {log.place} from {log.first_day} to {log.last_day}. "
            "Give snapshots of the log's days, or leave out --status (in a study, status)."
        )
    snapshots = _in_order(where, np.concatenate(parts))
    _report_coverage(where, snapshots, log, messages)
    return replace(log, snapshots=snapshots, status_place=where, warnings=messages.recorded_warnings())


def _list_columns(rows: StatusRows, messages: Messages) -> None:
    """Say which column was read for each role."""
    when = rows.layout.when
    roles = {"date": [when.date.position]} if when.date else {}
    roles |= {"time": [when.time.position], **rows.layout.stock.roles}
    named = [f"{role} = {'+'.join(rows.header[at] for at in own)!r}" for role, own in roles.items()]
    messages.lines.append(f"  {', '.join(named)}")


def _report_faults(rows: StatusRows, messages: Messages) -> None:
    """Warn of the rows that have no time or no count, or stop if they are many."""
    if rows.undated.rows > MUCH_LOST * rows.rows:
        raise InputError(
            f"{rows.undated.first}, which is not a time, and {rows.undated.rows:,} of {rows.rows:,} rows are "
            f"like it. Write times such as 2024-05-31 08:15, give their spelling with {DATE_FORMAT}, or name "
            f"another column with {column_option(f'{ROLE_PREFIX}time')}."
        )
    if 2 * rows.uncounted.rows > rows.rows:
        raise InputError(
            f"{rows.uncounted.first}, which is not a count, and {rows.uncounted.rows:,} of {rows.rows:,} "
            f"rows are like it. Name the column of vehicles with {column_option(f'{ROLE_PREFIX}vehicles')}."
        )
    for faults, lack in ((rows.undated, "readable time"), (rows.uncounted, "count of vehicles")):
        if faults.rows:
            messages.warnings.append(
                f"the snapshots have gaps for {counted(faults.rows, 'row')} with no {lack}. The first is "
                f"{faults.first}."
            )


def _of_the_log(rows: StatusRows, stations: Ints, times: Ints, log: Log, messages: Messages) -> Records:
    """Make a `SNAPSHOT` of each row that is of one of the log's stations and days.

    `stations` has an entry for each of the rows' places, and `times` one for each of their distinct times.
    """
    readings = rows.take_readings()
    starts = log.trips["start"]
    is_timely = (times >= starts[0] - BEYOND_THE_LOG) & (times <= starts[-1] + BEYOND_THE_LOG)
    is_ours = (stations >= 0) & np.array([bool(id_) for id_ in log.stations.ids])[stations.clip(0)]
    wanted = is_timely[readings["moment"]] & is_ours[rows.places.of_row]
    readings = readings[wanted]

    snapshots = np.zeros(len(readings), SNAPSHOT)
    snapshots["station"] = stations[rows.places.of_row[wanted]]
    snapshots["time"] = times[readings["moment"]]
    vehicles = readings["vehicles"]
    if log.stations.capacity.max() > 0:
        placeholder = max(LEAST_PLACEHOLDER, PLACEHOLDER_FACTOR * int(log.stations.capacity.max()))
        vehicles[vehicles >= placeholder] = NO_COUNT
    lends = readings["installed"] & readings["renting"]
    takes_back = readings["installed"] & readings["returning"]
    free = _free_places(rows, readings, snapshots["station"], messages)
    snapshots["vehicles"] = np.where(lends, vehicles, 0)
    snapshots["disabled"] = readings["disabled"] + np.where(lends, 0, vehicles.clip(0))
    snapshots["free"] = np.where(takes_back, free, 0)
    snapshots["in_service"] = lends | takes_back
    return _in_order(rows.where, snapshots)


def _free_places(rows: StatusRows, readings: Records, stations: Ints, messages: Messages) -> Counts:
    """Return the free places as they are given, or else as the rows' own capacity leaves them."""
    free = readings["free"]
    capacity = readings["capacity"]
    taken = readings["vehicles"] + readings["disabled"] + readings["disabled_places"]
    unclear = rows.layout.stock.unclear_places
    if unclear is not None and "free" not in rows.layout.stock.roles:
        places = readings["unclear_places"]
        order = np.argsort(stations, kind="stable")
        # The header does not say whether these are the free places or all. The capacity should stay as it is
        # while vehicles come and go, so take the meaning under which it changes less often.
        changes_if_free = np.count_nonzero(np.diff((places + taken)[order]))
        changes_if_capacity = np.count_nonzero(np.diff(places[order]))
        are_free = changes_if_free < changes_if_capacity
        messages.lines.append(f"  {'free' if are_free else 'capacity'} = {rows.header[unclear]!r}")
        if are_free:
            free = places
        else:
            capacity = places
    # A capacity of 0 is how many feeds say that they know none.
    follows = (free == NO_COUNT) & (capacity > 0) & (readings["vehicles"] != NO_COUNT)
    return np.where(follows, (capacity - taken).clip(0), free)


def _in_order(where: str, snapshots: Records) -> Records:
    """Sort snapshots by station and time, and keep the last of those that share both."""
    keys = sort_keys(snapshots["station"], snapshots["time"])
    if (np.diff(keys) > 0).all():
        return snapshots
    order = np.argsort(keys, kind="stable")
    snapshots = np.take(snapshots, order)
    is_repeated = np.diff(keys[order]) == 0
    conflicts = is_repeated & (np.diff(snapshots["vehicles"]) != 0)
    if conflicts.sum() > MOST_CONFLICTS * len(snapshots):
        raise InputError(
            f"{where}: {conflicts.sum():,} of {len(snapshots):,} rows give another number of vehicles than a "
            "row of the same station and time. If each counts one type of vehicle, add them up. If the time "
            f"is in another column, name it with {column_option(f'{ROLE_PREFIX}time')}."
        )
    return snapshots[np.append(~is_repeated, True)] if is_repeated.any() else snapshots


def _fall_within(times: Ints, log: Log) -> bool:
    """Tell whether some times and the log's trips overlap at all."""
    starts = log.trips["start"]
    return bool(times.min() <= starts[-1] and times.max() >= starts[0])


def _report_coverage(where: str, snapshots: Records, log: Log, messages: Messages) -> None:
    """Say what the snapshots cover, and warn of the stations and days of the log that they lack."""
    times = snapshots["time"]
    intervals = np.diff(times)[np.diff(snapshots["station"]) == 0]
    if not len(intervals):
        raise InputError(
            f"{where} holds only one snapshot of each station, which cannot show when it was empty. Give the "
            "snapshots of all the log's days, as one long table or as a folder of station_status.json files."
        )
    has_snapshots = np.bincount(snapshots["station"], minlength=len(log.stations)) > 0
    messages.lines.append(
        f"  {counted(int(has_snapshots.sum()), 'station')} from {day_of(times.min())} to "
        f"{day_of(times.max())}, mostly every {np.median(intervals) / MINUTE:,.0f} min"
    )
    lacking = [log.stations.ids[row] for row in np.flatnonzero(log.used & ~has_snapshots)]
    if lacking:
        messages.warnings.append(
            f"{where} has no snapshots of {len(lacking):,} of the log's {log.used.sum():,} stations: "
            f"{some(lacking)}."
        )
    days, trips_of_day = np.unique(log.trips["start"] // DAY, return_counts=True)
    is_lacking = ~np.isin(days, times // DAY)
    if trips_of_day[is_lacking].sum() >= MUCH_LOST * len(log.trips):
        messages.warnings.append(
            f"{where} has no snapshots of {is_lacking.sum():,} of the log's {len(days):,} days, the first of "
            f"which is {day_of(days[is_lacking][0] * DAY)}."
        )

"""From the operator's files to a log: trips in local time, joined to stations."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.sources.importer.drives import DriveCollector, in_order_of_start
from carshare.sources.importer.estimating import store_estimate
from carshare.sources.importer.guess.date_order import date_orders
from carshare.sources.importer.guess.durations import contradict, unit_of_trips
from carshare.sources.importer.guess.finder import Hints, ambiguous
from carshare.sources.importer.guess.when import end_in_doubt
from carshare.sources.importer.inputs import Inputs
from carshare.sources.importer.log import PAIR, TRIP, Log, Records, records
from carshare.sources.importer.matrix import read_matrix
from carshare.sources.importer.messages import Messages, column_option, counted, some, some_files
from carshare.sources.importer.read.schedule import TripTimes
from carshare.sources.importer.rows.distances import pace_of
from carshare.sources.importer.rows.exports import NOT_EXCLUDED, Export
from carshare.sources.importer.rows.overlaps import exclude_overlaps
from carshare.sources.importer.rows.repeated_ids import exclude_copies, warn_of_shared_ids
from carshare.sources.importer.rows.speeds import exclude_too_fast, warn_of_impossible_speeds
from carshare.sources.importer.rows.status import describe_kinds, review_statuses, watched_columns
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.stations.attributes import texts_of
from carshare.sources.importer.stations.join import Joiner
from carshare.sources.importer.stations.locating import Locator
from carshare.sources.importer.stations.separate import (
    NO_TOWN,
    keep_town,
    parted_as_listed,
    separate_towns,
    town_of_every_station,
    warn_of_towns,
)
from carshare.sources.importer.stations.table import StationTable
from carshare.sources.importer.stations.table_file import read_station_table
from carshare.sources.importer.stations.town_names import town_names
from carshare.sources.importer.status.snapshots import with_snapshots
from carshare.sources.importer.times.durations import Durations
from carshare.sources.importer.times.units import NO_TIME, SECOND
from carshare.sources.importer.travel import observed_times
from carshare.sources.importer.trips import TripFile, read_trip_files


def store_log(*, settings: LogSettings, out: Path) -> None:
    """Read the files once for all periods, store the log and its estimate in `out`, and say how."""
    messages = Messages()
    log = read_log(settings, messages, with_vehicles=True)
    log.save(out)
    store_estimate(log, settings, out, messages)
    messages.show()


def read_log(
    settings: LogSettings, messages: Messages, inputs: Inputs | None = None, *, with_vehicles: bool = False
) -> Log:
    """Read all the files, and note how each was read. `inputs` may hold DataFrames in place of files.

    The vehicles' ids take time and memory, so the log has `drives` and a `pace` only if it is read
    `with_vehicles`.
    """
    inputs = inputs or Inputs.of(settings)
    table = read_station_table(inputs.stations, Hints.of(settings), messages) if inputs.stations else None
    joiner = None if table is None else Joiner(table)
    share_known = joiner.share_known if joiner else None
    files = read_trip_files(inputs.trips, settings, share_known, messages, with_vehicles=with_vehicles)
    where = some_files([file.where for file in files])
    watched = watched_columns(files)
    review_statuses(files, watched, messages)

    locator = Locator([end for file in files for end in file.rows.ends], joiner, settings, messages)
    times = _join_and_time(files, locator, settings, messages)
    messages.lines += describe_kinds(watched)
    locator.check()
    exports = [_export(file, times.pop(file), locator) for file in files]
    exclude_copies(exports, messages)
    exclude_overlaps(exports, messages)
    warn_of_shared_ids(exports, messages)
    pace = pace_of(exports) if with_vehicles else None
    vehicle_column = _vehicle_column(files)
    collector = DriveCollector(exports) if vehicle_column else None
    trips = _take_in_order(exports)

    stations = locator.stations(_used(trips, len(locator.joiner.table)))
    if settings.max_speed_kmh:
        exclude_too_fast(trips, stations, settings.max_speed_kmh, messages)
    town_of_station = separate_towns(stations, _used(trips, len(stations)), trips)
    towns: tuple[str, ...] = ()
    if settings.town:
        stations = keep_town(where, stations, town_of_station, trips, settings.town)
    elif town_of_station.max() > 0:
        towns = _named_towns(town_of_station, stations, locator.joiner.table, trips, messages)
        warn_of_towns(where, stations, town_of_station, named=len(set(towns)), messages=messages)
        stations = replace(stations, zones=stations.zones or towns)
    if not settings.max_speed_kmh:
        warn_of_impossible_speeds(where, trips, stations, messages)
    used = _used(trips, len(stations))

    given = np.zeros(0, PAIR)
    if inputs.travel_times:
        given = read_matrix(inputs.travel_times, settings, locator.joiner, stations, messages)
    observed = np.zeros(0, PAIR)
    if stations.coordinates is None or np.isnan(stations.coordinates[used]).any():
        observed = observed_times(trips, len(stations))
    log = Log(
        place=where,
        table_place=table.where if table else None,
        trips=trips,
        stations=stations,
        used=used,
        given=given,
        observed=observed,
        warnings=messages.recorded_warnings(),
        likely_capacities=table.likely_capacities if table else (),
        round_trips=all(file.layout.round_trips for file in files),
        overlapping_ids=locator.overlapping_ids(),
        drives=collector.drives(trips, used) if collector else None,
        vehicle_column=vehicle_column,
        towns=towns,
        pace=pace,
    )
    return with_snapshots(log, inputs.status, locator, settings, messages) if inputs.status else log


def _vehicle_column(files: list[TripFile]) -> str | None:
    headers = (file.header(file.layout.ids.vehicle) for file in files if file.layout.ids.vehicle is not None)
    return next(headers, None)


def _join_and_time(
    files: list[TripFile], locator: Locator, settings: LogSettings, messages: Messages
) -> dict[TripFile, TripTimes]:
    """Join each file to the stations and settle its times, and say how if the file before differed."""
    orders = date_orders([file.rows.schedule.evidence for file in files], settings.date_order)
    units = _duration_units(files, settings.duration_unit, messages)
    times = {}
    last_description: list[str] = []
    for file, order in zip(files, orders, strict=True):
        messages.lines.append(f"Trips: {file.where}, {counted(len(file.rows), 'row')}")
        first_line = len(messages.lines)
        messages.lines += [f"  {line}" for line in file.describe(has_station_table=bool(settings.stations))]
        locator.join(file.rows.ends)
        times[file] = file.rows.schedule.times(
            file.rows.wanted,
            date_order=order,
            duration_unit=units.get(file),
            settings=settings,
            messages=messages,
        )
        _check_doubtful_end(file, times[file])
        description = messages.lines[first_line:]
        if description == last_description:
            del messages.lines[first_line:]
            messages.lines[-1] += ", read likewise"
        last_description = description
    return times


def _export(file: TripFile, times: TripTimes, locator: Locator) -> Export:
    origins, destinations = (locator.rows(end) for end in file.rows.ends)
    return Export(file, records(TRIP, times.start, times.elapsed, origins, destinations))


def _duration_units(files: list[TripFile], given: str | None, messages: Messages) -> dict[TripFile, str]:
    """Settle the unit of durations for all files with one header at once, since a short file shows little."""
    by_header: defaultdict[tuple[str, ...], dict[TripFile, Durations]] = defaultdict(dict)
    for file in files:
        durations = file.rows.schedule.durations_in_use
        if durations:
            by_header[tuple(file.finder.table.header)][file] = durations
    units: dict[TripFile, str] = {}
    for alike in by_header.values():
        units |= dict.fromkeys(alike, unit_of_trips(list(alike.values()), given, messages))
    return units


def _check_doubtful_end(file: TripFile, times: TripTimes) -> None:
    """Stop if an end such as planned_end_time was taken, and the column of durations contradicts it."""
    end = file.layout.end
    durations = file.rows.schedule.durations
    if end is None or durations is None or not end_in_doubt(file.finder, end.time.position):
        return
    known = (times.start != NO_TIME) & (times.elapsed != NO_TIME)
    if contradict(durations, np.where(known, times.elapsed / SECOND, np.nan)):
        rivals = ambiguous(file.where, "end_time", [file.header(end.time.position), durations.header])
        raise InputError(f"{rivals} For the duration, give {column_option('duration')}.")


def _take_in_order(exports: list[Export]) -> Records:
    """Return the trips that have a start, in its order. This empties `exports`, to free their memory."""
    for export in exports:
        excluded = export.excluded_for != NOT_EXCLUDED
        export.trips["origin"][excluded] = export.excluded_for[excluded]
        export.trips["destination"][excluded] = export.excluded_for[excluded]
    del export  # The loop's variable would keep the last file's trips in memory.
    trips = np.concatenate([export.trips for export in exports])
    exports.clear()
    return np.take(trips, in_order_of_start(trips))


def _named_towns(
    town: Ints, stations: Stations, table: StationTable, trips: Records, messages: Messages
) -> tuple[str, ...]:
    """Return the name of each station's town, for a log of several."""
    listed = texts_of(table.attributes.get("town"))
    if listed and all(listed[row] for row in np.flatnonzero(town != NO_TOWN)):
        town = parted_as_listed(town, listed, trips)
    names = town_names(town, stations, listed, trips)
    as_zones = "" if stations.zones else ", which become the stations' zones"
    messages.lines.append(f"Towns{as_zones}: {some(names)}")
    return tuple(names[number] for number in town_of_every_station(town, stations))


def _used(trips: Records, stations: int) -> Bools:
    used = np.zeros(stations, bool)
    for end in (trips["origin"], trips["destination"]):
        used[end[end >= 0]] = True
    return used

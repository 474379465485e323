"""From the operator's files to a log: trips in local time, joined to stations."""

import numpy as np

from carshare.sources.importer.inputs import Inputs
from carshare.sources.importer.log import PAIR, TRIP, Log, records
from carshare.sources.importer.matrix import read_matrix
from carshare.sources.importer.messages import Messages, counted
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.stations.derived import derive_stations
from carshare.sources.importer.stations.join import Joiner, Match
from carshare.sources.importer.stations.station_list import station_list
from carshare.sources.importer.stations.table import read_station_table
from carshare.sources.importer.times.order import settle_orders
from carshare.sources.importer.times.schedule import NO_TIME
from carshare.sources.importer.travel import observed_times
from carshare.sources.importer.trips import read_trip_files


def read_log(settings: LogSettings, messages: Messages, inputs: Inputs | None = None) -> Log:
    """Read all the files, and note the mapping chosen for each."""
    inputs = inputs or Inputs.of(settings)
    table = read_station_table(inputs.stations, settings, messages) if inputs.stations else None
    files = read_trip_files(inputs.trips, settings, messages)
    orders = settle_orders([file.schedule.evidence for file in files], settings.date_order)
    derived: list[Match] = []
    if table is None:
        table, derived = derive_stations([places for file in files for places in file.ends])
    joiner, matches, tables = Joiner(table), [], []
    for number, (file, order) in enumerate(zip(files, orders, strict=True)):
        messages.lines.append(f"Trips: {file.place}, {counted(file.rows, 'row')}")
        messages.lines += [f"  {line}" for line in file.mapping]
        if ends := derived[2 * number : 2 * number + 2]:
            messages.lines += [f"  {match.places.role} = {match.key.header!r}" for match in ends]
        else:
            ends = joiner.join(file.ends, messages)
        matches += ends
        start, elapsed = file.schedule.times(order, settings, messages)
        stations_of_rows = (match.stations[match.places.of_row] for match in ends)
        tables.append(records(TRIP, start, elapsed, *stations_of_rows)[start != NO_TIME])
    stations, used = station_list(table, joiner.same, matches, messages)
    trips = np.concatenate(tables)
    trips = trips[np.argsort(trips["start"], kind="stable")]
    given = observed = np.zeros(0, PAIR)
    if inputs.travel_times:
        given = read_matrix(inputs.travel_times, settings, joiner, messages)
    if stations.coordinates is None or np.isnan(stations.coordinates[used]).any():
        observed = observed_times(trips, len(stations))
    place = files[0].place + (f" and {counted(len(files) - 1, 'more file')}" if len(files) > 1 else "")
    table_place = table.place if settings.stations else None
    return Log(place, table_place, trips, stations, used, given, observed, tuple(messages.warnings))

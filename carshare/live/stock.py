"""Reading the stations' stock now: a table, or a GBFS `station_status.json`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError, warn
from carshare.common.limits import MAX_CAPACITY, MAX_NODES
from carshare.io.folder.tables import first_repeat
from carshare.io.tabular.column import Column
from carshare.io.tabular.opening import open_tables
from carshare.io.tabular.table import find_column, header_key
from carshare.model.instance import Stations
from carshare.sources.importer.formats.records import json_tables
from carshare.sources.importer.messages import some

# Each column by its names in a table and in GBFS. The first two are required.
STOCK_COLUMNS = {
    "station": ("station", "station_id"),
    "vehicles": ("vehicles", "parked", "num_vehicles_available", "num_bikes_available"),
    "inbound": ("inbound",),
    "free": ("free", "num_docks_available"),
    **{flag: (flag,) for flag in ("is_installed", "is_renting", "is_returning")},
}
FEED_COLUMNS = {name: (name,) for name in ("station_id", "short_name", "legacy_id", "external_id", "name")}
TRUTHS = {"true": True, "1": True, "yes": True, "": True, "false": False, "0": False, "no": False}


class Stock(NamedTuple):
    """By station: the vehicles parked, those on their way, and the places open to a relocation."""

    parked: Ints
    inbound: Ints
    free: Ints


def read_stock(path: Path, stations: Stations, feed: Path | None = None) -> Stock:
    """Read the stock. A station that is closed or not listed neither gives nor gets a vehicle.

    `feed` is a `station_information.json`, for a log that knows the stations by another of their ids.
    """
    columns = _columns(path, STOCK_COLUMNS, required=2)
    position = _positions(columns["station"], stations, feed)
    counts = {
        name: columns[name].integers(0, MAX_CAPACITY, "Give a count.", optional=name != "vehicles")
        for name in ("vehicles", "inbound", "free")
        if name in columns
    }
    rows = position >= 0
    for flag in ("is_installed", "is_renting", "is_returning"):
        rows &= _truths(columns[flag]) if flag in columns else True
    parked, inbound, free = np.zeros((3, len(stations)), np.int64)
    listed = position[rows]
    parked[listed] = counts["vehicles"][rows]
    if "inbound" in counts:
        inbound[listed] = np.maximum(counts["inbound"][rows], 0)
    free[listed] = (stations.capacity - parked)[listed]
    if "free" in counts:
        free[listed] = np.where(
            counts["free"][rows] < 0, free[listed], np.minimum(counts["free"][rows], free[listed])
        )
    if len(over := np.flatnonzero(parked > stations.capacity)):
        overfull = [stations.ids[at] for at in over]
        warn(f"{path}: more vehicles than the training days have places at {some(overfull, 3)}.")
    return Stock(parked, inbound, np.maximum(free - inbound, 0))


def _columns(path: Path, wanted: Mapping[str, Sequence[str]], required: int) -> dict[str, Column]:
    """Read the columns of the one table in the file that has the first `required` of them."""
    keys = {header_key(name) for names in wanted.values() for name in names}
    read, problems = [], []
    for table in open_tables(path, lambda cell: header_key(cell) in keys, json=json_tables):
        found = {}
        for column, names in wanted.items():
            if places := [at for name in names if (at := find_column(table, name)) is not None]:
                found[column] = places[0]
        if missing := [column for column in list(wanted)[:required] if column not in found]:
            names = " or ".join(map(repr, wanted[missing[0]]))
            problems.append(f"{table.place}: the column {names} is missing. {table.listing()}")
        else:
            read.append(dict(zip(found, table.read(list(found.values()), MAX_NODES), strict=True)))
            for warning in table.warnings:
                warn(warning)
    if not read:
        fix = "Give a table of station and vehicles, or a station_status.json."
        raise InputError(f"{problems[0]} {fix if required > 1 else 'Give a GBFS station_information.json.'}")
    if len(read) > 1:
        raise InputError(f"{path} holds several tables of stations. Save the one that is meant by itself.")
    return read[0]


def _positions(column: Column, stations: Stations, feed: Path | None) -> Ints:
    """Return each row's station, or -1 for one that the training days do not have."""
    known = {station: at for at, station in enumerate(stations.ids)}
    ways = [known, {name: at for at, name in enumerate(stations.labels)}]
    if feed:
        fields = _columns(feed, FEED_COLUMNS, required=1)
        ids = fields["station_id"].cells
        for field in fields.values():
            pairs = zip(ids, field.cells, strict=True)
            ways.append({station: known[other] for station, other in pairs if other in known})
    # One way holds for the whole file, since one station's number may be another's code.
    best = max(ways, key=lambda way: len(way.keys() & column.values))
    position: Ints = np.array([best.get(cell, -1) for cell in column.cells], np.int64)
    if not (position >= 0).any():
        raise InputError(
            f"{column.place}: it lists none of the training days' stations, such as {stations.ids[0]!r}. Use "
            "their ids, or give the feed's station_information.json with --stations to translate its own."
        )
    column.refuse(column.holds(""), ". Give the station's id.")
    if repeat := first_repeat(np.where(position < 0, -1 - np.arange(len(position)), position)):
        raise InputError(
            f"{column.quote(repeat[1])}, the station of row {column.rows[repeat[0]]} too. List each once."
        )
    if unknown := [cell for cell, at in zip(column.cells, position, strict=True) if at < 0]:
        warn(f"{column.place}: left out, as the training days do not have them: {some(unknown, 3)}.")
    if absent := [stations.ids[at] for at in np.setdiff1d(range(len(stations)), position)]:
        warn(f"{column.place}: left out, as their stock is not given: {some(absent, 3)}.")
    return position


def _truths(column: Column) -> Bools:
    cells = [cell.lower() for cell in column.cells]
    column.refuse(np.array([cell not in TRUTHS for cell in cells]), ". Write true or false.")
    return np.array([TRUTHS[cell] for cell in cells])

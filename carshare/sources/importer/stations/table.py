"""The operator's table of stations, and reading it by a layout that leaves nothing to guess."""

from dataclasses import dataclass, field, replace

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.errors import InputError
from carshare.sources.importer.layout import Key
from carshare.sources.importer.messages import column_option
from carshare.sources.importer.stations.coordinates import in_degrees, no_points, read_coordinates, swapped
from carshare.sources.importer.stations.matching import without_decimal_zeros
from carshare.sources.importer.stations.snapshots import MAX_SNAPSHOT_ROWS, latest_rows, repeats_much
from carshare.sources.importer.stations.splitting import split_keys, splits
from carshare.tabular.column import Column, encode
from carshare.tabular.table import Table

MAX_STATION_ROWS = 100_000
NO_CAPACITY = -1


@dataclass(frozen=True)
class AxisHeaders:
    """The headers of the columns that hold coordinates."""

    lon: str
    lat: str

    @property
    def in_one_column(self) -> bool:
        """Whether each cell holds both numbers."""
        return self.lon == self.lat


@dataclass(frozen=True, kw_only=True)
class StationLayout:
    """The positions of a station table's columns.

    Attributes
    ----------
    keys
        The columns by which another file may refer to a station, the likeliest first.
    station
        The key column that tells which rows are of one station, in a table that lists each many times.
    station_is_named
        Whether the user named that column, and so wants the last row of each station whatever the others say.
    times
        The columns that say when a row was recorded.
    repeating
        The columns that are not keys, because their values repeat.
    capacity
        The columns that add up to the capacity.
    attributes
        The column for each of `ATTRIBUTE_ROLES` that the table has.
    likely_capacities
        The headers to suggest where no column is taken as the capacity.
    """

    keys: list[Key]
    station: int
    station_is_named: bool
    times: list[int]
    repeating: list[int]
    name: int | None
    lat: int | None
    lon: int | None
    capacity: list[int]
    attributes: dict[str, int]
    likely_capacities: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class StationTable:
    """A row for each station.

    `keys` holds the texts of every column that may identify a station, the likeliest first. Where no column
    is recognised as the `capacity`, `likely_capacities` names those that could be. The `repeating` columns
    are not keys, and serve only to explain why a file matches no station. `attributes` has the columns of
    `ATTRIBUTE_ROLES`.
    """

    where: str
    keys: dict[Key, list[str]]
    names: list[str] | None
    coordinates: Floats
    capacity: Column | None = None
    likely_capacities: tuple[str, ...] = ()
    axis_headers: AxisHeaders | None = None
    repeating: tuple[Column, ...] = ()
    attributes: dict[str, Column] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def ids(self) -> list[str]:
        """The text of each row in the likeliest column."""
        return next(iter(self.keys.values()))

    @property
    def has_details(self) -> bool:
        """Whether the table says more of its stations than what they are called."""
        return bool(self.capacity or np.isfinite(self.coordinates).any())

    def name_of(self, row: int) -> str:
        """Return a station's name, or an empty text."""
        return self.names[row] if self.names else ""

    def label(self, row: int) -> str:
        """Return a station's name, or else its id."""
        return self.name_of(row) or self.ids[row]

    def capacities(self, used: Bools) -> Ints:
        """Read the capacities, with `NO_CAPACITY` for none. Only those of `used` stations must be sound."""
        if self.capacity is None:
            return np.full(len(self), NO_CAPACITY)
        # This call is only a check: it refuses a bad cell of a station in use.
        self.capacity.take(used).integers(0, limits.MAX_CAPACITY, "Give the number of places.", optional=True)
        numbers = self.capacity.numbers(strict=False)
        sound = (numbers >= 0) & (numbers <= limits.MAX_CAPACITY) & (numbers == np.floor(numbers))
        return np.where(sound, numbers, NO_CAPACITY).astype(np.int64)


def read_stations(table: Table, layout: StationLayout) -> StationTable:
    """Read a table of stations. Of one that lists each station many times, take the latest rows."""
    single = [
        at for at in (layout.name, layout.lat, layout.lon, *layout.attributes.values()) if at is not None
    ]
    positions = list(
        {*single, *layout.capacity, *layout.times, *layout.repeating, *(key.position for key in layout.keys)}
    )
    columns = dict(zip(positions, table.read(positions, MAX_SNAPSHOT_ROWS), strict=True))
    if repeats_much(columns[layout.station]):
        rows = _one_row_for_each_station(table, layout, columns)
        columns = {at: column.take(rows) for at, column in columns.items()}
    count = len(columns[layout.station])
    limits.check_limit(table.where, count, MAX_STATION_ROWS, "rows", "Check that this is the right file.")

    keys = {key: without_decimal_zeros(columns[key.position].cells) for key in layout.keys}
    stations = StationTable(
        table.where,
        keys=_with_split_names(keys),
        names=None if layout.name is None else columns[layout.name].cells,
        coordinates=no_points(count),
        capacity=added([columns[at] for at in layout.capacity]) if layout.capacity else None,
        likely_capacities=layout.likely_capacities,
        repeating=tuple(columns[at] for at in layout.repeating),
        attributes={role: columns[at] for role, at in layout.attributes.items()},
    )
    if layout.lon is None or layout.lat is None:
        return stations
    lon = columns[layout.lon]
    lat = columns[layout.lat]
    return replace(stations, coordinates=_coordinates(lon, lat), axis_headers=AxisHeaders(lon.name, lat.name))


def added(columns: list[Column]) -> Column:
    """Return the sum of some columns, which is empty where any of them is."""
    if len(columns) == 1:
        return columns[0]
    total = np.sum([column.numbers(strict=False) for column in columns], axis=0)
    values, codes = encode("" if np.isnan(number) else f"{number:.15g}" for number in total.tolist())
    return replace(columns[0], name="+".join(column.name for column in columns), values=values, codes=codes)


def _one_row_for_each_station(table: Table, layout: StationLayout, columns: dict[int, Column]) -> Ints:
    """Choose each station's latest row, and stop if its rows may each count a part of its places."""
    station = columns[layout.station]
    latest = latest_rows(station, [columns[at] for at in layout.times])
    problem = f"{table.where} has several rows for each station in {station.name!r}"
    if layout.capacity and not layout.station_is_named and latest.tied.any():
        capacity = added([columns[at] for at in layout.capacity])
        differs = capacity.codes != capacity.codes[latest.of_row]
        lists_single_places = capacity.values == ["1"]
        if lists_single_places or (differs & latest.tied).any():
            raise InputError(
                f"{problem}, and each may count only some of its places in {capacity.name!r}. Give a table "
                f"with one row and the total for each station. To take the last row of each, give "
                f"{column_option('station')}."
            )
    which = "latest" if latest.is_dated else "last"
    table.warnings.append(f"{problem}, as a table of snapshots does. The {which} row of each is used.")
    return latest.rows


def _with_split_names(keys: dict[Key, list[str]]) -> dict[Key, list[str]]:
    """Add the two parts of names such as `101 - Market Square`, if they are the table's likeliest ids."""
    key, texts = next(iter(keys.items()))
    for split in splits(texts, marked=True):
        tells_all_apart = len(set(split.ids)) == len(set(texts))
        with_digits = sum(any(map(str.isdigit, id_)) for id_ in split.ids)
        if tells_all_apart and 2 * with_digits > len(texts):
            return keys | split_keys(key, split)
    return keys


def _coordinates(lon: Column, lat: Column) -> Floats:
    points = read_coordinates(lon, lat)
    is_swapped = ~in_degrees(points) & in_degrees(swapped(points))
    if 2 * is_swapped.sum() > len(points):
        lat.refuse(
            is_swapped,
            f", which is a longitude, so the two seem swapped. Name the latitude with "
            f"{column_option('lat')}, and lon.",
        )
    return points

"""Finding the stations of a table of stock among an instance's, directly or by way of a station table.

The stock is the vehicles and free places at each station. The instance is one of the training days, from
which a live policy has learnt.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.sources.importer.layout import Key
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.reasons import UNKNOWN
from carshare.sources.importer.stations.coordinates import no_points
from carshare.sources.importer.stations.join import Joiner, Match
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.stations.table import StationTable
from carshare.sources.importer.stock.table import StockTable, counts
from carshare.tabular.column import Column, encode
from carshare.tabular.table import header_key

TRAINING_DAYS = "the training days"
# Ids are mixed up if this share of the capacities occurs in the stock, but mostly at other stations.
RECOGNISED_CAPACITIES = 0.75
# That also makes at least this share of the stations seem larger than they are.
LARGER_STATIONS = 0.2
_ID = Key(0, "station", is_name=False)
_NAME = Key(1, "name", is_name=True)
_LABEL = Key(2, "name and id", is_name=True)
_GIVE_THE_TABLE = "give the feed's station_information.json, or the station table, with --stations"


@dataclass(frozen=True, eq=False)
class StockMatch:
    """The instance's station for each row, or a negative number. `named_in` is the column matched."""

    stations: Ints
    named_in: Column


def match_directly(
    stock: StockTable,
    stations: Stations,
    overlapping_ids: Collection[str],
    messages: Messages,
    *,
    trust_ids: bool,
) -> StockMatch:
    """Look the stock's ids or names up among the instance's own.

    `overlapping_ids` lists the headers under which the operator uses the same ids for other stations. Unless
    `trust_ids`, the stock is refused if it seems to have such ids.
    """
    joiner = Joiner(_as_table(stations))
    (match,) = joiner.join([stock.named_stations(stock.layout.keys)], _warnings_only(messages))
    result = _result(stock, match, match.of_rows(), stations)
    if trust_ids or _is_confirmed_by_names(joiner, match):
        return result
    header = result.named_in.name
    if header_key(header) in map(header_key, overlapping_ids):
        reason = f"The station table's {header!r} uses the training days' ids for other stations"
    elif _capacities_are_shuffled(stock, result.stations, stations.capacity):
        reason = "Its vehicles and places add up to the capacities of other stations than these ids say"
    else:
        return result
    raise InputError(
        f"{stock.where}: {header!r} seems to be another kind of id than the training days have. {reason}. To "
        f"translate them, {_GIVE_THE_TABLE}. If they are the same ids, give --column station={header!r}."
    )


def match_by_way_of(
    table: StationTable,
    stock: StockTable,
    stations: Stations,
    overlapping_ids: Collection[str],
    messages: Messages,
) -> StockMatch:
    """Find the stock's stations and the instance's in a station table that lists both kinds of id."""
    ours = _joiner(table, _header_keys(table) - set(map(header_key, overlapping_ids)))
    try:
        (of_instance,) = ours.join([_as_places(stations)], _warnings_only(messages))
        of_stock = join_stock(table, stock, messages)
    except InputError as error:
        raise InputError(
            f"{table.where} has several kinds of id that overlap, and nothing shows which is meant. Give the "
            f"column of stations in {stock.where} the header that it has there, or leave out --stations "
            "if it has the training days' ids."
        ) from error
    row_of_station = of_instance.of_rows().tolist()
    station_of_row = {row: station for station, row in enumerate(row_of_station) if row >= 0}
    if not station_of_row:
        raise InputError(
            f"{table.where} lists none of the training days' stations, such as {stations.ids[0]!r}. Give "
            "--stations the table that the trips were imported with."
        )
    station_of_place = np.array([station_of_row.get(row, UNKNOWN) for row in of_stock.stations.tolist()])
    return _result(stock, of_stock, station_of_place[of_stock.places.of_row], stations)


def join_stock(table: StationTable, stock: StockTable, messages: Messages) -> Match:
    """Join on ids that have the same header in both files, or else on the column that matches best."""
    for key in stock.layout.keys:
        if not key.is_name and header_key(key.header) in _header_keys(table):
            joiner = _joiner(table, {header_key(key.header)})
            (match,) = joiner.join([stock.named_stations([key])], _warnings_only(messages))
            if match.rows_matched:
                return match
    (match,) = Joiner(table).join([stock.named_stations(stock.layout.keys)], _warnings_only(messages))
    return match


def _header_keys(table: StationTable) -> set[str]:
    return {header_key(key.header) for key in table.keys}


def _joiner(table: StationTable, header_keys: set[str]) -> Joiner:
    """Make a joiner that joins only on the columns with some headers, if any are given."""
    if not header_keys:
        return Joiner(table)
    keys = {
        key if header_key(key.header) in header_keys else replace(key, weight=0): texts
        for key, texts in table.keys.items()
    }
    return Joiner(replace(table, keys=keys))


def _warnings_only(messages: Messages) -> Messages:
    """Pass on a join's warnings, and drop its account of the columns."""
    return Messages(warnings=messages.warnings)


def _result(stock: StockTable, match: Match, station_of_row: Ints, stations: Stations) -> StockMatch:
    if not (station_of_row >= 0).any():
        raise InputError(
            f"{stock.where}: it lists none of the training days' stations, such as {stations.ids[0]!r}. Use "
            f"their ids or names, name the column that has them with --column station=NAME, or "
            f"{_GIVE_THE_TABLE}."
        )
    return StockMatch(station_of_row, named_in=stock.columns[match.key.position])


def _as_table(stations: Stations) -> StationTable:
    keys = {_ID: list(stations.ids)}
    if stations.names:
        keys |= {_NAME: list(stations.names), _LABEL: list(stations.labels)}
    return StationTable(TRAINING_DAYS, keys, names=keys.get(_NAME), coordinates=no_points(len(stations)))


def _as_places(stations: Stations) -> Places:
    """Present an instance's stations as a file would: with ids, and any names and coordinates."""
    keys = [_ID, _NAME] if stations.names else [_ID]
    texts = {"station": stations.ids}
    if stations.names:
        texts["name"] = stations.names
    axes: tuple[int, ...] = ()
    if stations.geographic and stations.coordinates is not None:
        axes = (len(texts), len(texts) + 1)
        longitudes, latitudes = stations.coordinates.T.tolist()
        texts |= {"lon": tuple(map(str, longitudes)), "lat": tuple(map(str, latitudes))}
    rows = np.arange(1, len(stations) + 1, dtype=np.int32)
    columns = [Column(TRAINING_DAYS, header, *encode(cells), rows=rows) for header, cells in texts.items()]
    places = Places(TRAINING_DAYS, "station", keys, axes)
    places.add(dict(enumerate(columns)), wanted=np.ones(len(stations), bool))
    return places


def _is_confirmed_by_names(joiner: Joiner, match: Match) -> bool:
    pairs = zip(match.stations.tolist(), match.places.names, strict=True)
    agreements = [joiner.is_called(station, name) for station, name in pairs if station >= 0]
    return match.table_key.is_name or 2 * sum(agreements) > len(agreements)


def _capacities_are_shuffled(stock: StockTable, station_of_row: Ints, capacity: Ints) -> bool:
    """Tell whether the stock shows the instance's capacities, but at other stations."""
    occupied = stock.total("vehicles") + stock.known_total("disabled")
    readings = [stock.total("capacity"), occupied + stock.total("free")]
    if stock.layout.unclear_places is not None:
        docks = counts(stock.columns[stock.layout.unclear_places])
        readings += [docks, occupied + docks]
    stations, first_rows = np.unique(station_of_row, return_index=True)
    rows = first_rows[stations >= 0]
    expected = capacity[station_of_row[rows]]
    # The right row of a station may be one whose id the instance lacks.
    every_row = np.concatenate([rows, np.flatnonzero(station_of_row < 0)[: len(capacity)]])
    at_own_station = max(int(np.sum(reading[rows] == expected)) for reading in readings)

    def is_shuffled(reading: Floats) -> bool:
        anywhere = (Counter(reading[every_row].tolist()) & Counter(expected.tolist())).total()
        # Broken docks make a station seem smaller than it is, but never larger.
        larger = np.mean(reading[rows] > expected)
        recognised = anywhere >= max(2, RECOGNISED_CAPACITIES * len(rows))
        return bool(recognised and 2 * at_own_station <= anywhere and larger >= LARGER_STATIONS)

    return any(map(is_shuffled, readings))

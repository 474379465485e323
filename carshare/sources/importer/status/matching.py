"""Finding the stations of snapshots among those of a log."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError
from carshare.sources.importer.layout import Key
from carshare.sources.importer.messages import Messages, column_option, some
from carshare.sources.importer.stations.join import Match
from carshare.sources.importer.stations.locating import Locator
from carshare.sources.importer.stations.table import StationTable
from carshare.sources.importer.status.layout import ROLE_PREFIX
from carshare.sources.importer.stock.matching import join_stock
from carshare.sources.importer.stock.table import StockTable
from carshare.tabular.column import Column, encode

StationRecords = Mapping[str, Mapping[str, str]]
"""The fields of a `station_information.json`, by each station's id."""

# A way of matching that finds this share of the log's stations is right, and no other is tried.
MOST_STATIONS = 0.8
_FIX = (
    "Give --stations a table with both kinds of id, such as the feed's station_information.json, or name "
    f"the snapshots' column of stations with {column_option(f'{ROLE_PREFIX}station')}."
)


def match_stations(
    listed: StockTable, records: StationRecords, locator: Locator, used: Bools, messages: Messages
) -> Ints:
    """Return the log's station for each row of a list of the snapshots' stations, or a negative number."""
    best: Match | None = None
    best_messages = Messages()
    most_found = 0
    for table, stock in _ways_to_match(listed, records, locator):
        own_messages = Messages()
        try:
            match = join_stock(table, stock, own_messages)
        except InputError as error:
            raise InputError(
                f"{listed.where}: its stations match several kinds of id in {table.where}, and nothing shows "
                "which is meant. Give their column the header that it has there."
            ) from error
        found = int(used[np.unique(match.stations[match.found])].sum())
        if found > most_found:
            best = match
            best_messages = own_messages
            most_found = found
        if found >= MOST_STATIONS * used.sum():
            break
    if best is None:
        written = listed.columns[listed.layout.keys[0].position]
        ours = [locator.joiner.table.ids[row] for row in np.flatnonzero(used)]
        raise InputError(
            f"{listed.where}: none of its stations, such as {some(written.values, 3)}, is one of the log's, "
            f"such as {some(ours, 3)}. {_FIX}"
        )
    messages.warnings += best_messages.warnings
    messages.lines.append(
        f"  {ROLE_PREFIX}station = {best.key.header!r}, which matches the stations' {best.table_key.header!r}"
    )
    return best.of_rows()


def _ways_to_match(
    listed: StockTable, records: StationRecords, locator: Locator
) -> Iterator[tuple[StationTable, StockTable]]:
    """Yield what each side calls its stations: first as the two tables do, and then in their other names."""
    stocks = [listed, _translated(listed, records)] if records else [listed]
    for table in (locator.joiner.table, locator.table_as_trips_name_it()):
        for stock in stocks:
            yield table, stock


def _translated(listed: StockTable, records: StationRecords) -> StockTable:
    """Replace a feed's ids by the short names and the names that its list of stations gives them."""
    ids = listed.columns[listed.layout.keys[0].position]
    keys = [Key(0, "short_name", is_name=False), Key(1, "name", is_name=True)]
    columns = {}
    for key in keys:
        cells = [records.get(id_, {}).get(key.header, "") for id_ in ids.cells]
        columns[key.position] = Column(listed.where, key.header, *encode(cells), rows=ids.rows)
    return StockTable(listed.where, replace(listed.layout, keys=keys), columns)

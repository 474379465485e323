"""The columns of an instance's tables, and finding them in a file or a DataFrame."""

import difflib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError, warn
from carshare.model.parts import Stations
from carshare.tabular.column import Column
from carshare.tabular.limits import MAX_ROWS
from carshare.tabular.opening import Source, open_tables
from carshare.tabular.table import Table, find_column, header_key


class ColumnNames(NamedTuple):
    """The columns that one table must have, and those that it may have."""

    required: tuple[str, ...]
    optional: tuple[str, ...]


TABLES = {
    "stations": ColumnNames(("station", "capacity"), optional=("name", "lat", "lon", "x_km", "y_km")),
    "demands": ColumnNames(("origin", "destination", "step", "count"), optional=("duration",)),
    "travel_times": ColumnNames(("origin", "destination", "duration"), optional=("from_step",)),
}
# Passing over one of these because it is misspelt would change the instance without a word.
WEIGHTY_COLUMNS = ("duration", "from_step")


class Repeat(NamedTuple):
    """The position at which a value first occurs, and that at which it occurs again."""

    first: int
    again: int


def read_columns(
    path: Source, max_rows: int = MAX_ROWS, kind: str | ColumnNames | None = None
) -> dict[str, Column]:
    """Read the columns that the format knows in one `kind` of table, by default the file's own name."""
    with _opened(path, kind) as (table, found):
        return dict(zip(found, table.read(list(found.values()), max_rows), strict=True))


def column_batches(path: Source, kind: str) -> Iterator[dict[str, Column]]:
    """Yield the same as `read_columns`, some rows at a time."""
    with _opened(path, kind) as (table, found):
        for batch in table.batches(list(found.values())):
            yield dict(zip(found, batch, strict=True))


def read_further_column(path: Source, name: str, ids: Column) -> Column | None:
    """Read one more column of a station table, if it has it, in the rows of its column `ids`."""
    with closing(_tables(path, TABLES["stations"])) as tables:
        table = next(tables)
        position = find_column(table, name)
        if position is None:
            return None
        # Reading the ids as well keeps the rows in which this column is empty.
        _, column = table.read([table.header.index(ids.name), position])
    return column.take(np.isin(column.rows, ids.rows))


def _tables(path: Source, names: ColumnNames) -> Generator[Table, None, None]:
    keys = {header_key(name) for name in (*names.required, *names.optional)}
    yield from open_tables(path, lambda cell: header_key(cell) in keys)


@contextmanager
def _opened(path: Source, kind: str | ColumnNames | None) -> Iterator[tuple[Table, dict[str, int]]]:
    """Yield the one table of a file, and the position of each known column."""
    names = kind if isinstance(kind, ColumnNames) else TABLES[kind or Path(str(path)).stem.lower()]
    tables = _tables(path, names)
    table = next(tables)
    found = _find_columns(table, names)
    yield table, found
    if next(tables, None) is not None:
        raise InputError(f"{path} holds several tables. Save the one that is meant as plain CSV.")
    for warning in table.warnings:
        warn(warning)


def _find_columns(table: Table, names: ColumnNames) -> dict[str, int]:
    positions = {name: find_column(table, name) for name in (*names.required, *names.optional)}
    found = {name: position for name, position in positions.items() if position is not None}
    for name in names.required:
        if name not in found:
            raise InputError(
                f"{table.where}: the column {name!r} is missing. {table.listing()} "
                f"Its header needs {', '.join(names.required)}."
            )
    others = [header_key(header) for at, header in enumerate(table.header) if at not in found.values()]
    for name in WEIGHTY_COLUMNS:
        if name in names.optional and name not in found:
            close = difflib.get_close_matches(header_key(name), others, cutoff=0.85)
            if close:
                raise InputError(
                    f"{table.where}: is the column {close[0]!r} meant to be {name!r}? Rename it."
                )
    return found


def station_positions(column: Column, stations: Stations) -> Ints:
    """Return the position among `stations` of the station in each cell."""
    index = {station: position for position, station in enumerate(stations.ids)}
    positions: Ints = np.array([index.get(value, -1) for value in column.values], np.int64)[column.codes]
    fix = "Add it there, or fix the id: ids are text, so 1, 01 and 1.0 differ."
    column.refuse(positions < 0, f", an unknown station: it is not in the stations table. {fix}")
    return positions


def refuse_repeated_stations(ids: Column) -> None:
    """Refuse a column of stations' ids that lists one twice."""
    repeat = first_repeat(ids.codes.astype(np.int64))
    if repeat:
        raise InputError(
            f"{ids.quote(repeat.again)}, a duplicate of row {ids.rows[repeat.first]}. List each station once."
        )


def first_repeat(keys: Ints) -> Repeat | None:
    """Find the first key that repeats an earlier one."""
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    if not len(repeats):
        return None
    again = int(repeats.min())
    return Repeat(first=int(np.argmax(keys == keys[again])), again=again)

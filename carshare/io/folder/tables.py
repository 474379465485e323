"""Finding the tables of an instance folder, and their columns."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError, warn
from carshare.io.folder.header import MARKER
from carshare.io.tabular.column import Column
from carshare.io.tabular.limits import MAX_ROWS
from carshare.io.tabular.opening import Source, open_tables
from carshare.io.tabular.table import Table, find_column, header_key
from carshare.model.instance import Stations

# The required and the optional columns of each table.
TABLES = {
    "stations": (("station", "capacity"), ("name", "lat", "lon", "x_km", "y_km")),
    "demands": (("origin", "destination", "step", "count"), ("duration",)),
    "travel_times": (("origin", "destination", "duration"), ("from_step",)),
}


def instance_files(path: str | Path) -> list[Path]:
    """List the files that `read_instance` reads: `instance.yaml`, stations, demands and travel times."""
    folder = Path(path)
    if not folder.is_dir():
        problem = "this is a file" if folder.exists() else "no such folder"
        raise InputError(f"{folder}: {problem}. Name an instance's folder, the one that holds {MARKER}.")
    present, files = sorted(file for file in folder.iterdir() if file.is_file()), []
    for names in ([MARKER], *([f"{table}.csv", f"{table}.parquet"] for table in TABLES)):
        found = [file for file in present if file.name.lower() in names]
        if not found:
            raise InputError(
                f"{folder}: {' or '.join(names)} is missing. An instance folder holds {MARKER} and the "
                f"tables {', '.join(TABLES)}; `carshare import` makes one from a trip log."
            )
        if len(found) > 1:
            raise InputError(f"{folder}: both {found[0].name} and {found[1].name} are there. Remove one.")
        files += found
    return files


def read_columns(path: Source, max_rows: int = MAX_ROWS, kind: str | None = None) -> dict[str, Column]:
    """Read the columns that the format knows in one `kind` of table, by default the one named as the file."""
    with _opened(path, kind) as (table, found):
        return dict(zip(found, table.read(list(found.values()), max_rows), strict=True))


def column_batches(path: Source, kind: str) -> Iterator[dict[str, Column]]:
    """Yield the same as `read_columns`, some rows at a time."""
    with _opened(path, kind) as (table, found):
        for batch in table.batches(list(found.values())):
            yield dict(zip(found, batch, strict=True))


@contextmanager
def _opened(path: Source, kind: str | None) -> Iterator[tuple[Table, dict[str, int]]]:
    """Yield the one table of a file, and the position of each known column."""
    required, optional = TABLES[kind or Path(str(path)).stem.lower()]
    keys = {header_key(name) for name in (*required, *optional)}
    tables = open_tables(path, lambda cell: header_key(cell) in keys)
    table = next(tables)
    found = {name: at for name in (*required, *optional) if (at := find_column(table, name)) is not None}
    for name in required:
        if name not in found:
            raise InputError(
                f"{table.place}: the column {name!r} is missing. {table.listing()} "
                f"Its header needs {', '.join(required)}."
            )
    # Passing over a misspelt duration or from_step would change the instance without a word.
    others = [header_key(header) for at, header in enumerate(table.header) if at not in found.values()]
    for name in {"duration", "from_step"}.intersection(optional).difference(found):
        if close := difflib.get_close_matches(header_key(name), others, cutoff=0.85):
            raise InputError(f"{table.place}: is the column {close[0]!r} meant to be {name!r}? Rename it.")
    yield table, found
    if next(tables, None) is not None:
        raise InputError(f"{path} holds several tables. Save the one that is meant as plain CSV.")
    for warning in table.warnings:
        warn(warning)


def station_positions(column: Column, stations: Stations) -> Ints:
    """Return the position among `stations` of the station in each cell."""
    index = {station: position for position, station in enumerate(stations.ids)}
    positions: Ints = np.array([index.get(value, -1) for value in column.values], np.int64)[column.codes]
    fix = "Add it there, or fix the id: ids are text, so 1, 01 and 1.0 differ."
    column.refuse(positions < 0, f", an unknown station: it is not in the stations table. {fix}")
    return positions


def first_repeat(keys: Ints) -> tuple[int, int] | None:
    """Return the positions of the first key that occurs again, and of its repeat."""
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    if not len(repeats):
        return None
    return int(np.argmax(keys == keys[repeats.min()])), int(repeats.min())

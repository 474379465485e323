"""Reading a table of new capacities, such as the `places.csv` of a design."""

from pathlib import Path

import numpy as np

from carshare.common import limits
from carshare.common.errors import InputError, warn
from carshare.model.tables.columns import first_repeat
from carshare.tabular.column import Column
from carshare.tabular.opening import open_tables
from carshare.tabular.table import find_column, header_key

COLUMNS = ("station", "new_capacity")


def read_places(path: Path) -> dict[str, int]:
    """Return the new capacity of each station in the table. Other columns are passed over."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Name a table with the columns station and new_capacity.")
    columns = _read_columns(path)
    ids = columns["station"]
    if not len(ids):
        raise InputError(f"{path} lists no station. Add a row for each station whose capacity changes.")
    ids.refuse(ids.holds(""), ". Give the id of a station.")
    repeat = first_repeat(ids.codes.astype(np.int64))
    if repeat:
        raise InputError(
            f"{ids.quote(repeat.again)}, a duplicate of row {ids.rows[repeat.first]}. List each station once."
        )
    fix = "Give the number of parking places, or 0 to close the station."
    capacity = columns["new_capacity"].integers(0, limits.MAX_CAPACITY, fix)
    return dict(zip(ids.cells, capacity.tolist(), strict=True))


def _read_columns(path: Path) -> dict[str, Column]:
    keys = set(map(header_key, COLUMNS))
    tables = open_tables(path, lambda cell: header_key(cell) in keys)
    table = next(tables)
    positions = []
    for name in COLUMNS:
        position = find_column(table, name)
        if position is None:
            raise InputError(
                f"{table.where}: the column {name!r} is missing. {table.listing()} "
                f"Its header needs {', '.join(COLUMNS)}."
            )
        positions.append(position)
    columns = table.read(positions, limits.MAX_NODES)
    if next(tables, None) is not None:
        raise InputError(f"{path} holds several tables. Save the one that is meant as plain CSV.")
    for warning in table.warnings:
        warn(warning)
    return dict(zip(COLUMNS, columns, strict=True))

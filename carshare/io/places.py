"""Reading a table of new capacities, such as the `places.csv` of a design."""

from pathlib import Path

import numpy as np

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.model.tables.columns import ColumnNames, first_repeat, read_columns

COLUMNS = ColumnNames(required=("station", "new_capacity"), optional=())


def read_places(path: Path) -> dict[str, int]:
    """Return the new capacity of each station in the table. Other columns are passed over."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Name a table with the columns station and new_capacity.")
    columns = read_columns(path, max_rows=limits.MAX_NODES, kind=COLUMNS)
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

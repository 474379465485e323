"""Reading a table of new capacities, such as the `places.csv` of a design."""

from pathlib import Path

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.model.tables.columns import ColumnNames, read_columns, refuse_repeated_stations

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
    refuse_repeated_stations(ids)
    fix = "Give the number of parking places, or 0 to close the station."
    capacity = columns["new_capacity"].integers(0, limits.MAX_CAPACITY, fix)
    return dict(zip(ids.cells, capacity.tolist(), strict=True))

"""The columns `zone`, `chargers` and `max_capacity` of a station table.

Earlier releases passed over these columns, so a user's table may hold anything under their names. Such a
table must still open. A column that cannot be read is therefore an error only for the work that needs it.
"""

from dataclasses import replace

import numpy as np

from carshare.common import limits
from carshare.common.errors import InputError, warn
from carshare.model.parts import NO_LIMIT, Stations
from carshare.model.tables.columns import read_further_column
from carshare.tabular.column import Column
from carshare.tabular.opening import Source


def with_details(stations: Stations, table: Source, ids: Column) -> Stations:
    """Add those of the three columns that the table has. `ids` is its column `station`."""
    readers = {"zone": _with_zones, "chargers": _with_chargers, "max_capacity": _with_max_capacity}
    faults = {}
    for name, with_column in readers.items():
        try:
            column = read_further_column(table, name, ids)
            if column is not None and not column.holds("").all():
                stations = with_column(stations, column)
        except InputError as error:
            faults[name] = str(error)
            warn(f"{error} Until then, the column is left out, and what needs it is refused.")
    return replace(stations, faults=faults)


def _with_zones(stations: Stations, column: Column) -> Stations:
    return replace(stations, zones=tuple(column.cells))


def _with_chargers(stations: Stations, column: Column) -> Stations:
    chargers = column.integers(0, limits.MAX_CAPACITY, "Give the number of chargers.", optional=True)
    return replace(stations, chargers=chargers.clip(min=0))  # An empty cell is read as a negative number.


def _with_max_capacity(stations: Stations, column: Column) -> Stations:
    fix = "Give the most places that the station may have, or leave the cell empty."
    largest = column.integers(0, limits.MAX_CAPACITY, fix, optional=True)
    return replace(stations, max_capacity=np.where(largest < 0, NO_LIMIT, largest))

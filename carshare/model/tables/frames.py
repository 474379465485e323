"""The tables of an instance as DataFrames, with the columns and the checks of its files."""

import pandas as pd

from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.model.parts import Parts
from carshare.model.tables.columns import TABLES
from carshare.model.tables.read import Period, read_parts
from carshare.model.tables.rows import table_rows
from carshare.tabular.frames import Frame

TEXT_COLUMNS = ("station", "name", "zone", "origin", "destination")
DECIMAL_COLUMNS = ("lat", "lon", "x_km", "y_km")


def checked_period(steps: int, step_minutes: int) -> Period:
    """Check the period as that of an `instance.yaml` is checked."""
    return checked(Period, {"steps": steps, "step_minutes": step_minutes}, "from_tables")


def parts_of(stations: pd.DataFrame, demands: pd.DataFrame, travel_times: pd.DataFrame, steps: int) -> Parts:
    """Check the three tables, and turn them into arrays."""
    return read_parts(
        Frame("the stations DataFrame", stations),
        Frame("the demands DataFrame", demands),
        Frame("the travel_times DataFrame", travel_times),
        steps,
    )


def to_frame(parts: Parts, name: str) -> pd.DataFrame:
    """Return one of `TABLES`."""
    if name not in TABLES:
        raise InputError(f"name: an instance has no table {name!r:.60}. Give one of {', '.join(TABLES)}.")
    header, rows = table_rows(parts, name)
    return pd.DataFrame(list(rows), columns=header).astype({column: _type_of(column) for column in header})


def _type_of(column: str) -> type | str:
    if column in TEXT_COLUMNS:
        return str
    if column == "max_capacity":
        return "Int64"  # A station that may grow freely has no value.
    return float if column in DECIMAL_COLUMNS else "int64"

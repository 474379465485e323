"""The tables of an instance as DataFrames, with the columns and the checks of its files."""

import pandas as pd

from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.folder.header import FORMAT, Header
from carshare.io.folder.read import read_tables
from carshare.io.folder.tables import TABLES
from carshare.io.folder.write import table_rows
from carshare.io.tabular.frames import Frame
from carshare.model.instance import Instance


def from_frames(name: str, steps: int, step_minutes: int, *tables: pd.DataFrame) -> Instance:
    """Check the tables of `TABLES`, in that order, and make an instance of them."""
    header = checked(Header, {"format": FORMAT, "steps": steps, "step_minutes": step_minutes}, "from_tables")
    frames = (Frame(f"the {kind} DataFrame", table) for kind, table in zip(TABLES, tables, strict=True))
    return read_tables(name, header, *frames)


def to_frame(instance: Instance, name: str) -> pd.DataFrame:
    """Return one of `TABLES`."""
    if name not in TABLES:
        raise InputError(f"name: an instance has no table {name!r:.60}. Give one of {', '.join(TABLES)}.")
    columns, rows = table_rows(instance, name)
    texts, decimals = ("station", "name", "origin", "destination"), ("lat", "lon", "x_km", "y_km")
    types = {key: str if key in texts else float if key in decimals else "int64" for key in columns}
    return pd.DataFrame(list(rows), columns=columns).astype(types)

"""Writing an instance folder."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.io.files import write_csv
from carshare.io.folder.header import FORMAT, MARKER, Header, read_header, write_header
from carshare.io.folder.tables import TABLES
from carshare.io.folder.travel import travel_rows
from carshare.io.outputs import OutputFolder, first_line
from carshare.model.instance import Instance, Stations


def _released(file: Path) -> bool:
    """Tell whether a file is of an instance that release 1 generated or imported, without checksums."""
    marker = file.with_name(MARKER)
    try:
        made = marker.is_file() and {"generate", "import"} & {*(read_header(marker).source or ())}
    except InputError:
        return False
    if file.suffix == ".csv":
        return bool(made and re.fullmatch(_RELEASED_HEADERS[file.stem], first_line(file)))
    return bool(made) and not file.with_suffix(".csv").exists()


_RELEASED_HEADERS = {
    "stations": "station,capacity(,name)?(,lat,lon|,x_km,y_km)?",
    "demands": "origin,destination,step,count,duration",
    "travel_times": "origin,destination,(from_step,)?duration",
    "dropped": "reason,rows",
}
INSTANCE_FOLDER = OutputFolder(
    MARKER, ["dropped.csv", *(f"{table}.{end}" for table in TABLES for end in ("csv", "parquet"))], _released
)


@typechecked
def write_instance(instance: Instance, path: str | Path, dropped: Mapping[str, int] | None = None) -> None:
    """Write an instance as a folder of CSV tables, whole or not at all.

    Parameters
    ----------
    instance
        What to write.
    path
        The folder. An instance that carshare wrote there is replaced, and other files stay. A file of yours
        that is in the way, or that you have edited, raises an `InputError`.
    dropped
        The number of a log's rows left out for each reason, to be written to `dropped.csv`.
    """
    source = dict(instance.source) or None
    header = Header(format=FORMAT, steps=instance.steps, step_minutes=instance.step_minutes, source=source)
    with INSTANCE_FOLDER.write(Path(path)) as folder:
        for name in TABLES:
            write_csv(folder / f"{name}.csv", *table_rows(instance, name))
        if dropped is not None:
            write_csv(folder / "dropped.csv", ("reason", "rows"), dropped.items())
        write_header(folder / MARKER, header)


def table_rows(instance: Instance, name: str) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    """Return the header and the rows of one of `TABLES`."""
    if name == "travel_times":
        return travel_rows(instance.travel, instance.stations)
    columns = _station_columns(instance.stations) if name == "stations" else _demand_columns(instance)
    return list(columns), zip(*columns.values(), strict=True)


def _demand_columns(instance: Instance) -> dict[str, list[object]]:
    ids, demands = np.array(instance.stations.ids, object), vars(instance.demands)
    columns = {end: ids[demands[end]].tolist() for end in ("origin", "destination")}
    return columns | {key: demands[key].tolist() for key in ("step", "count", "duration")}


def _station_columns(stations: Stations) -> dict[str, list[object]]:
    columns: dict[str, list[object]] = {"station": [*stations.ids], "capacity": stations.capacity.tolist()}
    if stations.names is not None:
        columns["name"] = [*stations.names]
    if stations.coordinates is not None:
        for name, axis in ({"lat": 1, "lon": 0} if stations.geographic else {"x_km": 0, "y_km": 1}).items():
            columns[name] = [
                None if np.isnan(value) else value for value in stations.coordinates[:, axis].tolist()
            ]
    return columns

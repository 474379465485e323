"""Reading an instance folder."""

import filecmp
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Floats
from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.io.folder.header import Header, read_header
from carshare.io.folder.tables import first_repeat, instance_files, read_columns, station_positions
from carshare.io.folder.travel import DURATION_FIX, STEP_FIX, read_travel_times
from carshare.io.tabular.column import Column
from carshare.io.tabular.opening import Source
from carshare.model.instance import Demands, Instance, Stations, TravelTimes


@typechecked
def read_instance(path: str | Path, name: str | None = None) -> Instance:
    """Read and check an instance folder.

    Parameters
    ----------
    path
        The folder, with `instance.yaml` and the tables `stations`, `demands` and `travel_times`.
    name
        The instance's name in results; by default the folder's.

    Raises
    ------
    InputError
        If anything is wrong. The message names the file, the row and the fix.
    """
    header_file, *tables = instance_files(path)
    return read_tables(name or folder_name(Path(path)), read_header(header_file), *tables)


def read_instances(paths: Iterable[str | Path]) -> list[Instance]:
    """Read folders, such as the days of a service. Equal stations and travel times are read and held once."""
    instances: list[Instance] = []
    before: list[Path] = []
    for path in paths:
        header_file, stations, demands, travel = instance_files(path)
        header, name = read_header(header_file), folder_name(Path(path))
        if before and header.steps == instances[-1].steps and all(map(_same, before, (stations, travel))):
            instances.append(
                _with_demands(name, header, instances[-1].stations, demands, instances[-1].travel)
            )
        else:
            instances.append(read_tables(name, header, stations, demands, travel))
        before = [stations, travel]
    return instances


def _same(first: Path, second: Path) -> bool:
    return filecmp.cmp(first, second, shallow=False)


def read_tables(name: str, header: Header, *tables: Source) -> Instance:
    """Read and check the stations, the demands and the travel times, in that order."""
    stations_table, demands, travel = tables
    stations = _read_stations(stations_table, header.steps)
    return _with_demands(name, header, stations, demands, read_travel_times(travel, stations, header.steps))


def _with_demands(
    name: str, header: Header, stations: Stations, table: Source, travel: TravelTimes
) -> Instance:
    demands = _read_demands(table, stations, travel, header.steps)
    return Instance(name, header.steps, header.step_minutes, stations, demands, travel, header.source or {})


def folder_name(folder: Path) -> str:
    """Return a folder's own name, also where it is given as `.` or `..`."""
    return (folder.resolve() if folder.name in ("", "..") else folder).name


def _read_stations(path: Source, steps: int) -> Stations:
    columns = read_columns(path, limits.MAX_NODES, "stations")
    ids = columns["station"]
    if not len(ids):
        raise InputError(f"{path} lists no station. Add a row for each.")
    limits.check_instance_size(str(path), len(ids), steps)
    ids.refuse(ids.holds(""), ". Give every station an id.")
    if repeat := first_repeat(ids.codes.astype(np.int64)):
        raise InputError(
            f"{ids.quote(repeat[1])}, a duplicate of row {ids.rows[repeat[0]]}. List each station once."
        )
    capacity = columns["capacity"].integers(0, limits.MAX_CAPACITY, "Give the number of parking places.")
    names = tuple(columns["name"].cells) if "name" in columns else None
    degrees = _coordinates(columns, {"lon": 180, "lat": 90})
    plane = _coordinates(columns, {"x_km": 0, "y_km": 0})
    return Stations(
        tuple(ids.cells), capacity, names, plane if degrees is None else degrees, degrees is not None
    )


def _coordinates(columns: dict[str, Column], degrees: dict[str, int]) -> Floats | None:
    """Read a pair of columns, each within its number of `degrees` unless that is 0."""
    present = [axis for axis in degrees if axis in columns and not columns[axis].missing().all()]
    if not present:
        return None
    if len(present) == 1:
        (other,) = degrees.keys() - present
        raise InputError(
            f"{columns['station'].place}: {present[0]} comes without {other}. Give both or neither."
        )
    values = [columns[axis].numbers(small=True) for axis in degrees]
    for (axis, limit), value in zip(degrees.items(), values, strict=True):
        if limit:
            columns[axis].refuse(abs(value) > limit, f". Give degrees from -{limit} to {limit}.")
    coordinates = np.column_stack(values)
    coordinates[np.isnan(coordinates).any(axis=1)] = np.nan
    return coordinates


def _read_demands(path: Source, stations: Stations, travel: TravelTimes, steps: int) -> Demands:
    columns = read_columns(path, kind="demands")
    origin, destination = (station_positions(columns[end], stations) for end in ("origin", "destination"))
    step = columns["step"].integers(0, steps - 1, STEP_FIX)
    count = columns["count"].integers(0, limits.MAX_REQUESTS, "Give the number of requests.")
    limits.check_instance_size(str(path), len(stations), steps, int(count.sum()))
    duration = travel.duration(origin, destination, step)
    if "duration" in columns:
        own = columns["duration"].integers(1, steps - 1, DURATION_FIX, optional=True)
        duration = np.where(own < 0, duration, own)
    problem = ", as is the origin, and a round trip has no travel time. Give it a duration, in steps."
    columns["destination"].refuse((duration == 0) & (count > 0), problem)
    return Demands.merged(origin, destination, step, duration, count)

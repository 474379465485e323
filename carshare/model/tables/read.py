"""Reading and checking the tables of an instance."""

from typing import Annotated

import numpy as np
from pydantic import Field

from carshare.common import limits
from carshare.common.arrays import Floats
from carshare.common.errors import InputError
from carshare.common.settings import Settings
from carshare.model.parts import Demands, Parts, Stations, TravelTimes
from carshare.model.tables.columns import (
    read_columns,
    refuse_repeated_stations,
    station_positions,
)
from carshare.model.tables.station_details import with_details
from carshare.model.tables.travel_times import DURATION_FIX, STEP_FIX, read_travel_times
from carshare.tabular.column import Column
from carshare.tabular.opening import Source

Steps = Annotated[int, Field(ge=2, le=limits.MAX_STEPS)]
StepMinutes = Annotated[int, Field(ge=1)]
MAX_DEGREES = {"lon": 180, "lat": 90}


class Period(Settings):
    """The number of steps, and the length of each."""

    steps: Steps
    step_minutes: StepMinutes


def read_parts(stations_table: Source, demands_table: Source, travel_table: Source, steps: int) -> Parts:
    """Read and check all three tables."""
    stations = read_stations(stations_table, steps)
    travel = read_travel_times(travel_table, stations, steps)
    return Parts(stations, read_demands(demands_table, stations, travel, steps), travel)


def read_demands(table: Source, stations: Stations, travel: TravelTimes, steps: int) -> Demands:
    """Read and check the requests. One without a duration of its own takes the travel time."""
    columns = read_columns(table, kind="demands")
    origin = station_positions(columns["origin"], stations)
    destination = station_positions(columns["destination"], stations)
    step = columns["step"].integers(0, steps - 1, STEP_FIX)
    count = columns["count"].integers(0, limits.MAX_REQUESTS, "Give the number of requests.")
    limits.check_instance_size(str(table), len(stations), steps, requests=int(count.sum()))
    duration = travel.duration(origin, destination, step)
    if "duration" in columns:
        own = columns["duration"].integers(1, steps - 1, DURATION_FIX, optional=True)
        duration = np.where(own < 0, duration, own)  # An empty cell is read as a negative number.
    problem = ", as is the origin, and a round trip has no travel time. Give it a duration, in steps."
    columns["destination"].refuse((duration == 0) & (count > 0), problem)
    return Demands.merged(origin, destination, step, duration, count)


def read_stations(table: Source, steps: int) -> Stations:
    """Read and check the stations."""
    columns = read_columns(table, max_rows=limits.MAX_NODES, kind="stations")
    ids = columns["station"]
    if not len(ids):
        raise InputError(f"{table} lists no station. Add a row for each.")
    limits.check_instance_size(str(table), len(ids), steps)
    ids.refuse(ids.holds(""), ". Give every station an id.")
    refuse_repeated_stations(ids)
    capacity = columns["capacity"].integers(0, limits.MAX_CAPACITY, "Give the number of parking places.")
    degrees = _coordinates(columns, ("lon", "lat"))
    plane = _coordinates(columns, ("x_km", "y_km"))
    stations = Stations(
        ids=tuple(ids.cells),
        capacity=capacity,
        names=tuple(columns["name"].cells) if "name" in columns else None,
        coordinates=plane if degrees is None else degrees,
        geographic=degrees is not None,
    )
    return with_details(stations, table, ids)


def _coordinates(columns: dict[str, Column], axes: tuple[str, str]) -> Floats | None:
    """Read a pair of columns, if they are there. A station that lacks either value gets neither."""
    given = [axis for axis in axes if axis in columns and not columns[axis].missing().all()]
    if not given:
        return None
    if len(given) == 1:
        (absent,) = set(axes).difference(given)
        raise InputError(
            f"{columns['station'].where}: {given[0]} comes without {absent}. Give both or neither."
        )
    values = {axis: columns[axis].numbers(small=True) for axis in axes}
    for axis in axes:
        if axis in MAX_DEGREES:
            limit = MAX_DEGREES[axis]
            columns[axis].refuse(abs(values[axis]) > limit, f". Give degrees from -{limit} to {limit}.")
    coordinates = np.column_stack(list(values.values()))
    coordinates[np.isnan(coordinates).any(axis=1)] = np.nan
    return coordinates

"""Reading an instance folder."""

from pathlib import Path

import numpy as np
import yaml

from carshare.arrays import Ints
from carshare.errors import InputError
from carshare.folder.header import MARKER, TABLES
from carshare.instance import Demands, Instance, Stations, TravelTimes
from carshare.tabular.column import Column
from carshare.tabular.table import read_columns


def instance_files(path: str | Path) -> list[Path]:
    """List the files that `read_instance` reads."""
    files = [Path(path) / MARKER, *(Path(path) / f"{table}.csv" for table in TABLES)]
    for file in files:
        if not file.is_file():
            raise InputError(f"{file} is missing. Name an instance folder.")
    return files


def read_instance(path: str | Path, name: str | None = None) -> Instance:
    """Read an instance folder."""
    marker, *files = instance_files(path)
    header = yaml.safe_load(marker.read_text(encoding="utf-8"))
    places, requests, times = map(read_columns, files)
    axes = next((pair for pair in (("lon", "lat"), ("x_km", "y_km")) if pair[0] in places), None)
    stations = Stations(
        tuple(places["station"].cells),
        places["capacity"].integers(),
        tuple(places["name"].cells) if "name" in places else None,
        axes and np.column_stack([places[axis].numbers() for axis in axes]),
        "lat" in places,
    )
    index = {station: position for position, station in enumerate(stations.ids)}

    def positions(column: Column) -> Ints:
        return np.array([index[value] for value in column.values], np.int64)[column.codes]

    origin, destination = positions(times["origin"]), positions(times["destination"])
    duration = times["duration"].integers()
    start = times["from_step"].integers(0) if "from_step" in times else np.zeros_like(origin)
    matrix, matrices = np.zeros((len(stations),) * 2, np.uint16), []
    for step in [*range(header["steps"])] * 2:
        now = start == step
        matrix[origin[now], destination[now]] = duration[now]
        matrices.append(matrix.copy())
    travel = TravelTimes.of_steps(matrices[header["steps"] :])
    keys = positions(requests["origin"]), positions(requests["destination"]), requests["step"].integers()
    duration = requests["duration"].integers() if "duration" in requests else np.full(len(keys[0]), -1)
    duration = np.where(duration < 0, travel.duration(*keys), duration)
    demands = Demands.merged(*keys, duration, requests["count"].integers())
    name = name or Path(path).resolve().name
    source = header.get("source", {})
    return Instance(name, header["steps"], header["step_minutes"], stations, demands, travel, source)

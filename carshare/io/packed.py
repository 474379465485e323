"""The `.npz` files in which the stages of a study hand an instance to each other."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from carshare.io.files import atomic_file
from carshare.model.graph import Graph
from carshare.model.instance import Demands, Instance, Stations, TravelTimes


def save_arrays(path: Path, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Write named arrays and a JSON header to one `.npz` file."""
    with atomic_file(path) as temporary:
        np.savez_compressed(temporary, header=json.dumps(header, default=str), **arrays)


def load_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Read back the header and the arrays of `save_arrays`."""
    with np.load(path) as stored:
        arrays = dict(stored)
    return json.loads(str(arrays.pop("header"))), arrays


def save_instance(instance: Instance, path: Path) -> None:
    """Store an instance as arrays, which later stages load without parsing any table."""
    stations = instance.stations
    header = {
        "instance": {key: getattr(instance, key) for key in ("name", "steps", "step_minutes", "source")},
        "ids": stations.ids,
        "names": stations.names,
        "geographic": stations.geographic,
    }
    arrays = {"capacity": stations.capacity, **vars(instance.demands), **vars(instance.travel)}
    if stations.coordinates is not None:
        arrays["coordinates"] = stations.coordinates
    save_arrays(path, header, arrays)


def load_instance(path: Path) -> Instance:
    """Read back the file of `save_instance`."""
    header, arrays = load_arrays(path)
    stations = Stations(
        tuple(header["ids"]),
        arrays.pop("capacity"),
        header["names"] and tuple(header["names"]),
        arrays.pop("coordinates", None),
        header["geographic"],
    )
    travel = TravelTimes(arrays.pop("tables"), arrays.pop("table_of_step"))
    return Instance(**header["instance"], stations=stations, demands=Demands(**arrays), travel=travel)


def save_graph(graph: Graph, path: Path) -> None:
    """Store a graph for `load_graph`."""
    header = {key: value for key, value in vars(graph).items() if isinstance(value, int)}
    arrays = {key: value for key, value in vars(graph).items() if isinstance(value, np.ndarray)}
    save_arrays(path, header, arrays | vars(graph.travel))


def load_graph(path: Path) -> Graph:
    """Read back the file of `save_graph`."""
    header, arrays = load_arrays(path)
    travel = TravelTimes(arrays.pop("tables"), arrays.pop("table_of_step"))
    return Graph(**header, **arrays, travel=travel)

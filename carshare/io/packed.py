"""The `.npz` files in which the jobs of a study hand an instance or a graph to each other.

Each holds arrays and one JSON header, so that a job loads it with numpy alone and parses no table.
"""

import hashlib
import json
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from carshare.common.errors import InputError
from carshare.io.files import atomic_file
from carshare.model.graph import InstanceGraph
from carshare.model.instance import Demands, Instance, Stations, TravelTimes
from carshare.model.objective import Objective
from carshare.model.strategy import Strategy, crew_of

_OPTIONAL_STATION_ARRAYS = ("coordinates", "chargers", "max_capacity")
_GRAPH_ARRAYS = ("tail", "destination", "duration", "capacity", "relocation_steps")
_GRAPH_VALUES = ("instance_name", "stations", "steps", "step_minutes", "max_duration")


def save_instance(instance: Instance, path: Path) -> None:
    """Store an instance. The same instance always gives the same bytes."""
    stations = instance.stations
    header = {
        "instance": {key: getattr(instance, key) for key in ("name", "steps", "step_minutes", "source")},
        "ids": stations.ids,
        "names": stations.names,
        "geographic": stations.geographic,
        "counts": {
            "stations": len(stations),
            "demands": len(instance.demands),
            "travel_times": instance.travel.tables.size,
        },
    }
    arrays = {"capacity": stations.capacity, **vars(instance.demands), **vars(instance.travel)}
    for key in _OPTIONAL_STATION_ARRAYS:
        if getattr(stations, key) is not None:
            arrays[key] = getattr(stations, key)
    if stations.zones is not None:
        header["zones"] = stations.zones
    if stations.faults:
        header["faults"] = dict(stations.faults)
    _save(path, header, arrays)


def load_instance(path: Path) -> Instance:
    """Read back the file of `save_instance`."""
    with _opened(path, "instance") as (header, arrays):
        stations = Stations(
            ids=tuple(header["ids"]),
            capacity=arrays["capacity"],
            names=tuple(header["names"]) if header["names"] else None,
            coordinates=arrays.get("coordinates"),
            geographic=header["geographic"],
            zones=tuple(header["zones"]) if "zones" in header else None,
            chargers=arrays.get("chargers"),
            max_capacity=arrays.get("max_capacity"),
            faults=header.get("faults", {}),
        )
        demands = Demands(
            origin=arrays["origin"],
            destination=arrays["destination"],
            step=arrays["step"],
            duration=arrays["duration"],
            count=arrays["count"],
        )
        travel = TravelTimes(arrays["tables"], arrays["table_of_step"])
        return Instance(**header["instance"], stations=stations, demands=demands, travel=travel)


def packed_counts(path: Path) -> dict[str, int]:
    """Return an instance's numbers of `stations`, `demands` and `travel_times`, without loading them."""
    with _opened(path, "instance") as (header, _):
        return dict(header["counts"])


def packed_header(path: Path) -> dict[str, Any]:
    """Return an instance's `name`, `steps`, `step_minutes` and `source`, without loading its tables."""
    with _opened(path, "instance") as (header, _):
        return dict(header["instance"])


def save_graph(graph: InstanceGraph, path: Path) -> None:
    """Store all that a solve needs. The same graph always gives the same bytes.

    Relocation arcs and drivers' arcs stay implicit, in the travel times and the strategy.
    """
    _save(path, _graph_header(graph), _graph_arrays(graph))


def graph_digest(graph: InstanceGraph) -> str:
    """Return a checksum of all that `save_graph` stores."""
    digest = hashlib.sha256(json.dumps(_graph_header(graph), default=_plain).encode())
    for array in _graph_arrays(graph).values():
        digest.update(f"{array.dtype} {array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _graph_header(graph: InstanceGraph) -> dict[str, object]:
    return {
        "graph": {key: getattr(graph, key) for key in _GRAPH_VALUES},
        "station_ids": graph.station_ids,
        "station_labels": graph.station_labels,
        "strategy": asdict(graph.strategy),
        "objective": asdict(graph.objective),
    }


def _graph_arrays(graph: InstanceGraph) -> dict[str, NDArray[Any]]:
    arrays = {key: getattr(graph, key) for key in _GRAPH_ARRAYS} | vars(graph.travel)
    # A driver without a vehicle may also go between stations that no relocation may join.
    if graph.crew and graph.crew.driving is not graph.travel:
        arrays["crew_tables"] = graph.crew.driving.tables
    return arrays


def load_graph(path: Path) -> InstanceGraph:
    """Read back the file of `save_graph`. Its `check_size` tells whether a method can take it."""
    with _opened(path, "graph") as (header, arrays):
        values = header["graph"] | {key: arrays[key] for key in _GRAPH_ARRAYS}
        strategy = Strategy(**header["strategy"])
        travel = TravelTimes(arrays["tables"], arrays["table_of_step"])
        crew_tables = arrays.get("crew_tables")
        driving = travel if crew_tables is None else TravelTimes(crew_tables, travel.table_of_step)
        return InstanceGraph(
            **values,
            travel=travel,
            crew=crew_of(strategy, driving, values["step_minutes"]),
            objective=Objective(**header["objective"]),
            station_ids=tuple(header["station_ids"]),
            station_labels=tuple(header["station_labels"]),
            strategy=strategy,
        )


def check_packed_path(path: Path) -> None:
    """Refuse a path from the user that holds anything but a stored instance or graph, which nobody edits."""
    if path.suffix.lower() != ".npz" or path.is_dir():
        raise InputError(f"{path}: name a file that ends in .npz.")
    if path.is_file() and path.stat().st_size and not _is_packed(path):
        raise InputError(f"{path} exists, and carshare did not write it. Choose another name, or move it.")


def is_stored_graph(path: Path) -> bool:
    """Tell a file of `save_graph` from one of `save_instance`."""
    with _opened(path, "instance or graph") as (header, _):
        return "graph" in header


def _is_packed(path: Path) -> bool:
    with suppress(InputError), _opened(path, "file") as (header, _):
        return "instance" in header or "graph" in header
    return False


def _save(path: Path, header: Mapping[str, object], arrays: Mapping[str, NDArray[Any]]) -> None:
    """Write an archive that depends only on the values. Numpy gives all of its entries one fixed date."""
    # The order of an array in memory would otherwise show in the file.
    contiguous: dict[str, Any] = {key: np.ascontiguousarray(array) for key, array in arrays.items()}
    with atomic_file(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, header=json.dumps(header, default=_plain), **contiguous)


def _plain(value: object) -> object:
    """Turn what JSON cannot hold into a number or text."""
    return value.item() if isinstance(value, np.generic) else str(value)


@contextmanager
def _opened(path: Path, kind: str) -> Iterator[tuple[dict[str, Any], Mapping[str, NDArray[Any]]]]:
    """Yield a file's header and its arrays, which are read on use. Refuse a file of another kind."""
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            yield json.loads(str(arrays["header"])), arrays
    except (ValueError, TypeError, KeyError, EOFError, BadZipFile, zlib.error):
        raise InputError(
            f"{path}: this is no {kind} that carshare stored, or it is damaged. "
            "Delete it, and run again the study or command that made it."
        ) from None

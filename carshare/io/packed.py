"""The `.npz` files in which the stages of a study hand an instance to each other."""

import json
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from carshare.common.errors import InputError
from carshare.io.files import atomic_file
from carshare.model.instance import Demands, Instance, Stations, TravelTimes


def save_instance(instance: Instance, path: Path) -> None:
    """Store an instance as arrays, which later stages load without parsing any table."""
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
    arrays: dict[str, Any] = {
        "capacity": stations.capacity,
        **vars(instance.demands),
        **vars(instance.travel),
    }
    if stations.coordinates is not None:
        arrays["coordinates"] = stations.coordinates
    with atomic_file(path) as temporary:
        np.savez_compressed(temporary, header=json.dumps(header, default=str), **arrays)


def load_instance(path: Path) -> Instance:
    """Read back the file of `save_instance`."""
    try:
        with np.load(path) as stored:
            arrays = dict(stored)
        header = json.loads(str(arrays.pop("header")))
    except (ValueError, KeyError, EOFError, BadZipFile):
        raise InputError(
            f"{path}: this is no instance of a study. Delete it and run the study again."
        ) from None
    stations = Stations(
        tuple(header["ids"]),
        arrays.pop("capacity"),
        header["names"] and tuple(header["names"]),
        arrays.pop("coordinates", None),
        header["geographic"],
    )
    travel = TravelTimes(arrays.pop("tables"), arrays.pop("table_of_step"))
    return Instance(**header["instance"], stations=stations, demands=Demands(**arrays), travel=travel)


def packed_counts(path: Path) -> dict[str, int]:
    """Return the numbers of `stations`, `demands` and `travel_times`, without loading any of them."""
    with np.load(path) as stored:
        return dict(json.loads(str(stored["header"]))["counts"])

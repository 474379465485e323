"""A log once it has been read, and the folder in which it waits for each period to be cut from it."""

import json
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools
from carshare.io.files import atomic_folder
from carshare.model.instance import Stations

MARKER = "log.json"
_PLAIN = ("place", "table_place", "warnings", "likely_capacities", "round_trips")
Records = NDArray[Any]
# `start` is local time and `elapsed` real time, in microseconds. A negative station is the reason for none.
TRIP = np.dtype([("start", np.int64), ("elapsed", np.int64), ("origin", np.int32), ("destination", np.int32)])
PAIR = np.dtype([("origin", np.int32), ("destination", np.int32), ("seconds", np.float64)])


def records(kind: np.dtype[Any], *fields: NDArray[Any]) -> Records:
    """Put arrays together as the fields of records."""
    return np.asarray(np.rec.fromarrays(fields, dtype=kind))


def usable(trips: Records) -> Bools:
    """Tell which trips have both stations and an end."""
    return np.asarray((trips["origin"] >= 0) & (trips["destination"] >= 0) & (trips["elapsed"] >= 0))


@dataclass(frozen=True, eq=False)
class Log:
    """Trips in order of their start, and every row of the station table.

    A station with an empty id is none, and a capacity may be negative for none. `used` tells which stations
    the trips touch. `given` holds the user's travel times. `observed` holds those of one-way trips, if some
    station has no coordinate. `place` and `table_place` name the files. `warnings` are those of reading them.
    `likely_capacities` is the station table's, and a log of `round_trips` has one station in each row.
    """

    place: str
    table_place: str | None
    trips: Records
    stations: Stations
    used: Bools
    given: Records
    observed: Records
    warnings: Sequence[str] = ()
    likely_capacities: Sequence[str] = ()
    round_trips: bool = False

    def between(self, start: int, end: int) -> Records:
        """Return the trips that start from `start` until before `end`, reading no others from disk."""
        starts: Any = self.trips["start"]
        return np.array(self.trips[bisect_left(starts, start) : bisect_left(starts, end)])

    def save(self, folder: Path) -> None:
        """Write the log, whole or not at all."""
        stations = self.stations
        arrays = {name: getattr(self, name) for name in ("trips", "used", "given", "observed")}
        arrays |= {"capacity": stations.capacity, "coordinates": stations.coordinates}
        header = {name: getattr(self, name) for name in _PLAIN}
        header |= {"ids": stations.ids, "names": stations.names}
        with atomic_folder(folder, MARKER) as partial:
            for name, array in arrays.items():
                np.save(partial / f"{name}.npy", array)
            (partial / MARKER).write_text(json.dumps(header), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Open the folder of `save`."""

        def array(name: str) -> Records:
            return np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r"))

        header = json.loads((folder / MARKER).read_text(encoding="utf-8"))
        names = header["names"] and tuple(header["names"])
        stations = Stations(tuple(header["ids"]), array("capacity"), names, array("coordinates"), True)
        fields: dict[str, Any] = {name: array(name) for name in ("trips", "used", "given", "observed")}
        return cls(stations=stations, **fields, **{name: header[name] for name in _PLAIN if name in header})

"""A log once it has been read, and the folder in which it waits for each period to be cut from it."""

import json
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools
from carshare.io.files import atomic_folder
from carshare.model.instance import Stations
from carshare.sources.importer.times.units import DAY, EPOCH

Records = NDArray[Any]
"""A table with named fields: a structured array, which can be mapped from disk."""
TRIP = np.dtype(
    [
        ("start", np.int64),  # by the local clock, in microseconds from 1970
        ("elapsed", np.int64),  # the real time that the trip took, in microseconds, or NO_TIME
        ("origin", np.int32),  # a row of the log's stations, or a negative number from `reasons`
        ("destination", np.int32),
    ]
)
DRIVE = np.dtype(
    [
        *TRIP.descr,  # An end at a station that no trip uses is negative too.
        ("vehicle", np.int32),  # a number from 0 in place of the operator's id, or NO_VEHICLE
        ("is_trip", np.bool_),  # whether the row is also one of the log's `usable` trips
    ]
)
NO_VEHICLE = -1
SNAPSHOT = np.dtype(
    [
        ("station", np.int32),  # a row of the log's stations
        ("time", np.int64),  # by the same clock as the trips
        ("vehicles", np.int16),  # those that could be taken, or NO_COUNT
        ("free", np.int16),  # the places to which a vehicle could be returned, or NO_COUNT
        ("disabled", np.int16),  # the vehicles that stood there and could not be taken
        ("in_service", np.bool_),  # false if the station was not installed, or neither lent nor took back
    ]
)
NO_COUNT = -1
PAIR = np.dtype([("origin", np.int32), ("destination", np.int32), ("seconds", np.float64)])

MARKER = "log.json"
# A study adds one of these two to the folder: the estimate of the lost requests, or why there is none.
ESTIMATE_FOLDER = "estimate"
NO_ESTIMATE_FILE = "no_estimate.txt"
# Each array field of a log is stored in a file of its own. The plain fields are stored in the marker.
_ARRAY_FIELDS = ("trips", "used", "given", "observed", "drives", "snapshots")
_STATION_ARRAYS = ("capacity", "coordinates", "chargers", "max_capacity")
_PLAIN_FIELDS = (
    "place",
    "table_place",
    "warnings",
    "likely_capacities",
    "round_trips",
    "overlapping_ids",
    "vehicle_column",
    "status_place",
    "towns",
)


def records(kind: np.dtype[Any], *fields: NDArray[Any]) -> Records:
    """Put arrays together as the fields of records."""
    return np.asarray(np.rec.fromarrays(fields, dtype=kind))


def usable(trips: Records) -> Bools:
    """Tell which trips have both stations and an end."""
    return np.asarray((trips["origin"] >= 0) & (trips["destination"] >= 0) & (trips["elapsed"] >= 0))


class Pace(NamedTuple):
    """The distance that trips drive in an hour, from the column `header`, which was read in `unit`."""

    km_per_hour: float
    header: str
    unit: str
    unit_is_stated: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Log:
    """All of an operator's trips and stations."""

    place: str
    """The name of the trips' files in messages."""
    table_place: str | None
    """The name of the station table in messages, if there is one."""
    trips: Records
    """A `TRIP` for each row that has a start, in the order of the starts. `usable` picks the real trips."""
    stations: Stations
    """Each row of the station table. An empty id means no station, and a negative capacity is unknown."""
    used: Bools
    """Which stations the trips touch."""
    given: Records
    """The user's travel times, as a `PAIR` each."""
    observed: Records
    """The travel times that one-way trips show, if some station has no coordinate."""
    warnings: Sequence[str] = ()
    likely_capacities: Sequence[str] = ()
    """The station table's headers that could be the capacity, where none was recognised."""
    round_trips: bool = False
    """Whether each row has one station."""
    overlapping_ids: Sequence[str] = ()
    """The headers of the station table's other id columns, in which the same ids mean other stations."""
    drives: Records | None = None
    """A `DRIVE` for each row that moved a vehicle, in the order of the starts, if vehicle ids were read."""
    vehicle_column: str | None = None
    """The header of those ids."""
    snapshots: Records | None = None
    """A `SNAPSHOT` for each reading of a station's status, by station and then by time, if any were given."""
    status_place: str | None = None
    """The name of the snapshots' files in messages."""
    towns: Sequence[str] = ()
    """The name of each station's town, if there are several towns."""
    pace: Pace | None = None
    """What the log's distances show, if it has any. This is not stored."""

    @property
    def first_day(self) -> date:
        """The day on which the first row starts."""
        return EPOCH + timedelta(int(self.trips["start"][0]) // DAY)

    @property
    def last_day(self) -> date:
        """The day on which the last row starts."""
        return EPOCH + timedelta(int(self.trips["start"][-1]) // DAY)

    def between(self, start: int, end: int) -> Records:
        """Return the trips that start from `start` until before `end`, reading no others from disk."""
        starts: Any = self.trips["start"]
        return np.array(self.trips[bisect_left(starts, start) : bisect_left(starts, end)])

    def save(self, folder: Path) -> None:
        """Write the log, whole or not at all."""
        arrays = {name: getattr(self, name) for name in _ARRAY_FIELDS}
        arrays |= {name: getattr(self.stations, name) for name in _STATION_ARRAYS}
        header = {name: getattr(self, name) for name in _PLAIN_FIELDS}
        header |= {"ids": self.stations.ids, "names": self.stations.names, "zones": self.stations.zones}
        with atomic_folder(folder, MARKER) as partial:
            for name, array in arrays.items():
                if array is not None:
                    np.save(partial / f"{name}.npy", array)
            (partial / MARKER).write_text(json.dumps(header), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Open the folder of `save`. An earlier release stored fewer of the fields."""

        def arrays(names: Sequence[str]) -> dict[str, Any]:
            files = {name: folder / f"{name}.npy" for name in names}
            return {
                name: np.asarray(np.load(file, mmap_mode="r"))
                for name, file in files.items()
                if file.exists()
            }

        header = json.loads((folder / MARKER).read_text(encoding="utf-8"))
        stations = Stations(
            ids=tuple(header["ids"]),
            names=tuple(header["names"]) if header["names"] else None,
            zones=tuple(header["zones"]) if header.get("zones") else None,
            geographic=True,
            **arrays(_STATION_ARRAYS),
        )
        plain = {name: header[name] for name in _PLAIN_FIELDS if name in header}
        return cls(stations=stations, **arrays(_ARRAY_FIELDS), **plain)

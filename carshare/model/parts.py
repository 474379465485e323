"""The three parts of an instance: its stations, its requests and its travel times."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from carshare.common import limits
from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError

# This is the `max_capacity` of a station that may grow freely.
NO_LIMIT = limits.MAX_CAPACITY


@dataclass(frozen=True, eq=False)
class Stations:
    """Stations, in the order in which the other tables index them.

    Attributes
    ----------
    ids, capacity, names
        Each station's id, its number of parking places, and its name if the instance has names.
    coordinates, geographic
        A row for each station, with NaN where it is unknown: (lon, lat) if `geographic`, else (x_km, y_km).
    zones, chargers, max_capacity
        Each station's zone, its number of chargers, and the most places that a design may give it. Each is
        None if the station table lacks that column.
    faults
        What is wrong with each of those three columns that the table has, but that could not be read.
    """

    ids: tuple[str, ...]
    capacity: Ints
    names: tuple[str, ...] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    zones: tuple[str, ...] | None = None
    chargers: Ints | None = None
    max_capacity: Ints | None = None
    faults: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def labels(self) -> tuple[str, ...]:
        """What people call each station: its name, with its id if another shares it, or else its id."""
        names = [name or id_ for name, id_ in zip(self.names or self.ids, self.ids, strict=True)]
        uses = Counter(names)
        return tuple(
            f"{name} ({id_})" if uses[name] > 1 else name for name, id_ in zip(names, self.ids, strict=True)
        )

    def chargers_or_places(self) -> Ints:
        """Return each station's chargers. Without that column, every place has one."""
        self.check_column("chargers")
        return self.capacity if self.chargers is None else self.chargers

    def largest_capacity(self) -> Ints:
        """Return each station's `max_capacity`, which is `NO_LIMIT` where the table gives none."""
        self.check_column("max_capacity")
        return np.full(len(self), NO_LIMIT) if self.max_capacity is None else self.max_capacity

    def check_column(self, name: str) -> None:
        """Refuse to go on if the station table has this column, and it could not be read."""
        if name in self.faults:
            raise InputError(self.faults[name])

    def with_extra_places(self, places: int) -> Self:
        """Add places to every station, or take them away down to none."""
        return replace(self, capacity=(self.capacity + places).clip(0, limits.MAX_CAPACITY))


@dataclass(frozen=True, eq=False)
class Demands:
    """Requests, one row for each distinct (step, origin, destination, duration). Stations are indices.

    Attributes
    ----------
    origin, destination
        The stations' positions in `Stations`.
    step, duration
        When the trip starts, from 0, and how many steps it lasts.
    count
        How many customers ask for it.
    """

    origin: Ints
    destination: Ints
    step: Ints
    duration: Ints
    count: Ints

    def __len__(self) -> int:
        return len(self.count)

    @classmethod
    def merged(
        cls,
        origin: ArrayLike,
        destination: ArrayLike,
        step: ArrayLike,
        duration: ArrayLike,
        count: ArrayLike = 1,
    ) -> Self:
        """Sort requests, add up equal ones and leave out those with a count of 0."""
        keys = np.column_stack([step, origin, destination, duration]).astype(np.int64)
        rows, row_of_request = np.unique(keys, axis=0, return_inverse=True)
        total = np.zeros(len(rows), np.int64)
        np.add.at(total, row_of_request.ravel(), np.asarray(count, np.int64))
        wanted = total != 0
        steps, origins, destinations, durations = rows[wanted].T.copy()
        return cls(
            origin=origins, destination=destinations, step=steps, duration=durations, count=total[wanted]
        )

    def net_arrivals(self, stations: int, steps: int) -> Ints:
        """Count the arrivals less the departures, by station and step, if every request is served."""
        net = np.zeros((stations, steps), np.int64)
        np.add.at(net, (self.destination, (self.step + self.duration) % steps), self.count)
        np.subtract.at(net, (self.origin, self.step), self.count)
        return net


@dataclass(frozen=True, eq=False)
class TravelTimes:
    """Driving times in steps: `tables[table_of_step[step], origin, destination]`. Diagonals are 0."""

    tables: NDArray[np.uint16]
    table_of_step: Ints

    @classmethod
    def of_steps(cls, matrices: Iterable[NDArray[Any]]) -> Self:
        """Collect the matrix of each step in turn, storing equal matrices once."""
        number_of_table: dict[bytes, int] = {}
        table_of_step = []
        for matrix in matrices:
            # A duration beyond 16 bits is clipped. It still outlasts any period, and so is refused later.
            table = np.clip(matrix, 0, np.iinfo(np.uint16).max).astype(np.uint16)
            np.fill_diagonal(table, 0)
            table_of_step.append(number_of_table.setdefault(table.tobytes(), len(number_of_table)))
            limits.check_instance_size("travel times", len(table), steps=1, matrices=len(number_of_table))
        # The keys are the tables' own bytes, in the order of their numbers.
        joined = np.frombuffer(bytearray().join(number_of_table), np.uint16)
        tables = joined.reshape(len(number_of_table), *table.shape)
        return cls(tables, np.array(table_of_step, np.int64))

    def duration(self, origin: Ints, destination: Ints, step: Ints) -> Ints:
        """Return the driving time of each departure."""
        return self.tables[self.table_of_step[step], origin, destination].astype(np.int64)


class Parts(NamedTuple):
    """All that an instance's tables hold."""

    stations: Stations
    demands: Demands
    travel: TravelTimes

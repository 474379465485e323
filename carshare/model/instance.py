"""An instance: stations, requests and travel times over a period that repeats."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from carshare.common import limits
from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Stations:
    """Stations, in the order in which the other tables index them.

    `coordinates` has a row per station: (lon, lat) if `geographic`, else (x_km, y_km); NaN where unknown.
    """

    ids: tuple[str, ...]
    capacity: Ints
    names: tuple[str, ...] | None = None
    coordinates: Floats | None = None
    geographic: bool = False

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

    def with_extra_places(self, places: int) -> Self:
        """Add places to every station, or take them away down to none."""
        return replace(self, capacity=(self.capacity + places).clip(0, limits.MAX_CAPACITY))


@dataclass(frozen=True, eq=False)
class Demands:
    """Requests, one row for each distinct (step, origin, destination, duration). Stations are indices."""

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
        steps, origins, destinations, durations = rows[total != 0].T.copy()
        return cls(origins, destinations, steps, durations, total[total != 0])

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
        index: dict[bytes, int] = {}
        table_of_step = []
        for matrix in matrices:
            # Clipping keeps a duration too long for 16 bits too long for any period, so it is refused.
            table = np.clip(matrix, 0, np.iinfo(np.uint16).max).astype(np.uint16)
            np.fill_diagonal(table, 0)
            table_of_step.append(index.setdefault(table.tobytes(), len(index)))
            limits.check_instance_size("travel times", len(table), 1, tables=len(index))
        tables = np.frombuffer(bytearray().join(index), np.uint16).reshape(len(index), *table.shape)
        return cls(tables, np.array(table_of_step, np.int64))

    def duration(self, origin: Ints, destination: Ints, step: Ints) -> Ints:
        """Return the driving time of each departure."""
        return self.tables[self.table_of_step[step], origin, destination].astype(np.int64)


@typechecked
@dataclass(frozen=True, eq=False)
class Instance:
    """A period of `steps` steps, starting at midnight. `source` records how the instance was made."""

    name: str
    steps: int
    step_minutes: int
    stations: Stations
    demands: Demands
    travel: TravelTimes
    source: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        size, demands, tables = len(self.stations), self.demands, self.travel.tables
        limits.check_instance_size(f"instance {self.name}", size, self.steps, self.requests, len(tables))
        between = ~np.eye(size, dtype=bool)
        rules = {
            "at least 2 steps, of at least 1 minute": self.steps >= 2 and self.step_minutes >= 1,
            "at least one station, and no id twice": 0 < size == len(set(self.stations.ids)),
            "a capacity of 0 or more at each station": self.stations.capacity.shape == (size,)
            and _within(self.stations.capacity, 0, limits.MAX_CAPACITY + 1),
            "requests between its own stations": _within(demands.origin, 0, size)
            and _within(demands.destination, 0, size),
            "requests that start within the period": _within(demands.step, 0, self.steps),
            "requests of at least 1 step and less than the period": _within(demands.duration, 1, self.steps),
            "request counts of 1 or more": _within(demands.count, 1, limits.MAX_REQUESTS + 1),
            "a travel-time matrix for each step": self.travel.table_of_step.shape == (self.steps,)
            and _within(self.travel.table_of_step, 0, len(tables)),
            "travel times of at least 1 step and less than the period": tables.shape[1:] == (size, size)
            and all(_within(table[between], 1, self.steps) for table in tables),
        }
        for rule, holds in rules.items():
            if not holds:
                raise InputError(f"instance {self.name}: an instance needs {rule}.")

    def __repr__(self) -> str:
        period = f"{self.steps} steps of {self.step_minutes} minutes"
        return f"<Instance {self.name}: {len(self.stations)} stations, {self.requests} requests, {period}>"

    def _repr_html_(self) -> str:
        demands, record = self.demands, self.source.get("import")
        round_trips = int(demands.count[demands.origin == demands.destination].sum())
        facts = [
            ("Period", f"{self.steps:,} steps of {self.step_minutes} minutes"),
            ("Stations", f"{len(self.stations):,}, with {int(self.stations.capacity.sum()):,} places"),
            ("Requests", f"{self.requests:,}, of which {round_trips:,} are round trips"),
            ("Longest drive", f"{int(self.travel.tables.max()) * self.step_minutes:,} minutes"),
        ]
        if isinstance(record, Mapping) and isinstance(warnings := record.get("warnings"), list):
            facts += [("Warning", str(warning)) for warning in warnings]
        left = 'style="text-align: left"'
        rows = "".join(f"<tr><th {left}>{key}</th><td {left}>{escape(text)}</td></tr>" for key, text in facts)
        return f"<table><caption {left}>Instance {escape(self.name)}</caption>{rows}</table>"

    @staticmethod
    @typechecked
    def from_tables(
        stations: "pd.DataFrame",
        demands: "pd.DataFrame",
        travel_times: "pd.DataFrame",
        steps: int = 144,
        step_minutes: int = 10,
        name: str = "instance",
    ) -> "Instance":
        """Make an instance of DataFrames that have the columns of an instance folder's tables.

        Parameters
        ----------
        stations
            `station` and `capacity`; optionally `name`, and `lat` and `lon` or `x_km` and `y_km`.
        demands
            `origin`, `destination`, `step` and `count`; optionally `duration`, which round trips need.
        travel_times
            `origin`, `destination` and `duration` for every ordered pair; optionally `from_step`.
        steps, step_minutes
            The number of steps in the period, and the length of each.
        name
            The instance's name in results.

        Raises
        ------
        InputError
            If a table is wrong. The message names it, the row, counted from 1, and the fix.
        """
        from carshare.io.folder.frames import from_frames

        return from_frames(name, steps, step_minutes, stations, demands, travel_times)

    @typechecked
    def table(self, name: str) -> "pd.DataFrame":
        """Return a copy of "stations", "demands" or "travel_times", as `from_tables` takes it."""
        from carshare.io.folder.frames import to_frame

        return to_frame(self, name)

    @property
    def requests(self) -> int:
        """The number of requests in the period."""
        return int(self.demands.count.sum())


def _within(values: NDArray[Any], low: int, above: int) -> bool:
    return values.dtype.kind in "iu" and (
        not values.size or bool(low <= values.min() <= values.max() < above)
    )

"""An instance: stations, requests and travel times over a period that repeats."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.model.parts import Demands, Parts, Stations, TravelTimes
from carshare.model.station_values import changed_stations

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Demands", "Instance", "Stations", "TravelTimes"]


@typechecked
@dataclass(frozen=True, eq=False)
class Instance:
    """A period that starts at midnight and repeats. Make one with `from_tables`, or read or generate it.

    Attributes
    ----------
    name
        The instance's name in results.
    steps, step_minutes
        The number of steps in the period, and the length of each.
    stations, demands, travel
        The three tables as arrays, in which a station is its position. `table` gives them as DataFrames.
    source
        How the instance was made.
    """

    name: str
    steps: int
    step_minutes: int
    stations: Stations
    demands: Demands
    travel: TravelTimes
    source: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        size = len(self.stations)
        capacity = self.stations.capacity
        demands = self.demands
        tables = self.travel.tables
        table_of_step = self.travel.table_of_step
        limits.check_instance_size(f"instance {self.name}", size, self.steps, self.requests, len(tables))

        def require(holds: object, rule: str) -> None:
            if not holds:
                raise InputError(f"instance {self.name}: an instance needs {rule}.")

        require(self.steps >= 2 and self.step_minutes >= 1, "at least 2 steps, of at least 1 minute")
        require(0 < size == len(set(self.stations.ids)), "at least one station, and no id twice")
        require(
            capacity.shape == (size,) and _within(capacity, 0, limits.MAX_CAPACITY + 1),
            "a capacity of 0 or more at each station",
        )
        for name in ("chargers", "max_capacity"):
            counts = getattr(self.stations, name)
            require(
                counts is None or (counts.shape == (size,) and _within(counts, 0, limits.MAX_CAPACITY + 1)),
                f"{name} of 0 or more at each station, or at none",
            )
        zones = self.stations.zones
        require(zones is None or len(zones) == size, "a zone for each station, or for none")
        require(
            _within(demands.origin, 0, size) and _within(demands.destination, 0, size),
            "requests between its own stations",
        )
        require(_within(demands.step, 0, self.steps), "requests that start within the period")
        require(
            _within(demands.duration, 1, self.steps), "requests of at least 1 step and less than the period"
        )
        require(_within(demands.count, 1, limits.MAX_REQUESTS + 1), "request counts of 1 or more")
        require(
            table_of_step.shape == (self.steps,) and _within(table_of_step, 0, len(tables)),
            "a travel-time matrix for each step",
        )
        off_diagonal = ~np.eye(size, dtype=bool)
        require(
            tables.shape[1:] == (size, size)
            and all(_within(table[off_diagonal], 1, self.steps) for table in tables),
            "travel times of at least 1 step and less than the period",
        )

    def __repr__(self) -> str:
        period = f"{self.steps} steps of {self.step_minutes} minutes"
        return f"<Instance {self.name}: {len(self.stations)} stations, {self.requests} requests, {period}>"

    def _repr_html_(self) -> str:
        demands = self.demands
        round_trips = int(demands.count[demands.origin == demands.destination].sum())
        facts = [
            ("Period", f"{self.steps:,} steps of {self.step_minutes} minutes"),
            ("Stations", f"{len(self.stations):,}, with {int(self.stations.capacity.sum()):,} places"),
            ("Requests", f"{self.requests:,}, of which {round_trips:,} are round trips"),
            ("Longest drive", f"{int(self.travel.tables.max()) * self.step_minutes:,} minutes"),
        ]
        imported = self.source.get("import")
        if isinstance(imported, Mapping) and isinstance(imported.get("warnings"), list):
            facts += [("Warning", str(warning)) for warning in imported["warnings"]]
        left = 'style="text-align: left"'
        rows = "".join(f"<tr><th {left}>{key}</th><td {left}>{escape(text)}</td></tr>" for key, text in facts)
        return f"<table><caption {left}>Instance {escape(self.name)}</caption>{rows}</table>"

    @staticmethod
    @typechecked
    def from_tables(  # noqa: PLR0917 (a released signature)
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
            `station` and `capacity`; optionally `name`, `zone`, `chargers`, `max_capacity`, and `lat` and
            `lon` or `x_km` and `y_km`.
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
        from carshare.model.tables.frames import checked_period, parts_of  # This loads pandas.

        period = checked_period(steps, step_minutes)
        parts = parts_of(stations, demands, travel_times, period.steps)
        return Instance(name, period.steps, period.step_minutes, parts.stations, parts.demands, parts.travel)

    @typechecked
    def table(self, name: str) -> "pd.DataFrame":
        """Return a copy of "stations", "demands" or "travel_times", as `from_tables` takes it."""
        from carshare.model.tables.frames import to_frame

        return to_frame(Parts(self.stations, self.demands, self.travel), name)

    def with_stations(
        self,
        *,
        capacity: int | Iterable[int] | Mapping[str, int] | None = None,
        chargers: int | Iterable[int] | Mapping[str, int] | None = None,
    ) -> "Instance":
        """Return a copy with other numbers of places or of chargers.

        Parameters
        ----------
        capacity, chargers
            One number for all stations, a number for each in the table's order, or a mapping from some
            stations' ids to their new numbers. The stations that a mapping leaves out keep what they have,
            and have no chargers if the instance gave none.

        Raises
        ------
        InputError
            If a station is unknown, or a value is not a whole number from 0.
        """
        return replace(self, stations=changed_stations(self.stations, capacity=capacity, chargers=chargers))

    @property
    def requests(self) -> int:
        """The number of requests in the period."""
        return int(self.demands.count.sum())


def _within(values: NDArray[Any], low: int, above: int) -> bool:
    """Tell whether an array holds only whole numbers from `low` to below `above`."""
    if values.dtype.kind not in "iu":
        return False
    return not values.size or bool(low <= values.min() and values.max() < above)

"""A design, what it brings in live service, and its files."""

import math
import os
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from carshare.common.errors import InputError
from carshare.common.intervals import student_quantile
from carshare.common.typecheck import typechecked
from carshare.io.files import Rows, write_csv, write_json
from carshare.io.outputs import OutputFolder

if TYPE_CHECKING:
    import pandas as pd

HEADERS = {
    "places": ("station", "capacity", "new_capacity"),
    "changes": ("station", "name", "capacity", "new_capacity", "change"),
    "live": ("places", "max_vehicles", "served", "gain", "gain_low", "gain_high"),
}
SUMMARY = "design.json"
DESIGN_FOLDER = OutputFolder(SUMMARY, [f"{name}.csv" for name in HEADERS])
# Where unlimited places would serve less than this share more, places are not the problem.
SMALL_GAIN = 0.01
# Two days often gain exactly alike, and their interval would then claim certainty.
DAYS_FOR_AN_INTERVAL = 3


class Gain(NamedTuple):
    """The requests that are served more on a mean day, with a 95% interval if there are enough days."""

    mean: float
    low: float | None
    high: float | None


@dataclass(frozen=True, kw_only=True)
class Trial:
    """What live service served on each test day with some places, as a mean over the orders of requests."""

    max_vehicles: int
    served_by_day: tuple[float, ...]

    @property
    def served(self) -> float:
        """The requests served on a mean day."""
        return statistics.fmean(self.served_by_day)

    @property
    def has_intervals(self) -> bool:
        """Whether there are enough days to give a gain an interval."""
        return len(self.served_by_day) >= DAYS_FOR_AN_INTERVAL

    def gain_over(self, other: "Trial") -> Gain:
        """Compare two trials day by day."""
        gains = [ours - theirs for ours, theirs in zip(self.served_by_day, other.served_by_day, strict=True)]
        mean = statistics.fmean(gains)
        if not self.has_intervals:
            return Gain(mean, low=None, high=None)
        margin = student_quantile(len(gains) - 1) * statistics.stdev(gains) / math.sqrt(len(gains))
        return Gain(mean, low=mean - margin, high=mean + margin)


@dataclass(frozen=True, kw_only=True)
class PlaceTrials:
    """Live service with four sets of places. A design that adds none has no `even` spread to compare with."""

    today: Trial
    unlimited: Trial
    even: Trial | None
    design: Trial

    def by_name(self) -> dict[str, Trial]:
        """List the trials that were made."""
        return {name: trial for name, trial in vars(self).items() if trial}


class StationChange(NamedTuple):
    """A station whose capacity a design changes. `change` is negative where places are taken away."""

    station: str
    name: str
    capacity: int
    new_capacity: int
    change: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Design:
    """One capacity for each station, chosen for many days.

    Attributes
    ----------
    stations, names, capacity, new_capacity
        Each station's id, what people call it, and its places today and in the design.
    strategy, max_relocations, max_vehicles
        The strategy's name, and the budgets of each day.
    add, move
        By how many the places of all stations may grow, and how many of today's may be taken away.
    days, demands
        How many days chose the design, and their requests.
    served_before, served, served_unlimited
        The best case on today's places, on the design's, and with room for the whole fleet at every station.
        Each is a total over the days, in whole vehicles, and checked.
    bound
        No design within the budgets serves more.
    status
        "optimal" if `served` meets `bound`. Otherwise "within_gap", "time_limit", "interrupted", or
        "feasible" where the search could do no more.
    live
        What the places bring on the test days, or None without such days.
    """

    stations: tuple[str, ...]
    names: tuple[str, ...]
    capacity: tuple[int, ...]
    new_capacity: tuple[int, ...]
    strategy: str
    max_relocations: int
    max_vehicles: int
    add: int
    move: int
    days: int
    demands: int
    served_before: int
    served: int
    served_unlimited: int
    bound: int
    status: str
    live: PlaceTrials | None = None

    def __repr__(self) -> str:
        return (
            f"<Design: {self.built} places built and {self.removed} taken away, serving {self.served} "
            f"requests in {self.days} days, from {self.served_before}; bound {self.bound}, {self.status}>"
        )

    @property
    def places(self) -> dict[str, int]:
        """The new capacity of each station, as `Instance.with_stations` takes it."""
        return dict(zip(self.stations, self.new_capacity, strict=True))

    @property
    def changes(self) -> list[StationChange]:
        """The stations that change, from the one that gains most to the one that loses most."""
        rows = zip(self.stations, self.names, self.capacity, self.new_capacity, strict=True)
        changed = [
            StationChange(id_, name, old, new, new - old) for id_, name, old, new in rows if new != old
        ]
        return sorted(changed, key=lambda station: -station.change)

    @property
    def built(self) -> int:
        """The places that are built, moved ones included."""
        return sum(max(0, station.change) for station in self.changes)

    @property
    def removed(self) -> int:
        """The places that are taken away."""
        return sum(max(0, -station.change) for station in self.changes)

    @property
    def unlimited_gain(self) -> float:
        """The share more that unlimited places would serve: live if that was tried, else in the best case."""
        today = self.live.today.served if self.live else self.served_before
        unlimited = self.live.unlimited.served if self.live else self.served_unlimited
        if not today:
            return math.inf if unlimited else 0.0
        return unlimited / today - 1

    @typechecked
    def table(self, name: Literal["places", "changes", "live"] = "places") -> "pd.DataFrame":
        """Return one of the tables that `write` stores. Only a design with test days has "live"."""
        import pandas as pd

        sheets = self._sheets()
        if name not in sheets:
            raise InputError("this design was not judged live. Give `design` some other days as `test`.")
        table = pd.DataFrame(sheets[name], columns=list(HEADERS[name]))
        # Too few test days give no interval, and its columns must still be numbers.
        return table.astype({"gain_low": float, "gain_high": float}) if name == "live" else table

    @typechecked
    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write each table as a CSV file, and the totals as `design.json`."""
        with DESIGN_FOLDER.write(Path(folder)) as temporary:
            write_design_files(self, temporary)

    def _sheets(self) -> dict[str, Rows]:
        sheets: dict[str, Rows] = {
            "places": list(zip(self.stations, self.capacity, self.new_capacity, strict=True)),
            "changes": self.changes,
        }
        if self.live:
            sheets["live"] = [
                (name, trial.max_vehicles, *map(_rounded, (trial.served, *trial.gain_over(self.live.today))))
                for name, trial in self.live.by_name().items()
            ]
        return sheets


@dataclass(frozen=True, kw_only=True)
class DesignSeries:
    """The designs of a study, the name of the first day that chose them, and the length of a mean request."""

    designs: tuple[Design, ...]
    first_day: str
    trip_minutes: float


def write_design_files(design: Design, folder: Path) -> None:
    """Write a design's files over whatever is there."""
    for name, rows in design._sheets().items():
        write_csv(folder / f"{name}.csv", HEADERS[name], rows, for_people=name == "changes")
    write_json(folder / SUMMARY, _summary(design))


def _summary(design: Design) -> dict[str, Any]:
    by_station = ("stations", "names", "capacity", "new_capacity")
    summary = {key: value for key, value in vars(design).items() if key not in by_station}
    summary |= {"built": design.built, "removed": design.removed}
    if design.live:
        served = {name: _rounded(trial.served) for name, trial in design.live.by_name().items()}
        summary["live"] = {"days": len(design.live.today.served_by_day), **served}
    return summary


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)

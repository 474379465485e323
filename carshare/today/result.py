"""The history of a log, and the folder that holds it."""

import csv
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from carshare.common.typecheck import typechecked
from carshare.io.files import read_json, spreadsheet_text, write_csv, write_json
from carshare.io.outputs import OutputFolder
from carshare.sources.history.today import Today

if TYPE_CHECKING:
    import pandas as pd

HISTORY_FOLDER = OutputFolder("history.json", ["today.json", "days.csv", "stations.csv", "hours.csv"])


class DayHistory(NamedTuple):
    """The figures of `Today` for one date, and the trips that the backtest `served` on it."""

    day: str
    vehicles: float | None
    relocations: float | None
    trips: int
    requests: float | None
    requests_low: float | None
    requests_high: float | None
    served: int | None


def mean_day(days: Sequence[DayHistory]) -> Today:
    """Average some days. A figure is the mean of those that show it, and the fleet is a whole number."""

    def mean(figures: Iterable[float | None], decimals: int | None = 2) -> float | None:
        known = [figure for figure in figures if figure is not None]
        return round(fmean(known), decimals) if known else None

    return Today(
        days=len(days),
        vehicles=mean((day.vehicles for day in days), decimals=None),
        relocations=mean(day.relocations for day in days),
        trips=round(fmean(day.trips for day in days), 2),
        requests=mean(day.requests for day in days),
        requests_low=mean(day.requests_low for day in days),
        requests_high=mean(day.requests_high for day in days),
    )


class StationHistory(NamedTuple):
    """One station's totals over the days. Trips and requests count where they start.

    `served` is what the backtest served. What the files cannot show is None.
    """

    station: str
    trips: int
    requests: float | None
    hours_empty: float | None
    hours_full: float | None
    served: int | None
    name: str | None
    lat: float | None
    lon: float | None


class HourHistory(NamedTuple):
    """The totals of one station and one hour of the day, over the weekdays or over the weekends.

    `no_vehicle` and `no_place` are the lost requests by their cause, or None without an estimate.
    """

    station: str
    day_type: Literal["weekday", "weekend"]
    hour: int
    trips: int
    no_vehicle: float | None
    no_place: float | None


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """What today's fleet and moves serve of the estimated demand, beside what they really served.

    Attributes
    ----------
    trips, served
        The trips in the log and in the simulation, as totals over the days.
    station_error
        The sum of the stations' absolute differences between the two, as a share of the trips.
    is_poor, likely_causes
        Whether they differ by more than chance explains, and if so some sentences on why.
    """

    trips: int
    served: int
    station_error: float
    is_poor: bool
    likely_causes: tuple[str, ...] = ()

    @property
    def error(self) -> float:
        """How many more trips the simulation served than the log has, as a share of the latter."""
        return self.served / self.trips - 1


@dataclass(frozen=True, kw_only=True, repr=False)
class History:
    """How a service ran on the whole days of its log, and the requests that it lost.

    Attributes
    ----------
    today
        `days`, and for a mean day `vehicles`, `relocations`, `trips`, `requests`, `requests_low` and
        `requests_high`. What the files cannot show is None.
    first_day, last_day, weekend_days
        The first and the last of the days, and how many of the days are Saturdays or Sundays.
    from_ids, from_snapshots
        Whether vehicle ids and status snapshots were used.
    little_data_share
        The share of the lost requests that rests on little data, or None without an estimate.
    backtest
        The `trips` in the log, those `served` when today's fleet and moves meet the estimated demand, the
        `station_error`, and whether the fit `is_poor`, with its `likely_causes`. None if none was run.
    warnings
        What to distrust, in sentences.
    days, stations, hours
        The rows of the three tables.
    """

    today: Today
    first_day: str
    last_day: str
    weekend_days: int
    from_ids: bool
    from_snapshots: bool
    little_data_share: float | None
    backtest: Backtest | None
    warnings: tuple[str, ...]
    days: tuple[DayHistory, ...]
    stations: tuple[StationHistory, ...]
    hours: tuple[HourHistory, ...]

    def __repr__(self) -> str:
        return f"<History of {self.first_day} to {self.last_day}: {self.today}>"

    @typechecked
    def today_on(self, dates: Iterable[date | str]) -> Today | None:
        """Return the mean of only some dates, or None if none of them is a whole day of the log."""
        wanted = set(map(str, dates))
        days = [day for day in self.days if day.day in wanted]
        return mean_day(days) if days else None

    @typechecked
    def table(self, name: Literal["days", "stations", "hours"]) -> "pd.DataFrame":
        """Return the totals by day, by station, or by station, type of day and hour."""
        import pandas as pd

        return pd.DataFrame(getattr(self, name))

    @typechecked
    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write `today.json`, each table as a CSV file, and the attributes as `history.json`."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values["today"] = self.today._asdict()
        values["backtest"] = asdict(self.backtest) if self.backtest else None
        values["days"] = [row._asdict() for row in self.days]
        values["stations"] = [row._asdict() for row in self.stations]
        stations = [row._replace(name=spreadsheet_text(row.name or "")) for row in self.stations]
        with HISTORY_FOLDER.write(Path(folder)) as temporary:
            write_json(temporary / "today.json", values["today"])
            write_csv(temporary / "days.csv", DayHistory._fields, self.days)
            write_csv(temporary / "stations.csv", StationHistory._fields, stations)
            write_csv(temporary / "hours.csv", HourHistory._fields, values.pop("hours"))
            write_json(temporary / HISTORY_FOLDER.marker, values)


def read_history(folder: Path) -> History:
    """Read the folder that `History.write` made."""
    stored = read_json(folder / HISTORY_FOLDER.marker)
    values: dict[str, Any] = {field.name: stored.get(field.name) for field in fields(History)}
    values["today"] = Today(**stored["today"])
    values["warnings"] = tuple(stored["warnings"])
    values["days"] = tuple(DayHistory(**row) for row in stored["days"])
    values["stations"] = tuple(StationHistory(**row) for row in stored["stations"])
    values["hours"] = _read_hours(folder / "hours.csv")
    backtest = stored["backtest"]
    if backtest:
        values["backtest"] = Backtest(**backtest | {"likely_causes": tuple(backtest["likely_causes"])})
    return History(**values)


def _read_hours(path: Path) -> tuple[HourHistory, ...]:
    with path.open(encoding="utf-8", newline="") as file:
        return tuple(
            HourHistory(
                station=row["station"],
                day_type="weekend" if row["day_type"] == "weekend" else "weekday",
                hour=int(row["hour"]),
                trips=int(row["trips"]),
                no_vehicle=float(row["no_vehicle"]) if row["no_vehicle"] else None,
                no_place=float(row["no_place"]) if row["no_place"] else None,
            )
            for row in csv.DictReader(file)
        )

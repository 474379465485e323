"""The keys of a study's `import` source, which are also the flags of `carshare import`."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, SATURDAY
from carshare.common.settings import Settings
from carshare.sources.importer.paths import existing, files_or_folders, matching_files
from carshare.sources.importer.setting_types import (
    Conditions,
    DateFormat,
    Days,
    Encoding,
    File,
    Files,
    Headers,
    Metres,
    StepMinutes,
    TimeZone,
    Unit,
    Windows,
    dates_of,
)

# From this share of a period's rows dropped, the import and the report both warn.
MUCH_LOST = 0.1
# A source must name some day. This stands in where only its other keys are used.
ANY_DAY = {"days": ["2000-01-01"]}
OPTIONAL_ROLES = ("trip_id", "vehicle_id", "zone", "town", "chargers", "max_capacity")


class Columns(Settings):
    """The headers that the user names, so that they are not guessed. Files that differ take a list.

    An empty list for an id, a zone, a town, chargers or a largest capacity says that there is no such column.
    """

    trip_id: Headers | None = None
    vehicle_id: Headers | None = None
    start_time: Headers | None = None
    start_date: Headers | None = None
    end_time: Headers | None = None
    end_date: Headers | None = None
    duration: Headers | None = None
    origin: Headers | None = None
    origin_lat: Headers | None = None
    origin_lon: Headers | None = None
    destination: Headers | None = None
    destination_lat: Headers | None = None
    destination_lon: Headers | None = None
    station: Headers | None = None
    name: Headers | None = None
    capacity: Headers | None = None
    lat: Headers | None = None
    lon: Headers | None = None
    zone: Headers | None = None
    town: Headers | None = None
    chargers: Headers | None = None
    max_capacity: Headers | None = None
    travel_origin: Headers | None = None
    travel_destination: Headers | None = None
    travel_time: Headers | None = None
    status_time: Headers | None = None
    status_date: Headers | None = None
    status_station: Headers | None = None
    status_vehicles: Headers | None = None
    status_free: Headers | None = None
    status_disabled: Headers | None = None


class LogSettings(Settings):
    """The files, and how to read them."""

    trips: Files
    stations: File | None = None
    travel_times: File | None = None
    columns: Columns = Columns()
    keep: Conditions = ()
    drop: Conditions = ()
    max_speed_kmh: PositiveFloat | None = None
    town: Annotated[str, Field(min_length=1)] | None = None
    match_metres: Annotated[float, Field(gt=0, le=100_000)] | None = None
    zone_metres: Annotated[float, Field(ge=10, le=100_000)] | None = None
    date_format: DateFormat | None = None
    date_language: Literal["pl", "hr", "cs"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    timezone: TimeZone | None = None
    utc: bool = False
    duration_unit: Unit | None = None
    travel_time_unit: Unit | None = None
    encoding: Encoding | None = None
    status: Files | None = None
    status_timezone: TimeZone | None = None
    walk_metres: Metres = 0
    return_metres: Metres | None = None

    @model_validator(mode="after")
    def _zones_or_stations(self) -> Self:
        if self.zone_metres and (self.stations or self.match_metres):
            raise ValueError(
                "zones take the place of stations. Give either --zone-metres (zone_metres), or a station "
                "table to match the trips to."
            )
        return self

    def trip_files(self) -> list[Path]:
        """List the files of the log, each once, with patterns expanded."""
        return matching_files(self.trips)

    def status_files(self) -> list[Path]:
        """List the files of the snapshots, with folders and patterns expanded."""
        return files_or_folders(self.status or ())

    def input_files(self) -> list[Path]:
        """List every file that is read."""
        others = [existing(name) for name in (self.stations, self.travel_times) if name]
        return list(dict.fromkeys([*self.trip_files(), *others, *self.status_files()]))


class ModelSettings(Settings):
    """How trips and stations become an instance."""

    step_minutes: StepMinutes = 10
    default_capacity: Annotated[int, Field(ge=0, le=limits.MAX_CAPACITY)] | None = None
    extra_places: Annotated[int, Field(ge=-limits.MAX_CAPACITY, le=limits.MAX_CAPACITY)] = 0
    keep_stations: Literal["log", "period", "all"] = "log"
    speed_kmh: PositiveFloat = 30
    detour: Annotated[float, Field(ge=1)] = 1.3
    rush_hours: Windows = ("07:00-09:00", "17:00-20:00")
    rush_penalty: PositiveFloat = 1.6
    demand: Literal["logged", "estimated"] = "logged"
    demand_scale: Annotated[float, Field(gt=0, le=limits.MAX_REQUESTS)] = 1
    seed: NonNegativeInt = 0


class PeriodSettings(ModelSettings):
    """One instance: `length` days from `first_day`."""

    first_day: date
    length: Literal[1, 7] = 1

    @property
    def steps(self) -> int:
        """The number of steps in the period."""
        return self.length * MINUTES_PER_DAY // self.step_minutes

    @property
    def name(self) -> str:
        """The instance's name."""
        return f"week-{self.first_day}" if self.length > 1 else str(self.first_day)

    @property
    def words(self) -> str:
        """The period, for a sentence."""
        return f"in the week from {self.first_day}" if self.length > 1 else f"on {self.first_day}"


class ImportSource(LogSettings, ModelSettings):
    """A trip log, and the days or the weeks to take from it."""

    days: Days = ()
    weeks: Days = ()
    weekdays_only: bool = False

    @model_validator(mode="after")
    def _some_periods(self) -> Self:
        if bool(self.days) == bool(self.weeks):
            raise ValueError("give either days or weeks, such as 'days: [2024-05-13..2024-05-17]'.")
        if self.weeks and self.weekdays_only:
            raise ValueError("weekdays_only chooses among days, and a week is whole. Leave it out.")
        if not self._first_days():
            raise ValueError("weekdays_only leaves none of the days. List a day from Monday to Friday.")
        return self

    def _first_days(self) -> list[date]:
        days = [day for text in self.days for day in dates_of(text)]
        days += [day for text in self.weeks for day in dates_of(text)[::7]]
        return [day for day in dict.fromkeys(days) if day.weekday() < SATURDAY or not self.weekdays_only]

    def periods(self) -> list[PeriodSettings]:
        """Return the settings of each instance."""
        shared = self.model_dump(include=set(ModelSettings.model_fields))
        length: Literal[1, 7] = 7 if self.weeks else 1
        return [PeriodSettings(first_day=day, length=length, **shared) for day in self._first_days()]

    @property
    def steps(self) -> int:
        """The number of steps in each instance."""
        return (7 if self.weeks else 1) * MINUTES_PER_DAY // self.step_minutes

    def log_settings(self) -> dict[str, Any]:
        """Return all that reading the log depends on, as plain data for `LogSettings`."""
        settings = self.model_dump(mode="json", include=set(LogSettings.model_fields), exclude_none=True)
        return settings | {"trips": [str(file) for file in self.trip_files()]}

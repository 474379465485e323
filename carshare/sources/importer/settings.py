"""The keys of a study's `import` source, which are also the flags of `carshare import`."""

import glob
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeInt, PositiveFloat, model_validator

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, parse_window
from carshare.common.errors import InputError
from carshare.common.settings import Settings


def option(key: str, value: str) -> str:
    """Spell a setting for a message, both as a flag and as a key of a study."""
    return f"--{key.replace('_', '-')} {value} (in a study, {key}: {value})"


def column_option(role: str) -> str:
    """Spell the setting that names a column, for a message."""
    return f"--column {role}=NAME (in a study, columns: {{{role}: NAME}})"


DATE_FORMAT = option("date_format", "'%d/%m/%Y %H:%M'")


def _as_text(value: object) -> object:
    if isinstance(value, datetime) and value.time() == datetime.min.time():
        value = value.date()
    return str(value) if isinstance(value, date | Path) else value


def _as_list(value: object) -> object:
    """Let one value stand for a list of one."""
    return [_as_text(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _dates(text: str) -> list[date]:
    """Read a day, or a range `FIRST..LAST` that includes both ends."""
    parts = re.split(r"\s*\.\.\s*", text.strip(), maxsplit=1)
    try:
        first, last = (datetime.strptime(part, "%Y-%m-%d").date() for part in (parts[0], parts[-1]))
    except ValueError:
        raise ValueError(f"{text!r} is not a date. Write year, month and day, as in 2024-05-31.") from None
    if last < first:
        raise ValueError(f"the range {text!r} ends before it starts. Put the earlier day first.")
    length = (last - first).days + 1
    limits.check_limit(text, length, limits.MAX_INSTANCES, "days", "Take a shorter range.")
    return [first + timedelta(offset) for offset in range(length)]


def _check_dates(text: str) -> str:
    _dates(text)
    return text


def _check_zone(name: str) -> str:
    for zone in available_timezones():
        if zone.casefold() == name.casefold():
            return zone
    raise ValueError(f"{name!r} is not a time zone. Give a name such as Europe/Paris or America/New_York.")


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise ValueError(f"{name!r} is not an encoding. Give a name such as utf-8 or cp1250.") from None
    return name


_SHORTHANDS = {"F": "%Y-%m-%d", "D": "%m/%d/%y", "T": "%H:%M:%S", "X": "%H:%M:%S", "R": "%H:%M", "e": "%d"}


def _check_date_format(pattern: str) -> str:
    pattern = re.sub("%[-#]?(.)", lambda code: _SHORTHANDS.get(code[1], f"%{code[1]}"), pattern)
    parts = re.findall("%(.?)", pattern.replace("%%", ""))
    codes = "".join(parts)
    distinct = set(re.sub("[bB]", "m", codes).replace("y", "Y"))
    if not set(parts) <= set("aAbBdfGHIjmMpSuUVwWyYzZ") or len(distinct) < len(parts):
        raise ValueError(
            f"{pattern!r} has an unknown code, or one twice. Write it as for strptime: %d/%m/%Y %H:%M."
        )
    kinds = ("yYG", "mbBjUVW", "djuw", "HI")
    year, month, day, hour = (bool(re.search(f"[{kind}]", codes)) for kind in kinds)
    if not year == month == day or not (year or hour):
        raise ValueError(
            f"{pattern!r} gives no whole date. It needs a year, month and day, as in %d/%m/%Y %H:%M."
        )
    if ("I" in codes) != ("p" in codes):
        raise ValueError(f"{pattern!r}: a 12-hour clock needs both %I and %p, and a 24-hour clock is %H.")
    return pattern


def _as_conditions(value: object) -> object:
    """Let `{status: done}` stand for `status=done`, also within a list."""
    conditions: list[object] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(item, Mapping):
            conditions.append(item)
            continue
        for column, cells in item.items():
            listed = cells if isinstance(cells, list | tuple) else [cells]
            conditions += [f"{column}={'' if cell is None else cell}" for cell in listed]
    return conditions


def _check_condition(text: str) -> str:
    if not text.partition("=")[0].strip() or "=" not in text:
        raise ValueError(f"{text!r} is no condition. Write a column and a value, as in status=completed.")
    return text


def _check_window(text: str) -> str:
    parse_window(text)
    return text


def _check_step(minutes: int) -> int:
    if MINUTES_PER_DAY % minutes:
        raise ValueError(f"a day is no multiple of {minutes} minutes. Use a step such as 5, 10, 15 or 30.")
    return minutes


File = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Days = Annotated[tuple[Annotated[str, AfterValidator(_check_dates)], ...], BeforeValidator(_as_list)]
Windows = Annotated[tuple[Annotated[str, AfterValidator(_check_window)], ...], BeforeValidator(_as_list)]
Conditions = Annotated[
    tuple[Annotated[str, AfterValidator(_check_condition)], ...], BeforeValidator(_as_conditions)
]
Unit = Literal["milliseconds", "seconds", "minutes", "hours", "days"]
# From this share of a period's rows dropped, the import and the report both warn.
MUCH_LOST = 0.1


class Columns(Settings):
    """The header of each column that is not to be recognised. Files with differing headers take a list."""

    trip_id: Names | None = None
    start_time: Names | None = None
    start_date: Names | None = None
    end_time: Names | None = None
    end_date: Names | None = None
    duration: Names | None = None
    origin: Names | None = None
    origin_lat: Names | None = None
    origin_lon: Names | None = None
    destination: Names | None = None
    destination_lat: Names | None = None
    destination_lon: Names | None = None
    station: Names | None = None
    name: Names | None = None
    capacity: Names | None = None
    lat: Names | None = None
    lon: Names | None = None
    travel_origin: Names | None = None
    travel_destination: Names | None = None
    travel_time: Names | None = None


class LogSettings(Settings):
    """The files, and how to read them."""

    trips: Annotated[tuple[File, ...], BeforeValidator(_as_list), Field(min_length=1)]
    stations: File | None = None
    travel_times: File | None = None
    columns: Columns = Columns()
    keep: Conditions = ()
    drop: Conditions = ()
    town: Annotated[str, Field(min_length=1)] | None = None
    match_metres: Annotated[float, Field(gt=0, le=100_000)] | None = None
    zone_metres: Annotated[float, Field(ge=10, le=100_000)] | None = None
    date_format: Annotated[str, AfterValidator(_check_date_format)] | None = None
    date_language: Literal["pl", "hr", "cs"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    timezone: Annotated[str, AfterValidator(_check_zone)] | None = None
    utc: bool = False
    duration_unit: Unit | None = None
    travel_time_unit: Unit | None = None
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None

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

    def input_files(self) -> list[Path]:
        """List every file that is read."""
        others = [existing(name) for name in (self.stations, self.travel_times) if name]
        return list(dict.fromkeys([*self.trip_files(), *others]))


def matching_files(patterns: Iterable[str]) -> list[Path]:
    """List the files that some names or patterns stand for, each once."""
    files: dict[Path, Path] = {}
    for pattern in patterns:
        path = Path(pattern).expanduser()
        matches = [] if path.exists() else sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207
        for file in [match for match in map(Path, matches) if match.is_file()] or [existing(pattern)]:
            files.setdefault(file.resolve(), file)
    return list(files.values())


def existing(name: str) -> Path:
    """Return the path of a file, or refuse a name that is none."""
    path = Path(name).expanduser()
    if path.is_dir():
        raise InputError(f"{name} is a folder. Name a file, or for trips a pattern such as '{path}/*.csv'.")
    if not path.exists():
        raise InputError(f"{name}: no such file. Check the path, which counts from the current folder.")
    return path


class ModelSettings(Settings):
    """How trips and stations become an instance."""

    step_minutes: Annotated[int, Field(ge=1, le=MINUTES_PER_DAY // 2), AfterValidator(_check_step)] = 10
    default_capacity: Annotated[int, Field(ge=0, le=limits.MAX_CAPACITY)] | None = None
    extra_places: Annotated[int, Field(ge=-limits.MAX_CAPACITY, le=limits.MAX_CAPACITY)] = 0
    keep_stations: Literal["log", "period", "all"] = "log"
    speed_kmh: PositiveFloat = 30
    detour: Annotated[float, Field(ge=1)] = 1.3
    rush_hours: Windows = ("07:00-09:00", "17:00-20:00")
    rush_penalty: PositiveFloat = 1.6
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
        days = [day for text in self.days for day in _dates(text)]
        days += [day for text in self.weeks for day in _dates(text)[::7]]
        return [day for day in dict.fromkeys(days) if day.weekday() < 5 or not self.weekdays_only]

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
        """Return all that reading the log depends on, as plain data for `store_log`."""
        settings = self.model_dump(mode="json", include=set(LogSettings.model_fields), exclude_none=True)
        return settings | {"trips": [str(file) for file in self.trip_files()]}

    def period_settings(self) -> dict[str, dict[str, Any]]:
        """Map each instance's name to its settings, as plain data for `import_period`."""
        return {period.name: period.model_dump(mode="json", exclude_none=True) for period in self.periods()}

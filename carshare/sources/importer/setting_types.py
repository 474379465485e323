"""The types of the import's settings, each of which checks one value as the user wrote it."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, parse_window
from carshare.model.live_rules import ENDLESS


def _as_text(value: object) -> object:
    """Undo what YAML and Python make of a date or a file's name."""
    if isinstance(value, datetime) and value.time() == datetime.min.time():
        value = value.date()
    return str(value) if isinstance(value, date | Path) else value


def _as_list(value: object) -> object:
    """Let one value stand for a list of one."""
    return [_as_text(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _as_finite(metres: object) -> object:
    """Take an infinite distance for one that reaches every station."""
    return ENDLESS if str(metres).lower() in ("inf", "infinity") else metres


def dates_of(text: str) -> list[date]:
    """Read a day, or a range `FIRST..LAST` that includes both ends."""
    parts = re.split(r"\s*\.\.\s*", text.strip(), maxsplit=1)
    try:
        first = datetime.strptime(parts[0], "%Y-%m-%d").date()
        last = datetime.strptime(parts[-1], "%Y-%m-%d").date()
    except ValueError:
        raise ValueError(f"{text!r} is not a date. Write year, month and day, as in 2024-05-31.") from None
    if last < first:
        raise ValueError(f"the range {text!r} ends before it starts. Put the earlier day first.")
    length = (last - first).days + 1
    limits.check_limit(text, length, limits.MAX_INSTANCES, "days", "Take a shorter range.")
    return [first + timedelta(offset) for offset in range(length)]


def _check_dates(text: str) -> str:
    dates_of(text)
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
# A week does the work of a month, and a day of the year that of both a month and a day.
_YEAR_CODES = "YG"
_MONTH_CODES = "mjUVW"
_DAY_CODES = "djuw"


def _check_date_format(pattern: str) -> str:
    """Check a pattern for `strptime`, and spell out the shorthands of other tools, such as %F and %-d."""
    pattern = re.sub("%[-#]?(.)", lambda code: _SHORTHANDS.get(code[1], f"%{code[1]}"), pattern)
    codes = re.findall("%(.?)", pattern.replace("%%", ""))
    # A month or a year counts as one field, however it is written.
    fields = {{"b": "m", "B": "m", "y": "Y"}.get(code, code) for code in codes}
    if not set(codes) <= set("aAbBdfGHIjmMpSuUVwWyYzZ") or len(fields) < len(codes):
        raise ValueError(
            f"{pattern!r} has an unknown code, or one twice. Write it as for strptime: %d/%m/%Y %H:%M."
        )
    parts_of_date = [not fields.isdisjoint(of_part) for of_part in (_YEAR_CODES, _MONTH_CODES, _DAY_CODES)]
    is_clock_alone = not any(parts_of_date) and not fields.isdisjoint("HI")
    if not all(parts_of_date) and not is_clock_alone:
        raise ValueError(
            f"{pattern!r} gives no whole date. It needs a year, month and day, as in %d/%m/%Y %H:%M."
        )
    if ("I" in fields) != ("p" in fields):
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
        raise ValueError(f"{text!r} is not a condition. Write a column and a value, as in status=completed.")
    return text


def _check_window(text: str) -> str:
    parse_window(text)
    return text


def _check_step(minutes: int) -> int:
    if MINUTES_PER_DAY % minutes:
        raise ValueError(f"a day is not a multiple of {minutes} minutes. Use a step such as 5, 10, 15 or 30.")
    return minutes


File = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Files = Annotated[tuple[File, ...], BeforeValidator(_as_list), Field(min_length=1)]
Headers = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Days = Annotated[tuple[Annotated[str, AfterValidator(_check_dates)], ...], BeforeValidator(_as_list)]
Windows = Annotated[tuple[Annotated[str, AfterValidator(_check_window)], ...], BeforeValidator(_as_list)]
Conditions = Annotated[
    tuple[Annotated[str, AfterValidator(_check_condition)], ...], BeforeValidator(_as_conditions)
]
Metres = Annotated[float, Field(ge=0), BeforeValidator(_as_finite)]
Unit = Literal["milliseconds", "seconds", "minutes", "hours", "days"]
DateFormat = Annotated[str, AfterValidator(_check_date_format)]
TimeZone = Annotated[str, AfterValidator(_check_zone)]
Encoding = Annotated[str, AfterValidator(_check_encoding)]
StepMinutes = Annotated[int, Field(ge=1, le=MINUTES_PER_DAY // 2), AfterValidator(_check_step)]

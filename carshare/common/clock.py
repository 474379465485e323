"""Clock times, as minutes after midnight."""

import re

from carshare.common.errors import InputError

MINUTES_PER_DAY = 24 * 60
# The weekend begins with this value of `date.weekday()`.
SATURDAY = 5


def parse_clock(value: str) -> int:
    """Read `HH:MM` as minutes after midnight; `24:00` gives 1440."""
    match = re.fullmatch(r"(?P<hours>[0-9]{1,2}):(?P<minutes>[0-5][0-9])", str(value).strip())
    if match:
        minutes = 60 * int(match["hours"]) + int(match["minutes"])
        if minutes <= MINUTES_PER_DAY:
            return minutes
    raise InputError(f"{value!r} is not a clock time. Write hours and minutes, such as '08:30'.")


def parse_window(value: str) -> tuple[int, int]:
    """Read `HH:MM-HH:MM` as its start and end in minutes. An end before the start is on the next day."""
    parts = re.split("[-–]", str(value))
    if len(parts) != 2:
        raise InputError(f"{value!r} is not a time window. Write a start and an end, such as '22:00-05:00'.")
    start, end = map(parse_clock, parts)
    start %= MINUTES_PER_DAY
    if start == end:
        raise InputError(f"the window {value!r} is empty. For the whole day write '00:00-24:00'.")
    return start, end


def in_window(minute: int, window: tuple[int, int]) -> bool:
    """Tell whether a time of day lies in a window, which holds its start and not its end."""
    start, end = window
    return start <= minute < end if start < end else minute >= start or minute < end


def format_clock(minutes: int) -> str:
    """Write the time of day of `minutes` after a midnight as `HH:MM`."""
    hour, minute = divmod(minutes % MINUTES_PER_DAY, 60)
    return f"{hour:02d}:{minute:02d}"


def no_step_at(minute: int, steps: int, step_minutes: int) -> str:
    """Say that no step starts this many minutes into a period, and what to do about it."""
    day = 1 + minute // MINUTES_PER_DAY
    clock = format_clock(minute)
    if day > 1 and MINUTES_PER_DAY % step_minutes:
        return (
            f"no step starts at {clock} on day {day}, as steps of {step_minutes} minutes do not divide a "
            "day. Use an instance whose steps do."
        )
    earlier = min(minute // step_minutes, steps - 1) * step_minutes
    return (
        f"no step starts at {clock}. Use a multiple of {step_minutes} minutes within the period, such as "
        f"{format_clock(earlier)}."
    )

"""The crews that the search puts together, each some drivers on each of a few shifts."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from carshare.common.clock import MINUTES_PER_DAY
from carshare.model.shifts import Shift, parse_shifts

USUAL_HOURS = ("06:00-14:00", "14:00-22:00", "22:00-06:00")

# The shifts of a crew, as a strategy takes them. Without any, nothing is relocated.
Shifts = tuple[str, ...]
NO_DRIVER: Shifts = ()


class Candidate(NamedTuple):
    """A fleet and a crew. Today's service has no known crew, and `unstaffed_relocations` a day instead."""

    vehicles: int
    shifts: Shifts
    unstaffed_relocations: int = 0


def usual_hours(step_minutes: int) -> list[str]:
    """List an early, a late and a night shift, each moved to the start of a step."""

    def on_a_step(minute: int) -> int:
        return math.ceil(minute / step_minutes) * step_minutes

    hours = []
    for shift in parse_shifts(f"1@{usual}" for usual in USUAL_HOURS):
        start = on_a_step(shift.start)
        minutes = on_a_step(shift.start + shift.minutes) - start
        if minutes:
            hours.append(Shift(start % MINUTES_PER_DAY, minutes, drivers=1).hours)
    return hours


def with_more_drivers(shifts: Shifts, drivers: int, hours: str) -> Shifts:
    """Add drivers who work these hours."""
    return tuple(map(str, sorted(parse_shifts([*shifts, f"{drivers}@{hours}"]))))


def count_drivers(shifts: Iterable[str]) -> int:
    """Count the people who work on one day."""
    return sum(shift.drivers for shift in parse_shifts(shifts))


def paid_hours(shifts: Sequence[str]) -> float:
    """Add up their hours."""
    return sum(shift.drivers * shift.minutes for shift in parse_shifts(shifts)) / 60

"""Relocation strategies: when a relocation may set out, where to, how far, and who drives it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from carshare.common.arrays import Bools
from carshare.common.clock import (
    MINUTES_PER_DAY,
    format_clock,
    in_window,
    no_step_at,
    parse_clock,
    parse_window,
)
from carshare.common.errors import InputError
from carshare.model.instance import Instance, Stations, TravelTimes
from carshare.model.routes import describe_routes, pairs_on_routes, pairs_within_zones, standard_routes
from carshare.model.shifts import DEFAULT_TRAVEL_FACTOR, Crew, duties_of, parse_shifts


@dataclass(frozen=True)
class Strategy:
    """When relocations may start, where they may go, how long they may last, and who drives them.

    Parameters
    ----------
    name
        The label in results. By default it describes the other fields.
    every
        Start at each time of day that is a multiple of this many minutes. If that is more than a day, or
        if the steps do not divide a day, the minutes count from the start of the period instead.
    times
        Start at these clock times, such as "06:30", besides those that `every` and `windows` give.
    windows
        Keep `every` to these parts of the day, such as "22:00-05:00". A window holds its start and not
        its end. Without `every`, all of its steps are allowed.
    max_minutes
        Allow no relocation that lasts longer than this.
    shifts
        The crew, such as "3@06:00-22:00" for up to three drivers on each day. Every relocation then needs
        a driver. Without `every`, `times` and `windows`, it may start at any step of a shift.
    staff_travel_factor
        A driver who travels without a vehicle takes this many times the driving time, rounded up.
    routes
        Pairs (from, to) of zones or station ids, such as `[("suburb", "centre")]`, where "*" stands for any.
        If there are any, each relocation must follow one of them. A driver without a vehicle need not.
    within_zones
        Each relocation must end in the zone where it began, besides following any `routes`.
    """

    name: str = ""
    every: int | None = None
    times: Sequence[str] = ()
    windows: Sequence[str] = ()
    max_minutes: int | None = None
    shifts: Sequence[str] = ()
    staff_travel_factor: float = DEFAULT_TRAVEL_FACTOR
    routes: Sequence[Sequence[str]] = ()
    within_zones: bool = False

    def __post_init__(self) -> None:
        """Check each field, and store it in one standard form, so that equal strategies compare equal."""

        def store(key: str, value: object) -> None:
            object.__setattr__(self, key, value)  # The class is frozen.

        if not isinstance(self.name, str | None):
            raise InputError(f"name is {self.name!r}. Give text.")
        store("every", _minutes("every", self.every))
        store("max_minutes", _minutes("max_minutes", self.max_minutes))
        store("staff_travel_factor", _travel_factor(self.staff_travel_factor))
        store("routes", standard_routes(self.routes))
        if not isinstance(self.within_zones, bool | np.bool_):
            raise InputError(f"within_zones is {self.within_zones!r}. Give True or False.")
        store("within_zones", bool(self.within_zones))
        shifts = parse_shifts(_listed("shifts", self.shifts))
        store("shifts", tuple(map(str, shifts)))
        if self.every is None and not self.times and not self.windows and not self.shifts:
            raise InputError("a strategy must say when relocations start. Give every, times or windows.")
        times = {format_clock(parse_clock(time)) for time in _listed("times", self.times)}
        store("times", tuple(sorted(times)))
        store("windows", tuple(map(_standard_window, _listed("windows", self.windows))))
        store("name", self.name or self.describe())

    @property
    def every_minutes(self) -> int | None:
        """The minutes between departures, or None unless `every` alone sets them."""
        return None if self.times or self.windows else self.every

    def describe(self) -> str:
        """Say in a few words what the strategy allows."""
        starts = []
        if self.every or self.windows or not self.times:
            periodic = f"every {self.every} min" if self.every else "every step"
            starts.append(f"{periodic} in {', '.join(self.windows)}" if self.windows else periodic)
        if self.times:
            starts.append(f"at {', '.join(self.times)}")
        parts = [" and ".join(starts)]
        if self.max_minutes:
            parts.append(f"up to {self.max_minutes} min long")
        if self.within_zones:
            parts.append("within zones")
        if self.routes:
            parts.append(describe_routes(self.routes))
        if self.shifts:
            parts.append(f"crew {' '.join(self.shifts)}")
            if self.staff_travel_factor != DEFAULT_TRAVEL_FACTOR:
                parts.append(f"travel factor {self.staff_travel_factor:g}")
        return ", ".join(parts)

    @property
    def drivers(self) -> int | None:
        """The drivers of all shifts of a day, or None where staff is not limited."""
        return sum(shift.drivers for shift in parse_shifts(self.shifts)) if self.shifts else None

    @property
    def driver_hours(self) -> float | None:
        """The hours of all these drivers on one day."""
        minutes = sum(shift.drivers * shift.minutes for shift in parse_shifts(self.shifts))
        return minutes / 60 if self.shifts else None

    def crew(self, instance: Instance) -> Crew | None:
        """Lay the shifts on each day of an instance's period. None means that staff is not limited."""
        return crew_of(self, instance.travel, instance.step_minutes)

    def allowed_pairs(self, stations: Stations) -> Bools:
        """Tell, by origin and destination, which stations `routes` and `within_zones` let a relocation join.

        Raises
        ------
        InputError
            If a route names an unknown zone or station, or `within_zones` meets a station without a zone.
        """
        allowed = ~np.eye(len(stations), dtype=bool)
        try:
            if self.routes:
                allowed &= pairs_on_routes(stations, self.routes)
            if self.within_zones:
                allowed &= pairs_within_zones(stations)
        except InputError as error:
            raise self._error(str(error)) from None
        return allowed

    def departure_steps(self, steps: int, step_minutes: int) -> list[int]:
        """List the steps of a period at which relocations may start, given a driver."""
        starts = range(0, steps * step_minutes, step_minutes)
        allowed = self._starts_at_times(starts)
        # With shifts alone, every step is allowed.
        if self.every or self.windows or not self.times:
            allowed |= self._starts_in_windows(starts)
        return [minute // step_minutes for minute in sorted(allowed)]

    def _starts_at_times(self, starts: range) -> set[int]:
        """Keep those starts of steps, in minutes from the start of the period, that `times` names."""
        allowed = set()
        for time in map(parse_clock, self.times):
            # A time beyond the end of a short period is tried too, so that it is refused.
            for minute in range(time, max(starts.stop, time + 1), MINUTES_PER_DAY):
                if minute not in starts:
                    raise self._error(no_step_at(minute, steps=len(starts), step_minutes=starts.step))
                allowed.add(minute)
        return allowed

    def _starts_in_windows(self, starts: range) -> set[int]:
        """Keep those starts of steps that both `every` and one of the windows allow."""
        periodic = self._periodic_starts(starts)
        allowed = set()
        for window in self.windows or ["00:00-24:00"]:
            span = parse_window(window)
            inside = {minute for minute in periodic if in_window(minute % MINUTES_PER_DAY, span)}
            if not inside:
                raise self._error(f"no departure falls in the window {window}. Widen it.")
            allowed |= inside
        return allowed

    def _periodic_starts(self, starts: range) -> list[int]:
        """Keep those starts of steps that `every` allows."""
        step_minutes = starts.step
        period_minutes = starts.stop
        every = self.every or step_minutes
        if every % step_minutes:
            raise self._error(
                f"every {every} is not a multiple of the step of {step_minutes} minutes. "
                f"Use a multiple, such as {(every // step_minutes + 1) * step_minutes}."
            )
        if every > max(period_minutes, MINUTES_PER_DAY):
            raise self._error(
                f"every {every} is longer than the period, which repeats after {period_minutes} "
                f"minutes. Use at most {period_minutes}, or an instance with a longer period."
            )
        restarts_at_midnight = every <= MINUTES_PER_DAY and MINUTES_PER_DAY % step_minutes == 0
        if restarts_at_midnight:
            return [minute for minute in starts if minute % MINUTES_PER_DAY % every == 0]
        return [minute for minute in starts if minute % every == 0]

    def _error(self, problem: str) -> InputError:
        return InputError(f"strategy {self.name!r}: {problem}")

    def max_duration(self, steps: int, step_minutes: int) -> int:
        """Return the number of steps that a relocation may last."""
        return steps if self.max_minutes is None else min(steps, self.max_minutes // step_minutes)


def relocation_times(strategy: Strategy, stations: Stations, travel: TravelTimes) -> TravelTimes:
    """Return the driving times with 0 for each pair that the strategy bars, as for a station and itself."""
    if not strategy.routes and not strategy.within_zones:
        return travel
    return TravelTimes(travel.tables * strategy.allowed_pairs(stations), travel.table_of_step)


def crew_of(strategy: Strategy, travel: TravelTimes, step_minutes: int) -> Crew | None:
    """Lay a strategy's shifts on each day of the period that the travel times cover."""
    if not strategy.shifts:
        return None
    steps = len(travel.table_of_step)
    duties = [
        duty for shift in parse_shifts(strategy.shifts) for duty in duties_of(shift, steps, step_minutes)
    ]
    return Crew(tuple(duty for duty in duties if duty.drivers), travel, strategy.staff_travel_factor)


def _minutes(key: str, value: Any) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < 1:
        raise InputError(f"{key} is {value!r}. Give a whole number of minutes, 1 or more.")
    return int(value)


def _travel_factor(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"staff_travel_factor is {value!r}. Give a number above 0, such as 2.")
    return float(value)


def _listed(key: str, value: object) -> list[str]:
    """Take a list of texts, or one text with commas between them."""
    if value is None:
        return []
    if isinstance(value, str):
        return value.split(",") if value else []
    listed: list[Any] = list(value) if isinstance(value, Iterable) else [value]
    if not all(isinstance(item, str) for item in listed):
        raise InputError(f"{key} is {value!r}. Give a list of texts.")
    return listed


def _standard_window(window: str) -> str:
    start, end = parse_window(window)
    return f"{format_clock(start)}-{'24:00' if end == MINUTES_PER_DAY else format_clock(end)}"

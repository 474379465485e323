"""Relocation strategies: when a crew may set out, and how far."""

from collections.abc import Sequence
from dataclasses import dataclass

from carshare.common.clock import (
    MINUTES_PER_DAY,
    format_clock,
    in_window,
    no_step_at,
    parse_clock,
    parse_window,
)
from carshare.common.errors import InputError


@dataclass(frozen=True)
class Strategy:
    """When relocations may start, and how long they may last.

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
    """

    name: str = ""
    every: int | None = None
    times: Sequence[str] = ()
    windows: Sequence[str] = ()
    max_minutes: int | None = None

    def __post_init__(self) -> None:
        for key in ("every", "max_minutes"):
            value = getattr(self, key)
            if value is None:
                continue
            if isinstance(value, bool) or not hasattr(value, "__index__") or value < 1:
                raise InputError(f"{key} is {value!r}. Give a whole number of minutes, 1 or more.")
            object.__setattr__(self, key, int(value))
        if self.every is None and not self.times and not self.windows:
            raise InputError("a strategy must say when relocations start. Give every, times or windows.")
        times = {format_clock(parse_clock(time)) for time in _listed(self.times)}
        windows = ["-".join(map(_window_end, parse_window(window))) for window in _listed(self.windows)]
        object.__setattr__(self, "times", tuple(sorted(times)))
        object.__setattr__(self, "windows", tuple(windows))
        object.__setattr__(self, "name", self.name or self.describe())

    @property
    def every_minutes(self) -> int | None:
        """The period of a strategy that is periodic, else None."""
        return None if self.times or self.windows else self.every

    def describe(self) -> str:
        """Say in a few words what the strategy allows."""
        periodic = f"every {self.every} min" if self.every else "every step" if self.windows else ""
        if self.windows:
            periodic += f" in {', '.join(self.windows)}"
        given = f"at {', '.join(self.times)}" if self.times else ""
        cap = f", up to {self.max_minutes} min long" if self.max_minutes else ""
        return " and ".join(filter(None, (periodic, given))) + cap

    def departure_steps(self, steps: int, step_minutes: int) -> list[int]:
        """List the steps of a period at which relocations may start."""
        place = f"strategy {self.name!r}"
        starts = range(0, steps * step_minutes, step_minutes)
        allowed = set()
        for time in map(parse_clock, self.times):
            for minute in range(time, max(starts.stop, time + 1), MINUTES_PER_DAY):
                if minute not in starts:
                    raise InputError(f"{place}: {no_step_at(minute, steps, step_minutes)}")
                allowed.add(minute)
        if self.every or self.windows:
            periodic = self._periodic(starts)
            for window in self.windows or ["00:00-24:00"]:
                span = parse_window(window)
                inside = [minute for minute in periodic if in_window(minute % MINUTES_PER_DAY, span)]
                if not inside:
                    raise InputError(f"{place}: no departure falls in the window {window}. Widen it.")
                allowed.update(inside)
        return [minute // step_minutes for minute in sorted(allowed)]

    def _periodic(self, starts: range) -> list[int]:
        """Keep those starts of steps, in minutes from the start of the period, that `every` allows."""
        every, place = self.every or starts.step, f"strategy {self.name!r}"
        if every % starts.step:
            raise InputError(
                f"{place}: every {every} is no multiple of the step of {starts.step} minutes. "
                f"Use a multiple, such as {(every // starts.step + 1) * starts.step}."
            )
        if every > max(starts.stop, MINUTES_PER_DAY):
            raise InputError(
                f"{place}: every {every} is longer than the period, which repeats after {starts.stop} "
                f"minutes. Use at most {starts.stop}, or an instance with a longer period."
            )
        daily = every <= MINUTES_PER_DAY and MINUTES_PER_DAY % starts.step == 0
        return [minute for minute in starts if (minute % MINUTES_PER_DAY if daily else minute) % every == 0]

    def max_duration(self, steps: int, step_minutes: int) -> int:
        """Return the number of steps that a relocation may last."""
        return steps if self.max_minutes is None else min(steps, self.max_minutes // step_minutes)


def _listed(value: Sequence[str]) -> Sequence[str]:
    return value.split(",") if isinstance(value, str) else value


def _window_end(minutes: int) -> str:
    return "24:00" if minutes == MINUTES_PER_DAY else format_clock(minutes)

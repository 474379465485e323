"""Numbers and lists, written for people."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.limits import MAX_BUDGET

NOTHING = "–"


def number(value: float, decimals: int = 0) -> str:
    """Write a number with commas between thousands; a missing one is a dash."""
    if not math.isfinite(value):
        return NOTHING
    return f"{value:z,.{decimals}f}".replace("-", "−")


def brief(count: float) -> str:
    """Write a count, with a decimal only if it is not whole."""
    return number(count, 1).removesuffix(".0")


def written(value: object) -> str:
    """Write a value from any column of a table: a number as short as it can be, and text as it is."""
    if value == MAX_BUDGET:
        return "unlimited"
    return f"{value:,.12g}" if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def percent(share: float, decimals: int = 1, *, beside: float | None = None) -> str:
    """Write a share in percent, with more decimals where rounding would hide its side of `beside` or 100%."""
    if not math.isfinite(share):
        return NOTHING
    marks = [1.0] if beside is None else [1.0, beside]
    while decimals < 6 and any(
        abs(share - mark) > 1e-9 and (round(100 * share, decimals) - 100 * mark) / (share - mark) < 1e-3
        for mark in marks
    ):
        decimals += 1
    return f"{number(100 * share, decimals)}%"


def chosen_percent(share: float) -> str:
    """Write a share from the config in percent, as short as it can be."""
    return f"{100 * share:.10g}%"


def money(value: float, currency: str) -> str:
    """Write an amount, with cents unless it is whole or large."""
    decimals = 0 if abs(value) >= 1000 or round(value, 2) == round(value) else 2
    return f"{number(value, decimals)} {currency}".strip()


def counted(count: float, noun: str) -> str:
    """Write a count and its noun: `1 vehicle`, `2 vehicles`, `2.5 vehicles`."""
    amount = "unlimited" if count == MAX_BUDGET else brief(count)
    return f"{amount} {noun if amount == '1' else noun + 's'}"


def budgets(vehicles: int, relocations: int, joint: str = " and") -> str:
    """Name a cell: `40 vehicles and 10 relocations`."""
    return f"{counted(vehicles, 'vehicle')}{joint} {counted(relocations, 'relocation')}"


def cell_name(cell: Any, joint: str = " and") -> str:
    """Name the budgets of a row of a table."""
    return budgets(cell.max_vehicles, cell.max_relocations, joint)


def span(values: Iterable[float]) -> str:
    """Write the range of some counts: `3 to 5`, `3`, or a dash if there are none."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(written, ordered[:1] + ordered[-1:]))) or NOTHING


def listed(items: Sequence[str], last: str = "and") -> str:
    """Join items as `a, b and c`."""
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def point_name(point: Mapping[str, object]) -> str:
    """Name a point of a sweep: `demands = 500 and extra_places = 2`."""
    return listed([f"{key} = {written(value)}" for key, value in point.items()])


def some(names: Sequence[str], most: int = 3) -> str:
    """List the first few names: `a, b, c and 5 more`."""
    return listed([*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names)


def moment(minutes: int, period_minutes: int) -> str:
    """Write a time after the start of a period, with its day where there is more than one."""
    day, clock = minutes // MINUTES_PER_DAY, format_clock(minutes)
    if period_minutes > MINUTES_PER_DAY:
        return f"day {day + 1}, {clock}"
    return f"{clock} next day" if day else clock

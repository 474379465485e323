"""Numbers and lists, written for people."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.limits import MAX_BUDGET

NOTHING = "–"
MOST_DECIMALS = 6


def number(value: float, decimals: int = 0) -> str:
    """Write a number with commas between thousands; a missing one is a dash."""
    if not math.isfinite(value):
        return NOTHING
    return f"{value:z,.{decimals}f}".replace("-", "−")


def signed(change: float, decimals: int = 1) -> str:
    """Write a change with its sign, unless it rounds to 0."""
    sign = "+" if round(change, decimals) > 0 else ""
    return sign + number(change, decimals)


def brief(count: float) -> str:
    """Write a count, with a decimal only if it is not whole."""
    return number(count, 1).removesuffix(".0")


def written(value: object) -> str:
    """Write a value from any column of a table: a number as short as it can be, and text as it is."""
    if value == MAX_BUDGET:
        return "unlimited"
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return f"{value:,.12g}" if is_number else str(value)


def percent(share: float, decimals: int = 1, *, beside: float | None = None) -> str:
    """Write a share in percent, with more decimals where needed.

    A share that differs from 100%, or from the share `beside`, never rounds to that mark or past it.
    """
    if not math.isfinite(share):
        return NOTHING
    marks = [1.0] if beside is None else [1.0, beside]
    while decimals < MOST_DECIMALS and any(_rounding_hides_side(share, mark, decimals) for mark in marks):
        decimals += 1
    return f"{number(100 * share, decimals)}%"


def _rounding_hides_side(share: float, mark: float, decimals: int) -> bool:
    """Tell whether a share that differs from a mark would, in rounded percent, reach or pass it."""
    distance = share - mark
    if abs(distance) <= 1e-9:
        return False
    rounded_distance = round(100 * share, decimals) / 100 - mark
    # The quotient is about 0 if the rounded share is the mark, and negative if it lies on the other side.
    return rounded_distance / distance < 1e-5


def percent_at_most(share: float) -> str:
    """Write an upper bound in percent, rounded up so that it stays one."""
    if not math.isfinite(share):
        return NOTHING
    # The inner rounding keeps a floating-point error from raising an exact share by a tenth.
    return f"{number(math.ceil(round(1000 * share, 6)) / 10, 1)}%"


def chosen_percent(share: float) -> str:
    """Write a share from the config in percent, as short as it can be."""
    return f"{100 * share:.10g}%"


def money(value: float, currency: str) -> str:
    """Write an amount, with cents unless it is whole or large."""
    is_whole = round(value, 2) == round(value)
    decimals = 0 if is_whole or abs(value) >= 1000 else 2
    return f"{number(value, decimals)} {currency}".strip()


def counted(count: float, noun: str) -> str:
    """Write a count and its noun: `1 vehicle`, `2 vehicles`, `2.5 vehicles`."""
    amount = "unlimited" if count == MAX_BUDGET else brief(count)
    return f"1 {noun}" if amount == "1" else f"{amount} {noun}s"


def budgets(vehicles: int, relocations: int, joint: str = " and") -> str:
    """Name a cell: `40 vehicles and 10 relocations`."""
    return f"{counted(vehicles, 'vehicle')}{joint} {counted(relocations, 'relocation')}"


def cell_name(cell: Any, joint: str = " and") -> str:
    """Name the budgets of a row of a table."""
    return budgets(cell.max_vehicles, cell.max_relocations, joint)


def span(values: Iterable[float]) -> str:
    """Write the range of some counts: `3 to 5`, `3`, or a dash if there are none."""
    ordered = sorted(values)
    if not ordered:
        return NOTHING
    least = written(ordered[0])
    most = written(ordered[-1])
    return least if least == most else f"{least} to {most}"


def listed(items: Sequence[str], last: str = "and") -> str:
    """Join items as `a, b and c`."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def point_name(point: Mapping[str, object]) -> str:
    """Name a point of a sweep: `demands = 500 and extra_places = 2`."""
    return listed([f"{key} = {written(value)}" for key, value in point.items()])


def some(names: Sequence[str], most: int = 3) -> str:
    """List the first few names: `a, b, c and 5 more`."""
    if len(names) <= most:
        return listed(names)
    return listed([*names[:most], f"{len(names) - most:,} more"])


def moment(minutes: int, period_minutes: int) -> str:
    """Write a time after the start of a period, with its day where there is more than one."""
    whole_days = minutes // MINUTES_PER_DAY
    clock = format_clock(minutes)
    if period_minutes > MINUTES_PER_DAY:
        return f"day {whole_days + 1}, {clock}"
    return f"{clock} next day" if whole_days else clock

"""Ranges of numbers, written `first:last:step` in flags and in configs."""

from decimal import Decimal, InvalidOperation

from carshare.common import limits


def number_range(text: str) -> list[str]:
    """List the numbers from `first` up to `last` at most. They stay decimal text, so 0.1 + 0.2 is 0.3."""
    try:
        first, last, step = map(Decimal, text.split(":"))
        count = int((last - first) // step) + 1 if step > 0 and last >= first else 0
    except (ValueError, InvalidOperation, OverflowError):
        count = 0
    if not count:
        raise ValueError(f"{text!r:.40} is not a range. Write first:last:step, ascending, as in 0:80:10.")
    limits.check_limit(text, count, limits.MAX_CELLS, "values", "Take a larger step.")
    return [f"{(first + place * step).normalize():f}" for place in range(count)]

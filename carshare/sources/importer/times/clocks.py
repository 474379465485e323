"""Clock times without a colon, such as 08.15, 815 and 081500. Only a whole column shows them to be such."""

import re

_DOTTED = re.compile(r"([01]?\d|2[0-3])\.[0-5]\d(\.[0-5]\d)?")
_HOUR = re.compile(r"[01]?\d|2[0-3]")
_PACKED = re.compile(r"([01]\d|2[0-3])([0-5]\d){1,2}")


def bare_clock_style(cells: list[str], *, hours: bool = False) -> int | None:
    """Return the number of digits of a column's clock times, 0 if they have dots, or None for other cells.

    Numbers up to 23 could be anything, so they count only if the column is said to hold times, as `hours`.
    """
    if hours and cells and all(map(_HOUR.fullmatch, cells)):
        return 2
    # 0.25 is a spreadsheet's quarter of a day.
    if all(map(_DOTTED.fullmatch, cells)) and not all(cell.startswith("0.") for cell in cells):
        return 0
    longest = max(map(len, cells), default=0)
    digits = longest + longest % 2
    return digits if longest > 2 and all(_PACKED.fullmatch(cell.zfill(digits)) for cell in cells) else None


def with_colons(texts: list[str], style: int | None) -> list[str]:
    """Return the cells of a column, spelt as ordinary clock times."""
    if style is None:
        return texts
    if style == 0:
        return [value.replace(".", ":") for value in texts]
    packed = (value.zfill(style) if value.isdigit() and len(value) <= style else "" for value in texts)
    return [":".join(re.findall("..", value and value.ljust(4, "0"))) for value in packed]

"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

MISSING = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "<na>"})
_NUMBER = re.compile(r"([+-]?)([0-9.,]*[0-9][0-9.,]*)(e[+-]?[0-9]+)?")
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def _plain(text: str) -> str:
    """Undo full-width digits, typographic and accountants' minus signs, and spaces between thousands."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("–", "-")
    text = re.sub(r"(?<=[0-9])[ '\u2019](?=[0-9]{3}(?![0-9]))", "", text)
    return re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)


def _decimal_mark(digits: str) -> str | None:
    """Return the decimal mark that a number shows to be in use, if it shows one."""
    marks = re.findall("[.,]", digits)
    if not marks or _TWO_READINGS.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    return str(marks[-1])


def _value(sign: str, digits: str, exponent: str | None, decimal: str) -> float:
    whole, _, fraction = digits.partition(decimal)
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,][0-9]{3})+", whole):
        whole = re.sub("[.,]", "", whole)
    try:
        return float(f"{sign}{whole}.{fraction}{exponent or ''}")
    except ValueError:
        return math.nan


def parse_numbers(
    texts: Sequence[str], decimal: str | None, *, small: bool = False
) -> tuple[list[float], list[bool]]:
    """Read the cells of one column.

    Parameters
    ----------
    texts
        The cells.
    decimal
        The decimal mark to assume where no cell shows which is in use.
    small
        The numbers are below a thousand, as coordinates are, so that any mark is a decimal mark.

    Returns
    -------
    Each value, NaN if it is none; and whether it was left NaN because, like 1.234, it has two readings.
    """
    found = [_NUMBER.fullmatch(text) or _NUMBER.fullmatch(_plain(text)) for text in texts]
    own = [match and _decimal_mark(match[2]) for match in found]
    if shown := {mark for mark in own if mark}:
        decimal = shown.pop() if len(shown) == 1 else None
    values, unsure = [math.nan] * len(texts), [False] * len(texts)
    for index, (match, mark) in enumerate(zip(found, own, strict=True)):
        if match is None:
            continue
        if _TWO_READINGS.fullmatch(match[2]):
            mark = match[2][-4] if small or match[3] else decimal
            unsure[index] = mark is None
        if not unsure[index]:
            value = _value(match[1], match[2], match[3], mark or ".")
            values[index] = value if math.isfinite(value) else math.nan
    return values, unsure

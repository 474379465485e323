"""Finding a text among the ids or names of stations, also after a spreadsheet has changed it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache

import numpy as np

from carshare.common.arrays import Ints
from carshare.io.tabular.numbers import MISSING

# In place of a station, a trip may have the reason why it has none, or why it is not to count.
EMPTY, UNKNOWN, SEVERAL, AWAY, REUSED = -1, -2, -3, -4, -5
REPEATED, FILTERED, OTHER_TOWN = -6, -7, -8
_PUNCTUATION = str.maketrans("\u2018\u2019\u201c\u201d–—", "''\"\"--")


@lru_cache(maxsize=100_000)
def loose(text: str) -> str:
    """Remove differences of case, spacing and typographic punctuation."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().translate(_PUNCTUATION).split())


@lru_cache(maxsize=100_000)
def as_number(text: str) -> str:
    """Return what a text has in common with the number that a spreadsheet makes of it: 007 and 7.0 are 7."""
    # Exporters shield an id from a spreadsheet as ="007" or '007.
    plain = re.sub(r"^=\"(.*)\"$|^'", r"\1", loose(text))
    if re.fullmatch(r"[1-9][0-9]{0,2}([, ][0-9]{3})+", plain):
        return re.sub("[, ]", "", plain)
    if not re.fullmatch(r"[0-9]{1,20}([.,][0-9]{1,8}|(\.[0-9]{1,20})?e[+-]?[0-9]{1,2})?", plain):
        return plain
    return f"{Decimal(plain.replace(',', '.')).normalize():f}"


def without_points(ids: list[str]) -> list[str]:
    """Undo the export of a column of whole numbers as 1.0, 2.0 and so on."""
    if all(id_.endswith(".0") for id_ in ids if id_):
        return [id_.removesuffix(".0") for id_ in ids]
    return ids


class Lookup:
    """One column of the station table. Rows that repeat a station stand for its row in `same`.

    `aliases` holds the names of each row's station, in `loose` form.
    """

    def __init__(self, texts: list[str], aliases: list[set[str]], same: Iterable[int]) -> None:
        self.texts, self.aliases = texts, aliases
        rows = [(text, row) for text, row in zip(texts, same, strict=True) if text]
        self.exact, self.loose, self.numbers = (_index(rows, form) for form in (str, loose, as_number))

    def find(self, texts: list[str], names: list[str]) -> Ints:
        """Return the row of each text, or `EMPTY`, `UNKNOWN` or `SEVERAL`. `names` may be empty texts."""
        written = set(texts)
        rows = []
        for text, name in zip(texts, names, strict=True):
            row = self.exact.get(text)
            if row is None:
                row = EMPTY if text.lower() in MISSING else self.loose.get(loose(text))
            if row is None:
                row = self.numbers.get(as_number(text), UNKNOWN)
                # A column that can write 007 means something else by 7, unless the name says otherwise.
                if row >= 0 and self.texts[row] in written and loose(name) not in self.aliases[row]:
                    row = UNKNOWN
            rows.append(row)
        return np.array(rows, np.int64)


def _index(rows: list[tuple[str, int]], form: Callable[[str], str]) -> dict[str, int]:
    index: dict[str, int] = {}
    for text, row in rows:
        if index.setdefault(form(text), row) != row:
            index[form(text)] = SEVERAL
    return index

"""A table that is read in batches, and how one is found among the rows of a sheet."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import chain, islice

import numpy as np

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.column import Codes, Column, cleaned, encode
from carshare.io.tabular.limits import MAX_COLUMNS, MAX_ROWS

SAMPLE_ROWS = 1_000
BATCH_ROWS = 20_000
HEADER_WITHIN = 100
NEW_HEADER = (
    ", in a header that differs from the first. Save the rows from there on as a file of their own, "
    "or put them under the first header's columns."
)

Row = list[str]
Batches = Iterator[list[Column]]
Known = Callable[[str], bool]
"""Tells whether a cell could be the header of a column that is looked for."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table whose rows can be read once. `sample` holds the first cells of every column."""

    place: str
    sample: list[Column]
    source: Callable[[Sequence[int]], Batches]
    warnings: list[str] = field(default_factory=list)

    @property
    def header(self) -> list[str]:
        """The name of each column."""
        return [column.name for column in self.sample]

    def listing(self) -> str:
        """List the columns, for a message."""
        names = [repr(name[:40]) for name in self.header if name] or ["none"]
        return f"Its columns are {', '.join(names[:30])}{' and more' if len(names) > 30 else ''}."

    def batches(self, positions: Sequence[int]) -> Batches:
        """Yield the columns at `positions`, some rows at a time, without blank rows or repeated headers."""
        for batch in self.source(positions):
            if len(batch[0]):
                check_limit(self.place, int(batch[0].rows[-1]), MAX_ROWS, "rows or more", "Split the file.")
            columns = data_rows(batch)
            self._refuse_moved_header(columns)
            yield columns

    def _refuse_moved_header(self, columns: list[Column]) -> None:
        """Stop at a row that holds the header's names in other places, as where two exports were joined."""
        names = {name for name in self.header if name[:1].isalpha()}
        named = [
            np.array([value in names for value in column.values])[column.codes]
            for column in columns
            if not names.isdisjoint(column.values)
        ]
        if len(named) > 1:
            columns[0].refuse(2 * np.sum(named, axis=0) > len(columns), NEW_HEADER)

    def read(self, positions: Sequence[int], max_rows: int = MAX_ROWS) -> list[Column]:
        """Return the whole of the columns at `positions`."""
        parts, rows = [[self.sample[position].take(np.zeros(0, int)) for position in positions]], 0
        for batch in self.batches(positions):
            rows += len(batch[0])
            check_limit(self.place, rows, max_rows, "rows or more", "Check that this is the right file.")
            parts.append(batch)
        return [Column.joined(column) for column in zip(*parts, strict=True)]


def header_key(header: str) -> str:
    """Reduce a header to its letters and digits, in one case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold())) or header


def find_column(table: Table, name: str) -> int | None:
    """Return the position of the column called `name`, in whatever case and spacing."""
    found = [at for at, header in enumerate(table.header) if header_key(header) == header_key(name)]
    if len(found) > 1:
        exact = [at for at in found if table.header[at] == name]
        if len(exact) != 1:
            raise InputError(f"{table.place}: {len(found)} columns are called {name!r}. Rename all but one.")
        return exact[0]
    return found[0] if found else None


def data_rows(columns: list[Column]) -> list[Column]:
    """Clean the cells, and leave out rows that are blank or repeat the header."""
    columns = [column.cleaned() for column in columns]
    skipped = np.all([column.holds("") for column in columns], axis=0)
    skipped |= np.all([column.holds(column.name) for column in columns], axis=0)
    return [column.take(~skipped) for column in columns] if skipped.any() else columns


def cell_text(value: object) -> str:
    """Write a typed cell of a workbook, a Parquet file or a JSON record as text."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, datetime):
        # A spreadsheet stores a time as a fraction of a day, which can miss the second by a little.
        nudged = min(value, datetime.max.replace(microsecond=0, tzinfo=value.tzinfo)) + timedelta(0, 0, 2000)
        return str(nudged.replace(microsecond=0) if nudged.microsecond <= 4000 else value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return str(value)


@dataclass(frozen=True)
class HeaderRow:
    """The header of a sheet's table, and its row's `number`, counted from 1."""

    place: str
    names: Row
    number: int
    decimal: str | None

    def column(self, position: int, values: list[str], codes: Codes, first_row: int) -> Column:
        """Make part of a column, whose first cell is in row number `first_row`."""
        rows = np.arange(first_row, first_row + len(codes), dtype=np.int32)
        return Column(self.place, self.names[position], values, codes, rows, self.decimal)

    def columns(self, rows: list[Row], first_row: int, positions: Iterable[int]) -> list[Column]:
        """Turn consecutive rows into columns. A row may be short, but may hold nothing past the header."""
        width = len(self.names)
        if set(map(len, rows)) != {width}:
            for number, row in enumerate(rows, first_row):
                if "".join(row[width:]).strip():
                    raise InputError(
                        f"{self.place}, row {number}: {len(row)} cells under a header of {width}. "
                        "Put quotes round text that holds the separator, or name every column."
                    )
            rows = [row + [""] * (width - len(row)) for row in rows]
        return [self.column(at, *encode([row[at] for row in rows]), first_row) for at in positions]

    def sample(self, head: list[Row]) -> list[Column]:
        """Return the first cells of every column. `head` holds the sheet's first rows."""
        body = [row[: len(self.names)] for row in head[self.number :]]
        return data_rows(self.columns(body, self.number + 1, range(len(self.names))))


def find_header(place: str, head: list[Row], known: Known, decimal: str | None) -> HeaderRow | None:
    """Find the header below any titles: the row with most `known` cells, else the first full one."""
    filled = [(number, row) for number, row in enumerate(head, 1) if "".join(row).strip()][:HEADER_WITHIN]
    if not filled:
        return None
    widest = max(len(row) for _, row in filled)
    check_limit(place, widest, MAX_COLUMNS, "columns", "Check that this is the right file.")
    rows = {number: cleaned(row) for number, row in filled}
    cells = {number: sum(map(bool, row)) for number, row in rows.items()}
    usual = Counter(cells.values()).most_common(1)[0][0]
    wide = [number for number in rows if cells[number] >= min(2, max(cells.values()))]
    wide = [number for number in wide if 2 * cells[number] > usual]
    # One known cell in a row of data is chance.
    scores = {number: sum(known(cell) for cell in set(rows[number]) if cell) for number in wide}
    best = max(wide, key=lambda number: scores[number])
    first_full = next(number for number in wide if cells[number] >= min(usual, cells[best]))
    data_above = sum(cells[number] >= max(usual, cells[best]) for number in wide if number < best)
    number = best if scores[best] > 1 or (scores[best] and not data_above) else first_full
    return HeaderRow(place, rows[number], number, decimal)


def table_of_rows(place: str, rows: Iterator[Row], known: Known) -> Table | None:
    """Find the table in a sheet of typed cells, if the sheet is not empty."""
    head = list(islice(rows, SAMPLE_ROWS))
    if (header := find_header(place, head, known, ".")) is None:
        return None

    def source(positions: Sequence[int]) -> Batches:
        body, first_row = chain(head[header.number :], rows), header.number + 1
        while batch := list(islice(body, BATCH_ROWS)):
            yield header.columns(batch, first_row, positions)
            first_row += len(batch)

    return Table(place, header.sample(head), source)

"""Choosing the column for a role, such as `start_time`: the one the user named, else the best fit."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from carshare.common.errors import InputError
from carshare.sources.importer.formats.records import json_tables
from carshare.sources.importer.guess.meaning import Meaning, is_header, meaning_of
from carshare.sources.importer.layout import Key
from carshare.sources.importer.messages import DATE_FORMAT, column_option, some
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.times.stamps import read_stamps
from carshare.tabular.opening import Source, open_tables
from carshare.tabular.table import Table, find_column, header_key

_NUMBER_OR_TIME = re.compile(r"[-+]?\d[\d.,:/ TZ+-]*")


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file, and what therefore is not guessed."""

    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The headers that were named for each role. A table may have any one of them."""
    encoding: str | None = None
    date_format: str | None = None
    date_language: str | None = None
    role_prefix: str = ""
    """What the user writes before each role of this file, as in `status_time`."""

    def could_be_header(self, cell: str) -> bool:
        """Tell whether a cell reads as a header, or is one that the user named."""
        named = (name for names in self.names.values() for name in names)
        return is_header(cell) or any(header_key(name) == header_key(cell) for name in named)

    @classmethod
    def of(cls, settings: LogSettings) -> Self:
        """Take the hints from the settings of an import."""
        return cls(
            names=settings.columns.model_dump(exclude_none=True),
            encoding=settings.encoding,
            date_format=settings.date_format,
            date_language=settings.date_language,
        )


class Finder:
    """Finds the columns of one table. A column is given by its position, from 0.

    `names` has the headers that the user gave for each role, and `meanings` what each column's header says.
    """

    def __init__(self, table: Table, hints: Hints) -> None:
        self.table = table
        self.hints = hints
        self.names = hints.names
        self.meanings = [meaning_of(header) for header in table.header]
        self._filled: dict[int, list[str]] = {}

    @property
    def positions(self) -> range:
        """All the columns."""
        return range(len(self.meanings))

    def select(self, fits: Callable[[Meaning], object], among: Iterable[int] | None = None) -> list[int]:
        """List the columns, of all or of those `among`, whose header has a meaning that `fits`."""
        return [at for at in (self.positions if among is None else among) if fits(self.meanings[at])]

    def best(self, candidates: list[int], rank: Callable[[Meaning], Any]) -> list[int]:
        """Keep the candidates whose headers rank highest."""
        top = max((rank(self.meanings[at]) for at in candidates), default=None)
        return self.select(lambda meaning: rank(meaning) == top, candidates)

    def named(self, role: str) -> int | None:
        """Return the column that the user named for a role, if this table has it."""
        found = self._all_named(role)
        if self._differ(found):
            headers = [self.table.header[at] for at in found]
            raise InputError(
                f"{self.table.where} has several columns that were named for {role}, {some(headers)}, and "
                "they differ. Several names are for files with differing headers, each of which has one of "
                f"them. Give only one of these with {column_option(role)}, or rename the other in this file."
            )
        return found[0] if found else None

    def has_named(self, roles: Iterable[str]) -> bool:
        """Tell whether this table has a column that the user named for any of some roles."""
        return any(self._all_named(role) for role in roles)

    def choose(self, role: str, candidates: list[int]) -> int | None:
        """Return the column named for a role, else the candidate. Candidates that differ stop the import."""
        named = self.named(role)
        if named is not None:
            return named
        filled = [at for at in candidates if self.filled(at)] or candidates
        if self._differ(filled):
            raise ambiguous(self.table.where, role, [self.table.header[at] for at in filled])
        return filled[0] if filled else None

    def filled(self, position: int) -> list[str]:
        """Return a column's first cells, without those that hold no value."""
        if position not in self._filled:
            column = self.table.sample[position]
            self._filled[position] = column.take(~column.missing()).cells
        return list(self._filled[position])

    def key(self, position: int, weight: float = 1) -> Key:
        """Describe a column of ids or names. Its values tell which, unless its header does."""
        meaning = self.meanings[position]
        cells = self.filled(position)
        if meaning & {"id", "short"}:
            is_name = False
        elif "name" in meaning:
            is_name = not cells or not all(map(str.isdigit, cells))
        else:
            wordy = sum(" " in cell or not any(map(str.isdigit, cell)) for cell in cells)
            is_name = 2 * wordy > len(cells)
        return Key(position, self.table.header[position], is_name=is_name, weight=weight)

    def missing(self, role: str, what: str) -> InputError:
        """Make the error for a role that no column fills."""
        problem = f"the column for {what} is missing, or is not recognised"
        if role in self.names:
            problem = f"the column {some(self.names[role])}, named for {role}, is missing"
        hint = ""
        if role.startswith(("start", "end")):
            hint = f" If it is there, its spelling is not known: give {DATE_FORMAT}."
        elif role in ("origin", "destination"):
            hint = f" If the log has coordinates in its place, name {role}_lat and {role}_lon."
        return InputError(
            f"{self.table.where}: {problem}. {self.table.listing()} Check that this is the right file, or "
            f"name the column with {column_option(role)}.{hint}"
        )

    def lacks_header(self) -> bool:
        """Tell whether the row taken for the header is data: it has times or numbers as those below do."""
        if self.has_named(self.names):
            return False
        header = self.table.header
        dated = [at for at, is_date in enumerate(read_stamps(header).dated) if is_date]
        if sum(map(is_header, header)) > 1:
            # Cells such as "member" and "ended" read as headers too.
            return any(read_stamps(self.filled(at)[:5]).dated.any() for at in dated)
        numbers = sum(bool(_NUMBER_OR_TIME.fullmatch(cell)) for cell in header)
        return bool(dated) or (numbers > 1 and 2 * numbers >= len(header))

    def check_header(self) -> None:
        """Refuse a table that has no header."""
        if self.lacks_header():
            raise InputError(
                f"{self.table.where} has no header row: it begins with data, {some(self.table.header, 4)}. "
                "Add a first row that names the columns, such as start_time,end_time,origin,destination for "
                "trips, or id,name,lat,lon,capacity for stations."
            )

    def describe(self, roles: dict[str, int]) -> list[str]:
        """Say which column has each role."""
        return [f"{role} = {self.table.header[at]!r}" for role, at in roles.items()]

    def _all_named(self, role: str) -> list[int]:
        found = (find_column(self.table, name) for name in self.names.get(role, ()))
        return list(dict.fromkeys(at for at in found if at is not None))

    def _differ(self, positions: list[int]) -> bool:
        return len(positions) > 1 and len({tuple(self.table.sample[at].cells) for at in positions}) > 1


def ambiguous(where: str, role: str, headers: list[str]) -> InputError:
    """Make the error for a role that several columns could fill."""
    return InputError(
        f"{where}: the column for {role} is ambiguous: it could be any of {some(headers)}, and they differ. "
        f"Choose with {column_option(role)}."
    )


def finders(source: Source, hints: Hints) -> Iterator[Finder]:
    """Yield a finder for each table in a file. A table can be read until the next is asked for."""
    tables = open_tables(source, hints.could_be_header, encoding=hints.encoding, json=json_tables)
    return (Finder(table, hints) for table in tables)


def check_named(seen: list[Finder], roles: Iterable[str]) -> None:
    """Refuse a column's name that none of the tables has. Any one table may lack it."""
    for role in roles:
        if seen[0].names.get(role) and not any(finder.has_named([role]) for finder in seen):
            raise seen[0].missing(role, role)

"""Reading a table of stock by a layout that leaves nothing to guess.

The stock is the vehicles and the free parking places at each station at some moment.
"""

from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools, Floats
from carshare.sources.importer.layout import Key
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.stations.snapshots import MAX_SNAPSHOT_ROWS
from carshare.sources.importer.words.status import NO, YES
from carshare.tabular.column import Column
from carshare.tabular.numbers import MISSING
from carshare.tabular.table import Table

# A role is what a column holds. `vehicles` are parked and can be driven, `inbound` vehicles are on their way,
# and `disabled` vehicles take up a parking place but cannot be driven. `free` counts the empty parking
# places, and `capacity` all of them.
COUNT_ROLES = ("vehicles", "inbound", "free", "disabled", "capacity")
# These say whether a station exists on the street, lets vehicles be taken, and lets them be returned.
FLAG_ROLES = ("installed", "renting", "returning")
ROLES = ("station", *COUNT_ROLES, *FLAG_ROLES)
TRUTHS = dict.fromkeys(YES, True) | dict.fromkeys(NO - MISSING, False)


@dataclass(frozen=True, kw_only=True)
class StockLayout:
    """The positions of the columns of a table of stock.

    Attributes
    ----------
    keys
        The columns that may name the station.
    roles
        For each of `COUNT_ROLES` and `FLAG_ROLES` that the table has, its columns. Several counts add up.
    unclear_places
        A column such as "docks", whose header does not say whether it counts all parking places or free ones.
    other_counts
        The counts that have no role. They are read only to check that none of them takes up parking places.
    times
        The columns that say when a row was recorded.
    """

    keys: list[Key]
    roles: dict[str, list[int]]
    unclear_places: int | None
    other_counts: list[int]
    times: list[int]

    @property
    def positions(self) -> list[int]:
        """All the columns that are read."""
        positions = {*(key.position for key in self.keys), *self.other_counts, *self.times}
        positions.update(*self.roles.values())
        if self.unclear_places is not None:
            positions.add(self.unclear_places)
        return sorted(positions)


@dataclass(frozen=True, eq=False)
class StockTable:
    """A table of stock, which `where` names in messages. `columns` has the layout's columns by position."""

    where: str
    layout: StockLayout
    columns: dict[int, Column]

    def __len__(self) -> int:
        return len(self.columns[self.layout.keys[0].position])

    def named_stations(self, keys: list[Key]) -> Places:
        """Collect the ids and names in the columns `keys`, so that they can be matched to known stations."""
        named = Places(self.where, "station", keys)
        named.add(self.columns, wanted=np.ones(len(self), bool))
        return named

    def take(self, rows: Bools) -> "StockTable":
        """Return some of the rows."""
        return StockTable(
            self.where, self.layout, {at: column.take(rows) for at, column in self.columns.items()}
        )

    def of_role(self, role: str) -> list[Column]:
        """Return the columns that have a role."""
        return [self.columns[at] for at in self.layout.roles.get(role, [])]

    def total(self, role: str) -> Floats:
        """Add up a role's counts in each row, with NaN where any is unknown or the role has no column."""
        columns = self.of_role(role)
        if not columns:
            return np.full(len(self), np.nan)
        return np.asarray(np.sum([counts(column) for column in columns], axis=0))

    def known_total(self, role: str) -> Floats:
        """Add up a role's counts in each row, with 0 for an unknown one. With no column, every total is 0."""
        return sum((np.nan_to_num(counts(column)) for column in self.of_role(role)), np.zeros(len(self)))

    def flag(self, role: str) -> Bools:
        """Tell in which rows none of a role's columns says false. An empty cell, or no column, means true."""
        truth = np.ones(len(self), bool)
        for column in self.of_role(role):
            is_readable = column.matches(lambda cell: cell.lower() in TRUTHS) | column.missing()
            column.refuse(~is_readable, ". Write true or false.")
            truth &= column.matches(lambda cell: TRUTHS.get(cell.lower(), True))
        return truth


def read_stock_table(table: Table, layout: StockLayout) -> StockTable:
    """Read the columns that a layout names."""
    columns = table.read(layout.positions, MAX_SNAPSHOT_ROWS)
    return StockTable(table.where, layout, dict(zip(layout.positions, columns, strict=True)))


def counts(column: Column) -> Floats:
    """Read counts, and refuse a fraction of either sign.

    NaN stands for an unknown count: an empty cell, a negative whole number, or a text, such as "inf".
    """
    numbers = column.numbers(strict=False)
    column.refuse(numbers % 1 > 0, ", which is not a whole number. Give a count.")
    return np.where(numbers >= 0, numbers, np.nan)

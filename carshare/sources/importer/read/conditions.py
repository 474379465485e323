"""Choosing rows with the settings `keep` and `drop`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools
from carshare.common.errors import InputError
from carshare.sources.importer.messages import Messages, counted, some
from carshare.sources.importer.read.cells import Batch, count_values
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.stations.matching import as_number
from carshare.tabular.column import Column
from carshare.tabular.numbers import MISSING
from carshare.tabular.table import Table, find_column

# A warning lists the values of a column after this. They may be customers' data.
_VALUES_FOLLOW = " That column holds "


@dataclass(frozen=True)
class RowCondition:
    """One `COLUMN=VALUE` as it was typed for `setting`, which is "keep" or "drop"."""

    setting: str
    text: str

    @property
    def column(self) -> str:
        """The header that it is about."""
        return self.text.partition("=")[0].strip()

    @property
    def value(self) -> str:
        """The value that it looks for, in the form in which cells are compared with it."""
        return _comparable(self.text.partition("=")[2])

    @property
    def flag(self) -> str:
        """How to name it in a message."""
        return f"--{self.setting} {self.text!r} (in a study, {self.setting})"


def conditions_of(settings: LogSettings) -> list[RowCondition]:
    """List the user's conditions."""
    keep = [RowCondition("keep", text) for text in settings.keep]
    drop = [RowCondition("drop", text) for text in settings.drop]
    return keep + drop


class RowFilter:
    """Applies to one table those conditions whose column it has."""

    def __init__(self, table: Table, conditions: Sequence[RowCondition]) -> None:
        self.table = table
        self.conditions: dict[int, list[RowCondition]] = {}
        for condition in conditions:
            position = find_column(table, condition.column)
            if position is not None:
                self.conditions.setdefault(position, []).append(condition)
        self.met: set[RowCondition] = set()
        self.values_seen: defaultdict[RowCondition, Counter[str]] = defaultdict(Counter)
        self.rows = 0
        self.rows_passed = 0

    def add(self, batch: Batch) -> Bools:
        """Tell which of the next rows have a value to keep in each such column, and no value to drop."""
        passes = np.ones(len(next(iter(batch.values()))), bool)
        for position, conditions in self.conditions.items():
            passes &= self._passes(batch[position], conditions)
        self.rows += len(passes)
        self.rows_passed += int(passes.sum())
        return passes

    def _passes(self, column: Column, conditions: list[RowCondition]) -> Bools:
        values = [_comparable(value) for value in column.values]
        to_keep = {condition.value for condition in conditions if condition.setting == "keep"}
        to_drop = {condition.value for condition in conditions if condition.setting == "drop"}
        for condition in conditions:
            # The values are needed only to explain a condition that fits no row.
            if condition.value in values:
                self.met.add(condition)
            elif condition not in self.met:
                count_values(self.values_seen[condition], column)
        passes = [(value in to_keep or not to_keep) and value not in to_drop for value in values]
        return np.array(passes, bool)[column.codes]


def check_conditions(
    conditions: Sequence[RowCondition], filters: Sequence[RowFilter], messages: Messages
) -> None:
    """Check, once the whole log is read, that each condition did something and that some rows are left."""
    warnings = {
        warning: _without_values(warning, condition)
        for condition in conditions
        for warning in _idle_warnings(condition, filters)
    }
    if not any(row_filter.rows_passed for row_filter in filters):
        rows = counted(sum(row_filter.rows for row_filter in filters), "row")
        problem = f"{filters[0].table.where}: --keep and --drop leave none of {rows}."
        raise InputError(" ".join([problem, *warnings, "Change them."]))
    for warning, recorded in warnings.items():
        messages.warn_privately(warning, recorded_as=recorded)


def _without_values(warning: str, condition: RowCondition) -> str:
    """Leave out the column's values and the condition's own, which may name a vehicle or a customer."""
    nameless = RowCondition(condition.setting, f"{condition.column}=…")
    return warning.partition(_VALUES_FOLLOW)[0].replace(condition.flag, nameless.flag)


def _idle_warnings(condition: RowCondition, filters: Sequence[RowFilter]) -> list[str]:
    tables = [row_filter.table for row_filter in filters]
    lacking = [table.where for table in tables if find_column(table, condition.column) is None]
    if len(lacking) == len(tables):
        raise InputError(
            f"{tables[0].where}: the column {condition.column!r} of {condition.flag} is missing. "
            f"{tables[0].listing()}"
        )
    warnings = []
    if lacking:
        warnings.append(f"{condition.flag} does not apply to {some(lacking)}, for lack of that column.")
    if not any(condition in row_filter.met for row_filter in filters):
        counts = Counter[str]()
        for row_filter in filters:
            counts.update(row_filter.values_seen[condition])
        values = [value for value, _ in counts.most_common()]
        warnings.append(f"{condition.flag} fits no row.{_VALUES_FOLLOW}{some(values, 10)}.")
    return warnings


def _comparable(value: str) -> str:
    """Make values equal that differ in case, as numbers, or in how they say that there is none."""
    value = as_number(value.strip())
    return "" if value in MISSING else value

"""Noticing, from the columns that give no time or station, that some rows are not customers' trips.

Such rows are never dropped on a guess. A value that plainly says so stops the import. A value that likely
does, or whose rows drove no distance, gives a warning. Other columns with few values are shown to the user.
A column is judged over all the files that have it, since one file of an hour may show only one value.
"""

import shlex
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from carshare.common.arrays import Bools
from carshare.common.errors import InputError
from carshare.sources.importer.guess.meaning import meaning_of, speaks_of
from carshare.sources.importer.guess.vehicles import names_a_vehicle
from carshare.sources.importer.messages import Messages, counted, some, some_files
from carshare.sources.importer.rows.marked_values import (
    MarkedValues,
    marked_values,
    staff_values,
    unexplained_status,
)
from carshare.sources.importer.trips import TripFile
from carshare.sources.importer.words.status import says
from carshare.tabular.table import header_key

# A column with up to so many values sorts the rows into kinds.
FEW_KINDS = 6


@dataclass(frozen=True)
class WatchedColumn:
    """A column of a log, with its position in each of the files in which it was watched."""

    header: str
    positions: dict[TripFile, int]
    counts: Counter[str]
    """Its values among the wanted rows of all those files."""

    @property
    def may_be_status(self) -> bool:
        """Whether it has few values, as opposed to holding labels such as the names of vehicles."""
        return any(at in file.layout.statuses for file, at in self.positions.items())

    @property
    def is_private(self) -> bool:
        """Whether its values are those of single vehicles or people, as opposed to kinds of them."""
        is_named = any(file.finder.named("vehicle_id") == at for file, at in self.positions.items())
        of_one_person = not self.may_be_status or meaning_of(self.header) & {"id", "name"}
        return (
            is_named
            or names_a_vehicle(self.header)
            or bool(of_one_person and speaks_of(self.header, "person"))
        )

    @property
    def differs_only_by_file(self) -> bool:
        """Whether each file has one value of its own, which then tells only when that was exported."""
        constant = all(len(file.rows.value_counts[at]) == 1 for file, at in self.positions.items())
        return constant and len(self.counts) == len(self.positions)

    def files_with(self, values: Sequence[str]) -> str:
        """Name the files in which it has any of some values."""
        return some_files(
            [file.where for file, at in self.positions.items() if file.rows.value_counts[at].keys() & values]
        )


def watched_columns(files: Sequence[TripFile]) -> list[WatchedColumn]:
    """Put together the statuses and labels that several files have under one header."""
    columns: dict[tuple[str, int], WatchedColumn] = {}
    for file in files:
        # Two columns of one file stay apart, even if their headers are alike.
        times_seen = Counter[str]()
        for position, counts in file.rows.value_counts.items():
            header = file.header(position)
            key = header_key(header)
            times_seen[key] += 1
            column = columns.setdefault((key, times_seen[key]), WatchedColumn(header, {}, Counter()))
            column.positions[file] = position
            column.counts.update(counts)
    return list(columns.values())


def describe_kinds(columns: Sequence[WatchedColumn]) -> list[str]:
    """Show the columns that sort the rows into a few kinds, since the user may want to drop a kind."""
    lines = []
    for column in columns:
        counts = column.counts
        if column.may_be_status and 1 < len(counts) <= FEW_KINDS and len(counts) < counts.total():
            listed = ", ".join(f"{value[:30]!r} ({count:,})" for value, count in counts.most_common())
            lines.append(f"  counted, unless you --drop some: {column.header!r} is {listed}")
    return lines


def review_statuses(files: Sequence[TripFile], columns: Sequence[WatchedColumn], messages: Messages) -> None:
    """Stop at, or warn of, the rows that pass the user's conditions and seem not to be trips."""
    # An export may keep its cancellations in a file, a sheet or a list of their own.
    of_cancellations = [file for file in files if says(PurePath(file.where).name, "cancelled")]
    if len(of_cancellations) < len(files):
        messages.warnings += [
            f"{file.where} may hold cancelled bookings, by its name, and its rows are counted. If they are "
            "no trips, give only the other tables."
            for file in of_cancellations
        ]

    met = {condition for file in files for condition in file.rows.row_filter.met}
    rows = sum(file.rows.row_filter.rows_passed for file in files)
    for column in columns:
        conditions = {
            condition
            for file, at in column.positions.items()
            for condition in file.rows.row_filter.conditions.get(at, [])
        }
        if not any(condition.setting == "keep" for condition in conditions):
            warnings = _review(column, rows_in_log=rows, some_dropped=bool(conditions & met))
            if warnings and column.is_private:
                messages.warn_privately(warnings[0], recorded_as=_without_values(column))
            else:
                messages.warnings += warnings


def _review(column: WatchedColumn, *, rows_in_log: int, some_dropped: bool) -> list[str]:
    """Return the warning about a column, or stop. Once the user has dropped some of it, nothing stops."""
    header = column.header
    values = [value for value, _ in column.counts.most_common()]
    if says(header, "cancelled") and "" not in values and column.counts.total() < rows_in_log:
        # A JSON file has no such field unless one of its bookings was cancelled.
        values.append("")
    marked = (
        marked_values(header, values) if column.may_be_status else MarkedValues(likely=staff_values(values))
    )
    unmoved = [value for value in _unmoved_values(column) if value in column.counts]
    suspects = [value for value in marked.plainly or marked.likely or unmoved if value in column.counts]

    if suspects:
        rows = counted(sum(column.counts[value] for value in suspects), "row")
        found = f"{column.files_with(suspects)}: the column {header!r} is {some(suspects)} in {rows}"
        if set(suspects) == set(unmoved):
            found += " with no distance driven"
        fix = _how_to_leave_out(column, suspects)
        if marked.plainly and not some_dropped and not says(header, "off_topic"):
            raise InputError(
                f"{found}, so they seem to be no customer's trip. {fix} If they are trips, name each value "
                "that counts with --keep."
            )
        return [f"{found}, which may be no customer's trip, and which are counted. {fix}"]
    if some_dropped or not column.may_be_status or column.differs_only_by_file:
        return []
    if unexplained_status(header, list(column.counts)):
        return [
            f"{column.files_with(values)}: rows are counted whatever their {header!r}, which is "
            f"{some(list(column.counts), 8)}. If some are no trips, give --drop "
            f"{shlex.quote(f'{header}=VALUE')} (in a study, drop)."
        ]
    return []


def _without_values(column: WatchedColumn) -> str:
    return (
        f"{some_files([file.where for file in column.positions])}: by the column {column.header!r}, some "
        "rows may be drives of the staff or otherwise no customer's trip, and they are counted. What the "
        "import printed names the values to leave out with --drop."
    )


def _how_to_leave_out(column: WatchedColumn, suspects: list[str]) -> str:
    """Spell the flags that leave out some values, with --keep where that is shorter."""
    others = [value for value in column.counts if value not in suspects]
    keep_is_shorter = 0 < len(others) <= 3 < len(suspects)
    setting = "keep" if keep_is_shorter else "drop"
    conditions = [f"{column.header}={value}" for value in (others if keep_is_shorter else suspects[:5])]
    flags = " ".join(f"--{setting} {shlex.quote(condition)}" for condition in conditions)
    return f"To leave them out, give {flags} (in a study, {setting}: {conditions})."


def _unmoved_values(column: WatchedColumn) -> list[str]:
    """List the values whose rows have no distance where the others have one, among each file's first rows."""
    values = {value for file, at in column.positions.items() for value in file.finder.table.sample[at].values}
    # Many values without a distance are vehicles or customers, of whom some made only a short try.
    if len(values) > FEW_KINDS:
        return []
    # These count the rows of each value, for each header of distances.
    rows: defaultdict[str, Counter[str]] = defaultdict(Counter)
    moved: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for file, position in column.positions.items():
        sample = file.finder.table.sample
        for distances in sample:
            if distances is sample[position] or not says(distances.name, "distance"):
                continue
            should_move = _should_move(file)
            did_move = should_move & (distances.numbers(strict=False) > 0)
            rows[distances.name].update(sample[position].take(should_move).cells)
            moved[distances.name].update(sample[position].take(did_move).cells)

    for header, counts in rows.items():
        unmoved = [value for value in counts if value not in moved[header]]
        unmoved_rows = sum(counts[value] for value in unmoved)
        if unmoved_rows > 1 and moved[header].total() > 0.9 * (counts.total() - unmoved_rows):
            return unmoved
    return []


def _should_move(file: TripFile) -> Bools:
    """Tell which first rows should have a distance. Beside one-way trips, it may be the straight line."""
    sample = file.finder.table.sample
    layout = file.layout
    if layout.origin.keys and layout.destination.keys:
        origins = np.array(sample[layout.origin.keys[0].position].cells, object)
        destinations = np.array(sample[layout.destination.keys[0].position].cells, object)
        one_way = np.asarray(origins != destinations)
        if one_way.any():
            return one_way
    return np.ones(len(sample[0]), bool)

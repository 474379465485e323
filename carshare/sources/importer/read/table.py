"""One pass over a table of trips, in batches."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.sources.importer.layout import PlaceColumns, TripLayout
from carshare.sources.importer.read.cells import Batch, count_values, hashed
from carshare.sources.importer.read.conditions import RowCondition, RowFilter
from carshare.sources.importer.read.schedule import Schedule
from carshare.sources.importer.rows.marked_values import cancelled_values
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.stations.positions import Positions
from carshare.tabular.column import Codes, Column
from carshare.tabular.table import NEW_HEADER, Table, header_key


@dataclass(frozen=True, eq=False)
class TripRows:
    """The rows of one table as they were written, before their times are settled and their stations found."""

    numbers: Codes
    """The number of each row in its file."""
    wanted: Bools
    """Which rows pass the user's conditions."""
    cancelled: Bools
    """Which of the others are bookings that never took place. This is read only with the vehicles' ids."""
    row_filter: RowFilter
    schedule: Schedule
    ends: list[Places | Positions]
    """The origins and the destinations."""
    ids: dict[int, Ints]
    """The `hashed` cells of each of the layout's columns of ids."""
    value_counts: dict[int, Counter[str]]
    """The values among the wanted rows, for each of the layout's statuses and labels."""

    def __len__(self) -> int:
        return len(self.numbers)


def read_rows(
    table: Table,
    layout: TripLayout,
    conditions: Sequence[RowCondition],
    *,
    is_header: Callable[[str], bool],
    on_batch: Callable[[int], None],
) -> TripRows | None:
    """Read a table, or return None if it has no rows.

    `is_header` recognises the cells of a second header. `on_batch` is told the number of rows in each batch.
    """
    row_filter = RowFilter(table, conditions)
    schedule = Schedule(table, layout)
    ends = [_end_reader(table, columns) for columns in layout.places]
    value_counts = {at: Counter[str]() for at in (*layout.statuses, *layout.labels)}
    ids: dict[int, list[Ints]] = {at: [] for at in layout.ids.positions}
    numbers = []
    wanted_rows = []
    cancelled_rows = []

    of_trips = layout.trip_positions
    telling = sorted({*of_trips, *row_filter.conditions, *layout.statuses})
    positions = sorted({*telling, *value_counts, *ids})
    for columns in table.batches(positions):
        batch = _without_blank_rows(dict(zip(positions, columns, strict=True)), telling)
        starts = batch[layout.start.time.position]
        if not len(starts):
            continue
        on_batch(len(starts))
        wanted = row_filter.add(batch)
        dated = schedule.add(batch, wanted)
        if not dated.all():
            undated = {at: batch[at].take(~dated) for at in of_trips}
            starts.take(~dated).refuse(_are_new_headers(undated, is_header), NEW_HEADER)
        for end in ends:
            end.add(batch, wanted)
        for position, counts in value_counts.items():
            count_values(counts, batch[position], wanted)
        for position, hashes in ids.items():
            hashes.append(hashed(batch[position]))
        numbers.append(starts.rows)
        wanted_rows.append(wanted)
        statuses = [] if layout.ids.vehicle is None else [batch[at] for at in row_filter.conditions]
        cancelled_rows.append(_are_cancelled(statuses, among=~wanted))
    if not numbers:
        return None
    return TripRows(
        numbers=np.concatenate(numbers),
        wanted=np.concatenate(wanted_rows),
        cancelled=np.concatenate(cancelled_rows),
        row_filter=row_filter,
        schedule=schedule,
        ends=ends,
        ids={position: np.concatenate(hashes) for position, hashes in ids.items()},
        value_counts=value_counts,
    )


def _are_cancelled(statuses: list[Column], among: Bools) -> Bools:
    cancelled = np.zeros(len(among), bool)
    for column in statuses:
        marked = set(cancelled_values(column.name, column.values))
        cancelled |= column.matches(marked.__contains__)
    return cancelled & among


def _end_reader(table: Table, columns: PlaceColumns) -> Places | Positions:
    axes = (columns.axes.lon, columns.axes.lat) if columns.axes else ()
    if columns.keys:
        return Places(table.where, columns.role, columns.keys, axes)
    return Positions(table.where, columns.role, axes)


def _without_blank_rows(batch: Batch, telling: Collection[int]) -> Batch:
    """Leave out rows with nothing in the `telling` columns, such as a footnote below the ids."""
    blank = np.ones(len(next(iter(batch.values()))), bool)
    for position in telling:
        blank &= batch[position].holds("")
        if not blank.any():
            return batch
    return {position: column.take(~blank) for position, column in batch.items()}


def _are_new_headers(rows: Batch, is_header: Callable[[str], bool]) -> Bools:
    """Tell which rows are a header in other words than the first, below which columns may have moved."""
    like_a_header = []
    like_the_first = []
    for column in rows.values():
        is_any = np.array([value[:1].isalpha() and is_header(value) for value in column.values])
        is_own = np.array([header_key(value) == header_key(column.name) for value in column.values])
        like_a_header.append(is_any[column.codes])
        like_the_first.append(is_own[column.codes])
    return np.asarray((np.mean(like_a_header, axis=0) > 0.5) & ~np.all(like_the_first, axis=0))

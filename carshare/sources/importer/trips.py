"""Reading the files of a trip log, in batches, each with its own columns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from carshare.common.arrays import Bools
from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.column import Column
from carshare.io.tabular.limits import MAX_ROWS
from carshare.io.tabular.opening import Source
from carshare.io.tabular.table import NEW_HEADER, header_key
from carshare.sources.importer.columns.finder import Finder, check_named, finders
from carshare.sources.importer.columns.meaning import is_header, side_of
from carshare.sources.importer.columns.when import TIME_ROLES, time_kinds, time_roles
from carshare.sources.importer.columns.where import AXES, ENDS, coordinate_roles, end_columns, end_keys
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.settings import LogSettings, column_option
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.times.schedule import Schedule

TRIP_ROLES = (*TIME_ROLES, *ENDS, *(f"{end}_{axis}" for end in ENDS for axis in AXES))


@dataclass(frozen=True, eq=False)
class TripFile:
    """One table of trips as it was written. `mapping` says which column has each role."""

    place: str
    rows: int
    schedule: Schedule
    ends: list[Places]
    mapping: list[str]


def read_trip_files(sources: list[Source], settings: LogSettings, messages: Messages) -> list[TripFile]:
    """Read every table of trips. Other tables beside them in an archive or a workbook are passed over."""
    files: list[TripFile] = []
    seen: list[Finder] = []
    with tqdm(desc="Reading trips", unit=" rows", unit_scale=True, delay=2, leave=False, disable=None) as bar:
        for path in sources:
            others, before = [], len(seen)
            for finder in finders(path, settings):
                kinds = time_kinds(finder)
                if not _may_hold_trips(finder, kinds):
                    others.append(finder)
                    continue
                seen.append(finder)
                if file := _read(finder, kinds, sum(file.rows for file in files), bar.update):
                    files.append(file)
                else:
                    messages.warnings.append(f"{finder.table.place} has a header and no trips.")
                messages.warnings += finder.table.warnings
            if len(seen) == before:
                raise _not_a_log(others[0])
            messages.warnings += [
                f"{other.table.place} holds no trips, and is passed over." for other in others
            ]
    if not files:
        raise InputError(
            f"{seen[0].table.place} is empty below its header: it has no trips. Export it again."
        )
    check_named(seen, TRIP_ROLES)
    return files


def _may_hold_trips(finder: Finder, kinds: dict[int, str]) -> bool:
    sides = finder.where(lambda meaning: meaning & {"start", "end"})
    ends = [end_columns(finder, side, kinds) for side in ENDS.values()]
    named = any(finder.named(role) is not None for role in TRIP_ROLES)
    times = [kind for kind in kinds.values() if kind != "date"]
    return named or all(ends) or bool(times and sides) or len(times) > 1


def _not_a_log(finder: Finder) -> InputError:
    return InputError(
        f"{finder.table.place} is not a trip log: the columns for a start time and for a start and an end "
        f"station are missing. {finder.table.listing()} Check that this is the right file, or name the "
        f"columns with {column_option('start_time')}, and likewise end_time, origin and destination."
    )


def _refuse_new_header(batch: dict[int, Column], start_at: int, dated: Bools) -> None:
    """Stop at a row with no start that is a header in other words, below which columns may have moved."""
    if dated.all():
        return
    known, same = np.zeros((2, int((~dated).sum())), int)
    for column in (column.take(~dated) for column in batch.values()):
        known += np.array([value[:1].isalpha() and is_header(value) for value in column.values])[column.codes]
        own = header_key(column.name)
        same += np.array([header_key(value) == own for value in column.values])[column.codes]
    batch[start_at].take(~dated).refuse((2 * known > len(batch)) & (same < len(batch)), NEW_HEADER)


def _read(
    finder: Finder, kinds: dict[int, str], rows_before: int, advance: Callable[[int], object]
) -> TripFile | None:
    table = finder.table
    if not len(table.sample[0]):
        return None
    roles = time_roles(finder, kinds)
    schedule, ends, mapping = Schedule(finder, roles), [], finder.describe(roles)
    for role, side in ENDS.items():
        axes = coordinate_roles(
            finder, f"{role}_", [at for at, meaning in enumerate(finder.meanings) if side_of(meaning) == side]
        )
        keys = end_keys(finder, role, side, {*kinds, *roles.values(), *axes.values()})
        ends.append(Places(table.place, role, keys, tuple(axes.values())[::-1]))
        mapping += finder.describe(axes)
    positions, rows = sorted({*schedule.positions, *(at for places in ends for at in places.positions)}), 0
    for columns in table.batches(positions):
        if len(columns[0]):
            rows += len(columns[0])
            check_limit(
                table.place, rows_before + rows, MAX_ROWS, "rows or more in the log", "Give fewer files."
            )
            batch = dict(zip(positions, columns, strict=True))
            schedule.add(batch)
            _refuse_new_header(batch, roles["start_time"], schedule.batches["start"][-1].dated)
            for places in ends:
                places.add(batch)
            advance(len(columns[0]))
    return TripFile(table.place, rows, schedule, ends, mapping) if rows else None

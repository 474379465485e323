"""The files of a trip log. For each table in them, a layout is guessed and then followed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from tqdm import tqdm

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.sources.importer.guess.ends import ShareKnown
from carshare.sources.importer.guess.finder import Finder, Hints, check_named, finders
from carshare.sources.importer.guess.kinds import TimeKinds, time_kinds
from carshare.sources.importer.guess.meaning import is_header
from carshare.sources.importer.guess.tables import TRIP_ROLES, guess_layout, may_hold_trips, refuse_as_no_log
from carshare.sources.importer.layout import TripLayout
from carshare.sources.importer.messages import Messages, option, some_files
from carshare.sources.importer.read.cells import hashed
from carshare.sources.importer.read.conditions import check_conditions, conditions_of
from carshare.sources.importer.read.table import TripRows, read_rows
from carshare.sources.importer.settings import LogSettings
from carshare.tabular.limits import MAX_ROWS
from carshare.tabular.opening import Source
from carshare.tabular.table import EmptyFileError


@dataclass(frozen=True, eq=False)
class TripFile:
    """One table of trips, which is table `number` of `source`, counted from 0."""

    source: Source
    number: int
    finder: Finder
    layout: TripLayout
    rows: TripRows

    @property
    def where(self) -> str:
        """The table's name in messages."""
        return self.finder.table.where

    def header(self, position: int) -> str:
        """Return the header of one column."""
        return self.finder.table.sample[position].name

    def describe(self, *, has_station_table: bool) -> list[str]:
        """Say how the table was read."""
        lines = self.finder.describe(self.layout.roles)
        if self.layout.ids.vehicle is not None:
            lines += self.finder.describe({"vehicle_id": self.layout.ids.vehicle})
        if self.layout.round_trips:
            lines.append("each row has one station, so every trip is a round trip")
        with_both = [end for end in self.layout.places if end.keys and end.axes]
        sample = self.finder.table.sample
        if has_station_table and any(sample[end.keys[0].position].missing().any() for end in with_both):
            flag = option("match_metres", "150")
            lines.append(f"some rows have no station; to match all rows by their coordinates, give {flag}")
        return lines

    def hashed_columns(self, positions: list[int]) -> dict[int, Ints]:
        """Read some more columns from the file, as `hashed` cells. A pipe cannot be reread, and gives 0."""
        hashes = {position: np.zeros(len(self.rows), np.int64) for position in positions}
        is_pipe = isinstance(self.source, Path) and not self.source.is_file()
        if not positions or is_pipe:
            return hashes
        numbers = self.rows.numbers
        for finder in islice(finders(self.source, self.finder.hints), self.number, self.number + 1):
            for columns in finder.table.batches(positions):
                # Which rows are skipped as blank depends on the columns that are read.
                rows = np.searchsorted(numbers, columns[0].rows).clip(max=len(numbers) - 1)
                was_read = numbers[rows] == columns[0].rows
                for position, column in zip(positions, columns, strict=True):
                    hashes[position][rows[was_read]] = hashed(column)[was_read]
        return hashes


def read_trip_files(
    sources: list[Source],
    settings: LogSettings,
    share_known: ShareKnown | None,
    messages: Messages,
    *,
    with_vehicles: bool,
) -> list[TripFile]:
    """Read every table of trips. Other tables beside them in an archive or a workbook are passed over."""
    with tqdm(desc="Reading trips", unit=" rows", unit_scale=True, delay=2, leave=False, disable=None) as bar:
        reader = _LogReader(settings, share_known, messages, advance=bar.update, with_vehicles=with_vehicles)
        for source in sources:
            reader.read(source)
    reader.check()
    return reader.files


class _LogReader:
    """Collects the tables of trips in one file after another."""

    def __init__(
        self,
        settings: LogSettings,
        share_known: ShareKnown | None,
        messages: Messages,
        *,
        advance: Callable[[int], object],
        with_vehicles: bool,
    ) -> None:
        self.settings = settings
        self.hints = Hints.of(settings)
        self.conditions = conditions_of(settings)
        self.share_known = share_known
        self.messages = messages
        self.advance = advance
        self.with_vehicles = with_vehicles
        self.files: list[TripFile] = []
        self.headers_only: list[Finder] = []
        self.empty: dict[str, EmptyFileError] = {}
        self.rows_read = 0

    def read(self, source: Source) -> None:
        """Read the tables of trips in one file."""
        passed_over = []
        has_trips = False
        for number, finder in enumerate(self._finders(source)):
            kinds = time_kinds(finder)
            if not may_hold_trips(finder, kinds):
                passed_over.append(finder)
                continue
            has_trips = True
            file = self._read_table(source, number, finder, kinds)
            if file:
                self.files.append(file)
            else:
                self.headers_only.append(finder)
            self.messages.warnings += finder.table.warnings
        if passed_over and not has_trips:
            refuse_as_no_log(passed_over[0], time_kinds(passed_over[0]))
        for finder in passed_over:
            self.messages.warnings.append(f"{finder.table.where} holds no trips, and is passed over.")

    def check(self) -> None:
        """Refuse a log without trips, and settings that applied to none of its tables."""
        without_rows = [finder.table.where for finder in self.headers_only]
        if not self.files and without_rows:
            raise InputError(
                f"{without_rows[0]} is empty below its header: it has no trips. Export it again."
            )
        if not self.files:
            raise next(iter(self.empty.values()))
        if without_rows:
            verb = "has" if len(without_rows) == 1 else "have"
            self.messages.warnings.append(f"{some_files(without_rows)} {verb} a header and no trips.")
        if self.empty:
            self.messages.warnings.append(
                f"there is nothing in {some_files(list(self.empty))}, which is taken for a time without "
                "trips."
            )
        check_named(
            [*(file.finder for file in self.files), *self.headers_only],
            ("trip_id", "vehicle_id", *TRIP_ROLES),
        )
        self._check_date_format()
        check_conditions(self.conditions, [file.rows.row_filter for file in self.files], self.messages)

    def _finders(self, source: Source) -> Iterator[Finder]:
        # A log of one file for each hour has empty files for the quiet hours.
        try:
            yield from finders(source, self.hints)
        except EmptyFileError as error:
            self.empty[str(source)] = error

    def _read_table(self, source: Source, number: int, finder: Finder, kinds: TimeKinds) -> TripFile | None:
        table = finder.table
        finder.check_header()
        if not len(table.sample[0]):
            return None

        def on_batch(rows: int) -> None:
            self.rows_read += rows
            check_limit(table.where, self.rows_read, MAX_ROWS, "rows or more in the log", "Give fewer files.")
            self.advance(rows)

        by_coordinates = bool(self.settings.zone_metres or self.settings.match_metres)
        layout = guess_layout(
            finder, kinds, self.share_known, by_coordinates=by_coordinates, with_vehicles=self.with_vehicles
        )
        rows = read_rows(table, layout, self.conditions, is_header=is_header, on_batch=on_batch)
        return None if rows is None else TripFile(source, number, finder, layout, rows)

    def _check_date_format(self) -> None:
        pattern = self.settings.date_format
        moments = [moment for file in self.files for moment in file.layout.moments]
        columns = [column for moment in moments for column in (moment.time, moment.date) if column]
        if pattern and not any(column.format.pattern for column in columns):
            first = self.files[0]
            starts = first.finder.table.sample[first.layout.start.time.position]
            raise InputError(
                f"{starts.quote(0)}, which does not fit {option('date_format', repr(pattern))}. "
                "Change that, or leave it out."
            )

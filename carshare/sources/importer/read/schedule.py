"""When each trip of one table starts, and how long it lasts."""

from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.errors import InputError
from carshare.sources.importer.layout import TripLayout
from carshare.sources.importer.messages import DATE_FORMAT, Messages, column_option, counted
from carshare.sources.importer.read.cells import Batch
from carshare.sources.importer.read.moments import MomentReader
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.times.durations import Durations
from carshare.sources.importer.times.order import ORDER_WORDS, DateEvidence
from carshare.sources.importer.times.stamps import NO_DAY, Stamps
from carshare.sources.importer.times.units import DAY, EPOCH, NO_TIME, SECOND
from carshare.tabular.column import Column
from carshare.tabular.table import Table

# A larger share of unreadable starts means a wrong column or spelling, and not a few bad rows.
MOST_UNREADABLE = 0.1
# Longer durations are cut to this, so that they cannot overflow.
LONGEST_TRIP = 1000 * DAY


@dataclass(frozen=True, eq=False)
class TripTimes:
    """Each trip's start by the local clock, and the real time that it lasted. Either may be `NO_TIME`."""

    start: Ints
    elapsed: Ints


class Schedule:
    """The time columns of one table. Call `add` for each batch, and then `times` once."""

    def __init__(self, table: Table, layout: TripLayout) -> None:
        self.layout = layout
        self.evidence = DateEvidence(tuple(table.header))
        self.starts = MomentReader(table.where, table.header, layout.start, self.evidence)
        self.ends = (
            None if layout.end is None else MomentReader(table.where, table.header, layout.end, self.evidence)
        )
        self.durations = (
            None if layout.duration is None else Durations(table.where, table.header[layout.duration])
        )
        self._unreadable_starts = 0
        self._first_without_start = ""
        self._first_unreadable_end = ""

    @property
    def durations_in_use(self) -> Durations | None:
        """The durations, unless the ends have dates and so tell the same."""
        return None if self.ends and self.ends.has_dates else self.durations

    def add(self, batch: Batch, wanted: Bools) -> Bools:
        """Read the next rows, and tell which have a start. Only the `wanted` ones can be at fault."""
        started = self.starts.add(batch).dated
        without_start = wanted & ~started
        if without_start.any():
            empty = batch[self.layout.start.time.position].missing()
            self._unreadable_starts += int((without_start & ~empty).sum())
            if not self._first_without_start:
                self._first_without_start = self.starts.quote_undated(batch, int(without_start.argmax()))
        if self.ends:
            stamps = self.ends.add(batch)
            self._note_unreadable_end(
                batch[self.ends.columns.time.position], wanted & ~stamps.timed & ~stamps.dated
            )
        if self.durations and self.layout.duration is not None:
            column = batch[self.layout.duration]
            readable = self.durations.add(column)
            if self.ends is None:
                self._note_unreadable_end(column, wanted & ~readable)
        return started

    def times(
        self,
        wanted: Bools,
        *,
        date_order: str,
        duration_unit: str | None,
        settings: LogSettings,
        messages: Messages,
    ) -> TripTimes:
        """Settle the times of all rows. `duration_unit` is that of any `durations_in_use`."""
        if self.evidence.differing:
            messages.lines.append(f"  dates have the {ORDER_WORDS[date_order]}")
        start_stamps = self.starts.take_stamps()
        start_days = start_stamps.days_in(date_order).astype(np.int64)
        started = start_days != NO_DAY
        self._check_starts(started[wanted], messages)
        year = EPOCH.year + int(start_days.max() / 365.25)
        start_stamps = self.starts.qualifiers.applied(start_stamps, year, settings, messages)
        starts = self.starts.moments(start_stamps, start_days, settings, messages)

        if self.ends is None:
            lengths = self._lengths(duration_unit, len(started), messages)
            elapsed = np.where(np.isnan(lengths), NO_TIME, np.nan_to_num(lengths).round().astype(np.int64))
        else:
            end_stamps = self.ends.qualifiers.applied(self.ends.take_stamps(), year, settings, messages)
            if self.ends.has_dates:
                end_days = end_stamps.days_in(date_order).astype(np.int64)
            else:
                lengths = self._lengths(duration_unit, len(started), messages)
                nights = _nights(start_stamps, end_stamps, lengths)
                end_days = np.where(started & end_stamps.timed, start_days + nights, NO_DAY)
            del start_stamps, start_days  # The next step needs the most memory of the whole import.
            ends = self.ends.moments(end_stamps, end_days, settings, messages)
            elapsed = np.where(end_days == NO_DAY, NO_TIME, starts.until(ends))
        self._check_ends(elapsed[started & wanted] != NO_TIME, messages)
        return TripTimes(start=np.where(started, starts.local, NO_TIME), elapsed=elapsed)

    def _lengths(self, unit: str | None, rows: int, messages: Messages) -> Floats:
        """Return each row's duration in microseconds, or NaN."""
        if self.durations is None or unit is None:
            return np.full(rows, np.nan)
        if len(self.durations.bare_numbers()):
            messages.lines.append(f"  {self.durations.header!r} is in {unit}")
        return (SECOND * self.durations.in_seconds(unit)).clip(-LONGEST_TRIP, LONGEST_TRIP)

    def _note_unreadable_end(self, column: Column, without_end: Bools) -> None:
        if self._first_unreadable_end or not without_end.any():
            return
        unreadable = without_end & ~column.missing()
        if unreadable.any():
            self._first_unreadable_end = column.quote(int(unreadable.argmax()))

    def _check_starts(self, started: Bools, messages: Messages) -> None:
        lacking = int((~started).sum())
        if not lacking:
            return
        if not started.any() or self._unreadable_starts > max(2, MOST_UNREADABLE * len(started)):
            raise InputError(
                f"{self._first_without_start}, which is not a date and time; {counted(lacking, 'row')} of "
                f"{len(started):,} are like it. Write times such as 2024-05-31 08:15, give their spelling "
                f"with {DATE_FORMAT}, or name another column with {column_option('start_time')}."
            )
        messages.warnings.append(
            f"{counted(lacking, 'row')} with no readable start time belong to no day, and are left out. "
            f"The first is {self._first_without_start}."
        )

    def _check_ends(self, ended: Bools, messages: Messages) -> None:
        if not self._first_unreadable_end:
            return
        if self.ends:
            problem = f"{self._first_unreadable_end}, which is not a time such as 2024-05-31 08:15."
            fix = f"{column_option('end_time')}. For another spelling, give {DATE_FORMAT}"
        else:
            problem = f"{self._first_unreadable_end}, which is not a duration such as 65, 1:05:00 or 1h 5min."
            fix = column_option("duration")
        if not ended.any():
            raise InputError(f"{problem} Write it so, or name another column with {fix}.")
        messages.warnings.append(f"{problem} Rows like it are dropped.")


def _nights(starts: Stamps, ends: Stamps, lengths: Floats) -> Ints:
    """Count the midnights from each start to an end that has a clock time and no date.

    The end is on the day that best fits the trip's length, or without a length on the first possible day.
    """
    by_length = np.round((starts.clock + lengths - ends.clock) / DAY)
    return np.where(np.isnan(lengths), ends.clock < starts.clock, by_length).astype(np.int64)

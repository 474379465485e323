"""The starts or the ends of one table's trips."""

from dataclasses import replace

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.sources.importer.layout import MomentColumns, TimeColumn
from carshare.sources.importer.messages import Messages, column_option, option
from carshare.sources.importer.read.cells import Batch
from carshare.sources.importer.read.qualifiers import Qualifiers
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.times.months import CLASHING_LANGUAGES
from carshare.sources.importer.times.order import DateEvidence
from carshare.sources.importer.times.stamps import NO_CLOCK, NO_DAY, NO_OFFSET, Stamps
from carshare.sources.importer.times.units import DAY
from carshare.sources.importer.times.zones import Moments
from carshare.tabular.column import Column

# So many times may all be at midnight by chance.
FEW_ROWS = 20


class MomentReader:
    """Call `add` for each batch, then `take_stamps`, and then `moments`."""

    def __init__(self, where: str, header: list[str], columns: MomentColumns, evidence: DateEvidence) -> None:
        self.where = where
        self.header = header[columns.time.position]
        self.columns = columns
        self.evidence = evidence
        self.qualifiers = Qualifiers(where, header, columns)
        self.has_dates = False
        self._batches: list[Stamps] = []

    def add(self, batch: Batch) -> Stamps:
        """Read the next rows."""
        times = batch[self.columns.time.position]
        of_values = _read_values(times, self.columns.time)
        self.qualifiers.add(batch, of_values.unread_words)
        stamps = of_values.take(times.codes)
        if self.columns.date is None:
            self.evidence.add(times, stamps)
        else:
            dates = batch[self.columns.date.position]
            of_dates = _read_values(dates, self.columns.date).take(dates.codes)
            self.evidence.add(dates, of_dates)
            stamps = replace(stamps, days=np.where(stamps.timed[:, None], of_dates.days, NO_DAY))
        self.has_dates = self.has_dates or bool(stamps.dated.any())
        self._batches.append(stamps)
        return stamps

    def quote_undated(self, batch: Batch, cell: int) -> str:
        """Quote the cell that is to blame for a row's lack of a day."""
        date = self.columns.date
        if date is not None:
            dates = batch[date.position]
            if not date.format.read([dates.values[dates.codes[cell]]]).dated.any():
                return dates.quote(cell)
        return batch[self.columns.time.position].quote(cell)

    def take_stamps(self) -> Stamps:
        """Return all the rows, and let go of their batches, since a log may fill much of the memory."""
        stamps = Stamps.joined(self._batches)
        self._batches = []
        return stamps

    def moments(self, stamps: Stamps, days: Ints, settings: LogSettings, messages: Messages) -> Moments:
        """Put the times of day in `stamps` on their `days`, in the service's zone."""
        dated = days != NO_DAY
        self._check_clocks(stamps.clock[dated])
        offset = stamps.offset
        if settings.utc or self.columns.in_utc:
            offset = np.where(offset == NO_OFFSET, np.int16(0), offset)
        self._check_offsets(np.unique(offset[dated]).tolist(), settings.timezone, messages)
        return Moments.of(days * DAY + stamps.clock.clip(0), offset, settings.timezone)

    def _check_clocks(self, clocks: Ints) -> None:
        # Some exporters leave out the time at midnight, so a few bare dates are allowed.
        mostly_bare = 2 * (clocks == NO_CLOCK).sum() > len(clocks)
        all_at_midnight = len(clocks) > FEW_ROWS and not (clocks > 0).any()
        if mostly_bare or all_at_midnight:
            raise InputError(
                f"{self.where}: {self.header!r} holds dates with no time of day. "
                f"Name the column of clock times with {column_option(f'{self.columns.side}_time')}."
            )

    def _check_offsets(self, offsets: list[int], timezone: str | None, messages: Messages) -> None:
        if offsets in ([], [NO_OFFSET]):
            return
        in_utc = offsets == [0]
        # Offsets that differ by summer time at most are those of the service's own clocks.
        in_several_zones = max(offsets) - min(offsets) > 60
        if timezone is None and (in_utc or in_several_zones):
            raise InputError(
                f"{self.where}: {self.header!r} is in {'UTC' if in_utc else 'several time zones'}, and a day "
                f"runs from local midnight. Give the service's own zone, as in "
                f"{option('timezone', 'Europe/Paris')}, or --timezone UTC to keep UTC."
            )
        treatment = f"converted to {timezone}" if timezone else "read at their own offset"
        messages.lines.append(f"  times in {self.header!r} are {treatment}")


def _read_values(column: Column, written: TimeColumn) -> Stamps:
    """Read each distinct value of a column once."""
    stamps = written.format.read(column.values)
    if stamps.unsure_months:
        word, code = next(iter(stamps.unsure_months.items()))
        raise InputError(
            f"{column.quote(int(np.argmax(column.codes == code)))}, and {word!r} names different months "
            "in different languages, which --date-format cannot tell apart. Give "
            f"{option('date_language', 'CODE')}, where CODE is {' or '.join(CLASHING_LANGUAGES)}."
        )
    return stamps

"""What qualifies the digits of a time: a mark of a.m. or p.m., and a time zone, in words or in columns."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from carshare.common.errors import InputError
from carshare.sources.importer.layout import MomentColumns
from carshare.sources.importer.messages import Messages, option
from carshare.sources.importer.read.cells import Batch
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.times.marks import AM, DOUBTFUL, NO_MARK, PM, mark_of
from carshare.sources.importer.times.stamps import NO_OFFSET, Stamps
from carshare.sources.importer.times.units import HOUR
from carshare.sources.importer.times.zone_names import UTC_NAME, fits_zone
from carshare.tabular.column import Column

MOST_WORDS = 50
# No time on a 12-hour clock is written as late as this.
PAST_TWELVE = 13 * HOUR
_FIX = (
    "Write the times with AM and PM or on the 24-hour clock, or give their spelling, such as "
    + option("date_format", "'%d.%m.%Y %H:%M %a'")
    + ", where %a is a weekday and %p is a.m. or p.m."
)


class Qualifiers:
    """The words beside the starts or the ends of a table's trips, and the columns of marks and of zones."""

    def __init__(self, where: str, header: list[str], columns: MomentColumns) -> None:
        self.where = where
        self.header = header[columns.time.position]
        self.columns = columns
        self._marks: list[NDArray[np.int8]] = []
        # These two map each word that was seen to a quote of the first cell that has it.
        self._unread_words: dict[str, str] = {}
        self._zones: dict[str, str] = {}

    def add(self, batch: Batch, unread_words: dict[str, int]) -> None:
        """Read the next rows. `unread_words` maps each word beside a time to a `Column` code that has it."""
        _quote_new(self._unread_words, batch[self.columns.time.position], unread_words)
        for position in self.columns.zones:
            zones = batch[position].take(~batch[position].missing())
            _quote_new(self._zones, zones, {name.lower(): code for code, name in enumerate(zones.values)})
        if self.columns.marks is not None:
            column = batch[self.columns.marks]
            self._marks.append(np.array([mark_of(value) for value in column.values], np.int8)[column.codes])

    def applied(self, stamps: Stamps, year: int, settings: LogSettings, messages: Messages) -> Stamps:
        """Apply the qualifiers to the whole column. One that is in doubt stops the import."""
        stamps = self._without_false_marks(stamps)
        unmarked_clocks = stamps.clock[stamps.timed & (stamps.mark == NO_MARK)]
        may_be_12_hour = len(unmarked_clocks) > 0 and unmarked_clocks.max() < PAST_TWELVE

        words = dict(self._unread_words)
        if self._zones and not settings.utc and (stamps.offset[stamps.timed] == NO_OFFSET).any():
            if all(map(UTC_NAME.fullmatch, self._zones)):
                stamps = replace(
                    stamps, offset=np.where(stamps.offset == NO_OFFSET, np.int16(0), stamps.offset)
                )
            else:
                words |= self._zones
        for word, quote in words.items():
            fits = fits_zone(word, settings.timezone or "UTC", year)
            if fits is False and settings.timezone:
                raise InputError(
                    f"{quote}, and {word.upper()!r} is not the time of {settings.timezone}. Write each time "
                    "with its offset, as in 2024-05-31 08:15-04:00, to have it converted, or give the zone "
                    f"of these times with {option('timezone', 'ZONE')}."
                )
            if fits is not None:
                continue
            if may_be_12_hour and word in self._unread_words and not self.columns.time.format.pattern:
                raise InputError(
                    f"{quote}. No hour of that column is above 12, so {word!r} may mean a.m. or p.m. {_FIX}"
                )
            messages.warnings.append(f"{quote}, in which {word!r} is not understood, and is ignored.")

        if may_be_12_hour and self.columns.header_of_marks is not None:
            messages.lines.append(
                f"  {self.header!r} takes a.m. and p.m. from {self.columns.header_of_marks!r}"
            )
            return self._with_column_of_marks(stamps)
        return stamps

    def _without_false_marks(self, stamps: Stamps) -> Stamps:
        """Take back the marks that the rest of the column shows to be other words, such as weekdays."""
        mark = stamps.mark
        if not mark.any():
            return stamps
        written = stamps.clock - stamps.shift.astype(np.int64) * HOUR
        past_twelve = written >= PAST_TWELVE
        says_am = (mark & AM) != 0
        says_pm = (mark & PM) != 0
        doubtful = (mark & DOUBTFUL) != 0
        if (past_twelve & says_am).any() and not (says_pm & ~doubtful).any():
            doubtful |= says_am
        if past_twelve.any():
            clock = np.where(doubtful & stamps.timed, written, stamps.clock)
            return replace(stamps, clock=clock, mark=np.where(doubtful, np.int8(NO_MARK), mark))

        # A 12-hour clock marks every time, and one that passes noon has both marks.
        surely_12_hour = says_am.any() and says_pm.any() and (mark[stamps.timed] != NO_MARK).all()
        if not surely_12_hour and (doubtful & stamps.timed & (stamps.shift != 0)).any():
            raise InputError(
                f"{self.where}: the word beside some times of {self.header!r} may mean a.m. or p.m., or "
                f"something else, such as a weekday. {_FIX}"
            )
        return stamps

    def _with_column_of_marks(self, stamps: Stamps) -> Stamps:
        unmarked = stamps.timed & (stamps.mark == NO_MARK)
        marks = np.concatenate(self._marks) if self._marks else np.full(len(unmarked), NO_MARK)
        if (marks[unmarked] == NO_MARK).any():
            raise InputError(
                f"{self.where}: no hour of {self.header!r} is above 12, and the column "
                f"{self.columns.header_of_marks!r} does not settle a.m. or p.m. for each of its times. {_FIX}"
            )
        clock = stamps.clock % (12 * HOUR) + np.where(marks == PM, 12 * HOUR, 0)
        return replace(stamps, clock=np.where(unmarked, clock, stamps.clock))


def _quote_new(quotes: dict[str, str], column: Column, codes: dict[str, int]) -> None:
    for word, code in codes.items():
        if word not in quotes and len(quotes) < MOST_WORDS:
            quotes[word] = column.quote(int(np.argmax(column.codes == code)))

"""Dates and clock times as they are written, before the order of day and month is known."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Floats, Ints
from carshare.io.tabular.column import encode
from carshare.sources.importer.times.months import Languages, months_of
from carshare.sources.importer.times.spelling import Span, Spelling, spelling_of
from carshare.sources.importer.times.words import PM

# Times count microseconds from 1970.
SECOND = 1_000_000
MINUTE = 60 * SECOND
DAY = 24 * 60 * MINUTE
ORDERS = ("dmy", "mdy", "ymd")
NO_DAY = NO_CLOCK = -1
NO_OFFSET = 9999
# Years outside these stand for no date: a spreadsheet's clock time is in 1899, an open rental ends in 9999.
FIRST_YEAR, LAST_YEAR = 1971, 2199
SERIAL_OF_1970 = 25_569
LONGEST_TEXT = 80
_ARRAYS = ("days", "clock", "offset", "mark", "shift")
_SHAPE = str.maketrans("123456789\n", "000000000 ")
_NUMBER = re.compile(r"(0|0{5}|0{9,10}|0{13}|0{16}|0{19})([.,]0+)?")


@dataclass(frozen=True, eq=False)
class Stamps:
    """For each cell: its day under each of `ORDERS`, its time of day, and its offset from UTC in minutes.

    `mark` says a.m. or p.m., and `shift` is the hours that this added to the time as written. `words` maps
    each word beside a time that was not read to a cell that has it, and `unsure_months` each name of two
    months. These two do not outlast `take` or `joined`.
    """

    days: NDArray[np.int32]
    clock: Ints
    offset: NDArray[np.int16]
    mark: NDArray[np.int8]
    shift: NDArray[np.int8]
    words: dict[str, int] = field(default_factory=dict)
    unsure_months: dict[str, int] = field(default_factory=dict)

    @classmethod
    def unread(cls, size: int) -> Self:
        """Make cells with no day and no time."""
        days, clock = np.full((size, len(ORDERS)), NO_DAY, np.int32), np.full(size, NO_CLOCK)
        return cls(days, clock, np.full(size, NO_OFFSET, np.int16), *np.zeros((2, size), np.int8))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Put consecutive parts together."""
        arrays: list[Any] = [np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS]
        return cls(*arrays)

    def take(self, cells: NDArray[Any]) -> Self:
        """Return the cells at some positions."""
        return type(self)(**{name: getattr(self, name)[cells] for name in _ARRAYS})

    @property
    def dated(self) -> Bools:
        """Tell which cells hold a date under some order."""
        return np.asarray((self.days != NO_DAY).any(axis=1))


def read_stamps(texts: list[str], languages: Languages = ()) -> Stamps:
    """Read dates, clock times and moments, in words, digits, Unix time or a spreadsheet's serial numbers."""
    size = len(texts)
    stamps = Stamps.unread(size)
    if not "".join(texts).isascii():
        texts = [unicodedata.normalize("NFKC", text).lower().replace("−", "-") for text in texts]
    letters = np.array(texts, f"U{min(LONGEST_TEXT, max(map(len, texts), default=0)) + 1}")
    digits = letters.view(np.uint32).reshape(size, letters.itemsize // 4)
    shapes, shape_of_cell = encode("\0".join(texts).translate(_SHAPE).lower().split("\0") if texts else [])
    by_shape = np.split(np.argsort(shape_of_cell, kind="stable"), np.cumsum(np.bincount(shape_of_cell)))
    for shape, cells in zip(shapes, by_shape, strict=False):
        if len(shape) > LONGEST_TEXT:
            continue
        if _NUMBER.fullmatch(shape):
            numbers = np.array([float(text.replace(",", ".")) for text in letters[cells].tolist()])
            _read_numbers(stamps, cells, numbers, len(re.split("[.,]", shape)[0]))
        elif spelling := spelling_of(shape):
            month, *others = months_of(spelling.month, languages) or [0]
            if others:
                stamps.unsure_months.setdefault(spelling.month, int(cells[0]))
            _read_fields(stamps, cells, digits[cells], spelling, month)
            stamps.words.update({word: int(cells[0]) for word in spelling.words if word not in stamps.words})
    return stamps


def _read_numbers(stamps: Stamps, cells: Ints, numbers: Floats, length: int) -> None:
    if length > 5:
        moment = np.round(numbers * 10.0 ** (16 - max(length, 10))).astype(np.int64)
        stamps.offset[cells] = 0
    else:
        # A serial number is a rounded fraction of a day, so it is taken to the nearest second.
        moment = np.round((numbers - SERIAL_OF_1970) * (DAY // SECOND)).astype(np.int64) * SECOND
    day, clock = np.divmod(moment, DAY)
    dated = (day >= 365 * (FIRST_YEAR - 1970)) & (day <= 365 * (LAST_YEAR - 1970))
    stamps.days[cells] = np.where(dated, day, NO_DAY)[:, None]
    stamps.clock[cells] = np.where(dated | (numbers < 1), clock, NO_CLOCK)


def _read_fields(
    stamps: Stamps, cells: Ints, digits: NDArray[np.uint32], spelling: Spelling, month: int
) -> None:
    def number(span: Span) -> Ints:
        start, end = span
        return (digits[:, start:end].astype(np.int64) - ord("0")) @ 10 ** np.arange(end - start)[::-1]

    def part(name: str) -> Ints:
        return number(spelling.clock.get(name, (0, 0)))

    valid = np.ones(len(cells), bool)
    if spelling.clock:
        hour, minute, second = part("hour"), part("minute"), part("second")
        if spelling.mark:
            shift = np.where(hour > 12, 0, hour % 12 + (12 if spelling.mark & PM else 0) - hour)
            stamps.mark[cells], stamps.shift[cells], hour = spelling.mark, shift, hour + shift
        start, end = spelling.clock.get("fraction", (0, 0))
        end = min(end, start + 6)
        clock = ((hour * 60 + minute) * 60 + second) * SECOND + number((start, end)) * 10 ** (6 - end + start)
        valid = (minute < 60) & (second <= 60) & (clock <= DAY) & (part("zone_hour") <= 14)
        stamps.clock[cells] = np.where(valid, clock, NO_CLOCK)
    if spelling.sign:
        stamps.offset[cells] = spelling.sign * (part("zone_hour") * 60 + part("zone_minute"))
    if spelling.date:
        numbers = [number(span) for span in spelling.date]
        for column, order in enumerate(ORDERS):
            stamps.days[cells, column] = np.where(valid, _days(numbers, spelling, month, order), NO_DAY)


def _days(numbers: list[Ints], spelling: Spelling, named_month: int, order: str) -> Ints:
    """Count days from 1970, reading the numbers in `order` wherever their spelling leaves a choice."""
    lengths = [end - start for start, end in spelling.date]
    if lengths[0] == 4:
        order = "ymd"
    elif spelling.month and lengths[-1] == 4:
        order = "dmy"
    if spelling.month:
        order = order.replace("m", "")
    fields = dict(zip(order, numbers, strict=True))
    year, day, month = fields["y"], fields["d"], fields.get("m", np.int64(named_month))
    year_digits = lengths[order.index("y")]
    if year_digits == 2:
        year = year + np.where(year < 70, 2000, 1900)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    return np.where(valid & (day >= 1) & (day <= following - first), first + day - 1, NO_DAY)

"""Lengths of time: numbers in some unit, or texts such as 0:14:21, 1h 5min and PT5M."""

import re
from dataclasses import dataclass, field

import numpy as np

from carshare.arrays import Bools, Floats
from carshare.errors import InputError
from carshare.importer.columns.meaning import meaning_of
from carshare.importer.notes import Notes
from carshare.importer.settings import option
from carshare.tabular.column import Column
from carshare.tabular.numbers import parse_numbers

UNITS = {"milliseconds": 0.001, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
# The seconds between which the median trip of a sharing service lies.
USUAL_TRIP = (120, 6 * 3600)
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_CLOCK = re.compile(rf"(?:(\d+)(?: days?,? | |\.))?(\d+):(\d\d?):{_AMOUNT}")
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d)")
_WORDS = re.compile(
    rf"p?(?:{_AMOUNT}\s*d(?:ays?)?)?[t ,]*(?:{_AMOUNT}\s*h[a-z]*\.?)?[ ,]*"
    rf"(?:{_AMOUNT}\s*m(?:in[a-z]*|n)?\.?)?[ ,]*(?:{_AMOUNT}\s*s[a-z]*\.?)?"
)


def _spelt_seconds(text: str) -> float:
    """Read a duration that shows its own units."""
    body = text.lower().removeprefix("-")
    match = len(body) < 60 and (_CLOCK.fullmatch(body) or _WORDS.fullmatch(body))
    if not match or not any(match.groups()):
        return np.nan
    amounts = [float(amount.replace(",", ".")) for amount in match.groups("0")]
    return float(np.dot(amounts, (86400, 3600, 60, 1))) * (-1 if text.startswith("-") else 1)


def looks_like_durations(cells: list[str]) -> bool:
    """Tell whether most cells could be durations."""
    numbers, _ = parse_numbers(cells, ".")
    others = [cell for cell, number in zip(cells, numbers, strict=True) if np.isnan(number)]
    return 2 * sum(
        np.isnan(_spelt_seconds(cell)) and not _TWO_PARTS.fullmatch(cell) for cell in others
    ) < len(cells)


@dataclass
class Durations:
    """A column of durations, read in batches. Its unit is settled once all of it has been seen."""

    place: str
    header: str
    amounts: list[Floats] = field(default_factory=list)
    in_seconds: list[Bools] = field(default_factory=list)
    two_parts: bool = False

    def add(self, column: Column) -> None:
        """Read the next cells. One that is no duration gives NaN."""
        amounts = np.full(len(column.values), np.nan)
        amounts[column.codes] = column.numbers(strict=False)
        spelt = np.zeros(len(amounts), bool)
        for index in np.flatnonzero(np.isnan(amounts)).tolist():
            if match := _TWO_PARTS.fullmatch(column.values[index]):
                amounts[index], self.two_parts = float(match[1]) + int(match[2]) / 60, True
            else:
                amounts[index], spelt[index] = _spelt_seconds(column.values[index]), True
        self.amounts.append(amounts[column.codes])
        self.in_seconds.append(spelt[column.codes])

    def seconds(self, setting: str, unit: str | None, notes: Notes, *, of_trips: bool = False) -> Floats:
        """Return the durations in seconds.

        Bare numbers are in the `unit` that the user gave as `setting`, else in that of the header. Those
        `of_trips` are otherwise in the one unit that gives trips of a usual length.
        """
        amounts, spelt = np.concatenate(self.amounts), np.concatenate(self.in_seconds)
        bare = amounts[~spelt & (amounts > 0)]
        if not len(bare):
            return amounts
        stated = [unit] if unit else [name for name in UNITS if name in meaning_of(self.header)]
        # 12:30 is hours and minutes, or minutes and seconds.
        possible = ["minutes", "hours"] if self.two_parts else list(UNITS)
        fitting = [name for name in stated if name in possible]
        if len(fitting) != 1 and of_trips:
            median = float(np.median(bare))
            fitting = [name for name in possible if USUAL_TRIP[0] <= median * UNITS[name] <= USUAL_TRIP[1]]
            if len(fitting) == 1:
                notes.warnings.append(
                    f"{self.place}: {self.header!r} names no unit. It was read as {fitting[0]}, which makes "
                    f"the median trip {median * UNITS[fitting[0]] / 60:.0f} minutes long. "
                    f"If that is wrong, give {option(setting, 'UNIT')}."
                )
        if len(fitting) != 1:
            raise InputError(
                f"{self.place}: the unit of the column {self.header!r} is ambiguous. Give "
                f"{option(setting, 'UNIT')}, where UNIT is {' or '.join(fitting or possible)}."
            )
        notes.lines.append(f"  {self.header!r} is in {fitting[0]}")
        return np.where(spelt, amounts, amounts * UNITS[fitting[0]])

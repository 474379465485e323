"""What an imported instance records of its trip log: the rows left out, and what was assumed."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, PositiveInt, ValidationError

from carshare.report.words import listed, percent, some
from carshare.sources.importer.settings import MUCH_LOST

TIME_SOURCES = {
    "matrix": "the operator's own table",
    "matrix, reversed": "the opposite direction in the operator's table",
    "coordinates": "the distances between stations",
    "observed trips": "the customers' one-way trips",
    "paths": "routes through other stations",
    "longest time": "the longest known time, for want of any other",
}
QUOTE_OR_NUMBER = re.compile(r"""(?P<quote>'[^']*'|"[^"]*")|[\d,.]+""")


class ImportRecord(BaseModel):
    """The part of an instance's `source` that the report shows.

    Attributes
    ----------
    rows, kept, excluded
        The log's rows in the period, those that became requests, and those that were left out on purpose.
        The rest were lost to faults.
    assumed_capacity
        The number of stations whose capacity was assumed.
    partial
        Whether the log covers only a part of the period.
    travel_times, pairs
        Where the driving times come from, as a key of TIME_SOURCES, and for each such key the number of
        pairs of stations.
    """

    rows: PositiveInt
    kept: int
    excluded: int = 0
    assumed_capacity: int = 0
    partial: bool = False
    warnings: list[str] = []
    travel_times: str
    pairs: dict[str, PositiveInt] = {}
    speed_kmh: float | None = None
    demand_scale: float = 1
    demand: str = "logged"

    @classmethod
    def of(cls, source: Mapping[str, Any]) -> Self | None:
        """Read an instance's `source`, in which a user's own folder may hold anything."""
        try:
            return cls.model_validate(source.get("import"))
        except ValidationError:
            return None

    @property
    def much_lost(self) -> bool:
        """Tell whether so many rows were left out that the answers understate the demand."""
        trips = self.rows - self.excluded
        return trips - self.kept >= MUCH_LOST * trips

    def reasons(self, dropped: Path) -> dict[str, int]:
        """Return the rows left out for each reason, from the instance's `dropped.csv`."""
        try:
            with dropped.open(encoding="utf-8-sig", newline="") as file:
                return {row["reason"]: int(row["rows"]) for row in csv.DictReader(file)}
        except (OSError, LookupError, TypeError, ValueError, csv.Error):
            # The file is no part of the instance, so its owner may have changed or removed it.
            return {"unknown: dropped.csv cannot be read": self.rows - self.kept}


def relocation_times(records: Iterable[ImportRecord]) -> str:
    """Say where the driving times of staff come from, with each source's share of the pairs of stations."""
    pairs_by_words: Counter[str] = Counter()
    for record in records:
        for time_source, count in (record.pairs or {record.travel_times: 1}).items():
            if time_source not in TIME_SOURCES:  # A single station has no driving times.
                continue
            words = TIME_SOURCES[time_source]
            if time_source == "coordinates" and record.speed_kmh:
                words += f", at an assumed {record.speed_kmh:g} km/h"
            pairs_by_words[words] += count
    if len(pairs_by_words) < 2:
        return listed(list(pairs_by_words))
    total = pairs_by_words.total()
    ranked = pairs_by_words.most_common()
    return listed([f"{words} ({percent(count / total)} of pairs)" for words, count in ranked])


def import_warnings(records: Mapping[str, ImportRecord]) -> list[str]:
    """List the warnings of the named imports. Those that differ only in dates and counts are given once."""
    first_wording: dict[str, str] = {}
    worded_otherwise_in: dict[str, list[str]] = defaultdict(list)
    for name, record in records.items():
        for warning in record.warnings:
            # Numbers within quotes are kept, since they name a station or a column.
            kind = QUOTE_OR_NUMBER.sub(r"\g<quote>", warning)
            first_wording.setdefault(kind, warning)
            if warning != first_wording[kind] and name not in worded_otherwise_in[kind]:
                worded_otherwise_in[kind].append(name)
    warnings = []
    for kind, warning in first_wording.items():
        others = worded_otherwise_in[kind]
        similar = f" There is a similar warning for {some(others)}." if others else ""
        warnings.append(capitalised(warning) + similar)
    return warnings


def capitalised(warning: str) -> str:
    """Start with a capital letter, unless the first word is the name of a file or the like."""
    return re.sub("^[a-z]+ ", lambda word: word.group().capitalize(), warning)

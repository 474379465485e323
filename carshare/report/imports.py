"""What an imported instance records of its trip log: the rows left out, and what was assumed."""

import csv
import re
from collections import Counter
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


class ImportRecord(BaseModel):
    """The part of an instance's `source` that the report shows."""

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

    def reasons(self, folder: Path) -> dict[str, int]:
        """Return the rows left out for each reason, from the `dropped.csv` of the instance's folder."""
        try:
            with (folder / "dropped.csv").open(encoding="utf-8-sig", newline="") as file:
                return {row["reason"]: int(row["rows"]) for row in csv.DictReader(file)}
        except (OSError, LookupError, TypeError, ValueError, csv.Error):
            # The file is no part of the instance, so its owner may have changed or removed it.
            return {"unknown: dropped.csv cannot be read": self.rows - self.kept}


def relocation_times(records: Iterable[ImportRecord]) -> str:
    """Say where the driving times of staff come from, with each source's share of the pairs of stations."""
    pairs: Counter[str] = Counter()
    for record in records:
        for source, count in (record.pairs or {record.travel_times: 1}).items():
            speed = record.speed_kmh if source == "coordinates" else None
            pairs[TIME_SOURCES.get(source, "") + (f", at an assumed {speed:g} km/h" if speed else "")] += (
                count
            )
    del pairs[""]  # A single station has no driving times.
    if len(pairs) < 2:
        return "".join(pairs)
    shares = [
        f"{source} ({percent(count / pairs.total())} of pairs)" for source, count in pairs.most_common()
    ]
    return listed(shares)


def import_warnings(records: Mapping[str, ImportRecord]) -> list[str]:
    """List the warnings of the named imports. Those that differ only in dates and counts are given once."""
    alike: dict[str, dict[str, list[str]]] = {}
    for name, record in records.items():
        for warning in record.warnings:
            kind = re.sub(r"""('[^']*'|"[^"]*")|[\d,.]+""", r"\1", warning)
            alike.setdefault(kind, {}).setdefault(warning, []).append(name)
    warnings = []
    for wordings in alike.values():
        first, *others = wordings
        more = list(dict.fromkeys(name for other in others for name in wordings[other]))
        text = re.sub("^[a-z]+ ", lambda word: word[0].capitalize(), first)
        warnings.append(text + (f" There is a similar warning for {some(more)}." if more else ""))
    return warnings

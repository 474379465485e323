"""What an imported instance records of its trip log: the rows left out, and what was assumed."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, PositiveInt, ValidationError

from carshare.sources.importer.settings import MUCH_LOST


class ImportRecord(BaseModel):
    """The part of an instance's `source` that the report shows."""

    rows: PositiveInt
    kept: int
    travel_times: str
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
        return self.rows - self.kept >= MUCH_LOST * self.rows

    @property
    def relocation_times(self) -> str:
        """Where most of the driving times of staff come from."""
        if self.travel_times.startswith("matrix"):
            return "the operator's own table"
        if self.travel_times == "coordinates" and self.speed_kmh:
            return f"the distances between stations, at an assumed {self.speed_kmh:g} km/h"
        return "the customers' one-way trips"

    def reasons(self, folder: Path) -> dict[str, int]:
        """Return the rows left out for each reason, from the `dropped.csv` of the instance's folder."""
        try:
            with (folder / "dropped.csv").open(encoding="utf-8-sig", newline="") as file:
                return {row["reason"]: int(row["rows"]) for row in csv.DictReader(file)}
        except (OSError, LookupError, TypeError, ValueError, csv.Error):
            # The file is no part of the instance, so its owner may have changed or removed it.
            return {"unknown: dropped.csv cannot be read": self.rows - self.kept}

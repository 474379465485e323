"""A table with a row per strategy, and its forms as CSV and Markdown."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from carshare.common.arrays import Floats
from carshare.io.files import write_csv, write_text
from carshare.report.words import NOTHING, number, percent


@dataclass(frozen=True, eq=False)
class Measure:
    """A column: its name in the CSV file, its heading for people, and a value per strategy."""

    key: str
    heading: str
    values: Floats
    decimals: int = 0

    def text(self, value: float) -> str:
        """Write one of this column's values."""
        if self.key.endswith("_percent"):
            sign = "+" if "_change_" in self.key and round(value, self.decimals) > 0 else ""
            return sign + percent(value / 100, self.decimals)
        return number(value, self.decimals)


@dataclass(frozen=True, eq=False)
class StrategyTable:
    """One of the paper's tables.

    `printed` holds the paper's values by column key, or nothing. `facts` are further columns of the CSV
    file, for what the note tells people.
    """

    name: str
    title: str
    note: str
    strategies: Sequence[str]
    labels: Sequence[str]
    columns: Sequence[Measure]
    printed: Mapping[str, Sequence[float]]
    facts: Mapping[str, Sequence[object]] = field(default_factory=dict)

    def cells(self, row: int) -> list[tuple[str, str]]:
        """Return a row's cells as text: our value, and the paper's or nothing."""
        pairs = []
        for column in self.columns:
            theirs = column.text(self.printed[column.key][row]) if self.printed else NOTHING
            if column.key.endswith("_ms"):
                theirs = theirs.removesuffix("." + "0" * column.decimals)
            pairs.append((column.text(column.values[row]), "" if theirs == NOTHING else theirs))
        return pairs

    def markdown(self) -> str:
        """Write the table as Markdown."""
        rows = [
            ["Strategy", *(_escaped(column.heading) for column in self.columns)],
            [":--", *["--:"] * len(self.columns)],
        ]
        for row, label in enumerate(self.labels):
            cells = (f"{ours} ({theirs})" if theirs else ours for ours, theirs in self.cells(row))
            rows.append([_escaped(label), *cells])
        lines = "\n".join(f"| {' | '.join(cells)} |" for cells in rows)
        return f"# {self.title}\n\n{lines}\n\n{_escaped(self.note)}\n"

    def write(self, folder: Path) -> None:
        """Write the table into a folder, as CSV and as Markdown."""
        columns: dict[str, Sequence[object]] = {"strategy": self.strategies, **self.facts}
        for column in self.columns:
            columns[column.key] = [_plain(value) for value in column.values]
            if self.printed:
                columns[f"paper_{column.key}"] = [_plain(value) for value in self.printed[column.key]]
        rows = zip(*columns.values(), strict=True)
        write_csv(folder / f"{self.name}.csv", list(columns), rows, for_people=True)
        write_text(folder / f"{self.name}.md", self.markdown())


def _plain(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    rounded = round(float(value), 6)
    return int(rounded) if rounded.is_integer() else rounded


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>&|$~])", r"\\\1", text)

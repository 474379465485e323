"""A table of the report, and its forms as CSV and Markdown."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from carshare.io.files import write_csv, write_text
from carshare.report.words import NOTHING, number, percent


@dataclass(frozen=True, eq=False)
class ReportTable:
    """`values` is the CSV file's content, and `labels` name its rows for people.

    `shown` gives the heading and the decimals of each column that people see. A column `paper_<key>` holds
    the paper's values of `<key>`.
    """

    name: str
    title: str
    note: str
    labels: Sequence[str]
    values: pd.DataFrame
    shown: Mapping[str, tuple[str, int]]

    def cells(self, row: int) -> list[tuple[str, str]]:
        """Return a row's cells as text: our value, and the paper's or nothing."""
        values, pairs = self.values.iloc[row], []
        for key, (_, decimals) in self.shown.items():
            theirs = _text(key, values.get(f"paper_{key}", math.nan), 0 if key.endswith("_ms") else decimals)
            pairs.append((_text(key, values[key], decimals), "" if theirs == NOTHING else theirs))
        return pairs

    def write(self, folder: Path) -> None:
        """Write the table into a folder, as CSV and as Markdown."""
        write_frame(folder / f"{self.name}.csv", self.values)
        rows = [
            ["Strategy", *(_escaped(heading) for heading, _ in self.shown.values())],
            [":--", *["--:"] * len(self.shown)],
        ]
        for row, label in enumerate(self.labels):
            cells = (f"{ours} ({theirs})" if theirs else ours for ours, theirs in self.cells(row))
            rows.append([_escaped(label), *cells])
        lines = "\n".join(f"| {' | '.join(cells)} |" for cells in rows)
        write_text(folder / f"{self.name}.md", f"# {self.title}\n\n{lines}\n\n{_escaped(self.note)}\n")


def write_frame(path: Path, table: pd.DataFrame) -> None:
    """Write a table as CSV for a spreadsheet, with numbers rounded to six decimals."""
    rows = ([_plain(value) for value in row] for row in table.itertuples(index=False))
    write_csv(path, list(table.columns), rows, for_people=True)


def _text(key: str, value: float, decimals: int) -> str:
    if not key.endswith("_percent"):
        return number(value, decimals)
    return ("+" if "_change_" in key and round(value, decimals) > 0 else "") + percent(value / 100, decimals)


def _plain(value: object) -> object:
    if not isinstance(value, float):
        return value
    rounded = round(float(value), 6)
    return None if not math.isfinite(value) else int(rounded) if rounded.is_integer() else rounded


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>&|$~])", r"\\\1", text)

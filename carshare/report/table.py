"""A table of the report, and its forms as CSV, Markdown and LaTeX."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd

from carshare.io.files import write_csv, write_text
from carshare.report.latex import booktabs_table
from carshare.report.words import number, percent


@dataclass(frozen=True)
class ShownColumn:
    """A column of the CSV file that people see, and how its numbers are written.

    A printed page is narrow, so LaTeX gets any `short_heading`.
    """

    key: str
    heading: str
    decimals: int = 0
    form: Literal["number", "milliseconds", "percent", "signed percent"] = "number"
    short_heading: str = ""

    def text(self, value: float, *, from_paper: bool = False) -> str:
        """Write one value. The paper prints its times in whole milliseconds."""
        if self.form == "number":
            return number(value, self.decimals)
        if self.form == "milliseconds":
            return number(value, 0 if from_paper else self.decimals)
        sign = "+" if self.form == "signed percent" and round(value, self.decimals) > 0 else ""
        return sign + percent(value / 100, self.decimals)


class TableEntry(NamedTuple):
    """Our value as text, and the paper's, which is empty where it has none."""

    ours: str
    papers: str


@dataclass(frozen=True, eq=False, kw_only=True)
class ReportTable:
    """A table, with the `name` of its files. `values` is the CSV file's content.

    `labels` name its rows for people, and `columns` are those that people see. A column `paper_<key>` of
    `values` holds the paper's values of `<key>`.
    """

    name: str
    title: str
    note: str
    labels: Sequence[str]
    values: pd.DataFrame
    columns: Sequence[ShownColumn]

    def entries(self, row: int) -> list[TableEntry]:
        """Return what people see of one row."""
        values = self.values.iloc[row]
        entries = []
        for column in self.columns:
            in_paper = values.get(f"paper_{column.key}", math.nan)
            papers = "" if math.isnan(in_paper) else column.text(in_paper, from_paper=True)
            entries.append(TableEntry(column.text(values[column.key]), papers))
        return entries

    def write(self, folder: Path) -> None:
        """Write the table into a folder, as CSV, Markdown and LaTeX."""
        write_frame(folder / f"{self.name}.csv", self.values)
        write_text(folder / f"{self.name}.md", self._markdown())
        write_text(folder / f"{self.name}.tex", self._latex())

    def _texts(self, row: int) -> list[str]:
        return [f"{ours} ({papers})" if papers else ours for ours, papers in self.entries(row)]

    def _latex(self) -> str:
        # LaTeX numbers a table itself.
        _number, caption = self.title.split(". ", 1)
        return booktabs_table(
            headings=["Strategy", *(column.short_heading or column.heading for column in self.columns)],
            rows=[[label, *self._texts(row)] for row, label in enumerate(self.labels)],
            caption=caption,
            label=f"tab:{self.name}",
            note=self.note,
        )

    def _markdown(self) -> str:
        headings = ["Strategy", *(_escaped(column.heading) for column in self.columns)]
        alignments = [":--", *("--:" for _ in self.columns)]
        rows = [headings, alignments]
        rows += [[_escaped(label), *self._texts(row)] for row, label in enumerate(self.labels)]
        lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        return f"# {self.title}\n\n{lines}\n\n{_escaped(self.note)}\n"


def write_frame(path: Path, table: pd.DataFrame) -> None:
    """Write a table as CSV for a spreadsheet, with numbers rounded to six decimals."""
    rows = ([_for_spreadsheet(value) for value in row] for row in table.itertuples(index=False))
    write_csv(path, list(table.columns), rows, for_people=True)


def _for_spreadsheet(value: object) -> object:
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    rounded = round(float(value), 6)
    return int(rounded) if rounded.is_integer() else rounded


def _escaped(text: str) -> str:
    """Keep Markdown from reading anything in `text` as markup."""
    return re.sub(r"([\\`*_\[\]<>&|$~])", r"\\\1", text)

"""Whole tables."""

import csv
from pathlib import Path

import numpy as np

from carshare.tabular.column import Column


def read_columns(path: Path) -> dict[str, Column]:
    """Read every column of a CSV file."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *body = csv.reader(file)
    rows = np.arange(2, len(body) + 2, dtype=np.int32)
    columns = {}
    for position, name in enumerate(header):
        index: dict[str, int] = {}
        codes = np.array([index.setdefault(row[position], len(index)) for row in body], np.int32)
        columns[name] = Column(str(path), name, list(index), codes, rows)
    return columns

"""A pandas DataFrame as a table, so that it is read and checked as a file is."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.column import Codes, cleaned, encode
from carshare.io.tabular.limits import MAX_COLUMNS
from carshare.io.tabular.table import SAMPLE_ROWS, Batches, HeaderRow, Table, cell_text, data_rows

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd

BATCH_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Frame:
    """A DataFrame in place of a file. `place` names it in messages, where its rows count from 1."""

    place: str
    data: "pd.DataFrame"

    def __str__(self) -> str:
        return self.place

    def table(self) -> Table:
        """Return the columns, after the index if that has a name or holds the labels of a square table."""
        data, index = self.data, self.data.index
        square = len(index) > 1 and {*map(str, data.columns)} == {*map(str, index[: data.shape[1] + 1])}
        if square or any(name is not None and name not in data.columns for name in index.names):
            data = data.reset_index(allow_duplicates=True)
        check_limit(self.place, data.shape[1], MAX_COLUMNS, "columns", "Check that this is the right table.")
        if not data.shape[1]:
            raise InputError(f"{self.place} is empty: it has no columns.")
        labels = (label if isinstance(label, tuple) else (label,) for label in data.columns)
        header = HeaderRow(self.place, cleaned([" ".join(map(str, label)) for label in labels]), 0, ".")

        def source(positions: "Sequence[int]", rows: int = BATCH_ROWS) -> Batches:
            for first in range(0, max(1, len(data)), rows):
                batch = data.iloc[first : first + rows]
                yield [header.column(at, *_encoded(batch.iloc[:, at]), first + 1) for at in positions]

        return Table(self.place, data_rows(next(source(range(data.shape[1]), SAMPLE_ROWS))), source)


def _encoded(cells: "pd.Series[Any]") -> tuple[list[str], Codes]:
    if cells.dtype == object:  # Its values may be of mixed types, and need not be hashable.
        return encode("" if absent else _text(cell) for cell, absent in zip(cells, cells.isna(), strict=True))
    codes, values = cells.factorize()
    texts = values.astype(str).tolist() if cells.dtype.kind == "M" else [*map(_text, values.tolist())]
    # A missing value has the code -1, which picks the last text.
    texts, code_of_value = encode([*texts, ""] if (codes < 0).any() else texts)
    return texts, code_of_value[codes]


def _text(value: object) -> str:
    return cell_text(value.tolist() if isinstance(value, np.ndarray | np.number) else value)

"""A column of text cells, and its reading as numbers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from carshare.arrays import Bools, Ints
from carshare.errors import InputError


@dataclass(frozen=True, eq=False)
class Column:
    """Cell `i` holds `values[codes[i]]`, and is in row `rows[i]` of the file at `place`."""

    place: str
    name: str
    values: list[str]
    codes: NDArray[np.int32]
    rows: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def cells(self) -> list[str]:
        """The text of every cell."""
        return [self.values[code] for code in self.codes.tolist()]

    def refuse(self, wrong: Bools, problem: str) -> None:
        """Raise an `InputError` about the first cell that is `wrong`, if there is one."""
        if wrong.any():
            cell = int(wrong.argmax())
            value = self.values[self.codes[cell]]
            raise InputError(f"{self.place}, row {self.rows[cell]}: {self.name} is {value!r}. {problem}")

    def numbers(self) -> NDArray[np.float64]:
        """Read numbers, with NaN for an empty cell."""
        return np.array([float(value or "nan") for value in self.values])[self.codes]

    def integers(self, empty: int = -1) -> Ints:
        """Read whole numbers."""
        return np.nan_to_num(self.numbers(), nan=empty).astype(np.int64)

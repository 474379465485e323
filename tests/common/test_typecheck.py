import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas
import pytest

from carshare import InputError
from carshare.common.typecheck import typechecked

if TYPE_CHECKING:
    import pandas as pd


@typechecked
def echo(counts: int | Iterable[int] = 0, *, share: float = 0, table: "Path | pd.DataFrame | None" = None):
    return counts


@pytest.mark.parametrize("counts", [np.int32(3), np.arange(3), pandas.Series([1]), range(10**12), {1}, ()])
def test_numbers_and_lists_of_every_kind_pass_unchanged(counts):
    assert echo(counts, share=np.float32(1), table=pandas.DataFrame()) is counts


def test_a_generator_is_not_used_up():
    assert echo(count for count in (1, 2)) == [1, 2]


@pytest.mark.parametrize("counts", [True, 1.0, "1", b"1", None, [1, "2"], [[1]], np.array(1.5), np.ones(2)])
def test_the_message_names_the_argument_and_what_it_takes(counts):
    with pytest.raises(InputError, match=r"^counts: .* Give a whole number, or a list in which each item is"):
        echo(counts)


def test_a_class_that_is_not_imported_is_named():
    with pytest.raises(InputError, match=r"table: \[\] \(list\) .* Give a path, or a DataFrame, or None\."):
        echo(table=[])


def test_a_class_stays_itself_and_keeps_its_signature():
    @typechecked
    @dataclass(frozen=True)
    class Point:
        x: int = 0

    assert isinstance(Point(1), Point)
    assert list(inspect.signature(Point).parameters) == ["x"]
    with pytest.raises(InputError, match="x: '1'"):
        Point("1")

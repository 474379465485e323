"""Array types, and the file format in which workflow stages hand arrays to each other."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from carshare.files import atomic_file

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def save_arrays(path: Path, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Write named arrays and a JSON header to one `.npz` file."""
    with atomic_file(path) as temporary:
        np.savez_compressed(temporary, header=json.dumps(header, default=str), **arrays)


def load_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Read back the header and the arrays of `save_arrays`."""
    with np.load(path) as stored:
        arrays = dict(stored)
    return json.loads(str(arrays.pop("header"))), arrays

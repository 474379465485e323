"""The fleet and the moves of a service, as far as its files show them."""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.sources.importer.log import Records

MOVE = np.dtype([("time", np.int64), ("origin", np.int64), ("destination", np.int64)])
"""A relocation, with the position on the timeline at which it arrived."""


class Operation(NamedTuple):
    """What one source says of the fleet and its moves."""

    vehicles: Floats
    relocations: Floats
    """Both are by day, and NaN where they are not known."""
    stock: Ints
    """The parked vehicles of each station when the first day begins."""
    moves: Records
    """Each `MOVE`."""

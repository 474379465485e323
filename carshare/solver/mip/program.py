"""The paper's linear program, as data that can be sent to a solver."""

from dataclasses import dataclass
from typing import NamedTuple

from carshare.common.arrays import Floats, Ints
from carshare.model.flow import Cell
from carshare.model.graph import Arcs


@dataclass(frozen=True, eq=False)
class Program:
    """Equations (5) to (10) on some arcs, each with a flow from `lower` to `upper`.

    With `at_least`, only flows that serve that many count.
    """

    arcs: Arcs
    lower: Ints
    upper: Ints
    cell: Cell
    integer: bool
    at_least: int | None = None


class Outcome(NamedTuple):
    """What a solver reports, unchecked.

    If it `finished`, `amounts` is optimal, or None where the program is infeasible. If it ran out of time,
    `amounts` is the best flow it has, if any, and `bound` is its upper bound, or infinity.
    `duals` belong to the two budgets and then to each node, where an LP was solved.
    """

    finished: bool
    amounts: Floats | None
    objective: float
    bound: float
    seconds: float
    duals: Floats | None = None

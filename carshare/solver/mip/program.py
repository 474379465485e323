"""The paper's linear program, as data that can be sent to a solver."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, Self

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.model.drivers import ALONE, DriverGraph
from carshare.model.flow import Cell
from carshare.model.graph import Arcs, Graph


class DriverPart(NamedTuple):
    """The drivers' arcs in a program.

    By arc: its id in the drivers' graph, its `tail` and `head`, and its `relocation`, which is the index of
    the vehicles' arc in the program that it drives over, or ALONE. `supply` is by node of the drivers' graph:
    the drivers who start there.
    """

    ids: Ints
    tail: Ints
    head: Ints
    relocation: Ints
    supply: Ints


@dataclass(frozen=True, eq=False)
class Program:
    """The paper's equations (5) to (10) on some arcs, within the budgets of a `cell`.

    Each arc has a flow from `lower` to `upper`, which by default are 0 and its capacity.
    With `at_least`, only flows of that value or more count. With `costs`, by arc, the least cost is sought
    in place of the greatest value. Branch and bound stops after `max_nodes`, and is finished within a
    relative `gap`. A program `for_user` states a profit in money, and not in the objective's whole units.
    """

    arcs: Arcs
    cell: Cell
    _: KW_ONLY
    integer: bool
    lower: Ints | None = None
    upper: Ints | None = None
    at_least: int | None = None
    drivers: DriverPart | None = None
    costs: Ints | None = None
    max_nodes: int | None = None
    gap: float = 0.0
    for_user: bool = False


def with_drivers(drivers: DriverGraph, ids: Ints) -> tuple[Ints, DriverPart]:
    """Return the ids of the vehicles' arcs that go with the drivers' arcs `ids`, and the drivers' part.

    The vehicles get all parking and demand arcs, and the relocation arcs that these drivers' arcs drive over.
    """
    arcs = drivers.arcs(ids)
    alone = arcs.relocation == ALONE
    vehicle_ids = np.append(np.arange(drivers.graph.stored_arcs), np.unique(arcs.relocation[~alone]))
    relocation = np.where(alone, ALONE, np.searchsorted(vehicle_ids, arcs.relocation))
    return vehicle_ids, DriverPart(ids, arcs.tail, arcs.head, relocation, drivers.supply)


def every_arc(graph: Graph) -> tuple[Ints, DriverPart | None]:
    """Return the arcs of the whole model: those of the vehicles, and those of any drivers."""
    if not graph.crew:
        return graph.all_ids(), None
    drivers = DriverGraph(graph)
    return with_drivers(drivers, drivers.all_ids())


def whole_program(graph: Graph, cell: Cell) -> Program:
    """Return the integer program on every arc, as users get it."""
    ids, drivers = every_arc(graph)
    return Program(graph.arcs(ids), cell, integer=True, drivers=drivers, for_user=True)


class Outcome(NamedTuple):
    """What a solver reports, unchecked.

    If it `finished`, `amounts` is optimal, or None where the program is infeasible. If it ran out of time,
    `amounts` is the best flow it has, if any, and `bound` is its upper bound, or infinity.
    Any drivers' amounts follow those of the vehicles.
    `duals` belong to the two budgets and then to each node, where an LP was solved.
    `seconds` is the processor time of the solver alone.
    """

    finished: bool
    amounts: Floats | None
    objective: float
    bound: float
    seconds: float
    duals: Floats | None = None

    @classmethod
    def infeasible(cls, seconds: float) -> Self:
        """Report that the program has no solution."""
        return cls(finished=True, amounts=None, objective=-math.inf, bound=-math.inf, seconds=seconds)

    @classmethod
    def nothing_found(cls, seconds: float) -> Self:
        """Report that the solver stopped with neither a flow nor a bound."""
        return cls(finished=False, amounts=None, objective=-math.inf, bound=math.inf, seconds=seconds)

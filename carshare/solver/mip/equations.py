"""The paper's model [BCPR], and the drivers that a limited crew adds to it.

The variables and rows are stated here once, as data. `python_mip.py` hands them to a solver, and `export.py`
writes them to a file. Numbers in brackets are those of the paper's equations.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.model.drivers import ALONE
from carshare.model.graph import RELOCATION, UNLIMITED
from carshare.solver.mip.names import Names
from carshare.solver.mip.program import DriverPart, Program

# A linear expression: the coefficient of each variable, by the variable's number.
Terms = dict[int, float]


class Variables(NamedTuple):
    """The flow on each arc of the vehicles, then on each of the drivers. An `upper` may be UNLIMITED."""

    names: list[str]
    lower: list[int]
    upper: list[int]


class Constraint(NamedTuple):
    """One row of the model."""

    name: str
    terms: Terms
    sense: Literal["<=", "=", ">="]
    limit: int


def variables(program: Program, names: Names | None = None) -> Variables:
    """State the variables with their bounds (8). They are whole numbers (10) if the program is `integer`."""
    driver_arc_count = len(program.drivers.ids) if program.drivers else 0
    capacity = program.arcs.capacity
    least = np.zeros_like(capacity) if program.lower is None else program.lower
    most = capacity if program.upper is None else program.upper
    lower = least.tolist() + [0] * driver_arc_count
    upper = most.tolist() + [UNLIMITED] * driver_arc_count
    return Variables([*names.arcs, *names.driver_arcs] if names else [""] * len(lower), lower, upper)


def objective(program: Program) -> Terms:
    """State the value of the flow (5), which in the paper is the number of requests served."""
    terms = terms_of(program.arcs.value)
    if program.for_user and program.arcs.objective.is_profit:
        in_money = cache(program.arcs.objective.for_user)
        return {arc: in_money(value) for arc, value in terms.items()}
    return terms


def constraints(program: Program, names: Names | None = None) -> Iterator[Constraint]:
    """State the two budgets, then each node's balance in order, and then the rows of any drivers."""
    arcs = program.arcs
    relocations = terms_of(arcs.kind == RELOCATION)
    yield Constraint("max_relocations", relocations, "<=", program.cell.max_relocations)  # (6)
    # Each vehicle crosses the end of the period once, on an arc that `wraps`.
    vehicles = terms_of(arcs.wraps)
    yield Constraint("max_vehicles", vehicles, "<=", program.cell.max_vehicles)  # (7)

    net_arrivals: defaultdict[int, Terms] = defaultdict(dict)
    for arc, (tail, head) in enumerate(zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True)):
        net_arrivals[head][arc] = 1
        net_arrivals[tail][arc] = -1
    for node in sorted(net_arrivals):
        yield Constraint(names.nodes[node] if names else "", net_arrivals[node], "=", 0)  # (9)

    if program.at_least is not None:
        yield Constraint("", objective(program), ">=", program.at_least)
    if program.drivers:
        yield from _driver_constraints(program.drivers, len(arcs.kind), names)


def _driver_constraints(
    drivers: DriverPart, first_variable: int, names: Names | None
) -> Iterator[Constraint]:
    """State the drivers as a second flow, whose variables are numbered from `first_variable`."""
    net_departures: defaultdict[int, Terms] = defaultdict(dict)
    drives_of_relocation: defaultdict[int, list[int]] = defaultdict(list)
    driver_arcs = zip(drivers.tail.tolist(), drivers.head.tolist(), drivers.relocation.tolist(), strict=True)
    for variable, (tail, head, relocation) in enumerate(driver_arcs, first_variable):
        net_departures[tail][variable] = 1
        net_departures[head][variable] = -1
        if relocation != ALONE:
            drives_of_relocation[relocation].append(variable)

    # No more drivers leave a node than get there. Those of a shift all start from its first node.
    for node in np.unique(drivers.tail).tolist():
        name = names.driver_nodes[node] if names else ""
        yield Constraint(name, net_departures[node], "<=", int(drivers.supply[node]))
    # Every relocation has one driver.
    for relocation in sorted(drives_of_relocation):
        name = f"staffed_{names.arcs[relocation]}" if names else ""
        yield Constraint(name, {relocation: 1} | dict.fromkeys(drives_of_relocation[relocation], -1), "=", 0)


def terms_of(coefficients: NDArray[Any]) -> Terms:
    """Turn one whole coefficient for each arc into terms, leaving out the zeros."""
    arcs = np.flatnonzero(coefficients)
    return dict(zip(arcs.tolist(), coefficients[arcs].astype(np.int64).tolist(), strict=True))

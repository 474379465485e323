"""The whole model as an LP or MPS file.

The solvers' own writers differ in how they state that the objective is maximised, and some lose it or the
names. These two write the same file whichever solver is installed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from carshare.model.graph import DEMAND, RELOCATION, UNLIMITED
from carshare.solver.mip.names import Names
from carshare.solver.mip.program import Program

SIGNATURE = "Written by carshare export"
TERMS_PER_LINE = 4  # Readers limit the length of a line, the strictest to 510 characters.


class _Constraint(NamedTuple):
    name: str
    terms: list[tuple[int, int]]  # Each is a variable, and its coefficient of 1 or -1.
    sense: str
    limit: int


def _rows(program: Program, names: Names) -> list[_Constraint]:
    """List the objective, then constraints (6), (7) and (9) of the paper, and then the drivers'."""
    arcs, cell = program.arcs, program.cell
    served, relocations, vehicles = (
        [(arc, 1) for arc in np.flatnonzero(counts).tolist()]
        for counts in (arcs.kind == DEMAND, arcs.kind == RELOCATION, arcs.wraps)
    )
    nodes = [_Constraint(name, [], "=", 0) for name in names.nodes]
    for arc, (tail, head) in enumerate(zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True)):
        nodes[head].terms.append((arc, 1))
        nodes[tail].terms.append((arc, -1))
    return [
        _Constraint("served", served, "", 0),
        _Constraint("max_relocations", relocations, "<=", cell.max_relocations),
        _Constraint("max_vehicles", vehicles, "<=", cell.max_vehicles),
        *nodes,
        *_driver_rows(program, names),
    ]


def _driver_rows(program: Program, names: Names) -> list[_Constraint]:
    """List the constraints of `equations.write_drivers`."""
    if not (drivers := program.drivers):
        return []
    nodes = {
        node: _Constraint(names.driver_nodes[node], [], "<=", int(drivers.supply[node]))
        for node in np.unique(drivers.tail).tolist()
    }
    staffed = {
        arc: _Constraint(f"staffed_{names.arcs[arc]}", [(arc, 1)], "=", 0)
        for arc in np.flatnonzero(program.arcs.kind == RELOCATION).tolist()
    }
    ends = zip(drivers.tail.tolist(), drivers.head.tolist(), drivers.drives.tolist(), strict=True)
    for variable, (tail, head, drives) in enumerate(ends, len(names.arcs)):
        nodes[tail].terms.append((variable, 1))
        for row in filter(None, (nodes.get(head), staffed.get(drives))):
            row.terms.append((variable, -1))
    return [*nodes.values(), *staffed.values()]


def _variables(program: Program, names: Names) -> tuple[list[str], list[int]]:
    """Return the name and the upper bound of each variable."""
    return [*names.arcs, *names.driver_arcs], program.upper.tolist() + [UNLIMITED] * len(names.driver_arcs)


def count_constraints(program: Program, names: Names) -> int:
    """Count the constraints of a file."""
    return 2 + len(names.nodes) + len(_driver_rows(program, names))


def lp_lines(program: Program, names: Names) -> Iterator[str]:
    """Yield the lines of the model in CPLEX's LP format. It maximises the requests served."""
    variables, uppers = _variables(program, names)
    yield from (f"\\ {SIGNATURE}", "Maximize")
    for row in _rows(program, names):
        terms = [f"{'+' if sign > 0 else '-'} {variables[arc]}" for arc, sign in row.terms]
        terms = terms or [f"0 {variables[0]}"]
        yield f" {row.name}:"
        for first in range(0, len(terms), TERMS_PER_LINE):
            yield "  " + " ".join(terms[first : first + TERMS_PER_LINE])
        yield f"  {row.sense} {row.limit}" if row.sense else "Subject To"
    yield "Bounds"
    for name, upper in zip(variables, uppers, strict=True):
        yield f" 0 <= {name} <= {upper}" if upper < UNLIMITED else f" {name} >= 0"
    yield "General"
    yield from (f" {name}" for name in variables)
    yield "End"


def mps_lines(program: Program, names: Names) -> Iterator[str]:
    """Yield the lines of the model in free MPS format. Its OBJSENSE section says to maximise."""
    rows, (variables, uppers) = _rows(program, names), _variables(program, names)
    yield from (f"* {SIGNATURE}", "NAME carshare FREE", "OBJSENSE", "    MAX", "ROWS")
    columns: list[list[str]] = [[] for _ in variables]
    for row in rows:
        yield " {} {}".format({"": "N", "<=": "L", "=": "E"}[row.sense], row.name)
        for arc, sign in row.terms:
            columns[arc].append(f"{row.name} {sign}")
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    for name, entries in zip(variables, columns, strict=True):
        yield from (f"    {name} {entry}" for entry in entries)
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    RHS {row.name} {row.limit}" for row in rows if row.limit)
    yield "BOUNDS"
    # Some readers take an integer variable without bounds to be binary, so each has its own.
    for name, upper in zip(variables, uppers, strict=True):
        yield f" UP BOUND {name} {upper}" if upper < UNLIMITED else f" PL BOUND {name}"
    yield "ENDATA"

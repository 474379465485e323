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
    terms: list[tuple[int, int]]  # Each is an arc, and its coefficient of 1 or -1.
    sense: str
    limit: int


def _rows(program: Program, names: Names) -> list[_Constraint]:
    """List the objective, then constraints (6), (7) and (9) of the paper."""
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
    ]


def lp_lines(program: Program, names: Names) -> Iterator[str]:
    """Yield the lines of the model in CPLEX's LP format. It maximises the requests served."""
    yield from (f"\\ {SIGNATURE}", "Maximize")
    for row in _rows(program, names):
        terms = [f"{'+' if sign > 0 else '-'} {names.arcs[arc]}" for arc, sign in row.terms]
        terms = terms or [f"0 {names.arcs[0]}"]
        yield f" {row.name}:"
        for first in range(0, len(terms), TERMS_PER_LINE):
            yield "  " + " ".join(terms[first : first + TERMS_PER_LINE])
        yield f"  {row.sense} {row.limit}" if row.sense else "Subject To"
    yield "Bounds"
    for name, upper in zip(names.arcs, program.upper.tolist(), strict=True):
        yield f" 0 <= {name} <= {upper}" if upper < UNLIMITED else f" {name} >= 0"
    yield "General"
    yield from (f" {name}" for name in names.arcs)
    yield "End"


def mps_lines(program: Program, names: Names) -> Iterator[str]:
    """Yield the lines of the model in free MPS format. Its OBJSENSE section says to maximise."""
    rows = _rows(program, names)
    yield from (f"* {SIGNATURE}", "NAME carshare FREE", "OBJSENSE", "    MAX", "ROWS")
    columns: list[list[str]] = [[] for _ in names.arcs]
    for row in rows:
        yield " {} {}".format({"": "N", "<=": "L", "=": "E"}[row.sense], row.name)
        for arc, sign in row.terms:
            columns[arc].append(f"{row.name} {sign}")
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    for name, entries in zip(names.arcs, columns, strict=True):
        yield from (f"    {name} {entry}" for entry in entries)
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    RHS {row.name} {row.limit}" for row in rows if row.limit)
    yield "BOUNDS"
    # Some readers take an integer variable without bounds to be binary, so each has its own.
    for name, upper in zip(names.arcs, program.upper.tolist(), strict=True):
        yield f" UP BOUND {name} {upper}" if upper < UNLIMITED else f" PL BOUND {name}"
    yield "ENDATA"

"""The whole model as an LP or MPS file.

The solvers' own writers differ in how they state that the objective is maximised, and some lose it or the
names. The two writers here give the same file whichever solver is installed.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Self

from carshare.io.outputs import OutputFile, first_line
from carshare.model.graph import UNLIMITED
from carshare.solver.mip import equations
from carshare.solver.mip.equations import Constraint, Terms, Variables
from carshare.solver.mip.names import Names
from carshare.solver.mip.program import Program

SIGNATURE = "Written by carshare export"
TERMS_PER_LINE = 4  # Readers limit the length of a line, the strictest to 510 characters.
MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}
MODEL_FILE = OutputFile(lambda file: first_line(file).endswith(SIGNATURE))


class NamedModel(NamedTuple):
    """A model whose variables are whole numbers from 0."""

    variables: Variables
    objective: Terms
    constraints: list[Constraint]
    objective_name: str = "served"
    maximises: bool = True

    @classmethod
    def of(cls, program: Program, names: Names) -> Self:
        """State the equations of a whole program."""
        return cls(
            variables=equations.variables(program, names),
            objective=equations.objective(program),
            constraints=list(equations.constraints(program, names)),
            objective_name="profit" if program.arcs.objective.is_profit else "served",
        )

    def negated(self) -> Self:
        """Turn the objective's sign and direction round. All solvers minimise an MPS file unless told."""
        return self._replace(
            objective={variable: -coefficient for variable, coefficient in self.objective.items()},
            objective_name=f"minus_{self.objective_name}",
            maximises=not self.maximises,
        )


def write_model_file(model: NamedModel, path: Path) -> None:
    """Write the model in the format that the name's ending asks for."""
    lines = lp_lines(model) if path.suffix.lower() == ".lp" else mps_lines(model)
    with MODEL_FILE.write(path) as temporary, temporary.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def lp_lines(model: NamedModel) -> Iterator[str]:
    """Yield the lines of the model in CPLEX's LP format."""
    names = model.variables.names
    yield f"\\ {SIGNATURE}"
    yield "Maximize" if model.maximises else "Minimize"
    yield from _lp_expression(model.objective_name, model.objective, names)
    yield "Subject To"
    for row in model.constraints:
        yield from _lp_expression(row.name, row.terms, names)
        yield f"  {row.sense} {row.limit}"
    yield "Bounds"
    for name, upper in zip(names, model.variables.upper, strict=True):
        yield f" 0 <= {name} <= {upper}" if upper < UNLIMITED else f" {name} >= 0"
    yield "General"
    yield from (f" {name}" for name in names)
    yield "End"


def _lp_expression(label: str, terms: Terms, names: list[str]) -> Iterator[str]:
    texts = [_lp_term(coefficient, names[variable]) for variable, coefficient in terms.items()]
    texts = texts or [f"0 {names[0]}"]  # The format has no empty expression.
    yield f" {label}:"
    for first in range(0, len(texts), TERMS_PER_LINE):
        yield "  " + " ".join(texts[first : first + TERMS_PER_LINE])


def _lp_term(coefficient: float, name: str) -> str:
    sign = "+" if coefficient > 0 else "-"
    return f"{sign} {name}" if abs(coefficient) == 1 else f"{sign} {abs(coefficient)} {name}"


def mps_lines(model: NamedModel) -> Iterator[str]:
    """Yield the lines of the model in free MPS format."""
    names = model.variables.names
    yield from (f"* {SIGNATURE}", "NAME carshare FREE")
    if model.maximises:
        yield from ("OBJSENSE", "    MAX")  # This is an extension of the format, which GLPK rejects.
    yield from ("ROWS", f" N {model.objective_name}")
    yield from (f" {MPS_SENSES[row.sense]} {row.name}" for row in model.constraints)
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    for name, entries in zip(names, _mps_columns(model), strict=True):
        yield from (f"    {name} {entry}" for entry in entries)
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    RHS {row.name} {row.limit}" for row in model.constraints if row.limit)
    yield "BOUNDS"
    # Some readers take an integer variable without bounds to be binary, so each has its own.
    for name, upper in zip(names, model.variables.upper, strict=True):
        yield f" UP BOUND {name} {upper}" if upper < UNLIMITED else f" PL BOUND {name}"
    yield "ENDATA"


def _mps_columns(model: NamedModel) -> list[list[str]]:
    """List for each variable the rows that hold it, each with its coefficient."""
    columns: list[list[str]] = [[] for _ in model.variables.names]
    for variable, coefficient in model.objective.items():
        columns[variable].append(f"{model.objective_name} {coefficient}")
    for row in model.constraints:
        for variable, coefficient in row.terms.items():
            columns[variable].append(f"{row.name} {coefficient}")
    return columns

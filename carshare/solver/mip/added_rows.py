"""Checking a solver's answer to the paper's program after a user has added rows and variables to it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import mip
import numpy as np

from carshare.common.arrays import Floats
from carshare.solver.mip import equations
from carshare.solver.mip.program import Program
from carshare.solver.mip.python_mip import SENSES

# The two budgets are the program's first rows.
BUDGET_ROWS = 2
# A dual or a reduced profit below this share of the largest value of an arc is rounding.
ROUNDING = 1e-9
# A solution may miss a row by this share of the row's largest term.
TOLERANCE = 1e-5


class ModelRow(NamedTuple):
    """One row of a model. Its `sense` is as python-mip writes it."""

    name: str
    terms: equations.Terms
    sense: str
    limit: float

    @classmethod
    def read(cls, row: mip.Constr) -> "ModelRow":
        """Read a row back from the solver."""
        expression = row.expr
        terms = {variable.idx: coefficient for variable, coefficient in expression.expr.items()}
        return cls(row.name, terms, expression.sense, limit=-expression.const)

    def holds_for(self, values: Floats) -> bool:
        """Tell whether the values of all variables keep to this row, up to rounding."""
        products = [coefficient * values[variable] for variable, coefficient in self.terms.items()]
        excess = sum(products) - self.limit
        slack = TOLERANCE * max([1.0, *map(abs, products)])
        not_above = excess <= slack or self.sense == mip.GREATER_OR_EQUAL
        not_below = excess >= -slack or self.sense == mip.LESS_OR_EQUAL
        return bool(not_above and not_below)


def rows_of(model: mip.Model, program: Program) -> list[ModelRow]:
    """List the rows of a model that began as `program`.

    HiGHS passes over the whole matrix to read one row. So only the budgets and the added rows are read back.
    """
    stated = [
        ModelRow(row.name, row.terms, SENSES[row.sense], row.limit) for row in equations.constraints(program)
    ]
    budgets = [ModelRow.read(model.constrs[row]) for row in range(BUDGET_ROWS)]
    added = [ModelRow.read(model.constrs[row]) for row in range(len(stated), model.num_rows)]
    return [*budgets, *stated[BUDGET_ROWS:], *added]


def dual_bound(model: mip.Model, rows: Iterable[ModelRow], objective: Floats, duals: Floats) -> float:
    """Return what no solution of the rows can exceed in `objective`, by weak duality.

    Any duals give a true bound, so a solver's wrong ones can only make it weak.
    """
    rounding = ROUNDING * max(1.0, float(np.abs(objective).max()))
    lower = np.array([variable.lb for variable in model.vars], float)
    upper = np.array([variable.ub for variable in model.vars], float)
    priced = [(row, dual) for row, dual in zip(rows, duals.tolist(), strict=False) if abs(dual) > rounding]

    def bound_with(sign: int) -> float:
        reduced = objective.astype(float)
        total = 0.0
        for row, dual in priced:
            price = sign * dual
            has_wrong_sign = row.sense == (mip.LESS_OR_EQUAL if price < 0 else mip.GREATER_OR_EQUAL)
            if not has_wrong_sign:
                total += price * row.limit
                reduced[list(row.terms)] -= price * np.array(list(row.terms.values()))
        matters = np.abs(reduced) > rounding
        best_values = np.where(reduced > 0, upper, lower)[matters]
        # Each solver has its own huge number for a variable without a bound.
        if (np.abs(best_values) >= 1e20).any():
            return math.inf
        return total + float(reduced[matters] @ best_values)

    # Solvers differ in the sign that they give to the duals of a maximum.
    return min(bound_with(1), bound_with(-1))

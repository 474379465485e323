"""Handing the equations to python-mip, and making sense of what its solvers report."""

import math
import time

import mip
import numpy as np

from carshare.common.errors import SolverError
from carshare.model.graph import UNLIMITED
from carshare.solver.mip import equations
from carshare.solver.mip.names import Names
from carshare.solver.mip.program import Outcome, Program

Status = mip.OptimizationStatus
SENSES = {"<=": mip.LESS_OR_EQUAL, "=": mip.EQUAL, ">=": mip.GREATER_OR_EQUAL}


def write_model(
    model: mip.Model, program: Program, names: Names | None = None, *, prefix: str = ""
) -> list[mip.Var]:
    """Add a program to a model, and return the variable of each arc. Those of any drivers come last.

    The program's objective replaces the model's. `prefix` goes before each of the `names`.
    """
    domain = mip.INTEGER if program.integer else mip.CONTINUOUS
    stated = equations.variables(program, names)
    flow = [
        model.add_var(prefix + name, lb=lower, ub=upper if upper < UNLIMITED else mip.INF, var_type=domain)
        for name, lower, upper in zip(stated.names, stated.lower, stated.upper, strict=True)
    ]

    def expression(terms: equations.Terms, *, const: int = 0, sense: str = "") -> mip.LinExpr:
        coefficients = {flow[variable]: coefficient for variable, coefficient in terms.items()}
        return mip.LinExpr(expr=coefficients, const=const, sense=sense)

    if program.costs is None:
        model.objective = mip.maximize(expression(equations.objective(program)))
    else:
        model.objective = mip.minimize(expression(equations.terms_of(program.costs)))
    for row in equations.constraints(program, names):
        model.add_constr(expression(row.terms, const=-row.limit, sense=SENSES[row.sense]), prefix + row.name)
    return flow


def optimise(model: mip.Model, flow: list[mip.Var], program: Program, seconds: float) -> Outcome:
    """Run the solver on one core, for at most `seconds` on the clock, and translate its status."""
    model.threads = 1  # Jobs run side by side, each on one core.
    model.max_mip_gap = program.gap
    deadline = time.monotonic() + seconds
    processor_start = time.process_time()
    status = model.optimize(max_seconds=min(seconds, mip.INF), max_nodes=program.max_nodes or mip.INT_MAX)
    spent = time.process_time() - processor_start
    # A search that was cut short proves nothing, whatever status it reports.
    in_time = time.monotonic() < deadline

    if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE, Status.INF_OR_UNBD) and in_time:
        return Outcome.infeasible(spent)
    unlimited = seconds == math.inf and not program.max_nodes
    if status != Status.OPTIMAL and (unlimited or status in (Status.ERROR, Status.UNBOUNDED)):
        raise SolverError(f"the solver stopped with status {status.name}. Try another solver.")
    # An LP that ran out of time has neither a feasible flow nor a bound, whatever values are reported.
    has_flow = status == Status.OPTIMAL or (program.integer and status == Status.FEASIBLE)
    if not has_flow:
        return Outcome.nothing_found(spent)

    finished = status == Status.OPTIMAL and in_time
    return Outcome(
        finished=finished,
        amounts=np.array([variable.x for variable in flow], float),
        objective=model.objective_value,
        bound=_integer_bound(model, exact=finished and not program.gap) if program.integer else math.inf,
        seconds=spent,
        duals=None if program.integer else np.array([row.pi or 0 for row in model.constrs], float),
    )


def _integer_bound(model: mip.Model, *, exact: bool) -> float:
    """Return the bound that branch and bound has reached, or infinity if none can be trusted."""
    if exact:
        return float(model.objective_value)
    # At a time limit CBC can report its best flow as its bound, though better flows exist.
    if model.solver_name.upper() == mip.CBC.upper() or model.objective_bound is None:
        return math.inf
    return float(model.objective_bound)

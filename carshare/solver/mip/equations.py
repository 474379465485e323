"""The paper's model [BCPR] in python-mip, and the drivers that a limited crew adds to it."""

import math
import time
from collections import defaultdict

import mip
import numpy as np

from carshare.common.errors import InputError, SolverError
from carshare.model.drivers import ALONE
from carshare.model.graph import DEMAND, RELOCATION, UNLIMITED
from carshare.solver.mip.names import Names
from carshare.solver.mip.program import Outcome, Program

Status = mip.OptimizationStatus
SOLVER_NAMES = {"highs": mip.HIGHS, "cbc": mip.CBC, "gurobi": mip.GUROBI}


def write_model(model: mip.Model, program: Program, names: Names | None = None) -> list[mip.Var]:
    """Write equations (5) to (10) of the paper, and return the flow variable of each arc.

    The first constraints are the two budgets, and those of the nodes follow in order. The variables and
    constraints of any drivers come after those of the vehicles.
    """
    arcs, cell = program.arcs, program.cell
    domain = mip.INTEGER if program.integer else mip.CONTINUOUS  # (10)
    labels = names.arcs if names else [""] * len(program.lower)
    flow = [
        model.add_var(name, lb=lower, ub=upper if upper < UNLIMITED else mip.INF, var_type=domain)  # (8)
        for name, lower, upper in zip(labels, program.lower.tolist(), program.upper.tolist(), strict=True)
    ]
    served = mip.xsum(flow[arc] for arc in np.flatnonzero(arcs.kind == DEMAND))
    relocations = mip.xsum(flow[arc] for arc in np.flatnonzero(arcs.kind == RELOCATION))
    vehicles = mip.xsum(flow[arc] for arc in np.flatnonzero(arcs.wraps))
    entering, leaving = defaultdict(list), defaultdict(list)
    for variable, tail, head in zip(flow, arcs.tail.tolist(), arcs.head.tolist(), strict=True):
        leaving[tail].append(variable)
        entering[head].append(variable)

    model.objective = mip.maximize(served)  # (5)
    model.add_constr(relocations <= cell.max_relocations, "max_relocations")  # (6)
    model.add_constr(vehicles <= cell.max_vehicles, "max_vehicles")  # (7)
    for node in sorted(entering.keys() | leaving.keys()):
        name = names.nodes[node] if names else ""
        model.add_constr(mip.xsum(entering[node]) == mip.xsum(leaving[node]), name)  # (9)

    if program.at_least is not None:
        model.add_constr(served >= program.at_least)
    if program.costs is not None:
        costly = np.flatnonzero(program.costs).tolist()
        model.objective = mip.minimize(mip.xsum(int(program.costs[arc]) * flow[arc] for arc in costly))
    return flow + write_drivers(model, program, flow, names)


def write_drivers(
    model: mip.Model, program: Program, flow: list[mip.Var], names: Names | None
) -> list[mip.Var]:
    """Write the drivers as a second flow, and return the variable of each of their arcs."""
    if (drivers := program.drivers) is None:
        return []
    domain = mip.INTEGER if program.integer else mip.CONTINUOUS
    labels = names.driver_arcs if names else [""] * len(drivers.ids)
    staff = [model.add_var(name, var_type=domain) for name in labels]
    entering, leaving, driving = defaultdict(list), defaultdict(list), defaultdict(list)
    ends = (drivers.tail.tolist(), drivers.head.tolist(), drivers.drives.tolist())
    for variable, tail, head, drives in zip(staff, *ends, strict=True):
        leaving[tail].append(variable)
        entering[head].append(variable)
        driving[drives].append(variable)

    # No more drivers leave a node than get there. Those of a shift all start from its first node.
    for node in sorted(leaving):
        there = mip.xsum(entering[node]) + int(drivers.supply[node])
        model.add_constr(mip.xsum(leaving[node]) <= there, names.driver_nodes[node] if names else "")
    # Every relocation has one driver.
    for arc in sorted(driving.keys() - {ALONE}):
        model.add_constr(flow[arc] == mip.xsum(driving[arc]), f"staffed_{names.arcs[arc]}" if names else "")
    return staff


def new_model(solver: str) -> mip.Model:
    """Make an empty model. None is solved twice, since python-mip's wrappers keep stale values and limits."""
    try:
        model = mip.Model(solver_name=SOLVER_NAMES[solver])
    except Exception as error:  # Each wrapper fails in its own way when a library or licence is missing.
        raise InputError(
            f"solver {solver} cannot be loaded ({' '.join(str(error).split())}). "
            "Install it and its licence, or name another solver."
        ) from error
    model.verbose, model.threads = 0, 1  # Jobs run side by side, each on one core.
    model.max_mip_gap = 0  # The default relative gap hides whole requests in large instances.
    model.infeas_tol = model.opt_tol = 1e-9
    if solver == "cbc":
        model.preprocess = 0  # With it, CBC calls some infeasible programs optimal.
    return model


def optimise(model: mip.Model, flow: list[mip.Var], program: Program, seconds: float) -> Outcome:
    """Run the solver, and translate its status."""
    model.max_mip_gap = program.gap
    start = time.perf_counter()
    status = model.optimize(max_seconds=min(seconds, mip.INF), max_nodes=program.max_nodes or mip.INT_MAX)
    spent = time.perf_counter() - start
    # A search that was cut short proves nothing, whatever status it reports.
    in_time = spent < seconds
    if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE, Status.INF_OR_UNBD) and in_time:
        return Outcome(True, None, -math.inf, -math.inf, spent)
    unlimited = seconds == math.inf and not program.max_nodes
    if status != Status.OPTIMAL and (unlimited or status in (Status.ERROR, Status.UNBOUNDED)):
        raise SolverError(f"the solver stopped with status {status.name}. Try another solver.")
    # An LP that ran out of time has neither a feasible flow nor a bound, whatever values are reported.
    if status != Status.OPTIMAL and not (program.integer and status == Status.FEASIBLE):
        return Outcome(False, None, -math.inf, math.inf, spent)
    amounts, objective = np.array([variable.x for variable in flow], float), model.objective_value
    if not program.integer:
        duals = np.array([constraint.pi or 0 for constraint in model.constrs], float)
        return Outcome(in_time, amounts, objective, math.inf, spent, duals)
    finished = status == Status.OPTIMAL and in_time
    if finished and not program.gap:
        return Outcome(True, amounts, objective, objective, spent)
    # At a time limit CBC can report its best flow as its bound, though better flows exist.
    bound = None if model.solver_name.upper() == mip.CBC.upper() else model.objective_bound
    return Outcome(finished, amounts, objective, math.inf if bound is None else bound, spent)

"""The programs of a design in python-mip: the whole one, and the master of its Benders decomposition.

Both choose the capacities c of the stations, from today's capacities u:

    sum of c - u          <=  add
    sum of max(0, u - c)  <=  move

The whole program has the paper's equations (6) to (10) for each day, and bounds each parking arc in (8) by
its station's c. The master has one variable for what a day serves, and bounds it by that day's cuts.

These functions run in a worker process, so they take and return plain data.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import mip
import numpy as np

from carshare.common.arrays import Floats
from carshare.common.errors import SolverError
from carshare.model.graph import DEMAND, PARKING
from carshare.planning.places.cuts import Cut
from carshare.planning.places.problem import CapacityRange, Choices, DesignProblem
from carshare.planning.places.proposal import ProposedDesign
from carshare.solver.mip.loading import new_model
from carshare.solver.mip.program import whole_program
from carshare.solver.mip.python_mip import write_model

Status = mip.OptimizationStatus
# The master only proposes designs, so it need not search for long. A count keeps its results repeatable.
MASTER_NODES = 200


class CapacityVariables(NamedTuple):
    """The capacity of each station, and the number of places that are built or taken away."""

    capacity: list[mip.Var]
    changes: mip.LinExpr


def solve_whole(problem: DesignProblem, *, solver: str, gap: float, seconds: float) -> ProposedDesign | None:
    """Solve the whole program, with a variable for each arc of each day."""
    deadline = time.monotonic() + seconds
    model = new_model(solver)
    choices = problem.choices
    places = _write_places(model, choices, choices.whole_range, mip.INTEGER)
    trips = []
    for day in range(len(problem.graphs)):
        graph = problem.graph(day, choices.most)
        program = whole_program(graph, problem.cell)
        flow = write_model(model, program)  # (6) to (10)
        for arc in np.flatnonzero(program.arcs.kind == PARKING):
            station = program.arcs.tail[arc] % graph.stations
            model.add_constr(flow[arc] <= places.capacity[station])  # (8)
        trips += [flow[arc] for arc in np.flatnonzero(program.arcs.kind == DEMAND)]
    served = mip.xsum(trips)  # (5)
    # A gap is a share of the requests served, so with one the changes are left out of the objective.
    model.objective = mip.maximize(served) if gap else _most_served_by_fewest_changes(served, places, choices)
    model.max_mip_gap = gap
    return _optimise(model, places, served, deadline=deadline)


def solve_master(
    cuts: Sequence[Cut], choices: Choices, allowed: CapacityRange, *, solver: str, seconds: float
) -> ProposedDesign | None:
    """Find the design within a range to which the cuts allow the most."""
    deadline = time.monotonic() + seconds
    model = new_model(solver)
    places = _write_places(model, choices, allowed, mip.INTEGER)
    served, _ = _write_cuts(model, cuts, places, mip.INTEGER)
    model.objective = _most_served_by_fewest_changes(served, places, choices)
    return _optimise(model, places, served, deadline=deadline, max_nodes=MASTER_NODES)


def solve_relaxed_master(
    cuts: Sequence[Cut], choices: Choices, allowed: CapacityRange, *, solver: str
) -> Floats:
    """Solve the master's LP within a range."""
    model = new_model(solver)
    places = _write_places(model, choices, allowed, mip.CONTINUOUS)
    served, _ = _write_cuts(model, cuts, places, mip.CONTINUOUS)
    model.objective = _most_served_by_fewest_changes(served, places, choices)
    _optimise_lp(model)
    return np.array([variable.x for variable in places.capacity], float)


def weigh_cuts(cuts: Sequence[Cut], choices: Choices, *, solver: str) -> Floats:
    """Return the dual of each cut in the master's LP over all designs."""
    model = new_model(solver)
    places = _write_places(model, choices, choices.whole_range, mip.CONTINUOUS)
    served, rows = _write_cuts(model, cuts, places, mip.CONTINUOUS)
    model.objective = mip.maximize(served)
    _optimise_lp(model)
    return np.array([row.pi or 0 for row in rows], float)


def _write_places(
    model: mip.Model, choices: Choices, allowed: CapacityRange, domain: str
) -> CapacityVariables:
    capacity = [
        model.add_var(lb=least, ub=most, var_type=domain)
        for least, most in zip(allowed.least.tolist(), allowed.most.tolist(), strict=True)
    ]
    removed = [model.add_var() for _ in capacity]
    for new, lost, today in zip(capacity, removed, choices.today.tolist(), strict=True):
        model.add_constr(lost >= today - new)
    net_growth = mip.xsum(capacity) - int(choices.today.sum())
    model.add_constr(net_growth <= choices.add)
    model.add_constr(mip.xsum(removed) <= choices.move)
    # A place that is moved is two changes: it is taken away, and it is built.
    return CapacityVariables(capacity, changes=net_growth + 2 * mip.xsum(removed))


def _write_cuts(
    model: mip.Model, cuts: Sequence[Cut], places: CapacityVariables, domain: str
) -> tuple[mip.LinExpr, list[mip.Constr]]:
    """Return what all days serve, and the row of each cut."""
    served_on = {day: model.add_var(var_type=domain) for day in sorted({cut.day for cut in cuts})}
    rows = []
    for cut in cuts:
        terms = {
            capacity: -slope / cut.denominator
            for capacity, slope in zip(places.capacity, cut.slopes, strict=True)
            if slope
        }
        excess = mip.LinExpr(expr=terms | {served_on[cut.day]: 1}, const=-cut.constant / cut.denominator)
        rows.append(model.add_constr(excess <= 0))
    return mip.xsum(served_on.values()), rows


def _most_served_by_fewest_changes(
    served: mip.LinExpr, places: CapacityVariables, choices: Choices
) -> mip.LinExpr:
    """Let one request outweigh all changes, which then only decide between designs that tie."""
    return mip.maximize((choices.most_changes + 1) * served - places.changes)


def _optimise_lp(model: mip.Model) -> None:
    model.threads = 1
    status = model.optimize()
    if status != Status.OPTIMAL:
        raise SolverError(f"the solver stopped with status {status.name}. Try another solver.")


def _optimise(
    model: mip.Model,
    places: CapacityVariables,
    served: mip.LinExpr,
    *,
    deadline: float,
    max_nodes: int = mip.INT_MAX,
) -> ProposedDesign | None:
    """Return the solver's best design, or None if it has found none by the deadline."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return None
    model.threads = 1
    status = model.optimize(max_seconds=mip.INF if seconds == math.inf else seconds, max_nodes=max_nodes)
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        return None
    return ProposedDesign(
        capacity=np.array([round(variable.x) for variable in places.capacity], np.int64),
        served=round(served.x),
        # A search that was cut short proves nothing, whatever status it reports.
        finished=status == Status.OPTIMAL and time.monotonic() < deadline,
    )

"""Checks of solvers' results, in plain numpy. They share no code with any solver."""

import numpy as np

from carshare.common.arrays import Floats
from carshare.common.errors import SolverError
from carshare.model.drivers import ALONE, DriverGraph
from carshare.model.flow import Cell, Solution
from carshare.model.graph import DEMAND, RELOCATION, Arcs, Graph

# What rounding may leave in a fractional flow. Integer flows must be exact.
TOLERANCE = 1e-6


def check_solution(graph: Graph, cell: Cell, solution: Solution, *, integer: bool) -> tuple[float, float]:
    """Check conservation, capacities, budgets, objective and drivers. Return the budgets used."""
    ids, amounts = solution.flow.ids, solution.flow.amounts
    slack = 0 if integer else TOLERANCE

    def require(holds: object, fault: str) -> None:
        if not holds:
            raise SolverError(
                f"the solution for R = {cell.max_relocations}, C = {cell.max_vehicles} {fault}, so it was "
                "not stored. Try another solver or method, and report this."
            )

    require((ids[1:] > ids[:-1]).all() and graph.exists(ids).all(), "uses an arc that does not exist")
    require(not integer or (amounts == np.round(amounts)).all(), "splits a vehicle")
    arcs = graph.arcs(ids)
    require((amounts >= -slack).all() and (amounts <= arcs.capacity + slack).all(), "breaks a capacity")
    balance = np.bincount(arcs.head, amounts, graph.nodes) - np.bincount(arcs.tail, amounts, graph.nodes)
    require(np.abs(balance).max() <= slack, "loses or creates vehicles")
    relocations = float(amounts[arcs.kind == RELOCATION].sum())
    require(relocations <= cell.max_relocations + slack, "relocates too often")
    # Each vehicle spends the whole period on arcs. This counts the fleet without relying on Theorem 2.
    vehicles = float((amounts * arcs.duration).sum() / graph.steps)
    require(vehicles <= cell.max_vehicles + slack, "uses too many vehicles")
    require(
        abs(amounts[arcs.kind == DEMAND].sum() - solution.served) <= slack,
        "serves another number than it claims",
    )
    require(solution.served <= solution.bound, "serves more than its own upper bound")
    if graph.crew:
        drivers, (legs, staff) = DriverGraph(graph), (solution.drivers.ids, solution.drivers.amounts)
        require(drivers.exists(legs).all(), "sends a driver over an arc that does not exist")
        require((staff >= -slack).all() and (not integer or (staff % 1 == 0).all()), "splits a driver")
        tail, head, relocation = drivers.arcs(legs)
        leaving = np.bincount(tail, staff, drivers.nodes) - np.bincount(head, staff, drivers.nodes)
        require((leaving <= drivers.supply + slack).all(), "needs a driver who is not there")
        moved = np.append(ids[arcs.kind == RELOCATION], relocation[relocation != ALONE])
        units = np.append(amounts[arcs.kind == RELOCATION], -staff[relocation != ALONE])
        unmatched = np.bincount(np.unique(moved, return_inverse=True)[1], units)
        require((np.abs(unmatched) <= slack).all(), "has other relocations than its drivers drive")
    return round(relocations, 9), round(vehicles, 9)


def lagrangian_bound(arcs: Arcs, cell: Cell, duals: Floats) -> float:
    """Bound the LP on these arcs by weak duality, from any duals of the two budgets and of the nodes.

    Solvers differ in the sign of the nodes' duals. Either sign gives a valid bound, so the lower is taken.
    """
    (per_relocation, per_vehicle), potential = np.abs(duals[:2]), duals[2:]
    relocates = arcs.kind == RELOCATION
    profit = (arcs.kind == DEMAND) - per_relocation * relocates - per_vehicle * arcs.wraps
    rise = potential[arcs.head] - potential[arcs.tail]
    room = np.minimum(np.where(relocates, cell.max_relocations, arcs.capacity), cell.max_vehicles)
    # A reduced profit below 1e-11 is rounding, which a budget of a billion would magnify.
    gains = (np.where(reduced > 1e-11, reduced, 0) @ room for reduced in (profit + rise, profit - rise))
    return float(min(gains) + per_relocation * cell.max_relocations + per_vehicle * cell.max_vehicles)

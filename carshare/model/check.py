"""Checks of solvers' results, in plain numpy. They share no code with any solver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats
from carshare.common.errors import SolverError
from carshare.model.drivers import ALONE, DriverGraph
from carshare.model.flow import Cell, Flow, Solution
from carshare.model.graph import DEMAND, RELOCATION, Arcs, Graph

# What rounding may leave in a fractional flow. Integer flows must be exact.
TOLERANCE = 1e-6


class BudgetsUsed(NamedTuple):
    """How many relocations and vehicles a flow uses, and how many steps its trips and relocations last."""

    relocations: float
    vehicles: float
    trip_steps: float
    relocation_steps: float


class FaultySolutionError(SolverError):
    """A solution failed the check. `fault` says which and how, without advice."""

    def __init__(self, fault: str) -> None:
        super().__init__(fault)
        self.fault = fault

    def __str__(self) -> str:
        return f"{self.fault}, so it was not stored. Try another solver or method, and report this."


def check_solution(graph: Graph, cell: Cell, solution: Solution, *, integer: bool) -> BudgetsUsed:
    """Check conservation, capacities, budgets, objective and drivers. Return the budgets used."""
    flow = solution.flow
    slack = 0 if integer else TOLERANCE

    def require(holds: object, fault: str) -> None:
        if not holds:
            raise FaultySolutionError(
                f"the solution for R = {cell.max_relocations}, C = {cell.max_vehicles} {fault}"
            )

    ascending = (flow.ids[1:] > flow.ids[:-1]).all()
    require(ascending and graph.exists(flow.ids).all(), "uses an arc that does not exist")
    amounts = flow.amounts
    require(not integer or (amounts == np.round(amounts)).all(), "splits a vehicle")
    arcs = graph.arcs(flow.ids)
    require((amounts >= -slack).all() and (amounts <= arcs.capacity + slack).all(), "breaks a capacity")
    balance = np.bincount(arcs.head, amounts, graph.nodes) - np.bincount(arcs.tail, amounts, graph.nodes)
    require(np.abs(balance).max() <= slack, "loses or creates vehicles")

    relocates = arcs.kind == RELOCATION
    relocations = float(amounts[relocates].sum())
    require(relocations <= cell.max_relocations + slack, "relocates too often")
    # Each vehicle spends the whole period on arcs. This counts the fleet without the paper's Theorem 2.
    vehicle_steps = amounts * arcs.duration
    vehicles = float(vehicle_steps.sum() / graph.steps)
    require(vehicles <= cell.max_vehicles + slack, "uses too many vehicles")
    serves = arcs.kind == DEMAND
    served = float(amounts[serves].sum())
    require(abs(served - solution.served) <= slack, "serves another number than it claims")

    # Solvers add up the values of arcs. The check prices the totals instead, so it tests those values too.
    prices = graph.objective
    trip_steps = float(vehicle_steps[serves].sum())
    relocation_steps = float(vehicle_steps[relocates].sum())
    revenue = prices.per_trip * served + prices.per_trip_step * trip_steps
    relocating = prices.per_relocation * relocations + prices.per_relocation_step * relocation_steps
    worth = revenue - relocating - prices.per_vehicle * vehicles
    rounding = slack * prices.largest_value(graph.steps)
    require(abs(worth - solution.objective) <= rounding, "is worth another amount than it claims")
    require(solution.objective <= solution.bound, "is worth more than its own upper bound")

    if graph.crew:
        relocated = Flow(flow.ids[relocates], amounts[relocates])
        for holds, fault in _driver_rules(DriverGraph(graph), solution.drivers, relocated, integer=integer):
            require(holds, fault)
    return BudgetsUsed(round(relocations, 9), round(vehicles, 9), trip_steps, relocation_steps)


def _driver_rules(
    graph: DriverGraph, drivers: Flow, relocated: Flow, *, integer: bool
) -> Iterator[tuple[object, str]]:
    """Yield whether each rule holds, with its fault. A rule relies on those before it."""
    slack = 0 if integer else TOLERANCE
    staff = drivers.amounts
    yield graph.exists(drivers.ids).all(), "sends a driver over an arc that does not exist"
    yield (staff >= -slack).all() and (not integer or (staff % 1 == 0).all()), "splits a driver"
    arcs = graph.arcs(drivers.ids)
    leaving = np.bincount(arcs.tail, staff, graph.nodes) - np.bincount(arcs.head, staff, graph.nodes)
    yield (leaving <= graph.supply + slack).all(), "needs a driver who is not there"
    # On each relocation arc, the vehicles less the drivers who drive them must come to nothing.
    drives = arcs.relocation != ALONE
    arc_numbers = np.unique_inverse(np.append(relocated.ids, arcs.relocation[drives])).inverse_indices
    unmatched = np.bincount(arc_numbers, np.append(relocated.amounts, -staff[drives]))
    yield (np.abs(unmatched) <= slack).all(), "has other relocations than its drivers drive"


def lagrangian_bound(arcs: Arcs, cell: Cell, duals: Floats) -> float:
    """Bound the LP on these arcs by weak duality, from any duals of the two budgets and of the nodes.

    Solvers differ in the sign of the nodes' duals. Either sign gives a valid bound, so the lower is taken.
    """
    per_relocation, per_vehicle = np.abs(duals[:2])
    potential = duals[2:]
    relocates = arcs.kind == RELOCATION
    profit = arcs.value - per_relocation * relocates - per_vehicle * arcs.wraps
    rise = potential[arcs.head] - potential[arcs.tail]
    # No arc can carry more than the whole fleet, and no relocation arc more than the budget of relocations.
    room = np.minimum(np.where(relocates, cell.max_relocations, arcs.capacity), cell.max_vehicles)
    # A reduced profit this small is rounding, which a budget of a billion would magnify.
    rounding = 1e-11 * np.abs(arcs.value).max(initial=1)
    gains = (np.where(reduced > rounding, reduced, 0) @ room for reduced in (profit + rise, profit - rise))
    return float(min(gains) + per_relocation * cell.max_relocations + per_vehicle * cell.max_vehicles)

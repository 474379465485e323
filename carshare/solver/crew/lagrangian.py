"""The Lagrangian bound of the model with drivers, in whole numbers.

Flow conservation and both budgets are relaxed, with a dual for each node and each budget. Then each
parking and demand arc is filled if that pays, and each driver takes a longest path in an acyclic graph.
Whatever the duals are, what all of them earn bounds every cell.
"""

import math
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import SolverError
from carshare.model.drivers import ALONE, DRIVE, TRAVEL, DriverArcs, DriverGraph
from carshare.model.flow import Cell
from carshare.model.graph import RELOCATION, Arcs, Graph
from carshare.model.objective import Objective
from carshare.solver.crew.deadlines import check_deadline

# What one unit of the objective, such as a served request, counts here, so that duals can be whole numbers.
REQUEST = 1 << 30
# Where arcs are worth much, a unit counts less, so that no arc counts more than this and paths fit 64 bits.
MOST_FOR_AN_ARC = 1 << 44
# What a driver earns on an arc that does not exist.
IMPOSSIBLE = -(1 << 60)


class CrewDuals(NamedTuple):
    """What a vehicle is worth at each node, and what a relocation and a vehicle of the fleet cost.

    One unit of the objective counts `scale`.
    """

    node: Ints
    relocation: int
    vehicle: int
    scale: int = REQUEST

    def profits(self, arcs: Arcs) -> Ints:
        """Return what a vehicle earns on each arc."""
        gain_in_worth = self.node[arcs.head] - self.node[arcs.tail]
        use_of_budgets = self.relocation * (arcs.kind == RELOCATION) + self.vehicle * arcs.wraps
        profits: Ints = self.scale * arcs.value + gain_in_worth - use_of_budgets
        return profits

    def full_costs(self, objective: Objective) -> tuple[int, int]:
        """Return what a relocation and a vehicle cost in all: in the objective, and by their duals."""
        per_relocation = self.scale * objective.per_relocation + self.relocation
        per_vehicle = self.scale * objective.per_vehicle + self.vehicle
        return per_relocation, per_vehicle


class CrewBound(NamedTuple):
    """What can be earned at some `duals`.

    No schedule earns more than `profit`. `to_go` is by node of the drivers' graph: the most that a driver
    can still earn from there on.
    """

    duals: CrewDuals
    to_go: Ints
    profit: int

    def at(self, cell: Cell) -> int:
        """Return the bound on what a cell serves, times the duals' scale."""
        worth_of_relocations = self.duals.relocation * int(cell.max_relocations)
        worth_of_vehicles = self.duals.vehicle * int(cell.max_vehicles)
        return self.profit + worth_of_relocations + worth_of_vehicles


def longest_paths(
    drivers: DriverGraph, duals: CrewDuals, deadline: float = math.inf
) -> tuple[CrewBound, Ints]:
    """Return the bound of these duals, and the ids of each node's best drive and best travel alone.

    This goes backwards through the layers, and raises `OutOfTime` between two of them.
    """
    stations = drivers.stations
    per_relocation, per_vehicle = duals.full_costs(drivers.graph.objective)
    # By layer and station, what a vehicle is worth. To bring it into the next period takes one of the fleet.
    period, step = np.divmod(drivers.step, drivers.graph.steps)
    worth = duals.node.reshape(-1, stations)[step] - per_vehicle * period[:, None]
    # A drive's cost for each step is the same as if a vehicle lost that much of its worth with each step.
    worth -= duals.scale * drivers.graph.objective.per_relocation_step * drivers.step[:, None]
    # By layer, station and kind of arc, what a driver who arrives there is still to earn.
    on_arrival = np.zeros((drivers.layers, stations, 2), np.int64)
    offset_in_layer = np.arange(2 * stations).reshape(stations, 2)
    origins = np.arange(stations)[:, None]
    kinds = np.array([TRAVEL, DRIVE])

    best_ids = [np.zeros(0, np.int64)]  # The empty array lets a graph without layers concatenate.
    for layer in reversed(range(drivers.layers)):
        if drivers.steps_left[layer]:
            check_deadline(deadline)
            durations = drivers.durations(layer)
            # These two are by origin, destination and kind. `take` indexes the flattened layers, in which
            # an arc's head lies as many layers on as the arc lasts. A duration of 0 stands for no arc.
            at_head = on_arrival[layer:].take(durations * 2 * stations + offset_in_layer)
            earned = np.where(durations, at_head, IMPOSSIBLE)
            destinations = earned.argmax(axis=1)
            best = earned[origins, destinations, kinds]
            best_ids.append(drivers.ids_of(layer, origins, destinations, kinds)[best > IMPOSSIBLE])
            by_driving = best[:, DRIVE] - worth[layer] - per_relocation
            on_arrival[layer, :, TRAVEL] = np.maximum(best[:, TRAVEL], by_driving)
        on_arrival[layer, :, DRIVE] = on_arrival[layer, :, TRAVEL] + worth[layer]

    by_layer = on_arrival[..., TRAVEL].copy()
    # A driver starts the duty at the best station.
    by_layer[drivers.first_layer] = by_layer[drivers.first_layer].max(axis=1, keepdims=True)
    to_go = by_layer.ravel()
    return CrewBound(duals, to_go, _total_profit(drivers, duals, to_go)), np.concatenate(best_ids)


def bound_of_duals(graph: Graph, cell: Cell, duals: Floats) -> float:
    """Bound the LP from a solver's duals: those of the budgets, and then of the nodes.

    Solvers differ in the sign of the nodes' duals. Either sign gives a valid bound, so the lower is taken.
    """
    drivers = DriverGraph(graph)
    of_budgets, of_nodes = np.split(duals, [2])
    scale = min(REQUEST, MOST_FOR_AN_ARC // max(1, graph.objective.largest_value(graph.steps)))
    relocation, vehicle = scaled_to_integers(np.abs(of_budgets), scale).tolist()
    node = scaled_to_integers(of_nodes[: graph.nodes], scale)
    bounds = []
    for sign in (1, -1):
        bound, _ = longest_paths(drivers, CrewDuals(sign * node, relocation, vehicle, scale))
        bounds.append(bound.at(cell))
    return min(bounds) / scale


def scaled_to_integers(duals: Floats, scale: int = REQUEST) -> Ints:
    """Bring duals that are given in units of the objective to a scale."""
    return np.rint(duals * scale).astype(np.int64)


def losses(drivers: DriverGraph, bound: CrewBound, arcs: DriverArcs) -> Ints:
    """Return how much less than the best a driver earns by taking each arc: its reduced cost."""
    loss = bound.to_go[arcs.tail] - bound.to_go[arcs.head]
    drives = arcs.relocation != ALONE
    loss[drives] -= bound.duals.profits(drivers.graph.arcs(arcs.relocation[drives]))
    return loss


def certify_bound(drivers: DriverGraph, bound: CrewBound, deadline: float = math.inf) -> None:
    """Check, on every arc and apart from the longest paths, that a bound is a solution of the dual LP.

    This raises a `SolverError` if it is none, and `OutOfTime` if the check could not be finished.
    """
    duals = bound.duals
    holds = min(duals.relocation, duals.vehicle, bound.to_go.min(initial=0)) >= 0
    holds &= bound.profit >= _total_profit(drivers, duals, bound.to_go)
    for layer in range(drivers.layers):
        check_deadline(deadline)
        holds &= _no_arc_gains(drivers, bound, layer)
    if not holds:
        raise SolverError("the bound for a crew failed its check. Use the direct method, and report this.")


def _no_arc_gains(drivers: DriverGraph, bound: CrewBound, layer: int) -> bool:
    """Tell whether no arc that leaves a layer has a negative loss.

    This is `losses` for a whole layer, on matrices by origin and destination, which is ten times as fast.
    """
    per_relocation, per_vehicle = bound.duals.full_costs(drivers.graph.objective)
    stations = np.arange(drivers.stations)
    to_go = bound.to_go.reshape(drivers.layers, drivers.stations)
    starts_duty = layer == drivers.first_layer[drivers.duty[layer]]
    at_tail = to_go[layer, 0] if starts_duty else to_go[layer, :, None]
    durations = drivers.durations(layer)
    travel = durations[..., TRAVEL]
    driving = durations[..., DRIVE]

    possible_durations = np.arange(durations.max() + 1)
    # `at_head` and `at_head_with_vehicle` have a row for each duration, and a column for each destination.
    at_head = to_go[layer + possible_durations]
    departure = drivers.step[layer] % drivers.graph.steps
    periods_later, arrival = np.divmod(departure + possible_durations, drivers.graph.steps)
    worth = bound.duals.node.reshape(-1, drivers.stations)
    at_head_with_vehicle = at_head + worth[arrival] - per_vehicle * periods_later[:, None]
    per_step = bound.duals.scale * drivers.graph.objective.per_relocation_step
    at_head_with_vehicle -= per_step * possible_durations[:, None]

    travel_loss = at_tail - at_head[travel, stations]
    drive_loss = (
        at_tail + worth[departure, :, None] + per_relocation - at_head_with_vehicle[driving, stations]
    )
    gains = ((travel > 0) & (travel_loss < 0)) | ((driving > 0) & (drive_loss < 0))
    return not gains.any()


def _total_profit(drivers: DriverGraph, duals: CrewDuals, to_go: Ints) -> int:
    """Add up what the parking and demand arcs earn if all that pay are full, and what all drivers earn."""
    stored = drivers.graph.arcs(np.arange(drivers.graph.stored_arcs))
    profits = np.concatenate([duals.profits(stored), to_go])
    amounts = np.concatenate([stored.capacity, drivers.supply])
    pays = (profits > 0) & (amounts > 0)
    # Python's integers cannot overflow, as numpy's would.
    return sum(map(int.__mul__, profits[pays].tolist(), amounts[pays].tolist()))

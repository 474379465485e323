"""The Lagrangian bound of the model with drivers, in whole numbers.

Flow conservation and both budgets are relaxed, with a dual for each node and each budget. Then each
parking and demand arc is filled if that pays, and each driver takes a longest path in an acyclic graph.
Whatever the duals are, what all of them earn bounds every cell.
"""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import SolverError
from carshare.model.drivers import ALONE, DriverArcs, DriverGraph
from carshare.model.flow import Cell
from carshare.model.graph import DEMAND, RELOCATION, Arcs, Graph

# What a served request earns. Duals are whole multiples of its inverse.
REQUEST = 1 << 30
IMPOSSIBLE = -(1 << 60)


class CrewDuals(NamedTuple):
    """What a vehicle is worth at each node, and what a relocation and a vehicle of the fleet cost."""

    node: Ints
    relocation: int
    vehicle: int

    def profits(self, arcs: Arcs) -> Ints:
        """Return what a vehicle earns on each arc."""
        costs = self.relocation * (arcs.kind == RELOCATION) + self.vehicle * arcs.wraps
        profits: Ints = REQUEST * (arcs.kind == DEMAND) + self.node[arcs.head] - self.node[arcs.tail] - costs
        return profits


class CrewBound(NamedTuple):
    """No plan earns more than `profit` at these duals, nor a driver more than `to_go` from a node on."""

    duals: CrewDuals
    to_go: Ints
    profit: int

    def at(self, cell: Cell) -> int:
        """Return the bound on what a cell serves, times REQUEST."""
        budgets = self.duals.relocation * int(cell[0]) + self.duals.vehicle * int(cell[1])
        return self.profit + budgets


def longest_paths(drivers: DriverGraph, duals: CrewDuals) -> tuple[CrewBound, Ints]:
    """Return the bound of these duals, and the ids of each node's best drive and best arc alone."""
    graph, stations = drivers.graph, drivers.stations
    periods, step = np.divmod(drivers.step, graph.steps)
    worth = duals.node.reshape(-1, stations)[step] - duals.vehicle * periods[:, None]
    # What is still to be earned by a driver who arrives at a node alone, and with a vehicle.
    arriving = np.zeros((drivers.layers, stations, 2), np.int64)
    place, origins = np.arange(2 * stations).reshape(stations, 2), np.arange(stations)[:, None]
    best_ids = [np.zeros(0, np.int64)]
    for layer in reversed(range(drivers.layers)):
        if drivers.steps_left[layer]:
            durations = drivers.durations(layer)
            earned = np.where(durations, arriving[layer:].take(durations * 2 * stations + place), IMPOSSIBLE)
            destination = earned.argmax(axis=1)
            best = earned[origins, destination, [0, 1]]
            ids = 2 * ((layer * stations + origins) * stations + destination) + [0, 1]
            best_ids.append(ids[best > IMPOSSIBLE])
            arriving[layer, :, 0] = np.maximum(best[:, 0], best[:, 1] - worth[layer] - duals.relocation)
        arriving[layer, :, 1] = arriving[layer, :, 0] + worth[layer]
    to_go = arriving[..., 0].copy()
    to_go[drivers.first_layer] = to_go[drivers.first_layer].max(axis=1, keepdims=True)
    return CrewBound(duals, to_go.ravel(), _profit(drivers, duals, to_go.ravel())), np.concatenate(best_ids)


def bound_of_duals(graph: Graph, cell: Cell, duals: Floats) -> float:
    """Bound the LP from a solver's duals: those of the budgets, and then of the nodes, in either sign."""
    drivers = DriverGraph(graph)
    budgets = whole(np.abs(duals[:2])).tolist()
    nodes = whole(duals[2:][: graph.nodes])
    bounds = (longest_paths(drivers, CrewDuals(sign * nodes, *budgets))[0] for sign in (1, -1))
    return min(bound.at(cell) for bound in bounds) / REQUEST


def whole(duals: Floats) -> Ints:
    """Round duals that are given in requests."""
    return np.rint(duals * REQUEST).astype(np.int64)


def losses(drivers: DriverGraph, bound: CrewBound, arcs: DriverArcs) -> Ints:
    """Return how much less than the best a driver earns by taking each arc: its reduced cost."""
    loss = bound.to_go[arcs.tail] - bound.to_go[arcs.head]
    drives = arcs.relocation != ALONE
    loss[drives] -= bound.duals.profits(drivers.graph.arcs(arcs.relocation[drives]))
    return loss


def certify_bound(drivers: DriverGraph, bound: CrewBound) -> None:
    """Check, arc by arc and apart from the longest paths, that a bound is a solution of the dual LP."""
    by_layer = (losses(drivers, bound, drivers.arcs(drivers.ids(layer))) for layer in range(drivers.layers))
    if (
        min(bound.duals.relocation, bound.duals.vehicle, bound.to_go.min(initial=0)) < 0
        or any(loss.min(initial=0) < 0 for loss in by_layer)
        or bound.profit < _profit(drivers, bound.duals, bound.to_go)
    ):
        raise SolverError("the bound for a crew failed its check. Use the direct method, and report this.")


def _profit(drivers: DriverGraph, duals: CrewDuals, to_go: Ints) -> int:
    stored = drivers.graph.arcs(np.arange(drivers.graph.stored))
    profits = np.concatenate([duals.profits(stored), to_go])
    amounts = np.concatenate([stored.capacity, drivers.supply])
    pays = (profits > 0) & (amounts > 0)
    return sum(map(int.__mul__, profits[pays].tolist(), amounts[pays].tolist()))  # This cannot overflow.

"""Integer programs on parts of the two graphs: one for a proof, and one that trims a plan."""

import time
from itertools import combinations

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import SolverError
from carshare.model.drivers import DriverGraph
from carshare.model.flow import Cell, Circulation, Flow, union
from carshare.model.graph import RELOCATION
from carshare.solver.crew.cover import CrewSchedule, routes_of
from carshare.solver.crew.lagrangian import REQUEST, CrewBound, losses
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program, with_drivers

# A plan is trimmed on all arcs of a drivers' graph up to this size.
SMALL_GRAPH = 3_000
TRIMMING_NODES = 200
# A driver may skip this many drives in a row.
MOST_SKIPPED = 8


class Part:
    """The model on some of the drivers' arcs, and on the stored arcs within bounds."""

    def __init__(
        self, drivers: DriverGraph, driver_ids: Ints, bounds: tuple[Ints, Ints] | None = None
    ) -> None:
        self._drivers, self._driver_ids, self._bounds = drivers, driver_ids, bounds
        self.size = len(driver_ids)

    def solve(
        self,
        solver: IsolatedSolver,
        cell: Cell,
        at_least: int,
        nodes: int,
        deadline: float,
        *,
        trim: bool = False,
    ) -> tuple[CrewSchedule | None, bool]:
        """Return a schedule that serves `at_least`, if one is found, and whether the solver finished.

        It serves the most, or with `trim` it has the fewest relocations and then the fewest vehicles.
        """
        if (seconds := deadline - time.monotonic()) <= 0:
            return None, False
        graph = self._drivers.graph
        ids, driver_flow = with_drivers(self._drivers, self._driver_ids)
        arcs = graph.arcs(ids)
        lower, upper = np.zeros_like(ids), arcs.capacity.copy()
        if self._bounds:
            lower[: graph.stored], upper[: graph.stored] = self._bounds
        costs = (cell.max_vehicles + 1) * (arcs.kind == RELOCATION) + arcs.wraps if trim else None
        program = Program(arcs, lower, upper, cell, True, at_least, driver_flow, costs, nodes)
        outcome = solver.solve(program, seconds, building_counts=True)
        if outcome.amounts is None:
            return None, outcome.finished
        moved, driven = np.split(np.rint(outcome.amounts).astype(np.int64), [len(ids)])
        vehicles = Circulation.of(graph, Flow.nonzero(ids, moved))
        if not vehicles.fits(cell) or vehicles.served < at_least:
            raise SolverError("the solver returned a flow that breaks its program. Name another solver.")
        return CrewSchedule(
            vehicles, routes_of(self._drivers, Flow(self._driver_ids, driven))
        ), outcome.finished


def within_gap(drivers: DriverGraph, bound: CrewBound, cell: Cell, served: int) -> Part:
    """Fix by reduced costs: keep only what a schedule can use that serves this many.

    Such a schedule falls short of the bound by at least the sum of the reduced costs of its arcs. A driver
    must also get to an arc, which loses at least as much as the cheapest way there.
    """
    graph, gap = drivers.graph, min(bound.at(cell) - served * REQUEST, 1 << 60)
    on_the_way = np.where(drivers.supply > 0, 0, gap + 1)
    kept = [np.zeros(0, np.int64)]
    for layer in range(drivers.layers):
        arcs = drivers.arcs(ids := drivers.ids(layer))
        lost = on_the_way[arcs.tail] + losses(drivers, bound, arcs)
        np.minimum.at(on_the_way, arcs.head, lost)
        kept.append(ids[lost <= gap])
    stored = graph.arcs(np.arange(graph.stored))
    profit, full = bound.duals.profits(stored), stored.capacity
    leeway = np.where(profit == 0, full, np.minimum(full, gap // np.maximum(abs(profit), 1)))
    lower, upper = np.where(profit > 0, full - leeway, 0), np.where(profit > 0, full, leeway)
    return Part(drivers, np.concatenate(kept), (lower, upper))


def trimmed(
    drivers: DriverGraph, schedule: CrewSchedule, cell: Cell, solver: IsolatedSolver, deadline: float
) -> CrewSchedule:
    """Leave out all drives that can be spared, and then vehicles. On a small graph, drives may change."""
    vehicles = schedule.vehicles
    ids = drivers.all_ids() if drivers.most_arcs() <= SMALL_GRAPH else _shortcuts(drivers, schedule)
    # No schedule needs more vehicles than there are trips and drives, and the weights must stay small.
    budgets = Cell(
        vehicles.relocations, min(cell.max_vehicles, drivers.graph.requests + vehicles.relocations)
    )
    found, _ = Part(drivers, ids).solve(solver, budgets, vehicles.served, TRIMMING_NODES, deadline, trim=True)
    return min(
        found or schedule, schedule, key=lambda each: (each.vehicles.relocations, each.vehicles.vehicles)
    )


def _shortcuts(drivers: DriverGraph, schedule: CrewSchedule) -> Ints:
    """List the arcs of the routes, and those on which a driver goes straight on to a later drive."""
    shortcuts = []
    for duty, legs in schedule.routes:
        drives = [leg for leg in legs if leg.drives]
        for (place, leg), (later_place, later) in combinations(enumerate(drives), 2):
            if 1 < later_place - place <= MOST_SKIPPED + 1:
                steps = np.arange(leg.step + leg.duration, later.step)
                ends = np.full_like(steps, leg.destination), np.full_like(steps, later.origin)
                arrivals = steps + drivers.crew.travel.duration(*ends, steps % drivers.graph.steps)
                in_time = steps[arrivals <= later.step][:1].tolist()
                shortcuts += [drivers.id_of(duty, step, leg.destination, later.origin) for step in in_time]
    return union([drivers.waits(), drivers.flow(schedule.routes).ids, np.array(shortcuts, np.int64)])

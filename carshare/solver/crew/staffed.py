"""The fast method for a limited crew: bound by duality, search, and prove where what is left is small.

Its effort is counted in iterations and not in seconds, so that the same input gives the same result.
"""

import math
import time
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from carshare.common.limits import MAX_BUDGET
from carshare.model.drivers import DriverGraph, Route
from carshare.model.flow import Cell, Circulation, Flow, Solution
from carshare.model.graph import Graph
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.crew.cover import CrewSchedule, staff_most
from carshare.solver.crew.lagrangian import REQUEST, CrewBound, certify_bound
from carshare.solver.crew.programs import within_gap
from carshare.solver.crew.relaxation import Relaxation
from carshare.solver.crew.search import NeighbourhoodSearch
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.progress import Standing

# The LP's limits: runs, columns times iterations, and its share of a time limit.
MAX_RUNS, MAX_LP_WORK, LP_SHARE = 60, 4e9, 0.4
# The search's limits: iterations for each step that a driver works, and work for up to USUAL_STEPS of these.
LEAST_ITERATIONS, MOST_ITERATIONS, SEARCH_WORK, USUAL_STEPS = 5, 800, 7e9, 300
# A small budget of relocations leaves drivers idle, so no more than this many steps count for each.
STEPS_PER_DRIVE = 6
# The optimum with unlimited staff is tried if the crew works this many steps for each request that it gains.
STEPS_PER_GAIN = 5
# Each stage has its share of the search, and then tries a proof if at most so many drivers' arcs are left.
# Short stages come first, so that an easy cell or a time limit does not wait for a long run to cool.
STAGES = ((0.04, 1_500), (0.16, 3_000), (0.8, 10_000))
# Arcs are fixed only in a graph up to this size. The seconds are a last resort.
FIXING_ARCS, PROOF_NODES, PROOF_SECONDS = 5_000_000, 2_000, 90


class Staffed:
    """Solves the ILPs of one graph with a crew. Schedules, bounds and duals serve all later cells.

    The more `cells` it is to solve, the less effort goes into each. They should come in ascending order.
    A cell is finished once it serves all but the share `gap` of its bound.
    """

    def __init__(self, graph: Graph, solver: IsolatedSolver, cells: int = 1, gap: float = 0.0) -> None:
        self._gap, self._standing = gap, Standing()
        self.drivers, self._solver, self._effort = DriverGraph(graph), solver, cells**-0.6
        self._unstaffed = Decomposed(replace(graph, crew=None), solver)
        self._schedules = [CrewSchedule(Circulation(Flow(), 0, 0, 0))]
        self._lagrangians: list[CrewBound] = []
        self._proven: list[tuple[Cell, int]] = []
        self._searched: list[tuple[Cell, Cell]] = []
        self._can_relocate = bool(self.drivers.layers and graph.requests)
        if self._can_relocate:
            self._relaxation, self._search = Relaxation(self.drivers), NeighbourhoodSearch(self.drivers)
            # This loads or compiles the kernels, so that no cell's clock counts it.
            duals = Relaxation(self.drivers).improve(Cell(0, 0), 0).duals
            self._search.run(Cell(0, 0), duals, (), 0, 0, 0)

    def solve(self, cell: Cell, *, integer: bool = True, seconds: float = math.inf) -> Solution:
        """Solve one cell's ILP, or return the best schedule and bound that the effort or the time allow."""
        assert integer
        start = time.monotonic()
        deadline = start + seconds
        idle = self._unstaffed.solve(Cell(0, cell.max_vehicles), integer=True, seconds=seconds)
        self._keep(cell, CrewSchedule(Circulation.of(self.drivers.graph, idle.flow)))
        if cell.max_relocations and self._can_relocate:
            left = max(0, deadline - time.monotonic()) * LP_SHARE
            unstaffed = self._unstaffed.solve(cell, integer=False, seconds=left)
            self._proven.append((cell, math.floor(unstaffed.bound)))
            if not any(cell.covers(low) and high.covers(cell) for low, high in self._searched):
                with self._standing.of(f"C = {cell.max_vehicles:,}, with a crew"):
                    self._close_gap(cell, self._borrow_routes(cell, deadline), deadline)
        else:
            self._proven.append((cell, math.floor(idle.bound)))
        best, now = self.best(cell), time.monotonic()
        served, bound, drivers = best.vehicles.served, self._bound(cell), self.drivers.flow(best.routes)
        return Solution(best.vehicles.flow, float(served), float(bound), now - start, drivers, now < deadline)

    def best(self, cell: Cell) -> CrewSchedule:
        """Return the schedule found so far that serves most within a cell."""
        fitting = (schedule for schedule in self._schedules if schedule.vehicles.fits(cell))
        return max(fitting, key=lambda schedule: schedule.vehicles.served)

    def _keep(self, cell: Cell, schedule: CrewSchedule | None) -> None:
        if schedule and schedule.vehicles.served > self.best(cell).vehicles.served:
            self._schedules.append(schedule)

    def _bound(self, cell: Cell) -> int:
        proven = [bound for larger, bound in self._proven if larger.covers(cell)]
        return min(proven + [lagrangian.at(cell) // REQUEST for lagrangian in self._lagrangians])

    def _target(self, cell: Cell) -> int:
        return math.ceil((1 - self._gap) * self._bound(cell))

    def _is_over(self, cell: Cell, deadline: float) -> bool:
        self._standing.update("ILP", served := self.best(cell).vehicles.served, self._bound(cell))
        return served >= self._target(cell) or time.monotonic() >= deadline

    def _borrow_routes(self, cell: Cell, deadline: float) -> tuple[Route, ...]:
        """Give a large crew the fewest relocations with which unlimited staff meet the bound."""
        graph, bound = self.drivers.graph, self._bound(cell)
        steps, gain = self._search.driver_steps, bound - self.best(cell).vehicles.served
        if self._is_over(cell, deadline) or steps < STEPS_PER_GAIN * gain:
            return ()
        now = time.monotonic()
        deadline = now + min(LP_SHARE * (deadline - now), PROOF_SECONDS)

        def unstaffed(relocations: int, *, integer: bool) -> Solution:
            budgets, seconds = Cell(relocations, cell.max_vehicles), max(0, deadline - time.monotonic())
            return self._unstaffed.solve(budgets, integer=integer, seconds=seconds)

        budgets = range(min(cell.max_relocations, steps))
        fewest = bisect_left(budgets, bound, key=lambda budget: int(unstaffed(budget, integer=False).served))
        vehicles = Circulation.of(graph, unstaffed(fewest, integer=True).flow)
        routes = staff_most(self.drivers, vehicles.flow)
        if sum(leg.drives for route in routes for leg in route.legs) == vehicles.relocations:
            self._keep(cell, CrewSchedule(vehicles, routes))
        return routes

    def _close_gap(self, cell: Cell, borrowed: tuple[Route, ...], deadline: float) -> None:
        if self._is_over(cell, deadline):
            return
        now = time.monotonic()
        lagrangian = self._relax(cell, now + LP_SHARE * (deadline - now))
        steps = min(self._search.driver_steps, STEPS_PER_DRIVE * cell.max_relocations)
        affordable = SEARCH_WORK * np.clip(steps / USUAL_STEPS, 1, 3) / self._search.work
        iterations = max(LEAST_ITERATIONS * steps, self._effort * min(MOST_ITERATIONS * steps, affordable))
        tried = None
        for share, most_arcs in STAGES:
            if self._is_over(cell, deadline):
                return
            run = (int(share * iterations), self._target(cell), deadline)
            start, borrowed = borrowed or self.best(cell).routes, ()
            self._keep(cell, self._search.run(cell, lagrangian.duals, start, *run))
            if self._is_over(cell, deadline) or tried == self.best(cell).vehicles.served:
                continue
            wide = _widened(cell, lagrangian, self.best(cell).vehicles)
            # If the best schedule of the wider cell does not fit this one, it needs a proof of its own.
            if self._prove(wide, lagrangian, most_arcs, deadline):
                if self._is_over(wide, deadline) and not self._is_over(cell, deadline):
                    self._prove(cell, lagrangian, most_arcs, deadline)
                tried = self.best(cell).vehicles.served
        if not self._is_over(cell, deadline):
            self._searched.append((cell, _widened(cell, lagrangian, self.best(cell).vehicles)))

    def _relax(self, cell: Cell, deadline: float) -> CrewBound:
        """Improve the duals until their bound settles at the LP's estimate. Check and keep the least."""
        best, work, settled = None, 0, 0
        served, warm = self.best(cell).vehicles.served, 8 * bool(self._lagrangians)
        for run in range(warm, MAX_RUNS):
            found = self._relaxation.improve(cell, iterations := 100 + 20 * run)
            best = found if best is None or found.at(cell) < best.at(cell) else best
            bound, estimate = best.at(cell) / REQUEST, self._relaxation.served
            # Any closer would not lower the bound by a whole request.
            close = abs(bound - estimate) < (0.3 if math.floor(bound) < estimate - 0.1 else 0.02)
            settled = settled + 1 if close else 0
            work += iterations * self._relaxation.size + 10 * self.drivers.most_arcs()
            if settled == 3 or bound < served + 1 or work > MAX_LP_WORK or time.monotonic() >= deadline:
                break
        assert best
        certify_bound(self.drivers, best)
        self._lagrangians.append(best)
        return best

    def _prove(self, cell: Cell, lagrangian: CrewBound, most_arcs: int, deadline: float) -> bool:
        """Look for a better schedule on all arcs that one could use. Tell whether they were few enough."""
        if self.drivers.most_arcs() > FIXING_ARCS:
            return False
        served = self.best(cell).vehicles.served
        part = within_gap(self.drivers, lagrangian, cell, served + 1)
        effort = max(self._effort, 0.25)
        if part.size > most_arcs * effort:
            return False
        deadline = min(deadline, time.monotonic() + PROOF_SECONDS * effort)
        better, finished = part.solve(self._solver, cell, served + 1, int(PROOF_NODES * effort), deadline)
        self._keep(cell, better)
        if finished:
            self._proven.append((cell, self.best(cell).vehicles.served))
        return True


def _widened(cell: Cell, lagrangian: CrewBound, best: Circulation) -> Cell:
    """Lift each budget that has no price and is not used up, so that a result also holds for larger ones."""
    budgets = zip(cell, lagrangian.duals[1:], (best.relocations, best.vehicles), strict=True)
    return Cell._make(budget if price or used == budget else MAX_BUDGET for budget, price, used in budgets)

"""Shortening a flow's relocations, with the same objective and no more relocations or vehicles."""

from collections.abc import Iterator

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.flow import Cell, Circulation, Flow, weighted_sum
from carshare.model.graph import DEMAND, RELOCATION, Graph
from carshare.solver.crew.deadlines import earlier_deadline, has_passed, seconds_left
from carshare.solver.mincost.network import Costs, Network
from carshare.solver.mincost.simplex import Simplex
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program

# A graph of up to EXACT_ARCS arcs gets an integer program, which may take EXACT_NODES of branch and bound.
EXACT_ARCS = 10_000
EXACT_NODES = 1_000
# In a graph up to this many arcs, other trips may take the place of those served.
OTHER_TRIPS_ARCS = 10_000_000
# What a step of driving costs. Each demand arc also earns a random amount below TIE_BREAKS, to break ties.
PER_STEP = 64
TIE_BREAKS = 8
# Values above this are scaled down in the search for candidates, whose costs would otherwise overflow.
LARGEST_VALUE = 10_000


def driving_steps(graph: Graph, flow: Flow) -> int:
    """Return the steps that a flow's relocations last."""
    arcs = graph.arcs(flow.ids)
    return int((flow.amounts * arcs.duration)[arcs.kind == RELOCATION].sum())


def least_driving(graph: Graph, start: Circulation, solver: IsolatedSolver, deadline: float) -> Circulation:
    """Shorten the relocations of a flow, until the deadline. The result is exact on a small graph."""
    cell = Cell(start.relocations, start.vehicles)

    def shorter(best: Circulation, found: Circulation | None) -> Circulation:
        if not found or not found.fits(cell) or found.objective != start.objective:
            return best
        return found if driving_steps(graph, found.flow) < driving_steps(graph, best.flow) else best

    def could_be_shorter(best: Circulation) -> bool:
        # A relocation lasts a step or more.
        return driving_steps(graph, best.flow) > best.relocations and not has_passed(deadline)

    best = start
    if could_be_shorter(best):
        for found in _candidates(graph, start, deadline):
            best = shorter(best, found)
    if could_be_shorter(best) and _count_arcs(graph) <= EXACT_ARCS:
        best = shorter(best, _by_integer_program(graph, cell, start.objective, solver, deadline))
    return best


def _count_arcs(graph: Graph) -> int:
    return graph.stored_arcs + graph.count_relocation_arcs()


def _by_integer_program(
    graph: Graph, cell: Cell, objective: int, solver: IsolatedSolver, deadline: float
) -> Circulation | None:
    ids = graph.all_ids()
    arcs = graph.arcs(ids)
    program = Program(
        arcs,
        lower=np.zeros_like(ids),
        upper=arcs.capacity,
        cell=cell,
        integer=True,
        at_least=objective,
        costs=arcs.duration * (arcs.kind == RELOCATION),
        max_nodes=EXACT_NODES,
    )
    outcome = solver.solve(program, seconds_left(deadline), building_counts=True)
    if outcome.amounts is None:
        return None
    return Circulation.of(graph, Flow.nonzero(ids, np.rint(outcome.amounts).astype(np.int64)))


def _candidates(graph: Graph, start: Circulation, deadline: float) -> Iterator[Circulation]:
    """Yield flows with little driving and the fleet of `start`, which may differ in their other totals."""
    problem = _FixedOvernight(graph, start)
    if _count_arcs(graph) <= OTHER_TRIPS_ARCS:
        yield from _bisect_price(problem, start.relocations, earlier_deadline(deadline, share=0.5))
    # This solve comes last, since it is ten times as quick when it starts from an optimum with any trips.
    found = problem.with_same_trips(deadline)
    if found:
        yield found


def _bisect_price(problem: "_FixedOvernight", relocations: int, deadline: float) -> Iterator[Circulation]:
    """Bisect for the price of a relocation at which the optimum has `relocations`, and yield each optimum."""
    too_low = 0
    too_high = 8 * problem.per_trip
    while too_high - too_low > 1:
        price = (too_low + too_high) // 2
        found = problem.with_any_trips(price, deadline)
        if not found:
            return
        yield found
        if found.relocations == relocations:
            return
        if found.relocations > relocations:
            too_low = price
        else:
            too_high = price


class _FixedOvernight:
    """Min-cost flows that keep the amounts of `start` on all wrapping arcs, and with them its fleet.

    An arc wraps if it crosses the end of the period. The simplex cannot charge a relocation by its length.
    But a vehicle is being relocated whenever it is neither parked nor on a trip, so each step of parking or
    of a trip earns a bonus instead. Each solve starts from the one before.

    Attributes
    ----------
    per_trip
        What the most valuable trip earns besides that bonus. It outweighs whole periods of driving.
    """

    def __init__(self, graph: Graph, start: Circulation) -> None:
        self._graph = graph
        used = graph.arcs(start.flow.ids)
        stored = graph.arcs(np.arange(graph.stored_arcs))
        # The network lists the part of each demand or wrapping arc that is in use, and then the capacity to
        # spare on the parking and demand arcs that do not wrap. So a demand arc may be listed twice.
        in_use = used.wraps | (used.kind == DEMAND)
        on_trips = start.flow.on(np.arange(graph.stored_arcs)) * (stored.kind == DEMAND)
        spare = np.where(stored.wraps, 0, stored.capacity - on_trips)
        self._ids = np.append(start.flow.ids[in_use], np.flatnonzero(spare))
        capacity = np.append(start.flow.amounts[in_use], spare[spare > 0])
        is_spare = np.arange(len(self._ids)) >= in_use.sum()
        arcs = graph.arcs(self._ids)
        is_trip = arcs.kind == DEMAND

        per_unit_of_value = 4 * PER_STEP * graph.steps
        value = arcs.value // (1 + graph.objective.largest_value(graph.steps) // LARGEST_VALUE)
        self.per_trip = per_unit_of_value * max(1, int(np.abs(value).max()))
        tie_breaks = np.random.default_rng(0).integers(TIE_BREAKS, size=graph.stored_arcs)
        bonus = PER_STEP * arcs.duration + per_unit_of_value * value
        bonus[is_trip] += tie_breaks[self._ids[is_trip]]
        # An arc that earns this is filled, and an arc that costs this stays empty.
        self._overwhelming = 64 * self.per_trip
        self._costs_for_any_trips = np.where(arcs.wraps, -self._overwhelming, -bonus)
        as_before = np.where(is_spare, self._overwhelming, -self._overwhelming)
        self._costs_for_same_trips = np.where(is_trip, as_before, self._costs_for_any_trips)
        network = Network(
            graph=graph,
            nodes=graph.nodes,
            tail=arcs.tail,
            head=arcs.head,
            capacity=capacity,
            node_of=np.arange(graph.nodes),
        )
        self._simplex = Simplex(network)

    def with_any_trips(self, per_relocation: int, deadline: float) -> Circulation | None:
        """Return the cheapest circulation at this price of a relocation, or None if the deadline passes."""
        return self._solve(self._costs_for_any_trips, per_relocation, deadline)

    def with_same_trips(self, deadline: float) -> Circulation | None:
        """Return the cheapest circulation that serves the trips of `start`, or None if time runs out."""
        return self._solve(self._costs_for_same_trips, self.per_trip, deadline)

    def _solve(self, arc_costs: Ints, per_relocation: int, deadline: float) -> Circulation | None:
        costs = Costs(arc_costs, relocation=per_relocation, wrap=self._overwhelming)
        if not self._simplex.solve(costs, deadline):
            return None
        flow = self._simplex.flows()
        parts = [Flow(self._ids, flow.listed), Flow(flow.relocation_ids, flow.relocated)]
        return Circulation.of(self._graph, weighted_sum(parts, [1, 1]))

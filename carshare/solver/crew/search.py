"""Setting up the large neighbourhood search, cooling it, and reading its best plan."""

import time
from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.drivers import DriverGraph, Route
from carshare.model.flow import Cell, Circulation, Flow
from carshare.solver.crew.annealing import UNIT, PricedBudgets, Scratch, Setting, State, Workers, anneal
from carshare.solver.crew.cover import CrewSchedule, routes_of
from carshare.solver.crew.lagrangian import REQUEST, CrewDuals
from carshare.solver.crew.residual import (
    DRIVES,
    NONE,
    SERVED,
    SLOTS,
    VEHICLES,
    Labels,
    Moves,
    VehicleFlow,
    reprice,
)
from carshare.solver.crew.routing import Paths, Roads, Worth, add_drive
from carshare.solver.mincost.contraction import parked

# In requests: the temperature at the start and at the end of a run, and the usual move of a price in a
# batch. All three grow with the price of a vehicle above USUAL_PRICE, as each move then gains or loses more.
HOT, COLD, PRICE_STEP, USUAL_PRICE = 0.25, 0.03, 0.02, 2.2
BATCH = 100
# A change reaches over this share of the longest duty, and at least this many steps.
REACH, LEAST_REACH = 0.25, 12


class NeighbourhoodSearch:
    """The search on one graph, which has at least one duty and one request."""

    def __init__(self, drivers: DriverGraph) -> None:
        self._drivers, self._graph = drivers, drivers.graph
        duties, requests = drivers.crew.duties, drivers.graph.requests
        self._duty = np.repeat(np.arange(len(duties)), [min(duty.drivers, 2 * requests) for duty in duties])
        start, end = np.array([(duty.start, duty.end) for duty in duties])[self._duty].T.copy()
        self._workers = Workers(start, end, max(LEAST_REACH, int(REACH * (end - start).max())))
        self.driver_steps = int((end - start).sum())
        self._roads = _roads(drivers)
        spare_slots = min(4 * self.driver_steps, drivers.graph.nodes) + 2
        self._moves, self._empty, self._serving = _residual_graph(drivers, spare_slots)
        self._random = np.random.default_rng(0)

    @property
    def work(self) -> int:
        """A measure of the time that one iteration takes."""
        return 25 * int(self._empty.totals[SLOTS]) + self._workers.reach * self._graph.stations**2

    def run(
        self,
        cell: Cell,
        duals: CrewDuals,
        start: Sequence[Route],
        iterations: int,
        target: int,
        deadline: float,
    ) -> CrewSchedule | None:
        """Anneal from some routes, and return the best schedule met. Stop once that serves `target`."""
        state, best, scratch = self._state(start), self._state(()), self._scratch(duals)
        best.flow.totals[SERVED] = -1
        price = np.array([duals.relocation, duals.vehicle]) * UNIT / REQUEST
        scale = max(UNIT, price[1] / USUAL_PRICE)
        batch = max(1, min(BATCH, iterations // BATCH))
        for temperature in np.geomspace(HOT, COLD, max(1, iterations // batch)):
            budgets = PricedBudgets._make(map(int, (*cell, price[0], max(1, price[1]))))
            self._moves.cost[:] = budgets.per_vehicle * self._moves.vehicles - UNIT * self._moves.served
            if not reprice(self._moves, state.flow, scratch.labels):
                return None  # No flow of vehicles goes with the routes.
            allowances = self._random.exponential(temperature * scale, batch).astype(np.int64)
            scratch.usage[:] = 0
            anneal(
                Setting(self._moves, self._roads, self._workers, budgets), state, best, scratch, allowances
            )
            if best.flow.totals[SERVED] >= target or time.monotonic() >= deadline:
                break
            over = scratch.usage[[DRIVES, VEHICLES]] / batch - cell
            price = np.maximum(0, price + PRICE_STEP * scale * (over / 2).clip(-3, 3))
        return self._schedule(best) if best.flow.totals[SERVED] >= 0 else None

    def _state(self, routes: Sequence[Route]) -> State:
        """Make a state with these drives. Its vehicles are yet to be balanced."""
        start, end, _ = self._workers
        flow = VehicleFlow._make(array.copy() for array in self._empty)
        table, free = np.full((len(start), (end - start).max()), NONE), np.ones(len(start), bool)
        for route in routes:
            free[driver := np.argmax(free & (self._duty == route.duty))] = False
            for leg in route.legs:
                if leg.drives:
                    pair = table[driver, leg.step - start[driver]] = (
                        leg.origin * self._graph.stations + leg.destination
                    )
                    add_drive(self._moves, flow, self._roads, leg.step, pair, 1)
        return State(flow, table)

    def _scratch(self, duals: CrewDuals) -> Scratch:
        slots, moves, stations = len(self._empty.node), len(self._empty.head), self._graph.stations
        forward, backward = (
            Labels._make([*np.zeros((3, slots), np.int64), np.zeros(moves + 1, np.int64)]) for _ in range(2)
        )
        noise = np.zeros((2, stations), np.int64)
        worth = Worth(duals.node * UNIT // REQUEST, forward.distance, backward.distance, noise)
        flow, routes = self._state(())
        steps = routes.shape[1] + 1
        paths = Paths._make([*np.zeros((3, steps * stations), np.int64), np.zeros((steps, 2), np.int64)])
        seed = self._random.integers(1, 1 << 30, 1)
        return Scratch(
            forward, backward, worth, paths, State(flow, routes[[0, 0]]), seed, np.zeros(3, np.int64)
        )

    def _schedule(self, state: State) -> CrewSchedule:
        graph, flow = self._graph, state.flow
        driver, elapsed = np.nonzero(state.routes != NONE)
        layer = self._drivers.first_layer[self._duty[driver]] + elapsed
        drives = 2 * (layer * graph.stations**2 + state.routes[driver, elapsed]) + 1
        relocations, times = np.unique(self._drivers.arcs(drives).relocation, return_counts=True)
        ids = np.concatenate([np.arange(graph.nodes, graph.stored), relocations])
        amounts = np.concatenate([flow.room[flow.opposite[self._serving]], times])
        overnight = flow.room[self._moves.first[: graph.stations] + 1]
        amounts = np.concatenate([parked(graph, overnight, graph.arcs(ids), amounts), amounts])
        ids = np.concatenate([np.arange(graph.nodes), ids])
        vehicles = Circulation.of(graph, Flow.nonzero(ids, amounts))
        return CrewSchedule(vehicles, routes_of(self._drivers, Flow(*np.unique(drives, return_counts=True))))


def _roads(drivers: DriverGraph) -> Roads:
    graph, tables = drivers.graph, drivers.graph.travel.tables
    nearest = np.array([np.argsort(table, kind="stable").astype(np.uint16) for table in tables])
    driving, alone = (np.take_along_axis(each, nearest, 2) for each in (tables, drivers.crew.travel.tables))
    departs = np.isin(np.arange(graph.steps), graph.relocation_steps)
    return Roads(
        tables.copy(), nearest, driving, alone, graph.travel.table_of_step, departs, graph.max_duration
    )


def _residual_graph(drivers: DriverGraph, spare_slots: int) -> tuple[Moves, VehicleFlow, Ints]:
    """Return the moves, a flow of no vehicles, and the move along each demand arc."""
    graph = drivers.graph
    stations, trips = graph.stations, graph.arcs(np.arange(graph.nodes, graph.stored))
    is_fixed = np.zeros((graph.steps, stations), bool)
    is_fixed[[0, -1]] = is_fixed.flat[trips.tail] = is_fixed.flat[trips.head] = True
    node = np.flatnonzero(is_fixed)
    fixed, slots = len(node), len(node) + spare_slots
    numbers = np.where(is_fixed, is_fixed.cumsum().reshape(is_fixed.shape) - 1, 0)
    fixed_slot = np.maximum.accumulate(numbers).ravel()
    earlier = np.append(fixed_slot[node - stations], np.arange(fixed, slots))
    later, own = np.argsort(earlier), np.arange(slots)

    # Four kinds of move: parking, going back, serving a request and declining it.
    tail = np.concatenate([own, own, fixed_slot[trips.tail], fixed_slot[trips.head]])
    head = np.concatenate([later, earlier, fixed_slot[trips.head], fixed_slot[trips.tail]])
    serving = 2 * slots + np.arange(len(trips.tail))
    opposite = np.concatenate([slots + later, earlier, serving + len(serving), serving])
    room, served, vehicles = np.zeros((3, len(tail)), np.int64)
    room[:fixed], room[serving] = graph.capacity[node], trips.capacity
    served[serving], vehicles[serving], vehicles[fixed - stations : fixed] = 1, trips.wraps, 1
    order = np.argsort(tail, kind="stable")
    place = np.argsort(order)
    moves = Moves(
        np.searchsorted(tail[order], np.arange(slots + 1)),
        np.zeros_like(room),
        (served - served[opposite])[order],
        (vehicles - vehicles[opposite])[order],
        fixed_slot,
    )
    by_slot = np.zeros((4, slots), np.int64)
    by_slot[0, :fixed], by_slot[1] = node, 1
    totals = np.array([0, 0, 0, fixed, NONE])
    flow = VehicleFlow._make([*by_slot, head[order], room[order], place[opposite][order], totals])
    return moves, flow, place[serving]

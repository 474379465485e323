"""Good duals for the Lagrangian bound: those of the LP, found approximately by a first-order method.

The LP holds only a pool of the drivers' arcs. After each run of the method, the longest paths at its duals
give a bound and new arcs, and unused arcs that lose much leave the pool.
"""

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.drivers import ALONE, DriverGraph
from carshare.model.flow import Cell, union
from carshare.model.graph import DEMAND
from carshare.solver.crew.lagrangian import REQUEST, CrewBound, CrewDuals, longest_paths, losses, whole
from carshare.solver.crew.pdhg import ArcColumns, Constraints, Point, iterate

# In requests: an arc is worth holding if it loses less than this.
NEAR = 0.03
# The method converges fastest if each column's step is in proportion to its flow. Drivers spread thinly.
VEHICLE_SCALE, SCALE_PER_DRIVER = 0.7, 0.01


class Relaxation:
    """The LP of one graph. Each cell starts from where the one before ended."""

    def __init__(self, drivers: DriverGraph) -> None:
        self._drivers, graph = drivers, drivers.graph
        self._stored = graph.arcs(np.arange(graph.stored))
        self._driver_scale = SCALE_PER_DRIVER * float(np.clip(drivers.supply.max(initial=0), 1, 10))
        self._waits = self._pool = drivers.waits()
        self._point = Point(
            np.zeros(graph.stored + len(self._pool)), np.zeros(graph.nodes + drivers.nodes + 2)
        )

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self._point.primal)

    @property
    def served(self) -> float:
        """What the present flow serves. It breaks the rows a little, so this only estimates the optimum."""
        graph = self._drivers.graph
        return float(self._point.primal[graph.nodes : graph.stored].sum())

    def improve(self, cell: Cell, iterations: int) -> CrewBound:
        """Run the method once more, and return the bound at its duals."""
        anchor = self._point
        point, self._point = (Point(anchor.primal.copy(), anchor.dual.copy()) for _ in range(2))
        iterate(*self._program(cell), anchor, point, self._point, np.zeros_like(anchor.dual), iterations)
        bound, best_ids = longest_paths(self._drivers, self._duals())
        self._renew_pool(bound, best_ids)
        return bound

    def _program(self, cell: Cell) -> tuple[ArcColumns, Constraints]:
        """Write the LP. The rows of the vehicles' nodes come first, and then those of the drivers'."""
        drivers, graph, stored = self._drivers, self._drivers.graph, self._stored
        arcs = drivers.arcs(self._pool)
        driven = graph.arcs(np.maximum(arcs.relocation, 0))
        tail = np.concatenate([stored.tail, graph.nodes + arcs.tail])
        head = np.concatenate([stored.head, graph.nodes + arcs.head])
        ends = [tail, head, np.append(stored.tail, driven.tail), np.append(stored.head, driven.head)]
        drives = np.append(np.zeros(graph.stored, bool), arcs.relocation != ALONE)
        wraps = np.append(stored.wraps, driven.wraps & (arcs.relocation != ALONE))
        # Pock and Chambolle's step sizes: one over the number of entries in a column or row.
        entries = np.concatenate([tail, head, ends[2][drives], ends[3][drives]])
        scale = np.repeat([VEHICLE_SCALE, self._driver_scale], [graph.stored, len(self._pool)])
        weights = np.concatenate([scale, scale, scale[drives], scale[drives]])
        in_row = np.bincount(entries, weights, len(self._point.dual))
        in_row[-2:] = scale[drives].sum(), scale[wraps].sum()
        tail, head, vehicle_tail, vehicle_head = (end.astype(np.uint32) for end in ends)
        columns = ArcColumns(
            *(tail, head, vehicle_tail, vehicle_head, drives, wraps),
            profit=np.append(stored.kind == DEMAND, np.zeros(len(self._pool))),
            upper=np.append(stored.capacity, np.full(len(self._pool), np.inf)),
            step_size=scale / (2 + 3 * drives + wraps),
        )
        rows = Constraints(
            limit=np.concatenate([np.zeros(graph.nodes), drivers.supply, cell]),
            least_dual=np.where(np.arange(len(in_row)) < graph.nodes, -np.inf, 0.0),
            step_size=1 / np.maximum(in_row, scale.min()),
        )
        return columns, rows

    def _duals(self) -> CrewDuals:
        """Round the duals. One may rise with time only at a full station: elsewhere that is noise."""
        graph, (primal, dual) = self._drivers.graph, self._point
        node, (relocation, vehicle) = whole(dual[: graph.nodes]), whole(dual[-2:]).tolist()
        by_step = node.reshape(graph.steps, graph.stations)
        has_room = (primal[: graph.nodes] < graph.capacity[: graph.nodes] - 0.5).reshape(by_step.shape)
        for step in [*reversed(range(graph.steps))] * 2:
            later = by_step[step + 1] if step + 1 < graph.steps else by_step[0] - vehicle
            np.maximum(by_step[step], later, out=by_step[step], where=has_room[step])
        return CrewDuals(node, relocation, vehicle)

    def _renew_pool(self, bound: CrewBound, best_ids: Ints) -> None:
        drivers, stored = self._drivers, self._drivers.graph.stored
        primal, dual = self._point
        amounts = primal[stored:]
        offered = union([self._pool, best_ids])
        own = bound._replace(to_go=whole(dual[drivers.graph.nodes : -2]))
        near = losses(drivers, own, drivers.arcs(offered)) < NEAR * REQUEST
        pool = union([self._waits, self._pool[amounts > 0], offered[near]])
        kept = np.zeros(len(pool))
        kept[np.searchsorted(pool, self._pool[amounts > 0])] = amounts[amounts > 0]
        self._pool, self._point = pool, Point(np.append(primal[:stored], kept), dual)

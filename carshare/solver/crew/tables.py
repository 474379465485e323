"""Laying a graph out in the arrays on which the search's kernels work.

`residual.py` explains slots, rings and moves.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.model.drivers import DriverGraph
from carshare.model.graph import Graph
from carshare.solver.crew.residual import FREE, NONE, SLOTS, ResidualMoves, VehicleFlow
from carshare.solver.crew.routing import NearestFirst, Roads


def roads_of(drivers: DriverGraph) -> Roads:
    """List each station's destinations, the nearest first."""
    graph = drivers.graph
    tables = graph.travel.tables
    # A pair that the strategy bars has the time 0 in the graph. Here it is out of every driver's reach.
    is_barred = (tables == 0) & ~np.eye(graph.stations, dtype=bool)
    return Roads(
        tables=tables.copy(),
        by_vehicle=_nearest_first(np.where(is_barred, np.iinfo(np.uint16).max, tables)),
        alone=_nearest_first(drivers.crew.travel.tables),
        table_of_step=graph.travel.table_of_step,
        departs=np.isin(np.arange(graph.steps), graph.relocation_steps),
        max_duration=graph.max_duration,
    )


def _nearest_first(tables: NDArray[np.uint16]) -> NearestFirst:
    destination = np.array([np.argsort(table, kind="stable").astype(np.uint16) for table in tables])
    return NearestFirst(destination, duration=np.take_along_axis(tables, destination, axis=2))


class EmptyResidualGraph(NamedTuple):
    """The `moves` of a graph, a `flow` of no vehicles, and the move along each demand arc."""

    moves: ResidualMoves
    flow: VehicleFlow
    serving_moves: Ints

    @classmethod
    def of(cls, graph: Graph, spare_slots: int) -> Self:
        """Give slots to the ends of requests and to the first and last step, and leave some for drives."""
        trips = graph.arcs(np.arange(graph.nodes, graph.stored_arcs))
        is_fixed = np.zeros((graph.steps, graph.stations), bool)
        is_fixed[[0, -1]] = True
        is_fixed.flat[trips.tail] = True
        is_fixed.flat[trips.head] = True
        fixed_nodes = np.flatnonzero(is_fixed)
        fixed_count = len(fixed_nodes)
        slots = fixed_count + spare_slots

        own_slot = np.zeros(is_fixed.shape, np.int64)
        own_slot[is_fixed] = np.arange(fixed_count)
        # Slots ascend with time, so the running maximum is each station's latest slot so far.
        fixed_slot = np.maximum.accumulate(own_slot).ravel()
        # A step before the first is the last, which closes a station's ring. A spare slot is its own ring.
        earlier = np.append(fixed_slot[fixed_nodes - graph.stations], np.arange(fixed_count, slots))
        later = np.argsort(earlier)  # This inverts the permutation.

        # The moves are first listed by kind: parking, going back, serving a request and declining it.
        each_slot = np.arange(slots)
        serving = 2 * slots + np.arange(len(trips.tail))
        declining = serving + len(serving)
        tail = np.concatenate([each_slot, each_slot, fixed_slot[trips.tail], fixed_slot[trips.head]])
        head = np.concatenate([later, earlier, fixed_slot[trips.head], fixed_slot[trips.tail]])
        opposite = np.concatenate([slots + later, earlier, declining, serving])
        room = np.zeros(len(tail), np.int64)
        room[:fixed_count] = graph.capacity[fixed_nodes]
        room[serving] = trips.capacity
        serves = np.zeros_like(room)
        serves[serving] = 1
        wraps = np.zeros_like(room)
        wraps[serving] = trips.wraps
        parking_overnight = slice(fixed_count - graph.stations, fixed_count)
        wraps[parking_overnight] = 1

        # The kernels need the moves sorted by the slot that they leave.
        by_tail = np.argsort(tail, kind="stable")
        new_number = np.argsort(by_tail)
        moves = ResidualMoves(
            first=np.searchsorted(tail[by_tail], np.arange(slots + 1)),
            cost=np.zeros_like(room),
            served=(serves - serves[opposite])[by_tail],
            vehicles=(wraps - wraps[opposite])[by_tail],
            fixed_slot=fixed_slot,
        )
        totals = np.zeros(FREE + 1, np.int64)
        totals[SLOTS] = fixed_count
        totals[FREE] = NONE
        flow = VehicleFlow(
            node=np.append(fixed_nodes, np.zeros(spare_slots, np.int64)),
            users=np.ones(slots, np.int64),
            excess=np.zeros(slots, np.int64),
            potential=np.zeros(slots, np.int64),
            head=head[by_tail],
            room=room[by_tail],
            opposite=new_number[opposite][by_tail],
            totals=totals,
        )
        return cls(moves, flow, new_number[serving])

"""Flows on a graph, and what a method returns for one cell, which is a pair of budgets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.common.limits import MAX_BUDGET, check_budget
from carshare.model.graph import RELOCATION, Arcs, Graph
from carshare.model.objective import TRIPS_SERVED

NO_VEHICLES = "vehicles: this is required. Give the most vehicles. Only the objective profit can do without."
NO_RELOCATIONS = (
    "relocations: give the most relocations. "
    "Only a strategy with shifts, or the objective profit, can do without."
)


class OutOfTime(Exception):
    """The time limit of a cell has passed. The search catches this, and keeps its best flow."""


class Cell(NamedTuple):
    """The two budgets of a solve: the most relocations, R, and the most vehicles, C."""

    max_relocations: int
    max_vehicles: int

    def covers(self, other: "Cell") -> bool:
        """Tell whether neither budget is below the other cell's."""
        return self.max_relocations >= other.max_relocations and self.max_vehicles >= other.max_vehicles


class BudgetDuals(NamedTuple):
    """The most that one more relocation, and one more vehicle, can add to the bound of an LP."""

    relocation: float
    vehicle: float


def check_budgets_given(relocations: object, vehicles: object, *, staffed: bool, for_profit: bool) -> None:
    """Refuse a budget that is None, unless something else limits it. Shifts limit R, and prices R and C."""
    if vehicles is None and not for_profit:
        raise InputError(NO_VEHICLES)
    if relocations is None and not (staffed or for_profit):
        raise InputError(NO_RELOCATIONS)


def checked_cell(
    relocations: int | None, vehicles: int | None, *, staffed: bool = False, for_profit: bool = False
) -> Cell:
    """Make a cell from a user's budgets. One that may be left out is then unlimited."""
    check_budgets_given(relocations, vehicles, staffed=staffed, for_profit=for_profit)
    return Cell(
        MAX_BUDGET if relocations is None else check_budget("relocations", relocations),
        MAX_BUDGET if vehicles is None else check_budget("vehicles", vehicles),
    )


@dataclass(frozen=True, eq=False)
class Flow:
    """The amounts on some arcs, whose ids ascend. All other arcs are empty."""

    ids: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    amounts: NDArray[Any] = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def nonzero(cls, ids: Ints, amounts: NDArray[Any]) -> "Flow":
        """Keep the arcs that carry something."""
        return cls(ids[amounts != 0], amounts[amounts != 0])

    def on(self, ids: Ints) -> NDArray[Any]:
        """Return the amount on each of these arcs."""
        if not len(self.ids):
            return np.zeros(len(ids), self.amounts.dtype)
        # Leaving out the last id keeps the row of an arc beyond it within the arrays.
        row = np.searchsorted(self.ids[:-1], ids)
        return np.where(self.ids[row] == ids, self.amounts[row], 0)

    def served(self, graph: Graph) -> float:
        """Count the requests that this flow of vehicles serves."""
        # The ids of demand arcs lie between those of the parking arcs and those of the relocations.
        trips = (self.ids >= graph.nodes) & (self.ids < graph.stored_arcs)
        return round(float(self.amounts[trips].sum()), 9)


NO_FLOW = Flow()


def union(ids: Sequence[Ints]) -> Ints:
    """Merge lists of arcs. On lists that ascend, this is many times faster than `np.unique`."""
    merged = np.sort(np.concatenate(ids), kind="stable")
    return merged[np.diff(merged, prepend=-1) > 0]


def weighted_sum(flows: Sequence[Flow], weights: Sequence[float]) -> Flow:
    """Add up multiples of flows."""
    ids = np.concatenate([flow.ids for flow in flows])
    if not len(ids):
        return Flow()
    amounts = np.concatenate([flow.amounts * weight for flow, weight in zip(flows, weights, strict=True)])
    order = np.argsort(ids, kind="stable")
    ids = ids[order]
    starts = np.flatnonzero(np.concatenate([[True], ids[1:] != ids[:-1]]))
    return Flow.nonzero(ids[starts], np.add.reduceat(amounts[order], starts))


def effects(arcs: Arcs) -> Ints:
    """Return what a vehicle on each arc adds to relocations, vehicles and objective, as three rows."""
    # Each vehicle passes into the next period exactly once, so the flow on arcs that do so is the fleet.
    return np.array([arcs.kind == RELOCATION, arcs.wraps, arcs.value], np.int64)


class Circulation(NamedTuple):
    """An integer circulation, what it takes of both budgets, and the sum of its arcs' values."""

    flow: Flow
    relocations: int
    vehicles: int
    objective: int

    @classmethod
    def of(cls, graph: Graph, flow: Flow) -> "Circulation":
        """Sum up an integer flow."""
        relocations, vehicles, objective = (effects(graph.arcs(flow.ids)) @ flow.amounts).tolist()
        return cls(flow, relocations, vehicles, objective)

    def fits(self, cell: Cell) -> bool:
        """Tell whether the flow keeps to both budgets."""
        return self.relocations <= cell.max_relocations and self.vehicles <= cell.max_vehicles


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The best flow found for a cell, its `objective`, and a proven `bound` on the objective of any flow.

    `served` counts its trips, whatever the objective. `drivers` is the flow on the drivers' graph, where
    there is a crew. A search that `ran_its_course` was not stopped by a time limit. An LP has the `duals`
    that prove its bound.
    """

    flow: Flow
    objective: float
    bound: float
    served: float
    seconds: float
    drivers: Flow = NO_FLOW
    ran_its_course: bool = False
    duals: BudgetDuals | None = None

    @classmethod
    def of(
        cls,
        graph: Graph,
        flow: Flow,
        *,
        objective: float,
        bound: float,
        seconds: float = 0.0,
        drivers: Flow = NO_FLOW,
        ran_its_course: bool = False,
        duals: BudgetDuals | None = None,
    ) -> "Solution":
        """Make a solution from what a method knows, which is the objective and not the trips."""
        # Where the objective counts trips, the method's exact value beats a sum of fractional amounts.
        served = objective if graph.objective == TRIPS_SERVED else flow.served(graph)
        return cls(
            flow=flow,
            objective=objective,
            bound=bound,
            served=served,
            seconds=seconds,
            drivers=drivers,
            ran_its_course=ran_its_course,
            duals=duals,
        )

    @property
    def status(self) -> str:
        """`optimal` if the bound is met, else `feasible` or `time_limit`."""
        if self.objective == self.bound:
            return "optimal"
        return "feasible" if self.ran_its_course else "time_limit"

"""The hindsight bound: what no simulation of the same days can exceed.

It is the LP of the days back to back in one time-expanded graph, with any start and any end, rounded down.
Batteries only take choices away, so it holds for them too. Walking adds choices, and so adds to the graph.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY
from carshare.common.errors import warn
from carshare.live.days import aligned, check_total_size
from carshare.live.hindsight.budgets import FleetBounds
from carshare.live.hindsight.network import graph_of_days
from carshare.live.hindsight.walking import Walks
from carshare.live.hindsight.windows import WindowSize
from carshare.live.scenario import Scenario
from carshare.model.flow import Cell
from carshare.model.graph import Graph
from carshare.model.instance import Instance
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.progress import SolveProgress

# The size of a window changes how long the bound takes, and never the bound.
WINDOW_DAYS = 6
LOOKAHEAD_DAYS = 2
WINDOW_NODES_AT_LEAST = 10_000
# The most arcs that walking may add to one graph.
MAX_WALKING_ARCS = 5_000_000


class CellBound(NamedTuple):
    """The most requests of all the test days that any policy could serve in a cell, if that is known."""

    max_relocations: int
    max_vehicles: int
    hindsight_bound: int | None

    @property
    def cell(self) -> Cell:
        """The budgets that were asked for."""
        return Cell(self.max_relocations, self.max_vehicles)


def bound_grid(
    *,
    test_days: Sequence[Instance],
    strategy: Strategy,
    cells: Sequence[Cell],
    rules: LiveRules = PLAIN_RULES,
) -> list[CellBound]:
    """Prove the hindsight bound of each cell. It does not depend on which other cells are asked for."""
    check_total_size(test_days, "test days")
    bounds = hindsight_bounds(Scenario(aligned(test_days, test_days[0]), strategy, rules), cells)
    return [CellBound(*cell, hindsight_bound=bound) for cell, bound in zip(cells, bounds, strict=True)]


def hindsight_bounds(
    scenario: Scenario,
    cells: Sequence[Cell],
    *,
    max_nodes: int = limits.MAX_NODES,
    window_size: WindowSize | None = None,
) -> Sequence[int | None]:
    """Bound the requests served with each cell's vehicles and relocations a day.

    Days that make more than `max_nodes` are cut into blocks, whose bounds add up. That holds because a
    vehicle on its way has its place already, so that the next block may start with it parked there.

    If walking adds too many arcs to a single day, this warns and gives None for each cell.
    """
    walks = Walks(scenario.stations, scenario.live_rules) if scenario.live_rules.has_walking else None
    walking_arcs = max(walks.count_arcs(day.demands) for day in scenario.days) if walks else 0
    if walking_arcs > MAX_WALKING_ARCS:
        warn(
            f"there is no hindsight bound, since walking would add {walking_arcs:,} arcs to a day's graph, "
            f"and the limit is {MAX_WALKING_ARCS:,}. For a bound, use shorter walks or longer steps."
        )
        return [None] * len(cells)
    usable = [_usable(cell, scenario) for cell in cells]
    window_size = window_size or _window_size(scenario)
    totals: Counter[Cell] = Counter()
    for days in _blocks(scenario, max_nodes, walking_arcs):
        graph = graph_of_days(days, scenario)
        if walks:
            graph = walks.added_to(graph)
        with SolveProgress().tracking(f"The hindsight bound of days {days[0].name} to {days[-1].name}"):
            totals.update(_block_bounds(graph, set(usable), days=len(days), window_size=window_size))
    return [totals[cell] for cell in usable]


def _block_bounds(graph: Graph, cells: set[Cell], *, days: int, window_size: WindowSize) -> dict[Cell, int]:
    """Bound each cell on the graph of some days."""
    # A budget of 0 takes a single flow if the graph has no relocation arcs, and otherwise many.
    without_relocations = replace(graph, relocation_steps=np.zeros(0, np.int64))
    bounds = {}
    for vehicles in sorted({cell.max_vehicles for cell in cells}):
        budgets = sorted(cell.max_relocations for cell in cells if cell.max_vehicles == vehicles)
        if 0 in budgets:
            budgets.remove(0)
            fleet = FleetBounds(without_relocations, vehicles=vehicles, window_size=window_size)
            bounds[Cell(0, vehicles)] = fleet.most_served(0)
        if budgets:
            fleet = FleetBounds(graph, vehicles=vehicles, window_size=window_size)
            for budget in budgets:
                bounds[Cell(budget, vehicles)] = fleet.most_served(budget * days)
    return bounds


def _usable(cell: Cell, scenario: Scenario) -> Cell:
    """Lower budgets to what a day can use. Neither a vehicle nor a driver leaves twice in one step."""
    vehicles = min(cell.max_vehicles, scenario.places)
    relocations = min(cell.max_relocations, vehicles * int(scenario.may_relocate.sum()))
    if scenario.rules.staffed:
        drivers = np.array([shift.drivers for shift in scenario.shifts])
        on_duty_by_step = drivers @ (scenario.rules.steps_on_duty > 0)
        relocations = min(relocations, int(on_duty_by_step[scenario.may_relocate].sum()))
    return Cell(relocations, vehicles)


def _blocks(scenario: Scenario, max_nodes: int, walking_arcs: int) -> list[Sequence[Instance]]:
    """Cut the days into the fewest blocks that keep to the limits. Each day may add `walking_arcs`."""
    days = scenario.days
    stations = len(scenario.stations)
    # Each node may have a relocation arc to every station.
    nodes = min(max_nodes, limits.MAX_ARCS["decomposed"] // stations)
    most_days = max(1, nodes // (stations * scenario.steps))
    if walking_arcs:
        most_days = min(most_days, MAX_WALKING_ARCS // walking_arcs)
    count = math.ceil(len(days) / most_days)
    return [days[block * len(days) // count : (block + 1) * len(days) // count] for block in range(count)]


def _window_size(scenario: Scenario) -> WindowSize:
    steps_in_a_day = math.ceil(MINUTES_PER_DAY / scenario.step_minutes)
    own = max(WINDOW_DAYS * steps_in_a_day, WINDOW_NODES_AT_LEAST // len(scenario.stations))
    return WindowSize(own=own, ahead=LOOKAHEAD_DAYS * steps_in_a_day)

"""The LP of one fleet and any budget of relocations, by Lagrangian relaxation of that budget.

At a price for each relocation, the LP is a min-cost flow. Each price proves a bound for every budget, and a
mixture of two flows is a solution. Prices are tried until the two agree when rounded down.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from carshare.common.errors import SolverError
from carshare.live.hindsight.network import FleetNetwork
from carshare.live.hindsight.repair import repaired
from carshare.live.hindsight.windows import Windows, WindowSize
from carshare.model.graph import Graph
from carshare.solver.mincost.network import certify

# A relocation is most often worth just one trip. A flow is found the sooner, the nearer its price is to the
# last, so the prices tried spread from there by these factors in turn.
FIRST_PRICE = Fraction(1)
WIDENINGS = (Fraction(9, 8), Fraction(3, 2), Fraction(2), Fraction(4))


class FlowTotals(NamedTuple):
    """What a flow takes, and what it gives."""

    relocations: int
    served: int


class FleetBounds:
    """The best flow of one fleet at each price tried so far. All budgets share them."""

    def __init__(self, graph: Graph, *, vehicles: int, window_size: WindowSize) -> None:
        self._whole = FleetNetwork(graph, vehicles=vehicles)
        self._windows = Windows(self._whole, window_size)
        self._best_flows: dict[Fraction, FlowTotals] = {}

    def most_served(self, budget: int) -> int:
        """Return the LP's optimum, rounded down. So it does not depend on the prices tried before."""
        while True:
            solution, slope = self._best_mixture(budget)
            bound = self._least_bound(budget)
            if math.floor(solution) == math.floor(bound):
                return math.floor(bound)
            price = self._within_reach(slope)
            if price in self._best_flows:
                raise SolverError("the search for the hindsight bound goes round in a circle. Report this.")
            self._best_flows[price] = self._proven_flow(price)

    def _least_bound(self, budget: int) -> Fraction:
        """No flow earns more at a price than the best one, which limits what it serves within a budget."""
        bounds = [
            flow.served + price * (budget - flow.relocations) for price, flow in self._best_flows.items()
        ]
        return min([Fraction(self._whole.requests), *bounds])

    def _best_mixture(self, budget: int) -> tuple[Fraction, Fraction]:
        """Mix the two flows nearest the budget to meet it. Return what that serves, and their slope."""
        flows = [FlowTotals(relocations=0, served=0), *self._best_flows.values()]
        # Flows compare by their relocations first.
        within = max(flow for flow in flows if flow.relocations <= budget)
        beyond = min((flow for flow in flows if flow.relocations > budget), default=None)
        if beyond is None:
            return Fraction(within.served), Fraction(0)
        slope = Fraction(beyond.served - within.served, beyond.relocations - within.relocations)
        return within.served + slope * (budget - within.relocations), slope

    def _within_reach(self, price: Fraction) -> Fraction:
        """Keep a price near those tried so far, until they have spread by all the `WIDENINGS`."""
        if not self._best_flows:
            return FIRST_PRICE
        if price >= FIRST_PRICE:
            limits = [FIRST_PRICE * factor for factor in WIDENINGS]
            untried = [limit for limit in limits if limit > max(self._best_flows)]
            return min([price, *untried])
        limits = [FIRST_PRICE / factor for factor in WIDENINGS]
        untried = [limit for limit in limits if limit < min(self._best_flows)]
        return max([price, *untried])

    def _proven_flow(self, price: Fraction) -> FlowTotals:
        """Find the best flow at a price, and check on the whole network that none earns more."""
        whole = self._whole
        costs = whole.costs(price)
        flow = repaired(self._windows.solve(price), whole, costs)
        whole.check_circulation(flow)
        totals = FlowTotals(
            relocations=int(flow.relocations.vehicles.sum()), served=int(flow.listed[whole.trip_rows].sum())
        )
        cost = price.numerator * totals.relocations - price.denominator * totals.served
        certify(whole.network, costs, flow.potential, cost)
        return totals

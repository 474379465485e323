"""Sharing flows and bounds between the solves of one graph, which also checks them against each other."""

import math
from collections.abc import Sequence

import numpy as np

from carshare.common.errors import SolverError
from carshare.model.check import TOLERANCE
from carshare.solver.grid import Solve

# An LP's optimum may lie this far above its stored bound, which is a floating-point number.
LP_TOLERANCE = 2e-4
# Money has no natural unit, so a large profit may lie this share above its bound.
PROFIT_TOLERANCE = 1e-8


def exceeds(solve: Solve, bound: float) -> bool:
    """Tell whether a solve's flow is worth more than a bound allows, beyond any rounding."""
    rounding = LP_TOLERANCE if solve.profit is None else max(LP_TOLERANCE, PROFIT_TOLERANCE * bound)
    return solve.objective > bound + rounding


def best_known(solves: Sequence[Solve]) -> list[Solve]:
    """Give each solve of one graph the best flow and the best bound that any of them holds for it."""
    if all(solve.status == "optimal" and solve.method != "direct" for solve in solves):
        return list(solves)
    known = _KnownSolves(solves)
    return [known.improve(solve) for solve in solves]


class _KnownSolves:
    """The solves of one graph, as columns."""

    def __init__(self, solves: Sequence[Solve]) -> None:
        self._solves = solves
        self._is_integer = np.array([solve.model == "ilp" for solve in solves])
        self._max_relocations = np.array([solve.max_relocations for solve in solves])
        self._max_vehicles = np.array([solve.max_vehicles for solve in solves])
        self._relocations = np.array([solve.relocations for solve in solves])
        self._vehicles = np.array([solve.vehicles for solve in solves])
        self._objectives = np.array([solve.objective for solve in solves])
        self._bounds = np.array([solve.objective_bound for solve in solves])

    def improve(self, solve: Solve) -> Solve:
        """Return a solve with the best that is known for its problem, or refuse a bound that is false."""
        best = self._best_flow(solve)
        tightest = self._best_bound(solve)
        bound = tightest.objective_bound
        if solve.model == "ilp" and solve.profit is None:
            bound = float(math.floor(bound + LP_TOLERANCE))
        if exceeds(best, bound):
            does = "serves" if solve.profit is None else "earns"
            raise SolverError(
                f"the solver's bound of {bound} for R = {solve.max_relocations}, C = {solve.max_vehicles} is "
                f"false, since a flow {does} {best.objective}. Try another solver or method, and report this."
            )
        if solve.status == "optimal":
            return solve
        # A millionth can be a whole unit of money, so profit must meet its bound exactly.
        proven = best.objective >= bound - (TOLERANCE if solve.profit is None else 0)
        if proven:
            bound = best.objective
        if solve.model == "lp":
            solve = solve._replace(
                relocation_dual=tightest.relocation_dual, vehicle_dual=tightest.vehicle_dual
            )
        return solve._replace(
            served=best.served,
            bound=bound if solve.profit is None else solve.bound,
            profit=best.profit,
            profit_bound=None if solve.profit is None else bound,
            status="optimal" if proven else solve.status,
            relocations=best.relocations,
            vehicles=best.vehicles,
            trip_minutes=best.trip_minutes,
            relocation_minutes=best.relocation_minutes,
        )

    def _best_flow(self, solve: Solve) -> Solve:
        """A flow serves in every cell whose budgets it fits, and an integer one in the LP too."""
        usable = self._relocations <= solve.max_relocations + TOLERANCE
        usable &= self._vehicles <= solve.max_vehicles + TOLERANCE
        if solve.model == "ilp":
            usable &= self._is_integer
        return self._solves[int(np.argmax(np.where(usable, self._objectives, -np.inf)))]

    def _best_bound(self, solve: Solve) -> Solve:
        """A bound holds in every smaller cell.

        That of an LP holds for the ILP too, once it is rounded down. A row does not tell to what unit a
        profit could be rounded.
        """
        holds = (self._max_relocations >= solve.max_relocations) & (self._max_vehicles >= solve.max_vehicles)
        if solve.model == "lp":
            holds &= ~self._is_integer
        elif solve.profit is not None:
            holds &= self._is_integer
        tightest = self._solves[int(np.argmin(np.where(holds, self._bounds, np.inf)))]
        return tightest if tightest.objective_bound < solve.objective_bound else solve

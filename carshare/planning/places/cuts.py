"""Benders cuts: bounds on a day that are linear in the capacities. All arithmetic here is exact."""

import math
import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.model.flow import Cell
from carshare.model.graph import Graph
from carshare.planning.places.problem import Choices
from carshare.solver.colgen.master import Duals

# The weights of cuts are rounded up to multiples of one over this.
WEIGHT_DENOMINATOR = 1 << 80


class Cut(NamedTuple):
    """No flow on a `day` serves more than (`constant` + `slopes` · capacities) / `denominator`.

    Neither the constant nor a slope is ever negative.
    """

    day: int
    constant: int
    slopes: list[int]
    denominator: int

    def at(self, capacity: Ints, *, scale: int = 1) -> Fraction:
        """Return the bound for some capacities, if requests and both budgets are multiplied by `scale`."""
        return Fraction(scale * self.constant + _dot(self.slopes, capacity.tolist()), self.denominator)


def cut_of(day: int, graph: Graph, cell: Cell, *, duals: Duals, potential: Ints) -> Cut:
    """Write the Lagrangian bound of some duals and potentials with the capacities left open.

    The potentials must have been certified, which shows that no relocation arc has a positive reduced
    profit. That does not depend on the capacities, so the bound holds for all of them.
    """
    arcs = graph.arcs(np.arange(graph.stored_arcs))
    profit = duals.denominator * arcs.value - duals.vehicle * arcs.wraps
    # Sums of reduced profits can outgrow 64 bits, so Python's integers take them.
    gains = (profit + potential[arcs.head] - potential[arcs.tail]).clip(min=0).astype(object)
    of_parking, of_trips = np.split(gains, [graph.nodes])
    requests = arcs.capacity[graph.nodes :].tolist()
    return Cut(
        day=day,
        constant=_dot(of_trips, requests) + duals.cost_of(cell),
        slopes=of_parking.reshape(graph.steps, graph.stations).sum(axis=0).tolist(),
        denominator=duals.denominator,
    )


def daily_bounds(cuts: Sequence[Cut], capacity: Ints, *, scale: int = 1) -> list[Fraction]:
    """Return the least of each day's cuts at some capacities. Every day must have a cut."""
    least: dict[int, Fraction] = {}
    for cut in cuts:
        bound = cut.at(capacity, scale=scale)
        least[cut.day] = min(bound, least.get(cut.day, bound))
    return [least[day] for day in range(len(least))]


def bound_on_all_designs(cuts: Sequence[Cut], weights: Floats, choices: Choices) -> int:
    """Prove the most that any design serves on all days, from any `weights` of the cuts.

    A weighted mean of a day's cuts is a cut too. Their sum over the days is linear in the capacities, so
    its best design is found greedily. The duals of the master's LP give the lowest bound, but a solver's
    errors in them can only make it higher than it need be.
    """
    constant = 0
    slopes = np.zeros(len(choices.today), object)
    for cut, share in zip(cuts, _shares_of_each_day(cuts, weights), strict=True):
        if share:
            # No term of a cut is negative, so a weight that is rounded up keeps the bound valid.
            weight = math.ceil(share * WEIGHT_DENOMINATOR / cut.denominator)
            constant += weight * cut.constant
            slopes += weight * np.array(cut.slopes, object)
    best = choices.best_for(slopes.tolist())
    return (constant + _dot(slopes, best.tolist())) // WEIGHT_DENOMINATOR


def _shares_of_each_day(cuts: Sequence[Cut], weights: Floats) -> list[Fraction]:
    """Scale the weights so that those of each day add up to exactly 1. Solvers differ in their sign."""
    whole = np.rint(np.abs(np.nan_to_num(weights)).clip(max=1) * 2**40).astype(np.int64)
    days = np.array([cut.day for cut in cuts])
    for day in np.unique(days):
        if not whole[days == day].any():
            whole[days == day] = 1
    totals = np.zeros(days.max() + 1, np.int64)
    np.add.at(totals, days, whole)
    return list(map(Fraction, whole.tolist(), totals[days].tolist()))


def _dot(first: Iterable[int], second: Iterable[int]) -> int:
    return int(sum(map(operator.mul, first, second)))

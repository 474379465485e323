"""The master LP of column generation: the convex combination of circulations that serves most within a cell.

It has three rows (relocations, vehicles, weights that sum to 1), so a simplex on whole numbers solves it
exactly, and its duals are the ratios of integers that pricing and the proof need.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

Vector = tuple[int, int, int]
SPARE_RELOCATIONS, SPARE_VEHICLES, NO_FLOW = range(3)
# This outweighs any ratio of determinants of 64-bit totals, so what it multiplies ranks first.
RANK = 1 << 256


class Duals(NamedTuple):
    """What a served request earns, and what a relocation and a vehicle cost, in whole numbers."""

    request: int
    relocation: int
    vehicle: int

    def profit(self, relocations: int, vehicles: int, served: int) -> int:
        """Return what a flow with these totals earns."""
        return self.request * served - self.relocation * relocations - self.vehicle * vehicles


class Box(NamedTuple):
    """Limits on the duals, which have the same `request`."""

    low: Duals
    high: Duals

    def holds(self, duals: Duals) -> bool:
        """Tell whether duals are within the limits."""
        return all(
            low * duals.request <= dual * self.low.request <= high * duals.request
            for low, dual, high in zip(self.low, duals, self.high, strict=True)
        )


class MasterSolution(NamedTuple):
    """An optimum of the master LP. `weights` gives each flow's share of `scale`."""

    served: Fraction
    weights: dict[int, int]
    scale: int
    duals: Duals


class Master:
    """The columns found so far, shared by all cells. Flows are numbered from 0, the empty one."""

    def __init__(self) -> None:
        self._columns: list[Vector] = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
        self._served = [0, 0, 0]
        self._basis = [SPARE_RELOCATIONS, SPARE_VEHICLES, NO_FLOW]

    def add(self, relocations: int, vehicles: int, served: int) -> None:
        """Add the next flow, by its totals."""
        self._columns.append((relocations, vehicles, 1))
        self._served.append(served)

    def solve(self, max_relocations: int, max_vehicles: int) -> MasterSolution:
        """Solve one cell, from the last basis if that is feasible."""
        limits = (max_relocations, max_vehicles, 1)
        if any(_dot(row, limits) < 0 for row in _inverse(self._columns, self._basis)[0]):
            self._basis = [SPARE_RELOCATIONS, SPARE_VEHICLES, NO_FLOW]
        optimum = _optimise(self._columns, self._served, self._basis, limits)
        if all(optimum.duals):
            return optimum
        # Of the optima, take one that leaves most of the budgets: the integer search starts there.
        values = [
            RANK * served - weight * (relocations + vehicles)
            for (relocations, vehicles, weight), served in zip(self._columns, self._served, strict=True)
        ]
        frugal = _optimise(self._columns, values, self._basis.copy(), limits)
        return optimum._replace(weights=frugal.weights, scale=frugal.scale)

    def duals_within(self, box: Box, max_relocations: int, max_vehicles: int) -> Duals:
        """Return the best duals in a box, for the cell last solved.

        They are those of a master that can buy a budget at the high limit, and sell it at the low one.
        """
        (unit, *low), (_, *high) = box
        columns = [*self._columns, (unit, 0, 0), (0, unit, 0), (-unit, 0, 0), (0, -unit, 0)]
        served = [*self._served, *low, *(-price for price in high)]
        return _optimise(columns, served, self._basis.copy(), (max_relocations, max_vehicles, 1)).duals


def _optimise(columns: list[Vector], values: list[int], basis: list[int], limits: Vector) -> MasterSolution:
    """Pivot from a feasible basis until it is optimal."""
    stalled = False
    while True:
        inverse, scale = _inverse(columns, basis)
        amounts = [_dot(row, limits) for row in inverse]
        served = [values[column] for column in basis]
        duals = per_relocation, per_vehicle, fixed = [_dot(served, row) for row in zip(*inverse, strict=True)]
        gains = [
            scale * value - per_relocation * relocations - per_vehicle * vehicles - fixed * weight
            for (relocations, vehicles, weight), value in zip(columns, values, strict=True)
        ]
        if (best := max(gains)) <= 0:
            break
        # After a pivot that gained nothing, Bland's rule of lowest numbers prevents cycling.
        entering = next(i for i, gain in enumerate(gains) if gain > 0) if stalled else gains.index(best)
        rates = [_dot(row, columns[entering]) for row in inverse]
        step, _, leaving = min(
            (Fraction(amounts[i], rates[i]), basis[i], i) for i in range(3) if rates[i] > 0
        )
        basis[leaving], stalled = entering, step == 0

    common = gcd(scale, per_relocation, per_vehicle)
    lowest_terms = Duals(scale // common, per_relocation // common, per_vehicle // common)
    basic = zip(basis, amounts, strict=True)
    weights = {column - NO_FLOW: amount for column, amount in basic if column >= NO_FLOW and amount}
    return MasterSolution(Fraction(_dot(duals, limits), scale), weights, scale, lowest_terms)


def _inverse(columns: list[Vector], basis: list[int]) -> tuple[list[Vector], int]:
    """Return the rows of the basis's inverse as integers, and their positive denominator."""
    a, b, c = (columns[column] for column in basis)
    if _dot(a, _cross(b, c)) > 0:
        return [_cross(b, c), _cross(c, a), _cross(a, b)], _dot(a, _cross(b, c))
    return [_cross(c, b), _cross(a, c), _cross(b, a)], _dot(a, _cross(c, b))


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]

"""Trips served over the grid of budgets, and what follows from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.planning.goals import Prices

ROUNDING = 1e-9


class GridIndex(NamedTuple):
    """A place in the grid: the row of a relocation budget and the column of a fleet size."""

    row: int
    column: int


@dataclass(frozen=True, eq=False)
class Grid:
    """One strategy's results: `served[instance, row, column]`, with both budgets ascending."""

    relocations: Ints
    vehicles: Ints
    served: Floats
    requests: Floats

    @property
    def trips(self) -> Floats:
        """The trips served in each cell, as a mean over instances."""
        return np.asarray(self.served.mean(axis=0))

    @property
    def share(self) -> Floats:
        """The share served in each cell, of the requests of all instances together."""
        total = self.requests.sum()
        return self.served.sum(axis=0) / total if total else np.ones(self.served.shape[1:])

    @property
    def shares(self) -> Floats:
        """The share served of each instance in each cell. One with no requests is served in full."""
        requests = self.requests[:, None, None]
        return np.asarray(np.divide(self.served, requests, out=np.ones_like(self.served), where=requests > 0))

    def budgets(self, cell: GridIndex) -> tuple[int, int]:
        """Return a cell's fleet size and relocation budget."""
        return int(self.vehicles[cell.column]), int(self.relocations[cell.row])

    def vehicle_worth(self) -> Floats:
        """Return the trips gained per vehicle between neighbouring fleet sizes: `[row, interval]`."""
        return np.diff(self.trips, axis=1) / np.diff(self.vehicles)

    def relocation_worth(self) -> Floats:
        """Return the trips gained per relocation between neighbouring budgets: `[column, interval]`."""
        return np.diff(self.trips.T, axis=1) / np.diff(self.relocations)

    def profit(self, prices: Prices) -> Floats:
        """Return the mean profit per period of each cell. Both budgets are paid for in full."""
        costs = (
            prices.cost_per_vehicle * self.vehicles + prices.cost_per_relocation * self.relocations[:, None]
        )
        return prices.revenue_per_trip * self.trips - costs


def reaches(values: Floats, level: float) -> Bools:
    """Tell where values are at least `level`, give or take rounding errors."""
    return values >= level - ROUNDING * max(1, abs(level))


def leanest(allowed: Bools) -> list[GridIndex]:
    """List the allowed cells that no other beats on both budgets, the smallest fleet first."""
    cells: list[GridIndex] = []
    for column in np.flatnonzero(allowed.any(axis=0)):
        row = int(allowed[:, column].argmax())
        if not cells or row < cells[-1].row:
            cells.append(GridIndex(row, int(column)))
    return cells


def best_cell(values: Floats) -> GridIndex:
    """Return the cell with the highest value; of several, that with the smallest fleet, then budget."""
    return leanest(reaches(values, values.max()))[0]


def recommended_cell(grid: Grid, level: float) -> GridIndex:
    """Return the leanest cell that reaches a service level or, if none does, that which comes closest."""
    return leanest(reaches(grid.share, min(level, grid.share.max())))[0]

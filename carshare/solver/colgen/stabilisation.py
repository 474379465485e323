"""Where to price next: the boxstep method of Marsten, Hogan and Blankenship.

The time of a min-cost flow grows with the change of the duals, and those of a young master leap from one
extreme to another. So they are kept within a box round the best so far.
"""

import math

from carshare.model.flow import Cell, Circulation
from carshare.solver.colgen.master import Box, Duals

# A box's limits are multiples of one over this. Such duals leave more ties, and so need fewer pivots.
DENOMINATOR = 16
# The limits are the centre's duals, divided and multiplied by 1 plus a radius between these.
LEAST_RADIUS, MOST_RADIUS = 0.05, 1.0


class Boxstep:
    """A box that follows the best duals of a cell."""

    def __init__(self, cell: Cell, centre: Duals, radius: float) -> None:
        self._cell, self._centre, self._radii = cell, centre, [radius, radius]

    def box(self) -> Box:
        """Return the limits. The centre is strictly within them, except where a dual is 0."""
        scaled = [dual * DENOMINATOR / self._centre.request for dual in self._centre[1:]]
        low = (math.floor(dual / (1 + radius)) for dual, radius in zip(scaled, self._radii, strict=True))
        high = (math.floor(dual * (1 + radius)) + 1 for dual, radius in zip(scaled, self._radii, strict=True))
        return Box(Duals(DENOMINATOR, *low), Duals(DENOMINATOR, *high))

    def step(self, duals: Duals, column: Circulation, *, better: bool) -> None:
        """Learn from the column found at some duals, and move there if their bound is `better`.

        A radius doubles if its dual should have gone further still, and halves if it went too far.
        """
        for axis, budget in enumerate(self._cell):
            rise = duals[1 + axis] * self._centre.request - self._centre[1 + axis] * duals.request
            if pull := rise * (column[1:][axis] - budget):
                factor = 0.5 if pull < 0 else 2 if better else 1
                self._radii[axis] = min(max(self._radii[axis] * factor, LEAST_RADIUS), MOST_RADIUS)
        if better:
            self._centre = duals

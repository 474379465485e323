"""The budgets that a study solves: those of its config, or for `auto` those that fit its instances."""

from itertools import count
from typing import NamedTuple

# The most intervals between the budgets of an `auto` grid.
INTERVALS = {"relocations": 5, "vehicles": 8}
# Live service can need a few times the fleet that serves everyone at best, so `auto` tries these too.
LIVE_MULTIPLES = (1.5, 2, 3)


class Budgets(NamedTuple):
    """The values of R and of C, ascending."""

    relocations: tuple[int, ...]
    vehicles: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.relocations) * len(self.vehicles)

    def with_live_fleets(self) -> "Budgets":
        """Add some fleets beyond the largest."""
        larger = (int(multiple * self.vehicles[-1]) for multiple in LIVE_MULTIPLES)
        return self._replace(vehicles=tuple(sorted({*self.vehicles, *larger})))


def round_budgets(top: int, key: str) -> list[int]:
    """Space round numbers of `relocations` or `vehicles` evenly, from 0 to `top` or just beyond."""
    steps = (digits * 10**power // 10 for power in count() for digits in (10, 15, 20, 25, 30, 40, 50, 60, 80))
    step = next(step for step in steps if step * INTERVALS[key] >= top)
    return list(range(0, max(top, 1) + step, step))

"""The budgets that a study solves: those of its config, or for `auto` those that fit its instances."""

from itertools import count
from typing import NamedTuple

# The most intervals between the budgets of an `auto` grid.
INTERVALS = {"relocations": 5, "vehicles": 8}


class Budgets(NamedTuple):
    """The values of R and of C, ascending."""

    relocations: tuple[int, ...]
    vehicles: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.relocations) * len(self.vehicles)


def round_budgets(top: int, key: str) -> list[int]:
    """Space round numbers of `relocations` or `vehicles` evenly, from 0 to `top` or just beyond."""
    steps = (digits * 10**power // 10 for power in count() for digits in (10, 15, 20, 25, 30, 40, 50, 60, 80))
    step = next(step for step in steps if step * INTERVALS[key] >= top)
    return list(range(0, max(top, 1) + step, step))

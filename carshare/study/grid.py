"""The budgets that a study solves: those of its config, or for `auto` those that fit its instances."""

from collections.abc import Mapping, Sequence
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


def fit_grid(saturations: Sequence[Mapping[str, int]]) -> dict[str, list[int]]:
    """Space round numbers evenly, from 0 to the most that any instance can use or just beyond."""
    grid = {}
    for key, intervals in INTERVALS.items():
        top = max(each[key] for each in saturations)
        steps = (
            digits * 10**power // 10 for power in count() for digits in (10, 15, 20, 25, 30, 40, 50, 60, 80)
        )
        step = next(step for step in steps if step * intervals >= top)
        grid[key] = list(range(0, max(top, 1) + step, step))
    return grid

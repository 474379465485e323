"""A study's key `design`."""

from itertools import product
from typing import Annotated, NamedTuple, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from carshare.answers.goals import Price
from carshare.common import limits
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings
from carshare.study.names import check_distinct

MAX_DESIGNS = 100


def _as_list(value: object) -> object:
    expanded = expand_ranges(value)
    return expanded if isinstance(expanded, list | tuple) else [expanded]


Count = Annotated[int, Field(ge=0, le=limits.MAX_BUDGET)]
Counts = Annotated[
    tuple[Count, ...],
    Field(min_length=1),
    BeforeValidator(_as_list, json_schema_input_type=int | str | list[int | str]),
]


class PlaceBudget(NamedTuple):
    """By how many the places of all stations may grow, and how many of today's may be taken away."""

    add: int
    move: int


class DesignSettings(Settings):
    """Which designs to choose: one for each pair of `add` and `move`.

    The budgets of a day are by default the grid's largest, and `gap` and `time_limit` are the study's.
    """

    add: Counts = (0,)
    move: Counts = (0,)
    strategy: str | None = None
    relocations: Count | None = None
    vehicles: Count | None = None
    gap: Annotated[float, Field(ge=0, lt=1)] | None = None
    time_limit: PositiveFloat | None = None
    cost_per_place: Price | None = None

    @model_validator(mode="after")
    def _lists_budgets(self) -> Self:
        check_distinct(self.add, "value of add", "List it once.")
        check_distinct(self.move, "value of move", "List it once.")
        count = len(self.add) * len(self.move)
        limits.check_limit("add × move", count, MAX_DESIGNS, "designs", "List fewer budgets.")
        if not any(self.add) and not any(self.move):
            raise ValueError("no place may change. List budgets, as in add: [10, 20, 30], or move: 20.")
        return self

    @property
    def budgets(self) -> list[PlaceBudget]:
        """The budgets, with `add` ascending for each `move` in turn."""
        return [PlaceBudget(add, move) for move, add in product(sorted(self.move), sorted(self.add))]

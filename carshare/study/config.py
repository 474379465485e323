"""The keys of a study's config. The defaults are the paper's study."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    TypeAdapter,
    WrapValidator,
    model_validator,
)

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import InputError
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings
from carshare.model.shifts import DEFAULT_TRAVEL_FACTOR
from carshare.model.strategy import Strategy
from carshare.planning.goals import ReportSettings
from carshare.solver.options import LP_WITH_SHIFTS, MethodName, ModelName, SolverName
from carshare.study.grid import INTERVALS, Budgets
from carshare.study.live import LiveSettings
from carshare.study.names import Name, StudyName, check_distinct
from carshare.study.sources import GenerateSource, Source


def _without_repeats(values: tuple[Any, ...]) -> tuple[Any, ...]:
    check_distinct(values, "value", "List it once.")
    return values


def _auto_or_list(value: object, _: object) -> object:
    """Check a list as a list, so that its faults are not mixed up with those of the word `auto`."""
    return value if value == "auto" else TypeAdapter(BudgetList).validate_python(value)


def _as_clock(value: object) -> object:
    """Undo YAML's reading of an unquoted 17:30 as 1050. `check_config_file` refuses numbers typed as such."""
    return format_clock(value) if type(value) is int and 60 <= value <= MINUTES_PER_DAY else value


Budget = Annotated[int, Field(ge=0, le=limits.MAX_BUDGET)]
BudgetList = Annotated[
    tuple[Budget, ...], BeforeValidator(expand_ranges), Field(min_length=1), AfterValidator(_without_repeats)
]
Axis = Annotated[BudgetList | Literal["auto"], WrapValidator(_auto_or_list)]
Models = Annotated[tuple[ModelName, ...], Field(min_length=1), AfterValidator(_without_repeats)]


class StrategySettings(Settings):
    """One entry of `strategies`; see `Strategy`."""

    name: Name | None = None
    every: PositiveInt | None = None
    times: tuple[Annotated[str, BeforeValidator(_as_clock)], ...] = ()
    windows: tuple[str, ...] = ()
    max_minutes: PositiveInt | None = None
    shifts: tuple[str, ...] = ()
    staff_travel_factor: PositiveFloat = DEFAULT_TRAVEL_FACTOR

    @model_validator(mode="after")
    def _valid(self) -> Self:
        self.build()
        return self

    def build(self) -> Strategy:
        """Make the strategy."""
        return Strategy(**self.model_dump(exclude_none=True))


class PlanSettings(Settings):
    """One entry of `plans`: a cell, by default of the first instance under the baseline strategy."""

    relocations: Budget
    vehicles: Budget
    strategy: str | None = None
    instance: str | None = None


PAPER_STRATEGIES = {"BS": 10, "S1": 30, "S2": 60, "S3": 120, "S4": 240}
PAPER_BUDGETS = tuple(range(0, 81, 10))


class StudyConfig(Settings):
    """A whole study."""

    study: StudyName = "paper"
    instances: Annotated[tuple[Source, ...], Field(min_length=1)] = (Source(generate=GenerateSource()),)
    strategies: Annotated[tuple[StrategySettings, ...], Field(min_length=1)] = tuple(
        StrategySettings(name=name, every=every) for name, every in PAPER_STRATEGIES.items()
    )
    relocations: Axis = PAPER_BUDGETS
    vehicles: Axis = PAPER_BUDGETS
    models: Models = ("lp", "ilp")
    method: MethodName = "decomposed"
    solver: SolverName = "highs"
    time_limit: PositiveFloat | None = None
    gap: Annotated[float, Field(ge=0, lt=1)] = 0
    plans: tuple[PlanSettings, ...] = ()
    live: LiveSettings | None = None
    report: ReportSettings = ReportSettings()

    @model_validator(mode="before")
    @classmethod
    def _solver_in_any_case(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("solver"), str):
            return values | {"solver": values["solver"].lower()}
        return values

    @model_validator(mode="before")
    @classmethod
    def _live_on_or_off(cls, values: Any) -> Any:
        """Take `live: true` and a bare `live:` for the default settings, and `live: false` for none."""
        if isinstance(values, dict) and isinstance(given := values.get("live", {}), bool | None):
            return values | {"live": None if given is False else {}}
        return values

    @model_validator(mode="before")
    @classmethod
    def _crews_need_no_budget(cls, values: Any) -> Any:
        strategies = values.get("strategies") if isinstance(values, dict) else None
        if isinstance(strategies, list) and all(
            isinstance(each, dict) and each.get("shifts") for each in strategies
        ):
            return {"relocations": [limits.MAX_BUDGET]} | values
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = (strategy.build().name for strategy in self.strategies)
        check_distinct(names, "strategy name", "Give each entry of strategies its own name.")
        if (
            self.method != "direct"
            and "ilp" not in self.models
            and any(each.shifts for each in self.strategies)
        ):
            raise InputError(LP_WITH_SHIFTS)
        limits.check_cells("relocations × vehicles", self.budgets().size)
        return self

    def budgets(self, fitted: Mapping[str, Sequence[int]] | None = None) -> Budgets:
        """Return the grid. Until it is `fitted`, `auto` stands for as many values as it can have."""
        fitted = fitted or {key: range(intervals + 1) for key, intervals in INTERVALS.items()}
        axes = {key: getattr(self, key) for key in Budgets._fields}
        return Budgets(
            *(tuple(sorted(fitted[key] if axis == "auto" else axis)) for key, axis in axes.items())
        )

    def as_plain(self) -> dict[str, Any]:
        """Return every key with its value, as plain data that is itself a valid config."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

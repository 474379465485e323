"""The keys of a study's config. The defaults are the paper's study."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    TypeAdapter,
    ValidationInfo,
    WrapValidator,
    create_model,
    field_validator,
    model_validator,
)

from carshare.answers.goals import ReportSettings
from carshare.answers.grid import INTERVALS, Budgets
from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import InputError
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings, checked, or_else
from carshare.model.live_rules import RULE_KEYS
from carshare.model.objective import PRICE_NAMES, ObjectiveName, ProfitPrices
from carshare.model.shifts import DEFAULT_TRAVEL_FACTOR
from carshare.model.strategy import Strategy
from carshare.solver.options import LP_WITH_SHIFTS, PROFIT_WITH_SHIFTS, ModelName, Options
from carshare.study.design.config import DesignSettings
from carshare.study.live import LiveSettings
from carshare.study.names import Name, StudyName, Title, check_distinct
from carshare.study.own_code import OwnCode
from carshare.study.prices import StudyPrices, joined_prices, profit_prices_of
from carshare.study.sources import GenerateSource, Source
from carshare.study.sweeps import place_in_sweep
from carshare.study.walking import with_shared_walking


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
CrossCheck = Annotated[
    NonNegativeInt | Literal["auto", "all"], WrapValidator(or_else("Give a number of cells, all or auto."))
]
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
    routes: tuple[tuple[str, ...], ...] = ()
    within_zones: bool = False
    model: OwnCode | None = None

    @model_validator(mode="after")
    def _valid(self) -> Self:
        self.build()
        return self

    def build(self) -> Strategy:
        """Make the strategy. The default name of one with its own model also names that."""
        strategy = Strategy(**self.model_dump(exclude_none=True, exclude={"model"}))
        if self.model and not self.name:
            return replace(strategy, name=f"{strategy.name}, {self.model.name}")
        return strategy


class PlanSettings(Settings):
    """One entry of `plans`: a cell, by default of the first instance under the baseline strategy."""

    relocations: Budget
    vehicles: Budget
    strategy: str | None = None
    instance: str | None = None


def _solver_key(name: str, annotation: Any, choices: tuple[str, ...]) -> Any:
    """Return the type of the key for a field of `Options`, whose own check then runs on the value."""

    def check(value: object) -> object:
        Options(**{name: value})  # type: ignore[arg-type]
        return value

    if choices:
        in_any_case = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
        annotation = Annotated[Literal[choices], in_any_case]
    return Annotated[annotation, AfterValidator(check)]


if TYPE_CHECKING:
    SolverKeys = Settings
else:
    # A config has one key for each field of `Options`. Read them from `StudyConfig.options`.
    SolverKeys = create_model(
        "SolverKeys",
        __base__=Settings,
        **{
            field.name: (_solver_key(field.name, field.type, field.metadata["choices"]), field.default)
            for field in fields(Options)
        },
    )

PAPER_STRATEGIES = {"BS": 10, "S1": 30, "S2": 60, "S3": 120, "S4": 240}
PAPER_BUDGETS = tuple(range(0, 81, 10))


class StudyConfig(SolverKeys):
    """A whole study."""

    study: StudyName = "paper"
    title: Title | None = None
    instances: Annotated[tuple[Source, ...], Field(min_length=1)] = (Source(generate=GenerateSource()),)
    strategies: Annotated[tuple[StrategySettings, ...], Field(min_length=1)] = tuple(
        StrategySettings(name=name, every=every) for name, every in PAPER_STRATEGIES.items()
    )
    objective: ObjectiveName = "served"
    prices: StudyPrices | None = None
    relocations: Axis = PAPER_BUDGETS
    vehicles: Axis = PAPER_BUDGETS
    models: Models = ("lp", "ilp")
    cross_check: CrossCheck = "auto"
    headline: bool = True
    plans: tuple[PlanSettings, ...] = ()
    live: LiveSettings | None = None
    design: DesignSettings | None = None
    report: ReportSettings = Field(default=ReportSettings(), validate_default=True)

    @field_validator("report")
    @classmethod
    def _report_takes_the_prices(cls, report: ReportSettings, earlier: ValidationInfo) -> ReportSettings:
        prices = earlier.data.get("prices")
        return (
            report.model_copy(update={"prices": joined_prices(prices, report.prices)}) if prices else report
        )

    @model_validator(mode="before")
    @classmethod
    def _live_on_or_off(cls, values: Any) -> Any:
        """Take `live: true` and a bare `live:` for the default settings, and `live: false` for none."""
        if not isinstance(values, dict) or "live" not in values:
            return values
        if values["live"] is False:
            return values | {"live": None}
        if values["live"] is True or values["live"] is None:
            return values | {"live": {}}
        return values

    @model_validator(mode="before")
    @classmethod
    def _walking_is_stated_once(cls, values: Any) -> Any:
        return with_shared_walking(values)

    @model_validator(mode="before")
    @classmethod
    def _crews_need_no_budget(cls, values: Any) -> Any:
        strategies = values.get("strategies") if isinstance(values, dict) else None
        if isinstance(strategies, list) and all(
            isinstance(each, dict) and each.get("shifts") for each in strategies
        ):
            return {"relocations": [limits.MAX_BUDGET]} | values
        return values

    @model_validator(mode="before")
    @classmethod
    def _profit_needs_no_budget(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("objective") == "profit":
            return {"relocations": [limits.MAX_BUDGET], "vehicles": [limits.MAX_BUDGET]} | values
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = (strategy.build().name for strategy in self.strategies)
        check_distinct(names, "strategy name", "Give each entry of strategies its own name.")
        has_crew = any(strategy.shifts and not strategy.model for strategy in self.strategies)
        if self.objective == "profit" and self.profit_prices is None:
            raise InputError(
                f"prices: the objective profit needs them. Give any of {', '.join(PRICE_NAMES)}."
            )
        if self.live and self.objective == "profit" and self.vehicles == (limits.MAX_BUDGET,):
            raise InputError("vehicles: live service needs fleets to simulate. List some, or write auto.")
        if has_crew and self.options.method != "direct" and self.objective == "profit":
            raise InputError(PROFIT_WITH_SHIFTS)
        if has_crew and self.options.method != "direct" and "ilp" not in self.models:
            raise InputError(LP_WITH_SHIFTS)
        limits.check_cells("relocations × vehicles", self.budgets().size)
        return self

    @property
    def options(self) -> Options:
        """How to solve."""
        return Options(**{field.name: getattr(self, field.name) for field in fields(Options)})

    @property
    def profit_prices(self) -> ProfitPrices | None:
        """The prices at which solves maximise profit, or None if they maximise the trips served."""
        prices = self.report.prices
        return profit_prices_of(prices) if prices and self.objective == "profit" else None

    def budgets(self, fitted: Mapping[str, Sequence[int]] | None = None) -> Budgets:
        """Return the grid. Until it is `fitted`, `auto` stands for as many values as it can have."""
        auto = fitted or {key: range(intervals + 1) for key, intervals in INTERVALS.items()}
        relocations = auto["relocations"] if self.relocations == "auto" else self.relocations
        vehicles = auto["vehicles"] if self.vehicles == "auto" else self.vehicles
        return Budgets(relocations=tuple(sorted(relocations)), vehicles=tuple(sorted(vehicles)))

    def live_budgets(self, fitted: Mapping[str, Sequence[int]] | None = None) -> Budgets:
        """Return the grid of live service, which needs larger fleets than `auto` finds for the best case."""
        budgets = self.budgets(fitted)
        return budgets.with_live_fleets() if self.vehicles == "auto" else budgets

    def at_point(self, swept: Mapping[str, float | None]) -> Self:
        """Return the config with a sweep's prices and rules of live service in place of its own."""
        place = place_in_sweep(swept)
        rules = {key: value for key, value in swept.items() if key in RULE_KEYS}
        prices = {key: value for key, value in swept.items() if key not in RULE_KEYS}
        changed = self._with_prices(prices, place) if prices else self
        if not rules:
            return changed
        if self.live is None:
            raise InputError(f"{place}: this changes only live service. Add `live: {{}}` to the study.")
        live = checked(LiveSettings, self.live.model_dump(by_alias=True) | rules, place)
        return changed.model_copy(update={"live": live})

    def _with_prices(self, changes: Mapping[str, float | None], place: str) -> Self:
        if self.report.prices is None:
            raise InputError(f"{place}: the study has no prices to change. Add the key prices.")
        prices = checked(StudyPrices, self.report.prices.model_dump() | dict(changes), place)
        report = self.report.model_copy(update={"prices": joined_prices(prices, None)})
        return self.model_copy(update={"prices": prices, "report": report})

    def as_plain(self) -> dict[str, Any]:
        """Return every key with its value, as plain data that is itself a valid config."""
        values = self.model_dump(mode="json", by_alias=True, exclude_none=True)
        if self.prices:
            # Prices stand once, so that an edit of them cannot leave a stale copy.
            values["prices"] = values["report"].pop("prices")
        own_keys_first = sorted(values, key=lambda key: key in SolverKeys.model_fields)
        return {key: values[key] for key in own_keys_first}

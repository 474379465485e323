"""The keys of a study's config. The defaults are the paper's study."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, PositiveInt, model_validator

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.settings import Settings
from carshare.model.strategy import Strategy
from carshare.planning.goals import ReportSettings
from carshare.solver.options import MethodName, ModelName, SolverName
from carshare.sources.generator import GeneratorSettings
from carshare.sources.importer.settings import ImportSource


def check_name(name: str) -> str:
    """Refuse a name that is empty, long, unprintable or like a path."""
    if not name.strip(". ") or len(name) > 100:
        raise ValueError(f"{name!r:.120} cannot be a name. Use 1 to 100 characters, not only dots.")
    if "/" in name or "\\" in name or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(f"the name {name!r} holds a slash or a control character. Leave it out.")
    return name


def _check_study_name(name: str) -> str:
    plain = all(unicodedata.category(letter)[0] in "LNM" or letter in " ._-" for letter in name)
    if not plain or not name[0].isalnum() or name[-1] in ". " or len(name.encode()) > 200:
        raise ValueError(
            f"{name!r} cannot name a folder under results/. Use letters, digits, spaces, '.', '_' and '-', "
            "and start with a letter or digit."
        )
    return name


def check_distinct(values: Iterable[object], what: str, fix: str) -> None:
    """Refuse a value that occurs twice. Case does not count, as on some file systems."""
    values = list(values)
    counts = Counter(str(value).casefold() for value in values)
    for value in values:
        if counts[str(value).casefold()] > 1:
            note = "" if values.count(value) > 1 else " (upper and lower case count as the same)"
            raise ValueError(f"duplicate {what} {value!r}{note}. {fix}")


def _without_repeats(values: tuple[Any, ...]) -> tuple[Any, ...]:
    check_distinct(values, "value", "List it once.")
    return values


def _as_clock(value: object) -> object:
    """Undo YAML's reading of an unquoted 17:30 as 1050. `check_config_file` refuses numbers typed as such."""
    return format_clock(value) if type(value) is int and 60 <= value <= MINUTES_PER_DAY else value


Name = Annotated[str, AfterValidator(check_name)]
Budget = Annotated[int, Field(ge=0, le=limits.MAX_BUDGET)]
Budgets = Annotated[tuple[Budget, ...], Field(min_length=1), AfterValidator(_without_repeats)]
Models = Annotated[tuple[ModelName, ...], Field(min_length=1), AfterValidator(_without_repeats)]


class GenerateSource(GeneratorSettings):
    """A series of generated instances."""

    count: Annotated[int, Field(ge=1, le=limits.MAX_INSTANCES)] = 30


class Source(Settings):
    """One entry of `instances`. `name` names a folder's instance, and prefixes the names of a series."""

    generate: GenerateSource | None = None
    folder: str | None = None
    imported: ImportSource | None = Field(default=None, alias="import")
    name: Name | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.generate, self.folder, self.imported)) != 1:
            raise ValueError(
                "give exactly one of generate, folder and import, such as 'generate: {count: 3}'."
            )
        return self


class StrategySettings(Settings):
    """One entry of `strategies`; see `Strategy`."""

    name: Name | None = None
    every: PositiveInt | None = None
    times: tuple[Annotated[str, BeforeValidator(_as_clock)], ...] = ()
    windows: tuple[str, ...] = ()
    max_minutes: PositiveInt | None = None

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

    study: Annotated[Name, AfterValidator(_check_study_name)] = "paper"
    instances: Annotated[tuple[Source, ...], Field(min_length=1)] = (Source(generate=GenerateSource()),)
    strategies: Annotated[tuple[StrategySettings, ...], Field(min_length=1)] = tuple(
        StrategySettings(name=name, every=every) for name, every in PAPER_STRATEGIES.items()
    )
    relocations: Budgets = PAPER_BUDGETS
    vehicles: Budgets = PAPER_BUDGETS
    models: Models = ("lp", "ilp")
    method: MethodName = "decomposed"
    solver: SolverName = "highs"
    time_limit: PositiveFloat | None = None
    plans: tuple[PlanSettings, ...] = ()
    report: ReportSettings = ReportSettings()

    @model_validator(mode="before")
    @classmethod
    def _solver_in_any_case(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("solver"), str):
            return values | {"solver": values["solver"].lower()}
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = (strategy.build().name for strategy in self.strategies)
        check_distinct(names, "strategy name", "Give each entry of strategies its own name.")
        limits.check_cells("relocations × vehicles", len(self.relocations) * len(self.vehicles))
        return self

    def as_plain(self) -> dict[str, Any]:
        """Return every key with its value, as plain data that is itself a valid config."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

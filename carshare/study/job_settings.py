"""The settings of those jobs that have no class of their own elsewhere.

A rule states its job's settings once, as one of these objects. `settings_files.py` derives from it the flags
or the file that the job gets, and with them what makes it run again.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from carshare.answers.grid import Budgets
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.objective import ProfitPrices
from carshare.model.strategy import Strategy
from carshare.solver.options import GridSettings, Options
from carshare.study.own_code import OwnCode


@dataclass(frozen=True, kw_only=True)
class FolderSettings:
    """An instance that is read from a user's folder."""

    name: str
    folder: str


@dataclass(frozen=True, kw_only=True)
class SharedSolves:
    """Which instances share a graph's results, by their names.

    `twins` has those that differ only in live service, by the first. They share nothing under the
    strategies `with_own_models`, which may read an instance's chargers.
    """

    twins: dict[str, list[str]]
    with_own_models: list[str]

    def instances_of(self, instance: str, strategy: str) -> list[str]:
        """List the instances for which the results of one graph stand."""
        return [instance] if strategy in self.with_own_models else self.twins.get(instance, [instance])


@dataclass(frozen=True, kw_only=True)
class InstancesTable:
    """The `rows` of `instances.parquet`, and the names of the instances that the `headline` is to cover.

    The rows of users' instances are still to be completed from their `packed` files, which are by name.
    """

    rows: list[dict[str, Any]]
    packed: dict[str, Path]
    headline: list[str]
    shared: SharedSolves


@dataclass(frozen=True, kw_only=True)
class CellSettings:
    """How to solve one cell, whose budgets are in the job's wildcards."""

    models: tuple[str, ...]
    options: Options
    prices: ProfitPrices | None = None


@dataclass(frozen=True, kw_only=True)
class OwnModelSettings(CellSettings):
    """How to solve or plan one cell of a strategy that has the user's own `model`."""

    model: OwnCode


@dataclass(frozen=True, kw_only=True)
class SampleSettings:
    """How many `cells` of a grid to solve again, on graphs of at most `max_arcs`.

    Where the objective is profit, `prices` has those of each instance, by its name.
    """

    cells: int
    grid: GridSettings
    prices: dict[str, ProfitPrices]
    max_arcs: int | None = None


@dataclass(frozen=True, kw_only=True)
class PlanningSettings:
    """How to plan a cell."""

    strategy: Strategy
    options: Options
    prices: ProfitPrices | None = None


@dataclass(frozen=True, kw_only=True)
class BoundSettings:
    """The cells in which the hindsight bound is proven."""

    strategy: Strategy
    budgets: Budgets
    rules: LiveRules = PLAIN_RULES


@dataclass(frozen=True, kw_only=True)
class SimulationSettings:
    """The cells in which a policy is simulated, once with each seed.

    For a policy of the user's, `own_policy` names its code and `own_digest` tells whether that has changed.
    """

    strategy: Strategy
    policy: str
    budgets: Budgets
    seeds: tuple[int, ...]
    options: Options
    own_policy: OwnCode | None = None
    own_digest: str = ""
    rules: LiveRules = PLAIN_RULES


@dataclass(frozen=True, kw_only=True)
class SimulatedSeries:
    """What `live.parquet` calls one split of days under one strategy, and the files of its jobs."""

    series: str
    source: str
    day_type: str
    training_days: int
    test_days: tuple[str, ...]
    strategy: Strategy
    policies: dict[str, Path]
    bounds: Path | None = None
    rules: LiveRules = PLAIN_RULES


@dataclass(frozen=True, kw_only=True)
class BestCaseSettings:
    """What the search for the best case is asked."""

    relocations: tuple[int, ...]
    service_level: float
    vehicle_worth: float
    options: Options


@dataclass(frozen=True, kw_only=True)
class RecommendedPlanSettings:
    """How to plan the best case. `packed` has the file of each of the headline's instances, by its name."""

    packed: dict[str, Path]
    strategy: Strategy
    options: Options


@dataclass(frozen=True, kw_only=True)
class SplitDays:
    """The packed files of the days that train a policy, and of those that test it."""

    train: list[Path]
    test: list[Path]


@dataclass(frozen=True, kw_only=True)
class LiveFleetSettings:
    """What the search for the live fleet is asked."""

    splits: tuple[SplitDays, ...]
    strategy: Strategy
    relocations: tuple[int, ...]
    service_level: float
    policy: str
    seed: int
    options: Options
    rules: LiveRules = PLAIN_RULES


@dataclass(frozen=True, kw_only=True)
class JoiningSettings:
    """What `answers.json` takes from the config. `options_note` says why real days have no options."""

    service_level: float
    options_note: str | None = None
    grid_is_for_profit: bool = False


@dataclass(frozen=True, kw_only=True)
class PageFiles:
    """By the instance's name: its packed file, and the table of the rows that its import dropped."""

    packed: dict[str, Path]
    dropped: dict[str, Path]

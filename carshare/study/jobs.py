"""The settings of a study's jobs. Each method is named after the rule that it serves."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from carshare.answers.decision.settings import DayFiles, DecisionSettings
from carshare.answers.grid import Budgets
from carshare.model.live_rules import LiveRules
from carshare.model.objective import ProfitPrices
from carshare.model.shifts import parse_shifts
from carshare.model.strategy import Strategy
from carshare.solver.options import GridSettings, Options
from carshare.sources.history.today import Level
from carshare.sources.importer.settings import LogSettings
from carshare.study.demand_range import EstimatedDay
from carshare.study.instances import NamedPeriod
from carshare.study.job_settings import (
    BestCaseSettings,
    BoundSettings,
    CellSettings,
    InstancesTable,
    JoiningSettings,
    LiveFleetSettings,
    OwnModelSettings,
    PageFiles,
    PlanningSettings,
    RecommendedPlanSettings,
    SampleSettings,
    SharedSolves,
    SimulatedSeries,
    SimulationSettings,
    SplitDays,
)
from carshare.study.live import LiveSettings
from carshare.study.settings_files import command_flags
from carshare.study.study import Study, without_shifts
from carshare.today.settings import BacktestSettings

# `cross_check: auto` solves this many cells again, on a graph that HiGHS solves in a few seconds.
QUICK_CELLS = 2
QUICK_ARCS = 30_000
QUICK_SECONDS = 10.0


class Jobs:
    """Derives each job's settings from the config.

    `fitted_grid` returns the budgets that `auto` stands for, and waits for the job that finds them.
    """

    def __init__(self, study: Study, fitted_grid: Callable[[], dict[str, list[int]]]) -> None:
        self._study = study
        self._config = study.config
        self._layout = study.layout
        self._live = study.config.live or LiveSettings()
        self._fitted_grid = fitted_grid

    def budgets(self) -> Budgets:
        """Return the grid of the solves."""
        return self._config.budgets(self._fitted_grid() if self._study.is_auto else None)

    def live_budgets(self) -> Budgets:
        """Return the grid of live service."""
        return self._config.live_budgets(self._fitted_grid() if self._study.is_auto else None)

    def read_trip_log(self, trips: str) -> LogSettings:
        return LogSettings.model_validate(self._study.logs[trips].log_settings())

    def recount_history(self, trips: str) -> BacktestSettings:
        return BacktestSettings.of(self._study.logs[trips])

    def solve_grid(self, instance: str) -> GridSettings:
        return replace(self._grid(), prices=self._prices(instance))

    def solve_cell(self, instance: str) -> CellSettings:
        return CellSettings(
            models=tuple(sorted(self._config.models)),
            options=self._direct_options(),
            prices=self._prices(instance),
        )

    def solve_own_model(self, instance: str, strategy: str) -> OwnModelSettings:
        return OwnModelSettings(
            models=tuple(sorted(self._config.models)),
            options=replace(self._config.options, method="direct"),
            prices=self._prices(instance),
            model=self._study.own_models[strategy],
        )

    def plan_own_model(self, instance: str, strategy: str) -> OwnModelSettings:
        return replace(self.solve_own_model(instance, strategy), models=("ilp",))

    def solve_sample(self) -> SampleSettings:
        grid = replace(self._grid(), options=self._direct_options())
        by_name = {instance.name: self._prices(key) for key, instance in self._study.instances.items()}
        prices = {name: prices for name, prices in by_name.items() if prices}
        if isinstance(self._config.cross_check, int):
            return SampleSettings(cells=self._config.cross_check, grid=grid, prices=prices)
        quick = replace(grid.options, time_limit=min(QUICK_SECONDS, grid.options.time_limit or QUICK_SECONDS))
        return SampleSettings(
            cells=QUICK_CELLS, grid=replace(grid, options=quick), prices=prices, max_arcs=QUICK_ARCS
        )

    def plan_cell(self, instance: str, strategy: str) -> PlanningSettings:
        return PlanningSettings(
            strategy=self._study.strategies[strategy],
            options=self._search_options(),
            prices=self._prices(instance),
        )

    def simulate_grid(self, split: str, strategy: str, policy: str) -> SimulationSettings:
        own_policy = self._live.own_policies.get(policy)
        return SimulationSettings(
            own_policy=own_policy,
            own_digest=own_policy.digest() if own_policy else "",
            strategy=self._study.strategies[strategy],
            policy=policy,
            budgets=self.live_budgets(),
            seeds=tuple(sorted(self._live.seeds)),
            options=self._policy_options(policy),
            rules=self._study.splits[split].rules,
        )

    def bound_grid(self, split: str, strategy: str) -> BoundSettings:
        return BoundSettings(
            strategy=self._study.strategies[strategy],
            budgets=self.live_budgets(),
            # The bound ignores batteries, so another range does not prove it again.
            rules=self._study.splits[split].rules.without_batteries(),
        )

    def gather_live(self) -> list[SimulatedSeries]:
        return [
            self._simulated_series(split, strategy)
            for split in self._study.splits
            for strategy in self._study.built_in_strategies
        ]

    def find_best_case(self) -> BestCaseSettings:
        return BestCaseSettings(
            relocations=self.budgets().relocations,
            service_level=self._config.report.service_level,
            vehicle_worth=self._study.headline_config.report.vehicle_worth,
            options=self._search_options(),
        )

    def plan_best_case(self) -> RecommendedPlanSettings:
        assert self._study.best_case_strategy
        return RecommendedPlanSettings(
            packed=self.packed_by_name(self._study.headline_instances),
            strategy=self._study.strategies[self._study.best_case_strategy],
            options=self._search_options(),
        )

    def find_live_fleet(self) -> LiveFleetSettings:
        study = self._study
        best_policy = self._live.simulated[-1]
        return LiveFleetSettings(
            splits=tuple(
                SplitDays(train=self.packed(split.train), test=self.packed(split.test))
                for split in study.headline_splits
            ),
            strategy=self._live_strategy(),
            rules=study.headline_splits[0].rules,
            relocations=self.budgets().relocations,
            service_level=self._config.report.service_level,
            policy=best_policy,
            seed=min(self._live.seeds),
            options=self._policy_options(best_policy),
        )

    def draw_demand_range(self) -> list[EstimatedDay]:
        days = []
        for day in self._study.decision_days:
            if self._other_levels(day):
                imported = self._study.made_instances[self._study.original(day)].settings
                assert isinstance(imported, NamedPeriod)
                days.append(
                    EstimatedDay(
                        packed=self._layout.packed(day), period=imported.period, out=self._other_levels(day)
                    )
                )
        return days

    def find_options(self) -> DecisionSettings:
        study = self._study
        named = self._live_strategy()
        strategy = without_shifts(named)
        rules = self._rules_of_options()
        flags = [*command_flags(strategy), *command_flags(rules)]
        crews = [shift for each in study.built_in_strategies.values() for shift in parse_shifts(each.shifts)]
        return DecisionSettings(
            days=tuple(
                DayFiles(
                    packed=self._layout.packed(day),
                    folder=study.folder(day),
                    other_levels=self._other_levels(day),
                )
                for day in study.decision_days
            ),
            strategy=strategy,
            strategy_name=named.name,
            rules=rules,
            flags=tuple(flag for flag in flags if not flag.startswith("--name=")),
            goals=study.headline_config.report,
            more_hours=tuple(dict.fromkeys(shift.hours for shift in crews)),
            separate_weekends=self._live.separate_weekends,
            seed=min(self._live.seeds),
        )

    def join_answers(self) -> JoiningSettings:
        return JoiningSettings(
            service_level=self._config.report.service_level,
            options_note=self._study.why_no_options,
            grid_is_for_profit=self._config.profit_prices is not None,
        )

    def write_report(self) -> PageFiles:
        dropped = {
            instance.name: self._study.folder(self._study.original(key)) / "dropped.csv"
            for key, instance in self._study.instances.items()
            if instance.kind in ("import", "folder")
        }
        return PageFiles(packed=self.packed_by_name(self._study.instances), dropped=dropped)

    def packed(self, instances: Iterable[str]) -> list[Path]:
        """List the packed files of some instances."""
        return [self._layout.packed(key) for key in instances]

    def packed_by_name(self, instances: Iterable[str]) -> dict[str, Path]:
        """Map the names of some instances to their packed files."""
        return {self._study.instances[key].name: self._layout.packed(key) for key in instances}

    def aggregate_graphs(self) -> InstancesTable:
        # What a folder holds is left to the job, so that the settings are the same before a rule makes it.
        rows = [
            row | {"generated": None, "period_minutes": None} if row["kind"] == "folder" else row
            for row in self._study.instance_rows
        ]
        of_users = [key for key, each in self._study.instances.items() if each.kind in ("folder", "python")]
        return InstancesTable(
            rows=rows,
            packed=self.packed_by_name(of_users),
            headline=[self._study.instances[key].name for key in self._study.headline_instances],
            shared=self.aggregate_results(),
        )

    def aggregate_results(self) -> SharedSolves:
        study = self._study
        names = {key: instance.name for key, instance in study.instances.items()}
        return SharedSolves(
            twins={
                names[first]: [names[key] for key in keys]
                for first, keys in study.twins.items()
                if len(keys) > 1
            },
            with_own_models=[study.strategies[key].name for key in study.own_models],
        )

    def _grid(self) -> GridSettings:
        budgets = self.budgets()
        return GridSettings(
            relocations=budgets.relocations,
            vehicles=budgets.vehicles,
            models=tuple(sorted(self._config.models)),
            options=self._config.options,
        )

    def _prices(self, instance: str) -> ProfitPrices | None:
        """Return the prices at which an instance's solves and plans maximise profit, if they do."""
        return self._study.config_of(instance).profit_prices

    def _live_strategy(self) -> Strategy:
        """Return the strategy of the headline's live runs: that of the best case, or else the first."""
        study = self._study
        return study.strategies[study.best_case_strategy or next(iter(study.built_in_strategies))]

    def _rules_of_options(self) -> LiveRules:
        """Return the rules of the key `live`. Without it, customers still walk as far as their log says."""
        day = self._study.instances[self._study.decision_days[0]]
        live = self._live
        if self._config.live is None and day.log:
            live = LiveSettings(walk_metres=day.log.walk_metres, return_metres=day.log.return_metres)
        return live.rules(day.study_values)

    def _other_levels(self, day: str) -> dict[Level, Path]:
        """Name the files of a day at both ends of its estimate of demand, if it has one."""
        log = self._study.instances[day].log
        if log is None or log.demand != "estimated":
            return {}
        return {"low": self._layout.packed_at(day, "low"), "high": self._layout.packed_at(day, "high")}

    def _direct_options(self) -> Options:
        """Return the options of a solve on the whole model. One that checks another is solved to the end."""
        options = self._config.options
        return options if options.method == "direct" else replace(options, method="direct", gap=0.0)

    def _search_options(self) -> Options:
        """Return the options of plans and searches, which always use the default method."""
        return replace(self._config.options, method=Options().method)

    def _policy_options(self, policy: str) -> Options:
        """Only the policy `plan` solves, so a new solver or gap does not simulate the others again."""
        return self._search_options() if policy == "plan" else Options()

    def _simulated_series(self, split: str, strategy: str) -> SimulatedSeries:
        days = self._study.splits[split]
        return SimulatedSeries(
            series=days.series,
            source=days.source,
            day_type=days.day_type,
            training_days=len(days.train),
            test_days=tuple(self._study.instances[day].name for day in days.test),
            strategy=self._study.strategies[strategy],
            policies={
                self._live.label(policy): self._layout.simulations(split, strategy, policy)
                for policy in self._live.simulated
            },
            bounds=self._layout.hindsight_bounds(split, strategy) if self._live.bound else None,
            rules=days.rules,
        )

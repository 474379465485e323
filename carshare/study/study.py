"""A checked study: its instances, strategies, plans and series of days, each by its slug."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple

from carshare.answers.grid import Budgets
from carshare.answers.groups import headline_instances
from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.model.strategy import Strategy
from carshare.study import live
from carshare.study.checks import check_study
from carshare.study.config import PlanSettings, StudyConfig
from carshare.study.decision import choose_decision_days
from carshare.study.folders import UpstreamRules
from carshare.study.instances import StudyInstance, instances_of
from carshare.study.layout import Layout, slug
from carshare.study.names import check_distinct
from carshare.study.own_code import OwnCode

# No strategy of a config has this slug. It stands for the baseline without its shifts.
UNSTAFFED_BASELINE = "_unstaffed"


class GraphKey(NamedTuple):
    """The slugs of a graph's instance and strategy."""

    instance: str
    strategy: str


class CellKey(NamedTuple):
    """One cell of a graph."""

    instance: str
    strategy: str
    relocations: int
    vehicles: int


def load_study(
    values: Mapping[str, Any], files: Sequence[object] = (), upstream: UpstreamRules | None = None
) -> "Study":
    """Check a config that was read from `files`, as far as can be done without making an instance."""
    place = ", ".join(dict.fromkeys(map(str, files))) or "config"
    config = checked(StudyConfig, dict(values), place)
    try:
        return Study(config, upstream)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


class Study:
    """What a config asks for.

    Attributes
    ----------
    made_instances
        The study's `instances`, and the originals of those whose stations the config changes.
    own_models, built_in_strategies
        The user's models by their strategies, and the strategies that have none.
    twins
        The instances that differ only in live service and so share their solves, by the first of them.
    graphs, built_in_graphs
        The graphs that are solved, in the order of the study's tables, and those without a user's model.
    logs
        The trip logs, by their keys.
    splits
        The days that train and test the policies of live service.
    decision_days, why_no_options
        The days for which options are found, and the reason if a study of real days has none.
    """

    def __init__(self, config: StudyConfig, upstream: UpstreamRules | None = None) -> None:
        self.config = config
        self.upstream = upstream
        self._config_at: dict[tuple[object, ...], StudyConfig] = {(): config}
        self.layout = Layout.of_study(config.study)
        strategies = [entry.build() for entry in config.strategies]
        instances = _list_instances(config, upstream)
        originals = {each.original.name: each.original for each in instances if each.original}
        made_instances = [*instances, *originals.values()]
        for named in (made_instances, strategies):
            check_distinct((slug(each.name) for each in named), "file name", "Rename what it stands for.")
        self.strategies = {slug(strategy.name): strategy for strategy in strategies}
        self.instances = {slug(instance.name): instance for instance in instances}
        self.made_instances = {slug(instance.name): instance for instance in made_instances}
        self.own_models = _own_models(config)
        self.built_in_strategies = {
            key: strategy for key, strategy in self.strategies.items() if key not in self.own_models
        }
        self.logs = {instance.log_key: instance.log for instance in instances if instance.log}
        self.splits = live.split_days(self.instances, config.live)
        check_study(self)
        self.twins = _twins(self.instances)
        self.graphs = [
            GraphKey(instance, strategy)
            for instance, strategy in product(self.instances, self.strategies)
            if instance in self.twins or strategy in self.own_models
        ]
        self.built_in_graphs = [graph for graph in self.graphs if graph.strategy not in self.own_models]
        planned = [self._planned_cell(entry, f"plans[{number}]") for number, entry in enumerate(config.plans)]
        self.planned_cells = list(dict.fromkeys(planned))
        self.decision_days, self.why_no_options = choose_decision_days(self)

    @property
    def is_auto(self) -> bool:
        """Whether the grid is to be fitted to the instances."""
        return "auto" in (self.config.relocations, self.config.vehicles)

    @property
    def solves_directly(self) -> bool:
        """Whether every cell is solved on the whole model, as the study's method or to check it."""
        return self.config.options.method == "direct" or self.config.cross_check == "all"

    @property
    def saturating_strategy(self) -> str:
        """The strategy to which an `auto` grid is fitted: the baseline, with no limit on drivers."""
        baseline = next(iter(self.strategies))
        return UNSTAFFED_BASELINE if self.strategies[baseline].shifts else baseline

    @property
    def best_case_strategy(self) -> str | None:
        """The first strategy without shifts or own model, if there is one and the study has a headline."""
        unstaffed = [key for key, strategy in self.built_in_strategies.items() if not strategy.shifts]
        return unstaffed[0] if unstaffed and self.config.headline else None

    @cached_property
    def headline_instances(self) -> list[str]:
        """The instances that the headline covers."""
        return [slug(name) for name in headline_instances(self.instance_rows)]

    @property
    def headline_config(self) -> StudyConfig:
        """The config at the point of a sweep that the headline covers."""
        return self.config_of(self.headline_instances[0])

    @property
    def headline_splits(self) -> list[live.Split]:
        """The splits on which the live fleet is searched for."""
        covered = set(self.headline_instances) if self.config.headline else set()
        return [split for split in self.splits.values() if split.test[0] in covered]

    @property
    def headline_log(self) -> str | None:
        """The key of the trip log that the headline's first instance comes from, if it has one."""
        return self.instances[self.headline_instances[0]].log_key or None

    @property
    def plan_folders(self) -> list[Path]:
        """The folders of the study's plans, the recommended one first."""
        listed = [self.layout.plan(*cell) for cell in self.planned_cells]
        return [self.layout.recommended_plan, *listed] if self.best_case_strategy else listed

    @property
    def planned_instances(self) -> list[str]:
        """The instances that may have a plan. The recommended one may be for any that the headline covers."""
        listed = [cell.instance for cell in self.planned_cells]
        return [*self.headline_instances, *listed] if self.best_case_strategy else listed

    @cached_property
    def instance_rows(self) -> list[dict[str, Any]]:
        """The rows of `instances.parquet`."""
        return [self._instance_row(key) for key in self.instances]

    def config_of(self, instance: str) -> StudyConfig:
        """Return the config with the prices and the rules of live service that a sweep gives an instance."""
        values = self.instances[instance].study_values
        point = tuple(values.items())
        if point not in self._config_at:
            self._config_at[point] = self.config.at_point(values)
        return self._config_at[point]

    def strategy(self, key: str) -> Strategy:
        """Return a strategy of the config, or the one that `UNSTAFFED_BASELINE` stands for."""
        if key != UNSTAFFED_BASELINE:
            return self.strategies[key]
        return without_shifts(next(iter(self.strategies.values())))

    def limiting_method(self, strategy: str) -> str:
        """Return the method whose limits of size bind for a strategy."""
        is_direct = self.solves_directly or strategy in self.own_models
        return "direct" if is_direct else self.config.options.method

    def cell_files(self, graph: GraphKey, budgets: Budgets) -> list[Path]:
        """List the files of a graph's direct solves, one for each cell."""
        cells = product(budgets.relocations, budgets.vehicles)
        return [self.layout.cell_solves(*graph, relocations, vehicles) for relocations, vehicles in cells]

    def solve_files(self, budgets: Budgets) -> list[Path]:
        """List the files that hold the study's solves, in the order of its graphs."""
        files = []
        for graph in self.graphs:
            if self.config.options.method == "direct" or graph.strategy in self.own_models:
                files += self.cell_files(graph, budgets)
            else:
                files.append(self.layout.grid_solves(*graph))
        return files

    def cross_check_files(self, budgets: Budgets) -> list[Path]:
        """List the files of the direct solves that check the study. The direct method needs none."""
        if self.config.options.method == "direct" or self.config.cross_check == 0 or not self.built_in_graphs:
            return []
        if self.config.cross_check == "all":
            return [file for graph in self.built_in_graphs for file in self.cell_files(graph, budgets)]
        return [self.layout.sample_solves]

    def made_by(self, rule: str) -> str:
        """Return the wildcard constraint that matches the instances which a rule makes."""
        return one_of(key for key, each in self.made_instances.items() if each.rule == rule)

    def folder(self, key: str) -> Path:
        """Return an instance's folder: the user's own, or the one that the study writes."""
        instance = self.made_instances[key]
        if instance.own_folder and instance.rule == "read_instance":
            return instance.own_folder
        return self.layout.instance(key)

    def original(self, key: str) -> str:
        """Return the instance before the config changes its stations, or itself if it changes none."""
        original = self.instances[key].original
        return slug(original.name) if original else key

    def upstream_outputs(self, key: str) -> list[Path]:
        """List the outputs of the user's rules that make an instance's folder, once all rules are read."""
        folder = self.made_instances[key].own_folder
        return self.upstream.outputs_for(folder) if folder and self.upstream else []

    def _instance_row(self, key: str) -> dict[str, Any]:
        instance = self.instances[key]
        row: dict[str, Any] = {
            "instance": instance.name,
            "source": instance.source_label,
            "kind": instance.kind,
            "replicate": instance.replicate,
            "day": instance.day,
            "folder": str(self.folder(key)),
            "generated": instance.generated,
            "period_minutes": instance.period_minutes,
        }
        for swept_key, value in instance.point.items():
            column = "source_folder" if swept_key == "folder" else swept_key
            row[column] = value if isinstance(value, str | int | float) else json.dumps(value)
        return row

    def _planned_cell(self, entry: PlanSettings, place: str) -> CellKey:
        instances = (instance.name for instance in self.instances.values())
        strategies = (strategy.name for strategy in self.strategies.values())
        return CellKey(
            instance=slug(_choose(f"{place}.instance", entry.instance, instances)),
            strategy=slug(_choose(f"{place}.strategy", entry.strategy, strategies)),
            relocations=entry.relocations,
            vehicles=entry.vehicles,
        )


def one_of(slugs: Iterable[str]) -> str:
    """Return the wildcard constraint that matches these slugs. Without any, it matches nothing."""
    return "|".join(slugs) or "(?!)"


def without_shifts(strategy: Strategy) -> Strategy:
    """Lift a strategy's limit on drivers. Where only its shifts set the times, any step is then allowed."""
    has_times = strategy.every or strategy.times or strategy.windows
    return replace(strategy, name="", shifts=(), windows=strategy.windows if has_times else ["00:00-24:00"])


def _twins(instances: Mapping[str, StudyInstance]) -> dict[str, list[str]]:
    by_best_case: dict[tuple[str, ...], list[str]] = {}
    for key, instance in instances.items():
        by_best_case.setdefault(instance.best_case, []).append(key)
    return {keys[0]: keys for keys in by_best_case.values()}


def _own_models(config: StudyConfig) -> dict[str, OwnCode]:
    models = {}
    for number, entry in enumerate(config.strategies):
        if entry.model:
            try:
                entry.model.check_call("built")
            except InputError as error:
                raise InputError(f"strategies[{number}].model: {error}") from None
            models[slug(entry.build().name)] = entry.model
    return models


def _list_instances(config: StudyConfig, upstream: UpstreamRules | None) -> list[StudyInstance]:
    instances: list[StudyInstance] = []
    labels = [source.name or source.kind for source in config.instances]
    for number, source in enumerate(config.instances):
        label = labels[number] if labels.count(labels[number]) == 1 else f"{labels[number]}-{number}"
        try:
            instances += islice(instances_of(source, label, upstream), limits.MAX_INSTANCES + 1)
        except InputError as error:
            raise InputError(f"instances[{number}]: {error}") from None
        limits.check_limit("instances", len(instances), limits.MAX_INSTANCES, "instances", "Split the study.")
    names = (instance.name for instance in instances)
    check_distinct(names, "instance name", "List it once, or give its entry of instances a name.")
    return instances


def _choose(place: str, name: str | None, known: Iterable[str]) -> str:
    """Return a name that the study has, by default its first."""
    names = list(known)
    if name is not None and name not in names:
        listed = ", ".join(names[:5]) + (", …" if len(names) > 5 else "")
        raise InputError(f"{place}: the study has no {name!r}. Choose from {listed}.")
    return name or names[0]

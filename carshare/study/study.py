"""A checked study."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.folder import instance_files
from carshare.model.shifts import duties_of, parse_shifts
from carshare.model.strategy import Strategy
from carshare.solver.options import check_available
from carshare.study.config import StudyConfig
from carshare.study.fingerprints import files_fingerprint
from carshare.study.grid import Budgets
from carshare.study.instances import StudyInstance, instances_of
from carshare.study.layout import Layout, slug
from carshare.study.names import check_distinct


def load_study(values: Mapping[str, Any], files: Sequence[object] = ()) -> "Study":
    """Check a config that was read from `files`, as far as can be done without making an instance."""
    place = ", ".join(dict.fromkeys(map(str, files))) or "config"
    config = checked(StudyConfig, dict(values), place)
    try:
        check_available(config.solver)
        return Study(config)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


class Study:
    """A study's instances and strategies, by their slugs."""

    def __init__(self, config: StudyConfig) -> None:
        self.config = config
        self.layout = Layout(Path("results", config.study))
        self.strategies = {slug(each.name): each for each in (entry.build() for entry in config.strategies)}
        instances = self._list_instances()
        self.instances = {slug(instance.name): instance for instance in instances}
        self.logs = {each.trips: each.log for each in instances if each.log}
        self._digests: dict[str, str] = {}
        for instance in {
            (instance.steps, instance.step_minutes, instance.stations): instance for instance in instances
        }.values():
            self._check_strategies(instance)
        self.planned_cells = list(dict.fromkeys(map(self._planned_cell, range(len(config.plans)))))

    def _list_instances(self) -> list[StudyInstance]:
        config = self.config
        instances: list[StudyInstance] = []
        labels = [source.name or source.kind for source in config.instances]
        for number, (source, label) in enumerate(zip(config.instances, labels, strict=True)):
            try:
                made = instances_of(source, label if labels.count(label) == 1 else f"{label}-{number}")
                instances += islice(made, limits.MAX_INSTANCES + 1)
            except InputError as error:
                raise InputError(f"instances[{number}]: {error}") from None
            limits.check_limit(
                "instances", len(instances), limits.MAX_INSTANCES, "instances", "Split the study."
            )
        names = (instance.name for instance in instances)
        check_distinct(names, "instance name", "List it once, or give its entry of instances a name.")
        for named in (instances, [entry.build() for entry in config.strategies]):
            check_distinct((slug(each.name) for each in named), "file name", "Rename what it stands for.")
        graphs = len(instances) * len(config.strategies)
        cells = config.budgets().size
        fix = "Use fewer instances, strategies or cells, or split the study."
        limits.check_limit("too large", graphs * cells * len(config.models), limits.MAX_SOLVES, "solves", fix)
        jobs = 2 * len(instances) + graphs * (1 + cells if config.method == "direct" else 1)
        limits.check_limit("too large", jobs, limits.MAX_JOBS, f"jobs for the {config.method} method", fix)
        return instances

    def _check_strategies(self, instance: StudyInstance) -> None:
        for strategy in self.strategies.values():
            try:
                rounds = len(strategy.departure_steps(instance.steps, instance.step_minutes))
                for shift in parse_shifts(strategy.shifts):
                    duties_of(shift, instance.steps, instance.step_minutes)
            except InputError as error:
                raise InputError(f"instance {instance.name}, {error}") from None
            # A cap on their length leaves the number of relocation arcs open until the graph is built.
            if (stations := instance.stations) and not strategy.max_minutes:
                arcs = stations * (instance.steps + rounds * (stations - 1))
                limits.check_arcs(
                    f"instance {instance.name}, strategy {strategy.name!r}", arcs, self.config.method
                )

    def _planned_cell(self, number: int) -> tuple[str, str, int, int]:
        entry, place = self.config.plans[number], f"plans[{number}]"
        instance = _choose(
            f"{place}.instance", entry.instance, (each.name for each in self.instances.values())
        )
        strategy = _choose(
            f"{place}.strategy", entry.strategy, (each.name for each in self.strategies.values())
        )
        return slug(instance), slug(strategy), entry.relocations, entry.vehicles

    @property
    def is_auto(self) -> bool:
        """Tell whether the grid is to be fitted to the instances."""
        return "auto" in (self.config.relocations, self.config.vehicles)

    @property
    def unstaffed_baseline(self) -> Strategy:
        """The baseline strategy with no limit on drivers."""
        baseline = next(iter(self.strategies.values()))
        timed = baseline.every or baseline.times or baseline.windows
        return replace(baseline, name="", shifts=(), windows=baseline.windows if timed else ["00:00-24:00"])

    def instance_files(self, instance: str) -> str:
        """Digest the user's files from which an instance is made."""
        planned = self.instances[instance]
        if planned.trips:
            return self.log_files(planned.trips)
        folder = planned.settings.get("folder")
        return self._digest(instance, lambda: instance_files(folder)) if folder else ""

    def log_files(self, trips: str) -> str:
        """Digest the files of a trip log."""
        return self._digest(f"log {trips}", self.logs[trips].input_files)

    def _digest(self, key: str, files: Callable[[], list[Path]]) -> str:
        if key not in self._digests:
            self._digests[key] = files_fingerprint(files())
        return self._digests[key]

    def solve_files(self, instance: str, strategy: str, budgets: Budgets) -> list[Path]:
        """List the files that hold the solves of one graph."""
        if self.config.method == "decomposed":
            return [self.layout.grid_solves(instance, strategy)]
        return [self.layout.cell_solves(instance, strategy, *cell) for cell in product(*budgets)]

    def folder(self, instance: str) -> Path:
        """Return an instance's folder: the user's own, or the one that the study writes."""
        planned = self.instances[instance]
        return (
            Path(planned.settings["folder"])
            if planned.made_by == "folder"
            else self.layout.instance(instance)
        )

    def rows(self) -> list[dict[str, Any]]:
        """List the rows of `instances.parquet`."""
        return [
            {
                "instance": each.name,
                "source": each.source,
                "kind": each.kind,
                "replicate": each.replicate,
                "day": each.day,
                "folder": str(self.folder(instance)),
                "generated": each.generated,
                "period_minutes": each.steps * each.step_minutes,
            }
            | {
                "source_folder" if key == "folder" else key: value
                if isinstance(value, str | int | float)
                else json.dumps(value)
                for key, value in each.point.items()
            }
            for instance, each in self.instances.items()
        ]

    def contents(self, budgets: Budgets) -> list[dict[str, Any]]:
        """Say, for each instance and strategy, which files the study's tables are gathered from."""
        return [
            {
                "instance": self.instances[instance].name,
                "strategy": self.strategies[strategy].name,
                "summary": self.layout.summary(instance, strategy),
                "solves": self.solve_files(instance, strategy, budgets),
            }
            for instance, strategy in product(self.instances, self.strategies)
        ]


def _choose(place: str, name: str | None, known: Iterable[str]) -> str:
    """Return a name that the study has, by default its first."""
    names = list(known)
    if name is not None and name not in names:
        listed = ", ".join(names[:5]) + (", …" if len(names) > 5 else "")
        raise InputError(f"{place}: the study has no {name!r}. Choose from {listed}.")
    return name or names[0]

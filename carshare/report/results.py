"""A study's results folder, read into the arrays that tables, figures and answers need."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet
import yaml

from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.clock import MINUTES_PER_DAY
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.packed import load_instance
from carshare.report.grid import Grid
from carshare.report.imports import ImportRecord
from carshare.study.config import StudyConfig
from carshare.study.layout import Layout, slug

TEXT_COLUMNS = ["instance", "strategy", "model", "status", "method"]
NUMBER_COLUMNS = ["max_relocations", "max_vehicles", "served", "bound", "demands", "seconds"]
PERIOD_PHRASES = {MINUTES_PER_DAY: "a day", 7 * MINUTES_PER_DAY: "a week"}


@dataclass(frozen=True, eq=False)
class Solves:
    """One model's solves. Each array is indexed `[instance, strategy, row, column]`."""

    served: Floats
    bound: Floats
    seconds: Floats
    proven: Bools

    def distances(self) -> Floats:
        """Return the share of the baseline's trips that each solve loses; 0 where the baseline has none."""
        baseline = self.served[:, :1]
        lost = baseline - self.served
        return np.asarray(np.divide(lost, baseline, out=np.zeros_like(lost), where=baseline > 1e-6))


@dataclass(frozen=True, eq=False)
class Outline:
    """An instance in brief. `hourly` is its rate of requests in each hour of the period."""

    name: str
    stations: int
    requests: int
    period_minutes: int
    generated: bool
    imported: ImportRecord | None
    hourly: Floats


class Results:
    """The results of a study. Instances and strategies keep the config's order; budgets ascend."""

    def __init__(self, root: Path) -> None:
        self.layout = layout = Layout(root)
        plain = yaml.safe_load(layout.config.read_text(encoding="utf-8"))
        self.config = checked(StudyConfig, plain, str(layout.config))
        self.strategies = [settings.build() for settings in self.config.strategies]
        self.relocations: Ints = np.sort(self.config.relocations)
        self.vehicles: Ints = np.sort(self.config.vehicles)
        self.model = "ilp" if "ilp" in self.config.models else "lp"

        table = pyarrow.parquet.read_table(
            layout.solves, columns=TEXT_COLUMNS + NUMBER_COLUMNS, read_dictionary=TEXT_COLUMNS
        ).to_pandas()
        first = table.drop_duplicates("instance")
        self.instances: list[str] = list(first["instance"])
        self.requests: Floats = first["demands"].to_numpy(float)
        self.method = " and ".join(table["method"].unique())
        self.solves: dict[str, Solves] = {
            model: self._arrange(table[table["model"] == model]) for model in self.config.models
        }

    def _arrange(self, table: pd.DataFrame) -> Solves:
        axes = {
            "instance": self.instances,
            "strategy": self.strategy_names,
            "max_relocations": list(self.relocations),
            "max_vehicles": list(self.vehicles),
        }
        shape = [len(values) for values in axes.values()]
        places = np.array(
            [pd.Index(values).get_indexer(pd.Index(table[key])) for key, values in axes.items()]
        )
        flat = np.ravel_multi_index(tuple(places), shape, mode="clip")
        order = np.argsort(flat)
        if (places < 0).any() or not np.array_equal(flat[order], np.arange(np.prod(shape))):
            raise InputError(
                f"{self.layout.solves}: its rows are not the cells of {self.layout.config}. "
                "Delete it and run the study again."
            )
        served, bound, seconds = (
            table[column].to_numpy(float)[order].reshape(shape) for column in ("served", "bound", "seconds")
        )
        bound = np.fmin(bound, self.requests[:, None, None, None])
        return Solves(served, bound, seconds, (table["status"] == "optimal").to_numpy()[order].reshape(shape))

    @property
    def strategy_names(self) -> list[str]:
        """The strategies' names, the baseline first."""
        return [strategy.name for strategy in self.strategies]

    @property
    def strategy_labels(self) -> list[str]:
        """Each strategy's name, with what it allows unless the name says so."""
        described = ((strategy.name, strategy.describe()) for strategy in self.strategies)
        return [name if name == allows else f"{name} ({allows})" for name, allows in described]

    @property
    def main(self) -> Solves:
        """The solves that the answers rest on: with whole vehicles, if the study has those."""
        return self.solves[self.model]

    @property
    def baseline(self) -> Grid:
        """What the baseline strategy serves."""
        return Grid(self.relocations, self.vehicles, self.main.served[:, 0], self.requests)

    @cached_property
    def graph_sizes(self) -> pd.DataFrame:
        """The mean size of each strategy's graphs, in the strategies' order."""
        graphs = pd.read_parquet(self.layout.graphs).drop(columns="instance")
        return graphs.groupby("strategy", observed=True).mean().loc[self.strategy_names]

    @cached_property
    def all_demands(self) -> pd.DataFrame:
        """What it takes to serve everyone, for each instance and strategy."""
        return pd.read_parquet(self.layout.all_demands)

    @cached_property
    def outlines(self) -> list[Outline]:
        """Each instance in brief."""
        return [self._outline(name) for name in self.instances]

    def _outline(self, name: str) -> Outline:
        instance = load_instance(self.layout.arrays(slug(name)))
        per_step = np.bincount(instance.demands.step, instance.demands.count, instance.steps)
        step_starts = np.arange(instance.steps + 1) * instance.step_minutes
        period = int(step_starts[-1])
        hour_starts = np.append(np.arange(0, period, 60), period)
        so_far = np.interp(hour_starts, step_starts, np.append(0, per_step.cumsum()))
        hourly = 60 * np.diff(so_far) / np.diff(hour_starts)
        generated, imported = "generate" in instance.source, ImportRecord.of(instance.source)
        return Outline(name, len(instance.stations), instance.requests, period, generated, imported, hourly)

    @property
    def per_period(self) -> str:
        """The words for `in each period`: `a day` wherever that is true."""
        periods = {outline.period_minutes for outline in self.outlines}
        return PERIOD_PHRASES.get(periods.pop(), "per period") if len(periods) == 1 else "per period"

    @property
    def noun(self) -> str:
        """What a planner calls an instance: a day of a trip log, or else a scenario."""
        imported = all(outline.imported for outline in self.outlines)
        return "day" if imported and self.per_period == "a day" else "scenario"

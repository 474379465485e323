"""What the report is made from: a study's tidy tables, and its instances in brief."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from carshare.common.arrays import Floats
from carshare.common.clock import MINUTES_PER_DAY
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.goals import ReportSettings
from carshare.planning.groups import InstanceGroup, headline_group
from carshare.report.imports import ImportRecord
from carshare.report.measures import CELL, best_model, first_of, reaches, smallest_cell, summary
from carshare.report.words import counted, percent, point_name

PERIOD_PHRASES = {MINUTES_PER_DAY: "a day", 7 * MINUTES_PER_DAY: "a week"}


@dataclass(frozen=True, eq=False)
class Outline:
    """An instance in brief. `hourly` is its rate of requests in each hour of the period."""

    name: str
    stations: int
    requests: int
    period_minutes: int
    imported: ImportRecord | None
    hourly: Floats

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """Sum up an instance."""
        per_step = np.bincount(instance.demands.step, instance.demands.count, instance.steps)
        step_starts = np.arange(instance.steps + 1) * instance.step_minutes
        period = int(step_starts[-1])
        hour_starts = np.append(np.arange(0, period, 60), period)
        so_far = np.interp(hour_starts, step_starts, np.append(0, per_step.cumsum()))
        hourly = 60 * np.diff(so_far) / np.diff(hour_starts)
        imported = ImportRecord.of(instance.source)
        return cls(instance.name, len(instance.stations), instance.requests, period, imported, hourly)


@dataclass(frozen=True, eq=False)
class Results:
    """The tables of one group of instances, in the order of the config.

    Whatever is made from them thus blends no sweep points, and no generated cities with real days. `found`
    is the content of `answers.json` if that covers this group. `paper` tells whether the study has the
    paper's design.
    """

    group: InstanceGroup
    settings: ReportSettings
    strategies: Sequence[Strategy]
    outlines: Sequence[Outline]
    solves: pd.DataFrame
    graphs: pd.DataFrame
    all_demands: pd.DataFrame
    live: pd.DataFrame = field(default_factory=pd.DataFrame)
    found: Mapping[str, Any] = field(default_factory=dict)
    paper: bool = False

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """Each strategy's name, with what it allows unless the name says so. The baseline is first."""
        described = ((strategy.name, strategy.describe()) for strategy in self.strategies)
        return {name: name if name == allows else f"{name} ({allows})" for name, allows in described}

    @cached_property
    def main(self) -> pd.DataFrame:
        """The solves that the answers rest on: with whole vehicles, if the study has those."""
        solves, days = best_model(self.solves), self.outlines[0].period_minutes / MINUTES_PER_DAY
        hours = {strategy.name: days * (strategy.driver_hours or 0) for strategy in self.strategies}
        return solves.assign(driver_hours=solves["strategy"].map(hours).astype(float))

    @cached_property
    def cells(self) -> pd.DataFrame:
        """What the baseline strategy serves in each cell."""
        return summary(first_of(self.main))

    @cached_property
    def cell(self) -> Any:
        """The smallest cell that reaches the service level or, if none does, that which comes closest."""
        return smallest_cell(self.cells, "share", self.settings.service_level)

    @cached_property
    def near(self) -> Any:
        """The cell for comparisons: the smallest that holds the budgets of the best case, or else `cell`."""
        best, cells = self.found.get("best_case"), self.cells
        if best and len(
            holding := cells[(cells[CELL] >= [best["vehicles"], best["relocations"]]).all(axis=1)]
        ):
            return next(holding.itertuples())
        return self.cell

    @property
    def grid_warnings(self) -> list[str]:
        """Why nothing may be recommended from the grid: it misses the service level, or is too coarse."""
        level, given = self.settings.service_level, list(self.found.get("grid_warnings", []))
        if given or reaches(self.cell.share, level):
            return given
        most = percent(self.cell.share, beside=level)
        drivers = " Try more drivers too." if self.strategies[0].shifts else ""
        return [f"The grid serves at most {most} of requests. List larger budgets, or use auto.{drivers}"]

    @property
    def all_staffed(self) -> bool:
        """Whether every strategy has shifts, so that no best case is searched for."""
        return all(strategy.shifts for strategy in self.strategies)

    @property
    def imports(self) -> dict[str, ImportRecord]:
        """The record of each imported instance, by its name."""
        return {outline.name: outline.imported for outline in self.outlines if outline.imported}

    @property
    def per_period(self) -> str:
        """The words for `in each period`: `a day` wherever that is true."""
        return PERIOD_PHRASES.get(self.outlines[0].period_minutes, "per period")

    @property
    def noun(self) -> str:
        """What a planner calls an instance: a day of a trip log, or else a scenario."""
        imported = all(outline.imported for outline in self.outlines)
        return "day" if imported and self.per_period == "a day" else "scenario"

    @property
    def on(self) -> str:
        """The preposition that goes with `noun`."""
        return "on" if self.noun == "day" else "in"

    @property
    def covers(self) -> str:
        """Which instances these are: `5 days (2024-05-06 to 2024-05-10) with demand_scale = 2`."""
        names = " to ".join(dict.fromkeys([self.outlines[0].name, self.outlines[-1].name]))
        count = counted(len(self.outlines), "generated " * self.group.generated + self.noun)
        if self.group.point:
            return f"{count} with {point_name(self.group.point)} ({self.group.source})"
        return f"{count} ({names})"


def headline_of(groups: Sequence[Results]) -> Results:
    """Return the results that the headline covers."""
    chosen = headline_group([results.group for results in groups])
    return next(results for results in groups if results.group is chosen)


def simulated(groups: Sequence[Results]) -> Results | None:
    """Return the results whose live service is shown: the headline's, if those were simulated."""
    with_runs = [results for results in groups if len(results.live)]
    return headline_of(with_runs) if with_runs else None

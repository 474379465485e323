"""What the report is made from: a study's tidy tables, and its instances in brief."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from carshare.answers.goals import ReportSettings
from carshare.answers.groups import InstanceGroup, headline_group
from carshare.answers.headline import Headline
from carshare.common.arrays import Floats
from carshare.common.clock import MINUTES_PER_DAY
from carshare.model.instance import Instance
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.report.imports import ImportRecord
from carshare.report.measures import (
    baseline_rows,
    best_model,
    maximises_profit,
    objective_noun,
    reaches,
    smallest_cell,
    sum_up,
)
from carshare.report.places import PlacesSection
from carshare.report.words import chosen_percent, counted, percent, point_name, span
from carshare.today.result import History

PERIOD_PHRASES = {MINUTES_PER_DAY: "a day", 7 * MINUTES_PER_DAY: "a week"}


@dataclass(frozen=True, eq=False)
class InstanceSummary:
    """What the report shows of an instance."""

    name: str
    stations: int
    requests: int
    period_minutes: int
    imported: ImportRecord | None
    requests_per_hour: Floats

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """Sum up an instance."""
        return cls(
            name=instance.name,
            stations=len(instance.stations),
            requests=instance.requests,
            period_minutes=instance.steps * instance.step_minutes,
            imported=ImportRecord.of(instance.source),
            requests_per_hour=_requests_per_hour(instance),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Results:
    """The tables of one group of instances, with their rows in the order of the config.

    So nothing that is made from these tables blends sweep points, or generated cities with real days.
    `own_models` names the user's function that changes a strategy's model, by the strategy's name.
    `all_demands` and `live` are empty where the study has none, or the job was not given them.
    `headline` is the content of `answers.json`, if the job was given one and it covers this group.
    `history` is that of the trip log of these days, if they all have the same one.
    `places` holds the study's designs, if they were chosen on these days.
    `is_whole_study` is false if the study has other groups too.
    """

    group: InstanceGroup
    settings: ReportSettings
    strategies: Sequence[Strategy]
    own_models: Mapping[str, str] = field(default_factory=dict)
    instances: Sequence[InstanceSummary]
    solves: pd.DataFrame
    graphs: pd.DataFrame
    all_demands: pd.DataFrame
    live: pd.DataFrame
    headline: Headline | None = None
    history: History | None = None
    places: PlacesSection | None = None
    live_rules: LiveRules = PLAIN_RULES
    is_paper_study: bool = False
    is_whole_study: bool = True

    @cached_property
    def strategy_labels(self) -> Mapping[str, str]:
        """Each strategy's label, by its name. The baseline is first."""
        return label_strategies(self.strategies, self.own_models)

    @cached_property
    def maximises_profit(self) -> bool:
        """Whether the solves maximise profit. Their `served` is then not the most that can be served."""
        return maximises_profit(self.solves)

    @property
    def objective_noun(self) -> str:
        """What the solves maximise, and so what a strategy loses: `trips` or `profit`."""
        return objective_noun(self.solves)

    @property
    def currency(self) -> str:
        """The sign or code of money, which may be empty."""
        return self.settings.prices.currency if self.settings.prices else ""

    @cached_property
    def reported_solves(self) -> pd.DataFrame:
        """The solves that the report rests on, with their `driver_hours`: the ILP's, or else the LP's."""
        solves = best_model(self.solves)
        days = self.instances[0].period_minutes / MINUTES_PER_DAY
        hours = {strategy.name: days * (strategy.driver_hours or 0) for strategy in self.strategies}
        return solves.assign(driver_hours=solves["strategy"].map(hours).astype(float))

    @cached_property
    def baseline_cells(self) -> pd.DataFrame:
        """What the baseline strategy serves in each cell, as `sum_up` gives it."""
        return sum_up(baseline_rows(self.reported_solves))

    @cached_property
    def cell_for_level(self) -> Any:
        """The smallest of `baseline_cells` that reaches the service level, or else comes closest."""
        return smallest_cell(self.baseline_cells, "share", self.settings.service_level)

    @cached_property
    def comparison_cell(self) -> Any:
        """The one of `baseline_cells` in which strategies, crews and the points of a sweep are compared.

        It is the smallest cell with at least the budgets of the headline's best case. Without such a cell, it
        is `cell_for_level`. For profit it is the largest cell, which earns the most at any prices.
        """
        if self.maximises_profit:
            return next(self.baseline_cells.tail(1).itertuples())
        best_case = self.headline.best_case if self.headline else None
        if not best_case:
            return self.cell_for_level
        cells = self.baseline_cells
        enough_vehicles = cells["max_vehicles"] >= best_case.vehicles
        enough_relocations = cells["max_relocations"] >= best_case.relocations
        return next(cells[enough_vehicles & enough_relocations].itertuples(), self.cell_for_level)

    @property
    def grid_warnings(self) -> list[str]:
        """Why nothing may be recommended from the grid: it misses the service level, or is too coarse."""
        if self.maximises_profit:
            return []
        if self.headline and self.headline.grid_warnings:
            return list(self.headline.grid_warnings)
        level = self.settings.service_level
        if reaches(self.cell_for_level.share, level):
            return []
        most = percent(self.cell_for_level.share, beside=level)
        drivers = " Try more drivers too." if self.strategies[0].shifts else ""
        return [f"The grid serves at most {most} of requests. List larger budgets, or use auto.{drivers}"]

    @property
    def has_only_the_grid(self) -> bool:
        """Whether every strategy has shifts or a model of its own, so that no best case is searched for."""
        return all(strategy.shifts or strategy.name in self.own_models for strategy in self.strategies)

    @property
    def imports(self) -> dict[str, ImportRecord]:
        """The record of each imported instance, by its name."""
        return {instance.name: instance.imported for instance in self.instances if instance.imported}

    @property
    def demand_is_logged(self) -> bool:
        """Whether the requests are only the trips of a log, with no estimate of those that were lost."""
        return any(record.demand == "logged" for record in self.imports.values())

    @property
    def requests_noun(self) -> str:
        """What every share is a share of."""
        return "logged trips" if self.demand_is_logged else "requests"

    @property
    def service_goal(self) -> str:
        """The service level in words: `80% of requests`."""
        return f"{chosen_percent(self.settings.service_level)} of {self.requests_noun}"

    @property
    def budgets_tried(self) -> str:
        """The grid in words: `0 to 80 vehicles and 0 to 40 relocations a day`."""
        cells = self.baseline_cells
        fleets = span(cells["max_vehicles"])
        return f"{fleets} vehicles and {span(cells['max_relocations'])} relocations {self.per_period}"

    def strategy_named(self, name: str) -> Strategy:
        """Return the strategy of this name."""
        return next(strategy for strategy in self.strategies if strategy.name == name)

    @property
    def per_period(self) -> str:
        """The words for `in each period`: `a day` wherever that is true."""
        return PERIOD_PHRASES.get(self.instances[0].period_minutes, "per period")

    @property
    def instance_noun(self) -> str:
        """What a planner calls one of these instances."""
        imported = all(instance.imported for instance in self.instances)
        return noun_for_instances(imported=imported, period_minutes=self.instances[0].period_minutes)

    @property
    def preposition(self) -> str:
        """The preposition that goes with `instance_noun`."""
        return "on" if self.instance_noun == "day" else "in"

    @property
    def scope(self) -> str:
        """Which instances these are, in words."""
        return describe_group(self.group, self.instance_noun)


def headline_of(groups: Sequence[Results]) -> Results:
    """Return the results that the headline covers."""
    chosen = headline_group([results.group for results in groups])
    return next(results for results in groups if results.group is chosen)


def with_live_service(groups: Sequence[Results]) -> Results | None:
    """Return the results whose live service is shown: the headline's, if those were simulated."""
    simulated = [results for results in groups if not results.live.empty]
    return headline_of(simulated) if simulated else None


def label_strategies(strategies: Sequence[Strategy], own_models: Mapping[str, str]) -> dict[str, str]:
    """Map each strategy's name to that name with what it allows, unless the name already says so."""
    labels = {}
    for strategy in strategies:
        allows = strategy.describe()
        if strategy.name in own_models:
            allows += f", {own_models[strategy.name]}"
        labels[strategy.name] = allows if strategy.name == allows else f"{strategy.name} ({allows})"
    return labels


def noun_for_instances(*, imported: bool, period_minutes: int) -> str:
    """Say what a planner calls an instance: a day of a trip log, or else a scenario."""
    return "day" if imported and period_minutes == MINUTES_PER_DAY else "scenario"


def describe_group(group: InstanceGroup, noun: str) -> str:
    """Write `5 days (2024-05-06 to 2024-05-10)`, or `5 days with demand_scale = 2 (log)` in a sweep."""
    names = list(group.replicates)
    count = counted(len(names), f"generated {noun}" if group.generated else noun)
    if group.point:
        return f"{count} with {point_name(group.point)} ({group.source})"
    if len(names) == 1:
        return f"{count} ({names[0]})"
    return f"{count} ({names[0]} to {names[-1]})"


def _requests_per_hour(instance: Instance) -> Floats:
    """Give the rate in each hour of the period. A step's requests are spread evenly over its minutes."""
    per_step = np.bincount(instance.demands.step, weights=instance.demands.count, minlength=instance.steps)
    step_edges = np.arange(instance.steps + 1) * instance.step_minutes
    period = int(step_edges[-1])
    hour_edges = np.append(np.arange(0, period, 60), period)
    so_far = np.interp(hour_edges, step_edges, np.append(0, per_step.cumsum()))
    return np.asarray(60 * np.diff(so_far) / np.diff(hour_edges))

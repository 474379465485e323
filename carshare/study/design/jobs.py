"""The designs that a study asks for: their days, and the settings of their jobs."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from carshare.answers.grid import Budgets
from carshare.common.errors import InputError
from carshare.model.flow import Cell
from carshare.model.strategy import Strategy
from carshare.planning.places.problem import refuse_shifts
from carshare.solver.options import Options
from carshare.study.design.config import DesignSettings
from carshare.study.design.job_settings import ChoosingSettings, DesignFiles, JudgingSettings
from carshare.study.job_settings import SplitDays
from carshare.study.live import LiveSettings, split_days
from carshare.study.study import Study


class DesignJobs:
    """Each method that returns settings is named after the rule that it serves.

    The first series of days that the headline covers is split as for live service. Its training days choose
    the designs, and its test days judge them. With too few days for that, all choose and none judges.
    `grid` returns the study's budgets, and may wait for the job that fits them.
    """

    def __init__(self, study: Study, settings: DesignSettings, grid: Callable[[], Budgets]) -> None:
        self._study = study
        self._settings = settings
        self._grid = grid
        self._live = study.headline_config.live or LiveSettings()
        self.strategy_key = _strategy_key(study, settings.strategy)
        prices = study.headline_config.report.prices
        earns = prices and (prices.revenue_per_trip or prices.revenue_per_minute)
        if settings.cost_per_place is not None and not earns:
            raise InputError(
                "design.cost_per_place: nothing says what a trip earns. "
                "Add prices, as in prices: {revenue_per_trip: 8}."
            )

        covered = {key: study.instances[key] for key in study.headline_instances}
        splits = list(split_days(covered, self._live.model_copy(update={"folders": True})).values())
        self.splits = [split for split in splits if split.series == splits[0].series]
        self.choosing_days = [day for split in self.splits for day in split.train] or _first_city(study)

    @property
    def judging_days(self) -> list[str]:
        """The days that train the policy, and those that test it."""
        return [day for split in self.splits for day in (*split.train, *split.test)]

    def choose_places(self, add: str, move: str) -> ChoosingSettings:
        settings = self._settings
        of_study = self._study.config.options
        options = replace(
            of_study,
            method=Options().method,
            gap=of_study.gap if settings.gap is None else settings.gap,
            time_limit=settings.time_limit or of_study.time_limit,
        )
        return ChoosingSettings(
            strategy=self._strategy, cell=self._cell(), add=int(add), move=int(move), options=options
        )

    def judge_places(self) -> JudgingSettings:
        return JudgingSettings(
            splits=tuple(
                SplitDays(train=self._packed(split.train), test=self._packed(split.test))
                for split in self.splits
            ),
            strategy=self._strategy,
            cell=self._cell(),
            seeds=tuple(sorted(self._live.seeds)),
            rules=self.splits[0].rules,
        )

    def gather_designs(self) -> list[DesignFiles]:
        layout = self._study.layout
        return [
            DesignFiles(
                chosen=layout.chosen_design(*budget),
                trials=layout.design_trials(*budget) if self.splits else None,
                folder=layout.design(*budget),
            )
            for budget in self._settings.budgets
        ]

    def files_for_people(self) -> list[Path]:
        """List the files in the designs' folders."""
        names = ["design.json", "places.csv", "changes.csv", *(["live.csv"] if self.splits else [])]
        return [files.folder / name for files in self.gather_designs() for name in names]

    @property
    def _strategy(self) -> Strategy:
        return self._study.strategies[self.strategy_key]

    def _cell(self) -> Cell:
        relocations = self._settings.relocations
        vehicles = self._settings.vehicles
        return Cell(
            max_relocations=max(self._grid().relocations) if relocations is None else relocations,
            max_vehicles=max(self._grid().vehicles) if vehicles is None else vehicles,
        )

    def _packed(self, days: list[str]) -> list[Path]:
        return [self._study.layout.packed(day) for day in days]


def _strategy_key(study: Study, name: str | None) -> str:
    """Find the named strategy, or else the first without shifts. Those with own models are left out."""
    built_in = study.built_in_strategies
    if not built_in:
        raise InputError(
            "design: a design cannot follow a strategy's own model, and every strategy has one. "
            "Add a strategy without a model, or leave design out."
        )
    keys = [key for key, strategy in built_in.items() if name in (None, strategy.name)]
    if not keys:
        names = ", ".join(strategy.name for strategy in built_in.values())
        raise InputError(
            f"design.strategy: name one of the study's strategies that have no model of your own: {names}."
        )
    key = next((key for key in keys if not built_in[key].shifts), keys[0])
    try:
        refuse_shifts(built_in[key])
    except InputError as error:
        raise InputError(f"design: {error}") from None
    return key


def _first_city(study: Study) -> list[str]:
    """List the headline's days. Each replicate of a generator is a city of its own, so take the first."""
    keys = study.headline_instances
    first = study.instances[keys[0]]
    if first.kind in ("import", "folder"):
        return keys
    city = (first.source_label, first.replicate)
    return [
        key for key in keys if (study.instances[key].source_label, study.instances[key].replicate) == city
    ]

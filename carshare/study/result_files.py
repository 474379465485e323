"""Reading the files of a study's results, for its tables, figures and page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import pandas as pd
import yaml
from pyarrow import parquet

from carshare.answers.groups import InstanceGroup, Row, headline_group, instance_groups
from carshare.answers.headline import Headline
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.files import read_json
from carshare.io.packed import load_instance
from carshare.io.typed_json import read_typed
from carshare.live.places.result import DesignSeries
from carshare.model.live_rules import PLAIN_RULES
from carshare.model.objective import PRICE_NAMES
from carshare.report.live_sweep import swept_values
from carshare.report.measures import CELL
from carshare.report.places import PlacesSection
from carshare.report.plans import PlannedCell
from carshare.report.results import (
    InstanceSummary,
    Results,
)
from carshare.study.catalogue import is_paper_study
from carshare.study.config import StudyConfig
from carshare.study.script import ScriptJob
from carshare.today.result import read_history

SOLVES_TEXT_COLUMNS = ["instance", "strategy", "model", "status", "method"]
SOLVES_NUMBER_COLUMNS = [*CELL, "served", "bound", "relocations", "vehicles", "demands", "seconds"]
# A table of an earlier release lacks these.
LATER_SOLVES_COLUMNS = ["profit", "profit_bound", "trip_minutes", "relocation_minutes"]


@dataclass(frozen=True, kw_only=True)
class ResultFiles:
    """The results that a stage reads. A file that the study lacks, or the stage does not need, is None.

    `packed` maps each instance's name to its `instance.npz`. `history` is the `history.json` of the
    headline's trip log. A study has a `crew_sheet` if it searches for options.
    """

    config: Path
    instances: Path
    graphs: Path
    solves: Path
    packed: Mapping[str, Path]
    all_demands: Path | None = None
    live: Path | None = None
    designs: Path | None = None
    answers: Path | None = None
    history: Path | None = None
    crew_sheet: Path | None = None

    @classmethod
    def of(cls, job: ScriptJob, packed: Mapping[str, Path]) -> Self:
        """Take each file from the job's input of the same name."""
        names = [field.name for field in fields(cls) if field.name != "packed"]
        return cls(packed=packed, **{name: job.input(name) for name in names if job.inputs(name)})


def read_results(files: ResultFiles) -> list[Results]:
    """Read a study's tables, split into the groups of instances that may be summed up."""
    study = read_config(files.config)
    groups = instance_groups(read_instance_rows(files.instances))
    solves_of = _by_group(_read_solves(files.solves, files.config), groups)
    graphs_of = _by_group(pd.read_parquet(files.graphs), groups)
    all_demands = pd.read_parquet(files.all_demands) if files.all_demands else pd.DataFrame()
    all_demands_of = _by_group(all_demands, groups)
    live_of = _by_group(_read_live(files.live) if files.live else pd.DataFrame(), groups)
    headline = Headline.read(files.answers) if files.answers else None
    history = read_history(files.history.parent) if files.history else None
    covered_by_headline = headline_group(groups)
    strategies = [settings.build() for settings in study.strategies]
    return [
        Results(
            group=group,
            settings=study.at_point(_swept_prices(group)).report,
            strategies=strategies,
            own_models=own_model_names(study),
            instances=[InstanceSummary.of(load_instance(files.packed[name])) for name in group.replicates],
            solves=solves_of[group],
            graphs=graphs_of[group],
            all_demands=all_demands_of[group],
            live=live_of[group],
            headline=headline if group is covered_by_headline else None,
            history=history if group is covered_by_headline else None,
            live_rules=study.live.rules(swept_values(group.point)) if study.live else PLAIN_RULES,
            places=_read_places(files, study, group) if group is covered_by_headline else None,
            is_paper_study=len(groups) == 1 and is_paper_study(study),
            is_whole_study=len(groups) == 1,
        )
        for group in groups
    ]


def read_plan(file: Path, packed: Mapping[str, Path]) -> PlannedCell:
    """Read one of a study's plans, given its `plan.json`."""
    summary = read_json(file)
    return PlannedCell(file.parent, summary, load_instance(packed[summary["instance"]]))


def _swept_prices(group: InstanceGroup) -> dict[str, float]:
    """Return the prices that a sweep gives a group."""
    return {key: float(value) for key, value in group.point.items() if key in PRICE_NAMES}


def _read_places(files: ResultFiles, study: StudyConfig, group: InstanceGroup) -> PlacesSection | None:
    if not (files.designs and study.design):
        return None
    series = read_typed(files.designs, DesignSeries)
    return PlacesSection(
        designs=series.designs,
        first_day=load_instance(files.packed[series.first_day]),
        trip_minutes=series.trip_minutes,
        prices=study.at_point(_swept_prices(group)).report.prices,
        cost_per_place=study.design.cost_per_place,
        maximises_profit=study.objective == "profit",
    )


def own_model_names(study: StudyConfig) -> dict[str, str]:
    """Name the user's model of each strategy that has one, by the strategy's name."""
    return {settings.build().name: settings.model.name for settings in study.strategies if settings.model}


def read_config(file: Path) -> StudyConfig:
    """Read the config that a study has stored."""
    return checked(StudyConfig, yaml.safe_load(file.read_text(encoding="utf-8")), str(file))


def read_instance_rows(file: Path) -> list[Row]:
    """Read `instances.parquet`."""
    return list(parquet.read_table(file).to_pylist())


def _read_solves(file: Path, config: Path) -> pd.DataFrame:
    """Read the solves table, and refuse it unless each strategy and model has each cell of each instance."""
    stored = parquet.read_schema(file).names
    later = [column for column in LATER_SOLVES_COLUMNS if column in stored]
    columns = [*SOLVES_TEXT_COLUMNS, *SOLVES_NUMBER_COLUMNS, *later]
    solves = pd.read_parquet(file, columns=columns, read_dictionary=SOLVES_TEXT_COLUMNS)
    grids = solves.groupby(["strategy", "model"], observed=True)
    expected_rows = grids[CELL].nunique().prod(axis=1) * solves["instance"].nunique()
    if (grids.size() != expected_rows).any():
        raise InputError(
            f"{file}: its rows are not the cells of {config}. Delete it and run the study again."
        )
    # A solve that was stopped early may have proven no better bound than all requests.
    return solves.assign(bound=solves[["bound", "demands"]].min(axis=1))


def _read_live(file: Path) -> pd.DataFrame:
    runs = pd.read_parquet(file)
    # With these two columns, a run can be summed up like a solve.
    return runs.assign(status="optimal", bound=runs["served"])


def read_cross_check(file: Path) -> pd.DataFrame:
    """Read `cross_check.csv`, in which an instance may be named `NA` and only an empty cell is missing."""
    names = {"instance": str, "strategy": str}
    missing = {column: [""] for column in ("served_direct", "profit", "profit_direct", "profit_bound")}
    return pd.read_csv(file, dtype=names, keep_default_na=False, na_values=missing)


def _by_group(table: pd.DataFrame, groups: Sequence[InstanceGroup]) -> dict[InstanceGroup, pd.DataFrame]:
    """Give each group the rows of its instances."""
    if table.empty:
        return dict.fromkeys(groups, table)
    number_of = {name: number for number, group in enumerate(groups) for name in group.replicates}
    parts = dict(list(table.groupby(table["instance"].astype(str).map(number_of))))
    return {group: parts.get(number, table.head(0)) for number, group in enumerate(groups)}

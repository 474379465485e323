"""The stages that write a study's tables, figures and page.

Each reads only the files that it is given, and a plan's tables beside its `plan.json`.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import pandas as pd
import yaml
from pyarrow import parquet

from carshare.answers.groups import InstanceGroup, Row, headline_group, instance_groups
from carshare.answers.headline import Headline, PlanBudgets
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.files import read_json, write_text
from carshare.io.packed import load_instance
from carshare.live.places.result import DesignSeries
from carshare.model.live_rules import PLAIN_RULES
from carshare.model.objective import PRICE_NAMES
from carshare.report.figures.kinds import FIGURE_KINDS, StudyFigure
from carshare.report.live_sweep import swept_values
from carshare.report.measures import CELL
from carshare.report.paper import MODEL_TABLES, TABLE_FORMATS
from carshare.report.places import PlacesSection
from carshare.report.plans import PlannedCell
from carshare.report.results import (
    InstanceSummary,
    Results,
    describe_group,
    headline_of,
    label_strategies,
    noun_for_instances,
)
from carshare.report.sweep import all_sweeps, sweeps
from carshare.report.table import write_frame
from carshare.report.tables import TableSubject, density_table, solves_tables
from carshare.study.catalogue import caption_file, is_paper_study, study_figures
from carshare.study.config import StudyConfig
from carshare.study.design_settings import load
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


def write_table1(*, config: Path, instances: Path, graphs: Path, folder: Path) -> None:
    """Write Table 1, which needs no solve."""
    study = _read_config(config)
    rows = _read_instance_rows(instances)
    groups = instance_groups(rows)
    group = headline_group(groups)
    first = next(row for row in rows if row["instance"] in group.replicates)
    if group.kind == "folder" and not group.generated:
        # Only the instances themselves, which this stage does not read, tell whether they are imported days.
        noun = "instance"
    else:
        noun = noun_for_instances(imported=group.kind == "import", period_minutes=first["period_minutes"])
    subject = TableSubject(
        strategy_labels=label_strategies(
            [settings.build() for settings in study.strategies], _own_models(study)
        ),
        instance_count=len(group.replicates),
        scope=describe_group(group, noun) if len(groups) > 1 else None,
        is_paper_study=is_paper_study(study) and len(groups) == 1,
    )
    sizes = pd.read_parquet(graphs)
    density_table(sizes[sizes["instance"].isin(list(group.replicates))], subject).write(folder)


def write_tables(files: ResultFiles, *, folder: Path) -> None:
    """Write Tables 2 and 3 and `sweep.csv`, and remove those that the study no longer has."""
    groups = read_results(files)
    results = headline_of(groups)
    tables = solves_tables(results.solves, TableSubject.of(results))
    for table in tables:
        table.write(folder)
    for name in set(MODEL_TABLES.values()) - {table.name for table in tables}:
        for ending in TABLE_FORMATS:
            (folder / f"{name}.{ending}").unlink(missing_ok=True)
    if sweeps(groups):
        write_frame(folder / "sweep.csv", all_sweeps(groups))
    else:
        (folder / "sweep.csv").unlink(missing_ok=True)


def write_figures(files: ResultFiles, *, folder: Path, captions: Path, pictures: Path) -> None:
    """Write the study's figures, and remove those for which it no longer has anything to show.

    The folder `captions` gets their captions for Snakemake's own report, and the file `pictures` their SVGs
    for the page. `answers` is needed only by the figures that are marked `shows_headline`.
    """
    from carshare.report.figures.draw import draw_study

    groups = read_results(files)
    figures = _figures_of(files)
    write_text(pictures, json.dumps(draw_study(groups, figures, folder)))
    for kind in {figure.kind for figure in figures}:
        write_text(caption_file(captions, kind), f"{kind.summary}\n")
    _remove_other_figures(folder, figures)


def write_plan_figures(
    *,
    plans: Sequence[Path],
    packed: Mapping[str, Path],
    folder: Path,
    pictures: Path,
    style: Path | None = None,
) -> None:
    """Write the figures of each plan, given by its `plan.json`. `pictures` gets their SVGs for the page."""
    from carshare.report.figures.draw import draw_plan

    drawn = {}
    for file in plans:
        plan = read_plan(file, packed)
        drawn[plan.key] = draw_plan(plan, folder, style)
    write_text(pictures, json.dumps(drawn))


def write_report(
    files: ResultFiles,
    *,
    versions: Path,
    cross_check: Path | None = None,
    pictures: Path,
    plans: Sequence[Path] = (),
    plan_pictures: Path | None = None,
    dropped: Mapping[str, Path],
    page: Path,
    summary: Path,
) -> None:
    """Write the page, and its first screen as plain text.

    `dropped` maps the name of each imported instance to its `dropped.csv`, which may be absent.
    """
    from carshare.report.answers.unproven import solver_warnings
    from carshare.report.first_screen import first_screen, subject
    from carshare.report.page import PageParts, render_page
    from carshare.report.summary import plain_summary

    study = _read_config(files.config)
    groups = read_results(files)
    results = headline_of(groups)
    planned = [read_plan(file, files.packed) for file in plans]
    # The config may ask for the recommended plan again, which is then shown once.
    recommended = next((plan for plan in planned if _is_recommended(plan, results)), None)
    others = [plan for plan in planned if not _is_recommended(plan, results)]
    warnings = solver_warnings(groups, planned)
    parts = PageParts(
        title=study.title or study.study,
        config=_config_for_the_page(files.config),
        versions=read_json(versions),
        screen=first_screen(results, warnings, points=sweeps(groups).get(results.group.source, ())),
        solver_warnings=warnings,
        cross_check=_read_cross_check(cross_check) if cross_check else pd.DataFrame(),
        figures=_figures_of(files),
        pictures=read_json(pictures),
        plans=[recommended, *others] if recommended else others,
        plan_pictures=read_json(plan_pictures) if plan_pictures else {},
        recommended=recommended.summary if recommended else None,
        crew_sheet=files.crew_sheet.read_bytes() if files.crew_sheet else None,
        dropped={name: record.reasons(dropped[name]) for name, record in results.imports.items()},
    )
    write_text(page, render_page(groups, parts))
    write_text(summary, plain_summary(parts.screen, heading=subject(results)))


def read_results(files: ResultFiles) -> list[Results]:
    """Read a study's tables, split into the groups of instances that may be summed up."""
    study = _read_config(files.config)
    groups = instance_groups(_read_instance_rows(files.instances))
    solves_of = _split(_read_solves(files.solves, files.config), groups)
    graphs_of = _split(pd.read_parquet(files.graphs), groups)
    all_demands = pd.read_parquet(files.all_demands) if files.all_demands else pd.DataFrame()
    all_demands_of = _split(all_demands, groups)
    live_of = _split(_read_live(files.live) if files.live else pd.DataFrame(), groups)
    headline = Headline.read(files.answers) if files.answers else None
    history = read_history(files.history.parent) if files.history else None
    covered_by_headline = headline_group(groups)
    strategies = [settings.build() for settings in study.strategies]
    return [
        Results(
            group=group,
            settings=study.at_point(_study_values(group)).report,
            strategies=strategies,
            own_models=_own_models(study),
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


def _study_values(group: InstanceGroup) -> dict[str, float]:
    """Return the prices that a sweep gives a group."""
    return {key: float(value) for key, value in group.point.items() if key in PRICE_NAMES}


def _read_places(files: ResultFiles, study: StudyConfig, group: InstanceGroup) -> PlacesSection | None:
    if not (files.designs and study.design):
        return None
    series = load(DesignSeries, files.designs)
    return PlacesSection(
        designs=series.designs,
        first_day=load_instance(files.packed[series.first_day]),
        trip_minutes=series.trip_minutes,
        prices=study.at_point(_study_values(group)).report.prices,
        cost_per_place=study.design.cost_per_place,
        maximises_profit=study.objective == "profit",
    )


def _own_models(study: StudyConfig) -> dict[str, str]:
    return {settings.build().name: settings.model.name for settings in study.strategies if settings.model}


def _figures_of(files: ResultFiles) -> list[StudyFigure]:
    rows = _read_instance_rows(files.instances)
    return study_figures(
        _read_config(files.config),
        rows,
        live=files.live is not None,
        options=files.crew_sheet is not None,
        history=files.history is not None,
    )


def _config_for_the_page(file: Path) -> str:
    """Leave out the values by which rows of a log are chosen, since they may name a vehicle or a customer."""
    config = yaml.safe_load(file.read_text(encoding="utf-8"))
    for source in config["instances"]:
        settings = source.get("import", {})
        for key in settings.keys() & {"keep", "drop"}:
            settings[key] = [f"{condition.partition('=')[0]}=…" for condition in settings[key]]
    return yaml.safe_dump(config, allow_unicode=True, sort_keys=False)


def _read_config(file: Path) -> StudyConfig:
    return checked(StudyConfig, yaml.safe_load(file.read_text(encoding="utf-8")), str(file))


def _read_instance_rows(file: Path) -> list[Row]:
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


def _read_cross_check(file: Path) -> pd.DataFrame:
    """Read `cross_check.csv`, in which an instance may be named `NA` and only an empty cell is missing."""
    names = {"instance": str, "strategy": str}
    missing = {column: [""] for column in ("served_direct", "profit", "profit_direct", "profit_bound")}
    return pd.read_csv(file, dtype=names, keep_default_na=False, na_values=missing)


def _split(table: pd.DataFrame, groups: Sequence[InstanceGroup]) -> dict[InstanceGroup, pd.DataFrame]:
    """Give each group the rows of its instances."""
    if table.empty:
        return dict.fromkeys(groups, table)
    number_of = {name: number for number, group in enumerate(groups) for name in group.replicates}
    parts = dict(list(table.groupby(table["instance"].astype(str).map(number_of))))
    return {group: parts.get(number, table.head(0)) for number, group in enumerate(groups)}


def _is_recommended(plan: PlannedCell, results: Results) -> bool:
    budgets = PlanBudgets(
        instance=plan.summary["instance"],
        strategy=plan.summary["strategy"],
        relocations=plan.summary["max_relocations"],
        vehicles=plan.summary["max_vehicles"],
    )
    return results.headline is not None and results.headline.plan == budgets


def _remove_other_figures(folder: Path, figures: Sequence[StudyFigure]) -> None:
    """Remove the figures that an earlier config asked for. Files with other names are the user's."""
    current = {figure.name for figure in figures}
    for kind in FIGURE_KINDS:
        pattern = f"{kind.name}.*" if kind.sweep_measure else kind.name
        for file in [*folder.glob(f"{pattern}.png"), *folder.glob(f"{pattern}.pdf")]:
            if file.stem not in current:
                file.unlink()

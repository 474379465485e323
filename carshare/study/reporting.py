"""The stages that write a study's tables, figures and page.

Each reads only the files that it is given, and a plan's tables beside its `plan.json`.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import yaml

from carshare.answers.groups import headline_group, instance_groups
from carshare.answers.headline import PlanBudgets
from carshare.io.files import read_json, write_text
from carshare.report.figures.kinds import FIGURE_KINDS
from carshare.report.figures.selection import StudyFigure
from carshare.report.paper import MODEL_TABLES, TABLE_FORMATS
from carshare.report.plans import PlannedCell
from carshare.report.results import (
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
from carshare.study.result_files import (
    ResultFiles,
    own_model_names,
    read_config,
    read_cross_check,
    read_instance_rows,
    read_plan,
    read_results,
)


def write_table1(*, config: Path, instances: Path, graphs: Path, folder: Path) -> None:
    """Write Table 1, which needs no solve."""
    study = read_config(config)
    rows = read_instance_rows(instances)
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
            [settings.build() for settings in study.strategies], own_model_names(study)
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

    study = read_config(files.config)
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
        cross_check=read_cross_check(cross_check) if cross_check else pd.DataFrame(),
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


def _figures_of(files: ResultFiles) -> list[StudyFigure]:
    rows = read_instance_rows(files.instances)
    return study_figures(
        read_config(files.config),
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

"""Reading a study's results folder into the report's tables, and writing the report's files into it."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from pyarrow import parquet

from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.files import read_json, write_text
from carshare.io.packed import load_instance
from carshare.planning.groups import headline_group, instance_groups
from carshare.report.first_screen import plain_summary
from carshare.report.measures import CELL
from carshare.report.page import render_page
from carshare.report.plans import PlannedCell
from carshare.report.results import Outline, Results, headline_of
from carshare.report.sweep import all_sweeps, sweeps
from carshare.report.table import write_frame
from carshare.report.tables import build_tables
from carshare.study.catalogue import figure_names, is_paper_study, page_pictures, plan_figures
from carshare.study.config import StudyConfig
from carshare.study.layout import Layout, slug

NAMES = ["instance", "strategy", "model", "status", "method"]
OPTIONAL_FIGURES = [
    "vehicle_worth",
    "relocation_worth",
    "strategy_loss",
    "profit",
    "crew_size",
    "live_service",
    "live_relocations",
]


def read_groups(root: Path) -> list[Results]:
    """Read the tables of the study in `root`, split into the groups of instances that may be summed up."""
    layout, config = Layout(root), _config(root)
    columns = [*NAMES, *CELL, "served", "bound", "relocations", "demands", "seconds"]
    solves = pd.read_parquet(layout.solves, columns=columns, read_dictionary=NAMES)
    solves["bound"] = solves[["bound", "demands"]].min(axis=1)
    grids = solves.groupby(["strategy", "model"], observed=True)
    if (grids.size() != grids[CELL].nunique().prod(axis=1) * solves["instance"].nunique()).any():
        fix = "Delete it and run the study again."
        raise InputError(f"{layout.solves}: its rows are not the cells of {layout.config}. {fix}")
    groups = instance_groups(parquet.read_table(layout.instances).to_pylist())
    place = {name: number for number, group in enumerate(groups) for name in group.replicates}
    tables: dict[str, Any] = {
        "solves": solves,
        "graphs": pd.read_parquet(layout.graphs),
        "all_demands": pd.read_parquet(layout.all_demands),
    }
    if (file := root / "live.parquet").exists():
        # With these two columns, a run can be summed up like a solve.
        tables["live"] = pd.read_parquet(file).assign(status="optimal", bound=lambda runs: runs["served"])
    parts = {name: dict(list(table.groupby(table["instance"].map(place)))) for name, table in tables.items()}
    found = {headline_group(groups): read_json(layout.answers)} if layout.answers.exists() else {}
    strategies, paper = [settings.build() for settings in config.strategies], is_paper_study(config)
    return [
        Results(
            group,
            config.report,
            strategies,
            [Outline.of(load_instance(layout.arrays(slug(name)))) for name in group.replicates],
            **{name: parts[name].get(number, table[:0]) for name, table in tables.items()},
            found=found.get(group, {}),
            paper=paper and len(groups) == 1,
        )
        for number, group in enumerate(groups)
    ]


def read_plan(root: Path, file: Path) -> PlannedCell:
    """Read one of a study's plans, given its `plan.json`."""
    summary = read_json(file)
    return PlannedCell(file.parent, summary, load_instance(Layout(root).arrays(slug(summary["instance"]))))


def write_tables(root: Path) -> None:
    """Write the study's tables, and remove those that it no longer has."""
    folder, groups = Layout(root).tables, read_groups(root)
    tables = build_tables(headline_of(groups), others=len(groups) > 1)
    _remove(folder, {"table2", "table3", "sweep"} - {table.name for table in tables}, ("csv", "md"))
    for table in tables:
        table.write(folder)
    if sweeps(groups):
        write_frame(folder / "sweep.csv", all_sweeps(groups))


def write_figures(root: Path) -> None:
    """Write the study's figures, and remove those for which it no longer has anything to show."""
    from carshare.report.figures.draw import draw_study

    layout, names = Layout(root), figure_names(_config(root))
    pictures = draw_study(read_groups(root), names, layout.figures)
    earlier = {*OPTIONAL_FIGURES, *(file.stem for file in layout.figures.glob("sweep_*.*.p??"))}
    _remove(layout.figures, earlier.difference(pictures), ("png", "pdf"))
    write_text(page_pictures(layout, "study"), json.dumps(pictures))


def write_plan_figures(root: Path, *summaries: Path) -> None:
    """Write the figures of each plan, given by its `plan.json`."""
    from carshare.report.figures.draw import draw_plan

    layout, plans = Layout(root), (read_plan(root, summary) for summary in summaries)
    pictures = {plan.key: draw_plan(plan, plan_figures(layout)) for plan in plans}
    write_text(page_pictures(layout, "plans"), json.dumps(pictures))


def write_report(root: Path, *summaries: Path, folders: Mapping[str, str]) -> None:
    """Write `report.html` and `summary.txt`. `folders` locates each instance outside the study."""
    layout, groups = Layout(root), read_groups(root)
    results, plans = headline_of(groups), [read_plan(root, summary) for summary in summaries]
    named = [plan for plan in plans if _is_recommended(plan, results)]
    plans = named[:1] + [plan for plan in plans if plan not in named]
    recommended = named[0].summary if named else None
    page = render_page(
        groups,
        recommended,
        study=_config(root).study,
        config=layout.config.read_text(encoding="utf-8"),
        versions=read_json(layout.versions),
        pictures=read_json(page_pictures(layout, "study")),
        plans=plans,
        plan_pictures=read_json(page_pictures(layout, "plans")) if summaries else {},
        dropped={
            name: record.reasons(Path(folders.get(name, layout.instance(slug(name)))))
            for name, record in results.imports.items()
        },
    )
    write_text(layout.report, page)
    write_text(layout.summary_text, plain_summary(groups, recommended))


def _is_recommended(plan: PlannedCell, results: Results) -> bool:
    named = results.found.get("plan") or {}
    own = [plan.summary[key] for key in ("instance", "strategy", "max_relocations", "max_vehicles")]
    return own == [named.get(key) for key in ("instance", "strategy", "relocations", "vehicles")]


def _config(root: Path) -> StudyConfig:
    file = Layout(root).config
    return checked(StudyConfig, yaml.safe_load(file.read_text(encoding="utf-8")), str(file))


def _remove(folder: Path, names: Iterable[str], endings: tuple[str, str]) -> None:
    for file in (folder / f"{name}.{ending}" for name in names for ending in endings):
        file.unlink(missing_ok=True)

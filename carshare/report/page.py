"""The report: one HTML file that holds its own pictures and styles."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path

import jinja2

from carshare.io.files import write_text
from carshare.report import catalogue, words
from carshare.report.answers.answer import Answer
from carshare.report.answers.everyone import everyone_answer, everyone_rows
from carshare.report.answers.fleet import fleet_answer, worth_sentence
from carshare.report.answers.profit import best_account, profit_answer
from carshare.report.answers.strategy import strategy_answer
from carshare.report.imports import relocation_times
from carshare.report.plans import PlannedCell
from carshare.report.results import Results
from carshare.report.tables import build_tables
from carshare.report.unproven import unproven_solves
from carshare.study.layout import slug


def answers(results: Results) -> dict[str, Answer]:
    """Answer the planner's questions, by the id that each answer has in the page."""
    given = {
        "fleet": fleet_answer(results),
        "strategy": strategy_answer(results),
        "everyone": everyone_answer(results),
    }
    if prices := results.config.report.prices:
        given["profit"] = profit_answer(results, prices)
    return given


def write_report(root: Path, *summaries: Path, folders: Mapping[str, str]) -> None:
    """Write `report.html`, from the results in `root` and the pictures that the figure jobs have left.

    `summaries` are the `plan.json` of each plan. `folders` gives, by name, the folder of each instance that
    lies outside the study.
    """
    results = Results(root)
    layout, prices = results.layout, results.config.report.prices
    imports = {outline.name: outline.imported for outline in results.outlines if outline.imported}
    dropped = {
        name: record.reasons(Path(folders.get(name, layout.instance(slug(name)))))
        for name, record in imports.items()
    }

    def pictures(group: str) -> object:
        return json.loads(catalogue.page_pictures(layout, group).read_text(encoding="utf-8"))

    page = _templates().get_template("report.html")
    html = page.render(
        results=results,
        answers=answers(results),
        worth=worth_sentence(results),
        account=prices and best_account(results.baseline, prices),
        everyone=list(zip(results.strategy_labels, everyone_rows(results), strict=True)),
        tables=build_tables(results),
        plans=[PlannedCell.read(layout, summary) for summary in summaries],
        pictures=pictures("study"),
        plan_pictures=pictures("plans") if summaries else {},
        unproven=unproven_solves(results),
        imports=imports,
        dropped=dropped,
        relocation_times=relocation_times(imports.values()),
        config=layout.config.read_text(encoding="utf-8"),
        versions=json.loads(layout.versions.read_text(encoding="utf-8")),
    )
    write_text(layout.report, html)


def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("carshare.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for write in (words.number, words.percent, words.chosen_percent, words.counted):
        environment.filters[write.__name__] = write
    environment.filters["data_url"] = _data_url
    environment.globals["budgets"] = words.budgets
    return environment


def _data_url(content: str | bytes, media_type: str) -> str:
    encoded = base64.b64encode(content.encode() if isinstance(content, str) else content)
    return f"data:{media_type};base64,{encoded.decode()}"

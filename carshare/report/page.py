"""The report: one HTML file that holds its own pictures and styles."""

import base64
from collections.abc import Sequence
from typing import Any

import jinja2
import pandas as pd

from carshare.report import words
from carshare.report.answers.answer import Answer
from carshare.report.answers.everyone import everyone_answer, everyone_rows
from carshare.report.answers.fleet import fleet_answer, worth_sentence
from carshare.report.answers.groups import MOST_GROUPS_LISTED, group_row, sweep_section
from carshare.report.answers.profit import best_account, profit_answer
from carshare.report.answers.strategy import strategy_answer
from carshare.report.crews import crew_table
from carshare.report.imports import import_warnings, relocation_times
from carshare.report.live import POLICIES, best_policy, chosen_runs, policy_table
from carshare.report.results import Results, headline_of, simulated
from carshare.report.sweep import sweeps
from carshare.report.tables import build_tables

MOST_UNPROVEN_LISTED = 200


def answers(results: Results) -> dict[str, Answer]:
    """Answer the planner's questions, by the id that each answer has in the page."""
    given = {
        "fleet": fleet_answer(results),
        "strategy": strategy_answer(results),
        "everyone": everyone_answer(results),
    }
    if prices := results.settings.prices:
        given["profit"] = profit_answer(results, prices)
    return given


def render_page(groups: Sequence[Results], **parts: Any) -> str:
    """Return the page's HTML.

    `parts` are what the tables do not hold: the `study`'s name, its `config` and `versions`, its `pictures`,
    its `plans` and their `plan_pictures`, and the rows `dropped` from each imported instance.
    """
    results = headline_of(groups)
    solves = pd.concat([each.solves for each in groups])
    prices, unproven = results.settings.prices, solves.query("status != 'optimal'")
    imports = {outline.name: outline.imported for outline in results.outlines if outline.imported}
    widest = (unproven["bound"] - unproven["served"]).nlargest(MOST_UNPROVEN_LISTED).index
    return (
        _templates()
        .get_template("report.html")
        .render(
            results=results,
            answers=answers(results),
            worth=worth_sentence(results),
            account=prices and best_account(results.cells, prices),
            everyone=everyone_rows(results.all_demands),
            tables=build_tables(results, others=len(groups) > 1),
            groups=groups,
            crews=crew_table(results).to_dict("records"),
            live=_live_section(simulated(groups)),
            group_rows=[group_row(each) for each in groups[:MOST_GROUPS_LISTED]],
            sweeps=[sweep_section(points, number) for number, points in enumerate(sweeps(groups).values())],
            unproven={
                "count": len(unproven),
                "stopped": int((solves["status"] == "time_limit").sum()),
                "total": len(solves),
                "widest": unproven.loc[widest].to_dict("records"),
            },
            imports=imports,
            import_warnings=import_warnings(imports),
            relocation_times=relocation_times(imports.values()),
            **parts,
        )
    )


def _live_section(results: Results | None) -> dict[str, Any] | None:
    if results is None:
        return None
    policy = best_policy(results)
    return {
        "results": results,
        "runs": chosen_runs(results),
        "policy": POLICIES.get(policy, policy),
        "table": policy_table(results),
    }


def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("carshare.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for write in (
        words.number,
        words.percent,
        words.chosen_percent,
        words.counted,
        words.span,
        words.some,
        words.cell_name,
        words.point_name,
    ):
        environment.filters[write.__name__] = write
    environment.filters["data_url"] = _data_url
    environment.globals["budgets"] = words.budgets
    return environment


def _data_url(content: str | bytes, media_type: str) -> str:
    encoded = base64.b64encode(content.encode() if isinstance(content, str) else content)
    return f"data:{media_type};base64,{encoded.decode()}"

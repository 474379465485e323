"""The report: one HTML file that holds its own pictures and styles."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import jinja2
import pandas as pd

from carshare.report import words
from carshare.report.answers.everyone import everyone_rows
from carshare.report.answers.fleet import fleet_answer, worth_sentence
from carshare.report.answers.groups import MOST_GROUPS_LISTED, group_row, sweep_section
from carshare.report.answers.profit import best_account
from carshare.report.crews import crew_table
from carshare.report.first_screen import ON_FIRST_SCREEN, answers
from carshare.report.imports import import_warnings, relocation_times
from carshare.report.live import POLICIES, best_policy, chosen_runs, policy_table
from carshare.report.results import Results, headline_of, simulated
from carshare.report.sweep import sweeps
from carshare.report.tables import build_tables

MOST_UNPROVEN_LISTED = 200


def render_page(groups: Sequence[Results], recommended: Mapping[str, Any] | None, **parts: Any) -> str:
    """Return the page's HTML. `recommended` is the `plan.json` of the best case's plan.

    `parts` are what the tables do not hold: the `study`'s name, its `config` and `versions`, its `pictures`,
    its `plans` and their `plan_pictures`, and the rows `dropped` from each imported instance.
    """
    results = headline_of(groups)
    solves = pd.concat([each.solves for each in groups])
    prices, unproven = results.settings.prices, solves.query("status != 'optimal'")
    widest = (unproven["bound"] - unproven["served"]).nlargest(MOST_UNPROVEN_LISTED).index
    return (
        _templates()
        .get_template("report.html")
        .render(
            results=results,
            answers=answers(results, recommended),
            on_first_screen=ON_FIRST_SCREEN,
            recommended=recommended,
            grid=fleet_answer(results),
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
            imports=results.imports,
            import_warnings=import_warnings(results.imports),
            relocation_times=relocation_times(results.imports.values()),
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

"""The report: one HTML file that holds its own pictures and styles."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jinja2
import pandas as pd

from carshare.report import first_screen, words
from carshare.report.answers.everyone import everyone_rows
from carshare.report.answers.fleet import fleet_answer, worth_sentence
from carshare.report.answers.groups import MOST_GROUPS_LISTED, group_row, sweep_section
from carshare.report.answers.profit import best_account
from carshare.report.crews import crew_table
from carshare.report.cross_check import cross_check_sentences
from carshare.report.figures.kinds import FIGURE_KINDS, StudyFigure
from carshare.report.imports import import_warnings, relocation_times
from carshare.report.live import PolicyTable, best_policy, chosen_runs, policy_label, policy_table
from carshare.report.plans import PlannedCell
from carshare.report.results import Results, headline_of, with_live_service
from carshare.report.sweep import sweeps
from carshare.report.tables import TableSubject, density_table, solves_tables

MOST_UNPROVEN_LISTED = 200
WORD_FILTERS = (
    words.cell_name,
    words.chosen_percent,
    words.counted,
    words.number,
    words.percent,
    words.percent_at_most,
    words.point_name,
    words.some,
    words.span,
)


@dataclass(frozen=True, kw_only=True)
class PageParts:
    """What the page shows beside the study's tables. Each is a variable of the templates.

    Parameters
    ----------
    title, config, versions
        The study's title, the text of its `config.yaml`, and the content of its `versions.json`.
    cross_check
        The rows of `cross_check.csv`.
    figures, pictures
        The study's figures, and the SVG of each by its name.
    plans, plan_pictures
        The plans, and the SVGs of each by its key.
    recommended
        The `plan.json` of the headline's plan, if the study has one.
    dropped
        The rows of the trip log that each imported instance left out, by their reason.
    """

    title: str
    config: str
    versions: Mapping[str, str]
    cross_check: pd.DataFrame
    figures: Sequence[StudyFigure]
    pictures: Mapping[str, str]
    plans: Sequence[PlannedCell]
    plan_pictures: Mapping[str, Mapping[str, str]]
    recommended: Mapping[str, Any] | None
    dropped: Mapping[str, Mapping[str, int]]


@dataclass(frozen=True, kw_only=True)
class LiveSection:
    """What the page shows of live service: the `runs` of one strategy and one budget of `relocations`."""

    results: Results
    runs: pd.DataFrame
    relocations: int
    strategy_label: str
    policy_label: str
    table: PolicyTable


@dataclass(frozen=True, kw_only=True)
class UnprovenSolves:
    """The `count` of unproven solves among the `total`.

    `stopped` counts those that the time limit ended, and `widest` has the rows with the widest gaps.
    """

    total: int
    count: int
    stopped: int
    widest: list[dict[Any, Any]]


def render_page(groups: Sequence[Results], parts: PageParts) -> str:
    """Return the page's HTML."""
    results = headline_of(groups)
    prices = results.settings.prices
    subject = TableSubject.of(results)
    all_direct = bool((results.solves["method"] == "direct").all())
    template = _templates().get_template("report.html")
    return template.render(
        **vars(parts),
        results=results,
        groups=groups,
        answers=first_screen.answers(results, parts.recommended),
        on_first_screen=first_screen.ON_FIRST_SCREEN,
        live=_live_section(groups),
        crews=crew_table(results).to_dict("records"),
        sweeps=[sweep_section(points) for points in sweeps(groups).values()],
        group_rows=[group_row(each) for each in groups[:MOST_GROUPS_LISTED]],
        grid=fleet_answer(results),
        worth=worth_sentence(results),
        everyone=everyone_rows(results.all_demands),
        account=best_account(results.baseline_cells, prices) if prices else None,
        imports=results.imports,
        import_warnings=import_warnings(results.imports),
        relocation_times=relocation_times(results.imports.values()),
        unproven=_unproven_solves(groups),
        cross_check_sentences=cross_check_sentences(parts.cross_check, all_direct=all_direct),
        tables=[density_table(results.graphs, subject), *solves_tables(results.solves, subject)],
    )


def _live_section(groups: Sequence[Results]) -> LiveSection | None:
    results = with_live_service(groups)
    if results is None:
        return None
    runs = chosen_runs(results)
    return LiveSection(
        results=results,
        runs=runs,
        relocations=runs["max_relocations"].iloc[0],
        strategy_label=results.strategy_labels[runs["strategy"].iloc[0]],
        policy_label=policy_label(best_policy(results)),
        table=policy_table(results),
    )


def _unproven_solves(groups: Sequence[Results]) -> UnprovenSolves:
    solves = pd.concat([results.solves for results in groups])
    unproven = solves[solves["status"] != "optimal"]
    gaps = unproven.assign(gap=unproven["bound"] - unproven["served"])
    return UnprovenSolves(
        total=len(solves),
        count=len(unproven),
        stopped=int((solves["status"] == "time_limit").sum()),
        widest=gaps.nlargest(MOST_UNPROVEN_LISTED, "gap").to_dict("records"),
    )


def _templates() -> jinja2.Environment:
    """Load the folder `templates`, and each figure's caption as the template `caption/<kind>`."""
    captions = {f"caption/{kind.name}": kind.caption or kind.summary for kind in FIGURE_KINDS}
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.DictLoader(captions), jinja2.PackageLoader("carshare.report")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for write in WORD_FILTERS:
        environment.filters[write.__name__] = write
    environment.filters["data_url"] = _data_url
    environment.globals["budgets"] = words.budgets
    return environment


def _data_url(content: str | bytes, media_type: str) -> str:
    encoded = base64.b64encode(content.encode() if isinstance(content, str) else content)
    return f"data:{media_type};base64,{encoded.decode()}"

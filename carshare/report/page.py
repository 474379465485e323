"""The report: one HTML file that holds its own pictures and styles."""

import base64
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jinja2
import pandas as pd

from carshare.report import words
from carshare.report.answers.answer import FirstScreen
from carshare.report.answers.best_case import best_case_answers
from carshare.report.answers.doubts import data_doubts
from carshare.report.answers.everyone import everyone_rows
from carshare.report.answers.fleet import worth_sentence
from carshare.report.answers.groups import MOST_GROUPS_LISTED, group_row, sweep_section
from carshare.report.answers.live import live_answer
from carshare.report.answers.profit import best_account
from carshare.report.answers.unproven import unproven_solves
from carshare.report.crews import crew_table
from carshare.report.cross_check import cross_check_sentences
from carshare.report.decision.choice import Choice
from carshare.report.decision.sections import decision_sections
from carshare.report.figures.kinds import FIGURE_KINDS
from carshare.report.figures.selection import StudyFigure
from carshare.report.first_screen import subject
from carshare.report.imports import import_warnings
from carshare.report.live import PolicyTable, best_policy, chosen_runs, policy_label, policy_table
from carshare.report.plans import PlannedCell
from carshare.report.results import Results, headline_of, with_live_service
from carshare.report.sweep import sweeps
from carshare.report.tables import TableSubject, density_table, solves_tables
from carshare.report.today import today_section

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
    screen, solver_warnings
        What opens the page, and what the solver left open.
    cross_check
        The rows of `cross_check.csv`.
    figures, pictures
        The study's figures, and the SVG of each by its name.
    plans, plan_pictures
        The plans, and the SVGs of each by its key.
    recommended
        The `plan.json` of the headline's plan, if the study has one.
    crew_sheet
        The page that the recommended crew prints, if the study has one.
    dropped
        The rows of the trip log that each imported instance left out, by their reason.
    """

    title: str
    config: str
    versions: Mapping[str, str]
    screen: FirstScreen
    solver_warnings: Sequence[str]
    cross_check: pd.DataFrame
    figures: Sequence[StudyFigure]
    pictures: Mapping[str, str]
    plans: Sequence[PlannedCell]
    plan_pictures: Mapping[str, Mapping[str, str]]
    recommended: Mapping[str, Any] | None
    crew_sheet: bytes | None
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


def render_page(groups: Sequence[Results], parts: PageParts) -> str:
    """Return the page's HTML."""
    results = headline_of(groups)
    prices = results.settings.prices
    table_subject = TableSubject.of(results)
    all_direct = bool((results.solves["method"] == "direct").all())
    best_cases = best_case_answers(results)
    choice = Choice.of(results)
    live_fleet = live_answer(results)
    template = _templates(for_profit=results.maximises_profit).get_template("report.html")
    return template.render(
        **vars(parts),
        results=results,
        groups=groups,
        subject=subject(results),
        decision=decision_sections(choice) if choice else None,
        today=today_section(results),
        live_fleet=None if choice or not live_fleet or parts.screen.gives(live_fleet) else live_fleet,
        figures_in=_figures_by_section(parts),
        best_cases={key: answer for key, answer in best_cases.items() if not parts.screen.gives(answer)},
        live=_live_section(groups),
        crews=crew_table(results).to_dict("records"),
        sweeps=[sweep_section(points) for points in sweeps(groups).values()],
        group_rows=[group_row(each) for each in groups[:MOST_GROUPS_LISTED]],
        worth=worth_sentence(results),
        everyone=everyone_rows(results.all_demands),
        account=best_account(results.baseline_cells, prices) if prices else None,
        imports=results.imports,
        import_warnings=import_warnings(results.imports),
        data_notes=[doubt.text for doubt in data_doubts(results)],
        unproven=unproven_solves(groups),
        cross_check_sentences=cross_check_sentences(parts.cross_check, all_direct=all_direct),
        tables=[density_table(results.graphs, table_subject), *solves_tables(results.solves, table_subject)],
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


def _figures_by_section(parts: PageParts) -> dict[str, list[StudyFigure]]:
    """Sort the figures into their sections. That of the first screen is not shown again."""
    sections: dict[str, list[StudyFigure]] = defaultdict(list)
    for figure in parts.figures:
        sections["first screen" if figure.name == parts.screen.figure else figure.kind.section].append(figure)
    return sections


def _templates(*, for_profit: bool) -> jinja2.Environment:
    """Load the folder `templates`, and each figure's caption as the template `caption/<kind>`."""
    kinds = [kind.worded(for_profit=for_profit) for kind in FIGURE_KINDS]
    captions = {f"caption/{kind.name}": kind.caption or kind.summary for kind in kinds}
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

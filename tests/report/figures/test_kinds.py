"""What follows from the table of figures."""

import io
import re
from dataclasses import replace
from pathlib import Path

import pytest

from carshare.answers.headline import BestCase, Headline, LiveFleet
from carshare.io.files import write_text
from carshare.report.figures.draw import draw_figure
from carshare.report.figures.kinds import FIGURE_KINDS
from carshare.report.plotting import FIGURES
from tests.report.decided import decision, history, options
from tests.report.synthetic import (
    build_report,
    figures_of,
    prices,
    read_groups,
    swept,
    write_live,
    write_plan,
    write_results,
)

REFERENCE = Path(__file__).parents[3] / "docs" / "report-reference.md"
# These need batteries or designs, and test_live_rules.py and test_places.py draw them.
DRAWN_ELSEWHERE = {"live_charge", "places_gain", "places_map"}


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """A study that wants every other kind of figure, and has no `answers.json`."""
    instances, rows = swept(2, speed=[20, 30])
    strategies = [{"name": "BS", "every": 60}, {"name": "crew", "every": 60, "shifts": ["1@06:00-16:00"]}]
    root = tmp_path_factory.mktemp("everything")
    layout = write_results(
        root, instances, rows=rows, strategies=strategies, report={"prices": prices(9, 8, 7)}
    )
    write_live(layout, [instance.name for instance in instances[:2]])
    history().write(root / "history")
    write_text(root / "crew/sheet.html", "")
    return layout, write_plan(layout, instances[0], "BS", 10)


def test_the_manual_lists_each_figure_and_those_that_plot_offers():
    rows = re.findall(
        r"^\| `(\w+)(?:\.<key>)?` \|.*\| (?:(yes) )?\|$", REFERENCE.read_text(encoding="utf-8"), re.M
    )
    assert dict(rows) == {kind.name: "yes" if kind.name in FIGURES else "" for kind in FIGURE_KINDS}


@pytest.mark.slow
def test_each_kind_is_drawn_captioned_and_shown_once_also_without_a_headline(everything):
    layout, plan = everything
    build_report(layout, [plan])
    page = layout.report.read_text(encoding="utf-8")
    figures = figures_of(layout.root).values()
    assert [figure.kind for figure in figures] == [
        kind for kind in FIGURE_KINDS if kind.name not in DRAWN_ELSEWHERE
    ]
    for figure in figures:
        assert (layout.figures / f"{figure.name}.pdf").exists()
        assert (
            layout.root / "captions" / f"{figure.kind.name}.rst"
        ).read_text().strip() == figure.kind.summary
        shown = page.count(f'alt="Chart: {figure.kind.heading}{" by speed" if figure.swept_key else ""}"')
        # With no headline there is no option to show.
        assert shown == (figure.name != "options")
    assert "This plan serves 10 of" in page
    assert "Best case for" not in page


@pytest.mark.slow
def test_exactly_the_figures_marked_for_it_depend_on_the_headline(everything):
    def pixels(figure, groups):
        picture = io.BytesIO()
        draw_figure(figure, groups).savefig(picture, format="raw", dpi=40)
        return picture.getvalue()

    root = everything[0].root
    first, *others = read_groups(root)
    found = {"strategy": "BS", "relocations": 5, "vehicles": 10, "served": 1, "demands": 1}
    headline = Headline(
        service_level=0.8,
        best_case=BestCase(**found),
        live=LiveFleet(**found, policy="plan"),
        options=options(),
        decision=decision(),
    )
    answered = [replace(first, headline=headline), *others]
    for figure in figures_of(root).values():
        differs = pixels(figure, [first, *others]) != pixels(figure, answered)
        assert differs == figure.kind.shows_headline, figure.name

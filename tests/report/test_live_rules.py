"""What the report shows of walking and batteries."""

import pandas as pd
import pytest

from carshare.live.events import CHARGE_COLUMNS
from carshare.report.figures.draw import draw_figure
from carshare.report.first_screen import first_screen
from carshare.report.live import policy_table
from carshare.report.live_sweep import live_sweep
from carshare.study.catalogue import study_figures
from carshare.study.config import StudyConfig
from tests.report.synthetic import cities, read_groups, write_live, write_results

LIVE = {"walk_metres": 300, "km_per_hour": 24, "charge_km_per_hour": 12}
# The share of requests served at each range and number of chargers. The table of instances has them as text.
SHARES = {
    ("null", 4): 0.9,
    ("null", 8): 0.9,
    ("100.0", 4): 0.7,
    ("100.0", 8): 0.9,
    ("50.0", 4): 0.4,
    ("50.0", 8): 0.6,
}
ROWS = [{"source": "city", "range_km": km, "total_chargers": chargers} for km, chargers in SHARES]


@pytest.fixture(scope="module")
def groups(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    days = cities(len(SHARES), 3)
    names = [day.name for day in days]
    write_live(write_results(folder, days, rows=ROWS, live=LIVE), names)
    runs = pd.read_parquet(folder / "live.parquet")
    points = dict(zip(names, SHARES, strict=True))
    served = runs.instance.map(lambda name: round(100 * SHARES[points[name]]))
    range_km = pd.to_numeric(runs.instance.map(lambda name: points[name][0]), errors="coerce")
    runs = runs.assign(day=1, demands=100, served=served, no_vehicle=7, no_place=3, no_charge=90 - served)
    runs = runs.assign(walked=20, walked_metres=5000, walk_metres=300, return_metres=300, range_km=range_km)
    charges = {column: range_km - hour for hour, column in enumerate(CHARGE_COLUMNS)}
    runs.assign(**charges).to_parquet(folder / "live.parquet")
    return read_groups(folder)


def figures():
    config = StudyConfig.model_validate({"live": LIVE})
    return {figure.name: figure for figure in study_figures(config, ROWS, live=True)}


def legend_texts(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def test_the_sweep_says_what_each_range_costs_and_how_many_chargers_it_needs(groups):
    enough, too_few = live_sweep(groups).findings()
    assert "range_km = 100" in enough
    assert "are 8 chargers in all: they serve 90.0%, against 90.0% without batteries" in enough
    assert "loses more than 1 point. The best, 8 chargers in all, serve 60.0%" in too_few
    row = live_sweep(groups).table()[2]
    assert [row[heading] for heading in ("Served", "No charge", "Walked", "Mean walk")] == [
        "70.0%",
        "20.0%",
        "20.0%",
        "250 m",
    ]


def test_the_first_screen_of_such_a_sweep_says_what_going_electric_costs(groups):
    screen = first_screen(groups[0], points=groups)
    assert [screen.answer.sentence, screen.answer.details[0]] == live_sweep(groups).findings()
    assert screen.figure in figures()


def test_a_sweep_of_live_rules_is_drawn_live_and_in_the_order_of_its_numbers(groups):
    assert {name for name in figures() if name.startswith("sweep")} == {
        "sweep_live.range_km",
        "sweep_live.total_chargers",
    }
    (axes,) = draw_figure(figures()["sweep_live.range_km"], groups).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["50", "100", "no batteries"]
    assert [list(line.get_ydata()) for line in axes.lines] == [[40, 70, 90], [60, 90, 90]]


def test_the_charge_is_that_of_the_first_point_with_batteries(groups):
    figure = draw_figure(figures()["live_charge"], groups)
    assert list(figure.axes[0].lines[0].get_ydata()) == list(range(100, 76, -1))


def test_the_policies_table_has_the_columns_of_the_rules_in_force(groups):
    assert policy_table(groups[0]).share_headings[-3:] == ["No place", "Walked", "Mean walk"]
    assert "No charge" in policy_table(groups[2]).share_headings


def test_the_best_case_is_said_to_know_neither(groups):
    texts = legend_texts(draw_figure(figures()["live_service"], groups))
    assert "With walks of up to 300 m" in texts
    assert "The best case knows neither walking nor batteries" in texts

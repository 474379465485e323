"""The report's section on places."""

from dataclasses import replace

import pytest

from carshare.answers.goals import Prices
from carshare.live.places.result import Design, PlaceTrials, Trial
from carshare.report.figures.places import places_gain, places_map
from carshare.report.figures.style import ReportFigure
from carshare.report.places import PlacesSection
from tests.cases import hand_made

PRICES = Prices(revenue_per_trip=2, revenue_per_minute=0.1, cost_per_vehicle=0, cost_per_relocation=0)


def trial(*served):
    return Trial(max_vehicles=5, served_by_day=served)


def designed(new_capacity, gain, *, add=0, move=0, unlimited=20):
    """A design for stations of 2, 3 and 4 places, which serves `gain` more than 100 and 200 live."""
    live = PlaceTrials(
        today=trial(100, 200),
        unlimited=trial(100 + unlimited, 200 + unlimited),
        even=trial(101, 201) if add else None,
        design=trial(100 + gain, 200 + gain),
    )
    return Design(
        stations=("A", "B", "C"),
        names=("Abbey", "Bridge", "Castle"),
        capacity=(2, 3, 4),
        new_capacity=new_capacity,
        strategy="hourly",
        max_relocations=2,
        max_vehicles=5,
        add=add,
        move=move,
        days=4,
        demands=900,
        served_before=800,
        served=840,
        served_unlimited=880,
        bound=840,
        status="optimal",
        live=live,
    )


def section(*designs, **keys):
    return PlacesSection(designs=designs, first_day=hand_made([2, 3, 4], []), trip_minutes=30, **keys)


SMALL = designed((4, 3, 4), 6, add=2)
LARGE = designed((8, 7, 4), 10, add=10)


@pytest.mark.parametrize(
    ("cost", "verdict"),
    [
        (None, "The budget that gains most is to add 10, with 10 more trips a day live."),
        (1, "pays best is to add 10. It serves 10 more trips a day live, and earns 40 a day more"),
        (3, "pays best is to add 2. It serves 6 more trips a day live, and earns 24 a day more"),
        (20, "closest is to add 2. It serves 6 more trips a day live, and earns 10 a day less"),
    ],
)
def test_the_cost_of_a_place_decides_which_budget_pays_best(cost, verdict):
    first, second, *_ = section(SMALL, LARGE, prices=PRICES, cost_per_place=cost).sentences("a day")
    assert first.startswith("Unlimited places would serve 20 more trips a day live (13.3%)")
    assert verdict in second


def test_a_small_live_gain_of_unlimited_places_is_said_first():
    places = section(designed((4, 3, 4), 1, add=2, unlimited=1))
    assert places.sentences("a day")[0].endswith("That is under 1%: places are not the problem.")


def test_what_is_unproven_closed_or_no_better_live_is_said():
    places = section(replace(designed((4, 5, 0), -3, move=4), status="time_limit", bound=850))
    assert "It closes Castle." in " ".join(places.sentences("a day"))
    unproven, no_better = places.warnings
    assert "up to 10 more trips in 4 days" in unproven
    assert no_better == "Live, this design serves no more than today's places."


def test_a_gain_has_students_interval_from_three_days_on():
    assert trial(11, 22, 33).gain_over(trial(10, 20, 30)) == pytest.approx((2, -0.484, 4.484), abs=1e-3)
    assert trial(11, 21).gain_over(trial(10, 20)) == (1, None, None)


def test_each_row_of_the_table_fits_its_headings():
    moving = designed((4, 3, 2), 5, move=2)
    table = section(SMALL, moving, prices=PRICES, cost_per_place=1).budgets_table("a day")
    assert [cell.text for cell in table.rows[0]] == ["Add 2", "2", "0", "+10.0", "+6.0", "+1.0", "28"]
    assert (len(table.headings), len(table.rows[1]), table.marked) == (7, 7, 0)
    table = section(moving).budgets_table("a day")
    assert (table.headings[-1], len(table.headings), len(table.rows[0])) == ("Live", 5, 5)


def test_the_curve_starts_from_today_and_the_map_names_the_changes(study):
    results = replace(study(), places=section(SMALL, LARGE))
    axes = ReportFigure().add_subplot()
    places_gain(axes, results)
    curves = [line.get_xydata().tolist() for line in axes.lines]
    assert [[0, 0], [2, 6], [10, 10]] in curves
    assert [[0, 0], [2, 1], [10, 1]] in curves
    axes = ReportFigure().add_subplot()
    places_map(axes, results)
    assert axes.get_xlabel() == "1. Abbey: from 2 to 8\n2. Bridge: from 3 to 7"

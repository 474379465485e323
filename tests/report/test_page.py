import base64
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

from carshare.io.files import write_csv
from carshare.sources.generator import generate
from carshare.study.layout import slug
from tests.report.browser import faults_in_browser
from tests.report.synthetic import (
    as_imported,
    build_report,
    change_rows,
    cities,
    prices,
    with_stations,
    write_plan,
    write_results,
)

pytestmark = pytest.mark.slow

MARKUP = "<script>x & $y_^$"
NAMES = [MARKUP, "_hidden", "W" * 100, "Čas přesunů", *(f"strategy number {index}" for index in range(8))]


@pytest.fixture(scope="module")
def largest(tmp_path_factory):
    """300 instances, one of 500 stations; 12 strategies; markup in every name; unproven solves."""
    city = generate(0, name=MARKUP, stations=500, demands=3000, steps=24, step_minutes=60)
    coordinates = city.stations.coordinates.copy()
    coordinates[:7] = np.nan
    city = with_stations(city, names=tuple(f"{MARKUP} {n}" for n in range(500)), coordinates=coordinates)
    city = as_imported(city, rows=2734, kept=1500, demand_scale=2, travel_times="coordinates", speed_kmh=25)
    city.source["import"] |= {"partial": True, "warnings": [f"the file {MARKUP} is odd."]}
    (small,) = cities(1, stations=3)
    layout = write_results(
        tmp_path_factory.mktemp("largest"),
        [city, *(replace(small, name=f"city-{index}") for index in range(299))],
        strategies=[{"name": name, "every": 60 * hours} for hours, name in enumerate(NAMES, 1)],
        relocations=[0, 500, 1000],
        vehicles=list(range(1000, 20001, 1000)),
        report={"prices": prices(900, 1, 1) | {"currency": "<script>$"}, "service_level": 1},
    )
    change_rows(
        layout.solves, "instance == 'city-7' and max_vehicles == 5000", status="time_limit", bound=100
    )
    write_csv(
        layout.instance(slug(MARKUP)) / "dropped.csv", ["reason", "rows"], [(MARKUP, 1234), ("late", 0)]
    )
    build_report(layout, [write_plan(layout, city, MARKUP, 400, status="time_limit")])
    return layout.report


@pytest.fixture(scope="module")
def smallest(tmp_path_factory):
    """One instance without coordinates, one strategy, one cell, the LP alone, and a plan with no vehicle."""
    city = with_stations(cities(1)[0], coordinates=None)
    single = {
        "strategies": [{"name": "BS", "every": 60}],
        "relocations": [0],
        "vehicles": [0],
        "models": ["lp"],
    }
    layout = write_results(
        tmp_path_factory.mktemp("smallest"), [city], report={"prices": prices(0, 0, 0)}, **single
    )
    build_report(layout, [write_plan(layout, city, "BS", 0)])
    return layout.report


def source(report):
    return report.read_text(encoding="utf-8")


def words(report):
    return " ".join(unescape(re.sub("<[^>]*>", " ", source(report).partition("<body>")[2])).split())


def opening(report):
    return words(report).partition("The best cases: a proven limit")[0]


@pytest.mark.parametrize("extreme", ["largest", "smallest"])
def test_an_extreme_study_stays_readable_and_small_enough_to_mail(request, extreme):
    report = request.getfixturevalue(extreme)
    assert report.stat().st_size < 5_000_000
    assert faults_in_browser(report) == []


def test_names_stay_text_in_the_page(largest):
    assert "<script" not in source(largest)
    assert f"{MARKUP} (every 60 min)" in words(largest)


def test_names_stay_text_in_the_figures(largest):
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)', source(largest))
    drawn = "".join(base64.b64decode(picture).decode() for picture in pictures)
    assert "<script" not in drawn
    assert {MARKUP, "_hidden"} <= set(map(unescape, re.findall(">([^<]*)</text>", drawn)))


def test_unproven_solves_are_flagged_on_the_first_screen_and_listed(largest):
    assert "The time limit stopped 72 of 432,000 calculations and 1 plan." in opening(largest)
    assert "city-7 _hidden ILP 5,000 500" in words(largest)


def test_a_proven_study_is_not_flagged(smallest):
    assert "not proven" not in words(smallest).lower()


def test_a_study_without_the_ilp_says_that_it_counts_fractions(smallest):
    assert "These figures allow fractions of vehicles" in words(smallest)


def test_dropped_rows_are_listed_with_their_reason(largest):
    assert f"Reason Rows {MARKUP} 1,500 of 2,734 rows kept {MARKUP} 1,234" in words(largest)


def test_a_log_that_was_scaled_or_largely_lost_is_flagged_on_the_first_screen(largest):
    assert "Demand was scaled to 200% of what the log shows" in opening(largest)
    assert "Of 2,734 trips on the days studied, 1,234 (45.1%) could not be used" in opening(largest)


def test_a_partial_day_is_flagged_on_the_first_screen_and_the_imports_warnings_are_shown(largest):
    assert f"The trip log covers only part of {MARKUP}" in opening(largest)
    assert f"The file {MARKUP} is odd." in words(largest)


def test_an_assumed_speed_is_stated(largest):
    assert "comes from the distances between stations, at an assumed 25 km/h." in words(largest)


def test_stations_without_coordinates_are_counted_under_the_map(largest):
    assert "Left off for lack of coordinates: 7 stations." in words(largest)


def test_an_instance_without_coordinates_gets_its_plan_and_a_sketch_for_a_map(smallest):
    assert {file.name for file in (smallest.parent / "figures/plans").iterdir()} == {
        "city-0.BS.R0-C0.fleet.png",
        "city-0.BS.R0-C0.fleet.pdf",
        "city-0.BS.R0-C0.sketch.png",
        "city-0.BS.R0-C0.sketch.pdf",
        "city-0.BS.R0-C0.map.geojson",
    }
    assert "This plan serves 0 of 100 requests" in words(smallest)


def test_the_whole_work_list_can_be_saved_from_the_page(largest):
    (saved,) = re.findall(r'href="data:text/csv;base64,([^"]*)', source(largest))
    assert base64.b64decode(saved) == next(largest.parent.rglob("work_list.csv")).read_bytes()


def test_the_config_and_versions_are_in_the_page(smallest):
    assert "service_level: 0.8" in words(smallest)
    assert "python 3.11.7" in words(smallest)

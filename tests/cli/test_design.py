"""`carshare design`, and the same in Python."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import carshare
from carshare.cli import main
from carshare.live.places.trials import spread_evenly
from carshare.planning.places.search import DesignSearch
from tests.cases import hand_made
from tests.designs import village_days

HOURLY = carshare.Strategy(every=60)
CELL = ["--every", "60", "--relocations", "3", "--vehicles", "8"]


@pytest.fixture(scope="module")
def days():
    return village_days()


@pytest.fixture
def run(days, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for day in days:
        carshare.write_instance(day, day.name)
    return lambda *flags: CliRunner().invoke(main, ["design", *flags, "--out", "new"])


def test_the_files_hold_the_design_and_its_totals(run, tmp_path):
    result = run("day*", *CELL, "--add", "2")
    assert result.output.startswith(
        "Unlimited places would serve 5 more trips a day in the best case (12.8%)."
    )
    summary = json.loads((tmp_path / "new" / "design.json").read_text())
    assert [summary[key] for key in ("served_before", "served", "bound", "status")] == [
        117,
        128,
        128,
        "optimal",
    ]
    assert (tmp_path / "new" / "places.csv").read_text().startswith("station,capacity,new_capacity\nS00,2,")
    places = pd.read_csv("new/places.csv")
    assert places.new_capacity.sum() - places.capacity.sum() == summary["built"] == 2


def test_the_live_figures_are_those_of_simulate(run, days):
    result = run(
        "day1", "day2", "--test", "day3", *CELL, "--add", "2", "--seeds", "4", "--walk-metres", "5000"
    )
    assert "An even spread of 2 more places serves" in result.output
    live = pd.read_csv("new/live.csv").set_index("places")
    capacities = {
        "today": days[0].stations.capacity,
        "unlimited": 8,
        "even": [3, 1, 4, 1, 2, 2],
        "design": pd.read_csv("new/places.csv").new_capacity,
    }
    for name, capacity in capacities.items():
        *train, test = (day.with_stations(capacity=capacity) for day in days)
        expected = carshare.simulate([test], HOURLY, 3, 8, train=train, seed=4, walk_metres=5000, bound=False)
        assert live.served[name] == expected.served


def test_ample_places_are_not_the_problem(run, days):
    carshare.write_instance(days[0].with_stations(capacity=8), "ample")
    output = run("ample", *CELL, "--add", "5").output
    assert "places are not the problem" in output
    assert "The design changes nothing." in output


def test_ctrl_c_writes_the_best_design_so_far(run, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(DesignSearch, "_search_fractions", interrupt)
    assert run("day*", *CELL, "--add", "2").exit_code == 130
    summary = json.loads((tmp_path / "new" / "design.json").read_text())
    assert (summary["served"], summary["bound"], summary["status"]) == (117, 132, "interrupted")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["other"], "days day1 and other have different stations"),
        (["--test", "other"], "days day1 and other have different stations"),
        (["--add", "-1"], "--add"),
        (["--move", "-1"], "--move"),
        (["--shift", "1@06:00-22:00"], "a design of places cannot have drivers' shifts"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(run, tmp_path, flags, message):
    carshare.write_instance(hand_made([1, 1], [], steps=24, step_minutes=60), "other")
    result = run("day1", *CELL, *flags)
    assert result.exit_code == 2
    assert message in result.output
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("budget", ["add", "move"])
def test_a_negative_budget_is_refused_in_python(days, budget):
    with pytest.raises(carshare.InputError, match=f"{budget}: -1 is not a valid budget"):
        carshare.design(days, HOURLY, 3, 8, **{budget: -1})


def test_an_even_spread_keeps_to_the_limits_of_stations():
    stations = replace(hand_made([4, 2, 0], []).stations, max_capacity=np.array([5, 6, 1]))
    assert spread_evenly(stations, 3).tolist() == [5, 4, 0]
    assert spread_evenly(stations, 99).tolist() == [5, 6, 1]

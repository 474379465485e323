"""The whole decision on a small service."""

import csv
import io
from dataclasses import replace
from itertools import pairwise

import pytest
from click.testing import CliRunner

import carshare
from carshare.answers.decision.crews import Candidate, paid_hours
from carshare.answers.decision.printing import write_sheets
from carshare.answers.decision.trials import Conditions, Trials
from carshare.cli import dispatch
from carshare.cli.simulate import day_folders
from carshare.io.cache import Cache
from carshare.live.evaluator import Evaluator
from carshare.model.instance import Demands
from carshare.model.live_rules import PLAIN_RULES
from carshare.sources.history.today import Today
from tests.answers.decision.cases import HOURLY, PRICES, assert_simulates_again, decide_on, sample_of

TODAY = Today(days=7, vehicles=9, relocations=4, trips=22, requests=40, requests_low=38, requests_high=42)
WEEK = sample_of(7, logged_trips=[22] * 7, is_estimated=True)
GOALS = {"service_level": [0.8, 0.7], "prices": PRICES}


@pytest.fixture(scope="module")
def cache_file(tmp_path_factory):
    return tmp_path_factory.mktemp("decision") / "cache"


@pytest.fixture(scope="module")
def outcome(cache_file):
    return decide_on(WEEK, today=TODAY, cache=Cache(cache_file), **GOALS)


@pytest.fixture(scope="module")
def recommended(outcome):
    (option,) = (option for option in outcome.options if option.recommended)
    return option


def test_each_goal_is_met_and_no_option_beats_another_at_its_own(outcome):
    as_today, high, low, most_profit = outcome.options
    assert [option.goal for option in outcome.options] == ["as_today", *["service_level"] * 2, "profit"]
    assert all(option.reached for option in outcome.options)
    assert (as_today.trips >= 22, high.share >= 0.8, low.share >= 0.7) == (True, True, True)
    assert as_today.cost <= low.cost <= high.cost
    assert most_profit.profit == max(option.profit for option in outcome.options)


def test_simulating_each_option_again_finds_its_figures(outcome):
    days = {day.name: day for day in WEEK.days}
    for option in outcome.options:
        assert_simulates_again(option.model_dump(), outcome.decision.model_dump(), days, HOURLY, PRICES)


def test_the_figures_of_an_option_agree_with_each_other(outcome):
    today = outcome.decision.baseline
    assert today.cost == pytest.approx(9 * 20 + 4 * 1 + 2 * 2, abs=4 * 0.01 * 120)
    for option in outcome.options:
        assert option.share_worst_day <= option.share < option.share_high
        assert option.share_low == pytest.approx(option.share - option.margin_of_days)
        assert option.share == pytest.approx((5 * option.share_weekday + 2 * option.share_weekend) / 7)
        assert sum(station.trips for station in option.stations) == pytest.approx(option.trips)
        assert option.change.vehicles == option.vehicles - 9
        assert option.change_in_year.profit == pytest.approx(365 * (option.profit - today.profit))
        (curve,) = (curve for curve in outcome.decision.curves if curve.shifts == option.shifts)
        assert curve.shares[curve.vehicles.index(option.vehicles)] == option.share


def test_hindsight_limits_the_recommendation(recommended):
    assert recommended.share + recommended.allowance <= recommended.share_limit <= 1


def test_no_much_cheaper_fleet_and_crew_reach_the_level():
    sample = sample_of(4)
    (option,) = decide_on(sample, service_level=0.8, shifts=["06:00-22:00"], vehicles_per_driver=1).options
    conditions = Conditions(sample=sample, strategy=HOURLY, rules=PLAIN_RULES, cache=Cache(None))
    trials = Trials(conditions, sample.blocked_folds(), seed=0)
    cheaper = 0.85 * (option.vehicles + option.driver_hours / 8)
    for shifts in [(), *([(f"{drivers}@06:00-22:00",) for drivers in range(1, 5)])]:
        vehicles = max(0, int(cheaper - paid_hours(shifts) / 8))
        assert trials.tally(Candidate(vehicles, shifts)).usage.trips.sum() < 0.8 * sample.requests.sum()
    assert (option.cost, option.profit, option.change) == (None, None, None)


def test_other_prices_with_the_same_choices_simulate_nothing(outcome, cache_file, monkeypatch):
    monkeypatch.setattr(Evaluator, "train", lambda *_: pytest.fail("a policy was trained again"))
    doubled = GOALS | {"prices": {name: 2 * price for name, price in PRICES.items()}}
    for _ in range(2):
        again = decide_on(WEEK, today=TODAY, cache=Cache(cache_file), **doubled)
        assert [option.cost for option in again.options] == [2 * option.cost for option in outcome.options]


def test_a_station_that_cannot_be_served_is_named_and_a_goal_out_of_reach_says_so():
    sample = sample_of(2)
    stations = sample.days[0].stations
    closed = replace(stations, capacity=stations.capacity * [0, 1, 1, 1, 1, 1], zones=tuple("aabbbb"))
    outcome = decide_on(
        replace(sample, days=[replace(day, stations=closed) for day in sample.days]), service_level=1
    )
    (option,) = outcome.options
    assert (option.reached, option.recommended, outcome.decision.reason) == (False, True, "closest")
    assert [station.station for station in option.given_up] == [stations.ids[0]]
    assert {town.town: town.stations for town in option.towns} == {"a": 2, "b": 4}


def test_todays_trips_are_no_more_than_todays_fleet_serves_in_the_simulator():
    sample = sample_of(2, logged_trips=[40, 40])
    outcome = decide_on(sample, today=TODAY, service_level=0.3)
    as_today = outcome.options[0]
    assert as_today.target_trips == pytest.approx(outcome.decision.baseline.simulated_trips)
    assert as_today.target_trips <= as_today.trips < 40
    assert as_today.recommended


def test_the_range_covers_both_ends_of_the_estimate():
    sample = sample_of(2, is_estimated=True)
    doubled = [
        replace(day, demands=Demands(**vars(day.demands) | {"count": 2 * day.demands.count}))
        for day in sample.days
    ]
    (option,) = decide_on(
        replace(sample, other_levels={"low": sample.days, "high": doubled}), service_level=0.5
    ).options
    assert option.share_high == pytest.approx(min(1, option.share + option.margin_of_days))
    assert option.share_low < option.share - option.margin_of_days - 0.05 or option.share_low == 0


def test_the_sheet_and_the_dispatch_command_are_those_of_the_policy(
    outcome, recommended, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for day, folder in zip(WEEK.days, WEEK.folders, strict=True):
        carshare.write_instance(day, folder)
    sheet = outcome.decision.sheets[0]
    words = sheet.dispatch
    patterns = [tmp_path / value for flag, value in pairwise(words) if flag == "--train"]
    assert [folder.name for folder in day_folders(patterns)] == [day.name for day in WEEK.days[:5]]

    strategy = replace(HOURLY, shifts=recommended.shifts)
    run = carshare.simulate(
        WEEK.days[5:], strategy, None, recommended.vehicles, train=WEEK.days[:5], bound=False
    )
    levels = run.table("stock_levels").query("hour in @sheet.hours")
    assert levels.bring_below.tolist() == [low for station in sheet.stations for low in station.low]
    assert levels.take_above.tolist() == [high for station in sheet.stations for high in station.high]

    full = sheet.stations[0]
    stock = [f"{station.station},{station.capacity if station is full else 0}" for station in sheet.stations]
    (tmp_path / "stock.csv").write_text("\n".join(["station,vehicles", *stock]))
    finished = CliRunner().invoke(dispatch.command, [*words[2:-1], "stock.csv"], catch_exceptions=False)
    assert {move["origin"] for move in csv.DictReader(io.StringIO(finished.stdout))} == {full.station}


def test_the_printed_sheet_shows_names_as_text(outcome, tmp_path):
    sheet = outcome.decision.sheets[0]
    named = sheet.model_copy(update={"stations": (sheet.stations[0].model_copy(update={"name": "=<b>"}),)})
    renamed = outcome.model_copy(
        update={"decision": outcome.decision.model_copy(update={"sheets": (named,)})}
    )
    write_sheets(renamed, page=tmp_path / "sheet.html", table=tmp_path / "stock.csv")
    assert "<th>=&lt;b&gt;</th>" in (tmp_path / "sheet.html").read_text(encoding="utf-8")
    rows = list(csv.DictReader((tmp_path / "stock.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["name"], row["hour"]) for row in rows] == [("'=<b>", hour) for hour in sheet.hours]

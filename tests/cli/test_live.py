"""The command `simulate`."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from carshare import write_instance
from carshare.cli import main
from tests.cases import hand_made

SIMULATE = "simulate days/3 --every 240 --relocations 2 --vehicles 2 --out live"
# At noon two customers want to go from A to B.
DAY = hand_made([3, 3, 3], [(0, 1, 3, 1, 2)], names=("Abbey", "=Bridge", "Castle"))


@pytest.fixture
def carshare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in (1, 2):
        write_instance(DAY, f"days/{number}")
    write_instance(replace(DAY, demands=hand_made([3, 3, 3], [(0, 1, 3, 1, 3)]).demands), "days/3")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_simulate_writes_its_folder_and_sums_it_up(carshare):
    result = carshare(f"{SIMULATE} --train days/1 --train days/2*")
    assert "Training days: 2.\nThe policy learned serves 2 of 3 requests" in result.stdout
    assert Path("live/start.csv").read_text() == "station,vehicles\nA,2\nB,0\nC,0\n"
    assert Path("live/events.csv").read_text().splitlines()[:4] == [
        "day,step,kind,origin,destination,duration,outcome,pickup,dropoff,charge_km",
        *(f"1,3,trip,A,B,1,{outcome}" for outcome in ("served,A,B,", "served,A,B,", "no_vehicle,,,")),
    ]
    assert "B,'=Bridge,3,1,00:00," in Path("live/stock_levels.csv").read_text()
    assert json.loads(Path("live/summary.json").read_text())["hindsight_bound"] == 2


@pytest.mark.parametrize(
    ("more", "message"),
    [("", "Name some with --train"), ("--train week/*", "no folder matches"), ("--train days", "is missing")],
)
def test_simulate_refuses_bad_input_and_writes_nothing(carshare, more, message):
    result = carshare(f"{SIMULATE} {more}")
    assert (result.exit_code, message in result.stderr, Path("live").exists()) == (2, True, False)


def test_simulate_does_not_replace_a_users_file(carshare):
    Path("live").mkdir()
    Path("live/events.csv").write_text("mine")
    assert "did not write" in carshare(f"{SIMULATE} --policy none").stderr
    assert Path("live/events.csv").read_text() == "mine"


def test_simulate_takes_shifts_in_place_of_a_budget(carshare):
    crew = "--train days/[12] --shift 1@00:00-12:00 --staff-travel-factor 1"
    assert carshare(f"simulate days/3 days/3 {crew} --vehicles 2 --out live").exit_code == 0
    assert "\n2,1,00:00-12:00,drive,B,A," in Path("live/staff.csv").read_text()


def test_simulate_hands_the_solvers_options_to_the_plan_policy(carshare):
    follow = f"{SIMULATE} --train days/1 --policy plan --solver highs --gap 0.01"
    assert "serves 2 of 3" in carshare(follow).stdout
    assert "serves 0 of 3" in carshare(f"{follow} --time-limit 1e-9").stdout

"""The options of a real run, from a made-up operator's files."""

import json
import subprocess
import sys

import carshare
from benchmarks.made_up import MadeUpOperator
from tests.answers.decision.cases import PRICES, assert_simulates_again

ANSWERS = ("--", "results/tiny/answers.json")
WALKING = {"walk_metres": 500}


def test_the_options_of_a_log_simulate_again_and_new_goals_solve_no_grid(project):
    operator = MadeUpOperator(
        stations=6, vehicles=10, requests_per_day=70, moves_per_day=3, side_km=3, **WALKING
    )
    operator.run(days=3).write(project.folder)
    files = {name: f"{name}.csv" for name in ("trips", "stations", "status")}
    days = {"days": ["2025-05-05..2025-05-07"], "step_minutes": 30, "demand": "estimated"}
    project.config["instances"] = [{"import": files | days | WALKING}]
    project.run(*ANSWERS)

    project.config["report"] = {"service_level": [0.8, 0.6], "prices": PRICES}
    assert project.run(*ANSWERS).keys() == {
        "find_options",
        "find_best_case",
        "plan_best_case",
        "join_answers",
    }
    answers = json.loads((project.results / "answers.json").read_text())
    (today,) = project.results.glob("history/*/today.json")
    assert answers["today"] == json.loads(today.read_text())
    assert [option["service_level"] for option in answers["options"]] == [None, 0.8, 0.6, None]
    assert sum(option["recommended"] for option in answers["options"]) == 1

    decision = answers["decision"]
    assert decision["requests_low"] < decision["requests"] < decision["requests_high"]
    instances = {
        folder.name: carshare.read_instance(folder) for folder in project.results.glob("instances/*")
    }
    for option in answers["options"]:
        assert_simulates_again(option, decision, instances, carshare.Strategy(every=60), PRICES, **WALKING)

    (sheet,) = decision["sheets"]
    stock = [f"{station['station']},{station['start']}" for station in sheet["stations"]]
    (project.folder / "stock.csv").write_text("\n".join(["station,vehicles", *stock]))
    assert "--walk-metres=500.0" in sheet["dispatch"]
    subprocess.run(
        [sys.executable, "-m", *sheet["dispatch"][:-1], "stock.csv"], cwd=project.folder, check=True
    )

"""Whole studies, against the reference values and the library."""

import json
import re

import pandas as pd
import pytest

from carshare import Strategy, read_instance, solve
from tests.cases import reference_folder
from tests.workflow.conftest import TINY

KEYS = ["every_minutes", "max_relocations", "max_vehicles"]


def assert_reference_values(project, folder):
    served = project.solves().pivot(index=KEYS, columns="model", values="served")
    expected = pd.read_csv(folder / "expected.csv").set_index(KEYS).loc[served.index]
    assert served.to_numpy() == pytest.approx(expected[served.columns].to_numpy(), abs=1e-6)


def test_a_real_day_runs_to_tables_figures_and_a_plan(project):
    folder = reference_folder("bay-area-day")
    project.config |= {
        "instances": [{"folder": str(folder)}],
        "strategies": [{"name": "two-hourly", "every": 120}],
        "relocations": [0, 40],
        "vehicles": [25, 50],
        "plans": [{"relocations": 0, "vehicles": 50}],
    }
    project.run()
    assert_reference_values(project, folder)
    everyone = pd.read_parquet(project.results / "all_demands.parquet")
    assert everyone.iloc[0, :5].tolist() == ["bay-area-day", "two-hourly", True, 137, 186]
    plan = json.loads((project.results / "plans/bay-area-day/two-hourly/R0-C50/plan.json").read_text())
    assert plan["served"] == 560
    assert {file.suffix for file in (project.results / "tables").iterdir()} == {".csv", ".md", ".tex"}
    assert {".png", ".pdf"} <= {file.suffix for file in (project.results / "figures").iterdir()}
    assert {"mip", "highsbox", "cbcbox"} <= json.loads((project.results / "versions.json").read_text()).keys()


def test_the_direct_method_gives_the_optima_of_the_stored_instance(project):
    project.config |= {"method": "direct", "solver": "CBC", "vehicles": [3]}
    project.solve()
    (folder,) = (project.results / "instances").iterdir()
    expected = solve(read_instance(folder), Strategy(every=60), [0, 4], 3)
    assert set(project.solves().method) == {"direct"}
    assert project.solves().served.tolist() == pytest.approx(expected.served.tolist())


def test_a_bad_config_gets_one_message_and_starts_no_job(project):
    project.config["vehicle"] = [1]
    finished = project.attempt()
    assert finished.returncode == 2
    assert "study.yaml: unknown key 'vehicle'. Did you mean 'vehicles'?" in finished.stdout
    assert "Traceback" not in finished.stdout
    assert not project.results.exists()


def test_an_import_warning_reaches_the_terminal(project):
    (project.folder / "stations.csv").write_text("id,capacity,lat,lon\nA,2,48.1,11.5\nB,2,48.11,11.51\n")
    trips = [f"2024-05-13 08:00,2024-05-13 09:00,{ends}" for ends in ("A,B", "B,A", "A,B", "A,gone")]
    (project.folder / "trips.csv").write_text("\n".join(["start,end,start station,end station", *trips]))
    source = {"trips": "trips.csv", "stations": "stations.csv", "days": ["2024-05-13"]}
    project.config["instances"] = [{"import": source}]
    printed = project.attempt("--", "results/tiny/work/2024-05-13/instance.npz").stdout
    assert re.search(r"^Warning: .*25%.*\n +Instance 2024-05-13\. Log: ", printed, re.MULTILINE), printed


def test_a_gap_lets_solves_stop_early_and_the_headline_still_reaches_its_level(project):
    project.config["gap"] = 0.3
    project.run("--", "results/tiny/answers.json")
    solves, best = project.solves(), json.loads((project.results / "answers.json").read_text())["best_case"]
    assert set(solves.status) == {"optimal", "within_gap"}
    assert (solves.served >= 0.7 * solves.bound).all()
    (folder,) = (project.results / "instances").iterdir()
    exact = solve(
        read_instance(folder), Strategy(every=60), best["relocations"], best["vehicles"], models="ilp"
    )
    assert exact.served.item() >= best["served"] >= 24


def test_a_study_of_many_short_solves_gives_the_optima_of_the_api_and_names_a_bad_instance(project):
    """Its jobs are forked from one process."""
    cities = TINY["instances"][0]["generate"] | {"count": 10}
    bad = {"name": "bad", "generate": cities | {"count": 1, "max_trip_km": 0.01}}
    project.config |= {
        "instances": [{"generate": cities}, bad],
        "strategies": [{"every": 60}, {"every": 240}],
    }
    failed = project.attempt("--", "results/tiny/solves.parquet")
    assert failed.returncode == 2
    assert "Instance bad-000. Log: " in failed.stdout

    project.config["instances"].remove(bad)
    assert project.solve() == {"aggregate_graphs": 1, "aggregate_results": 1}
    days = map(read_instance, sorted(project.results.glob("instances/n6*")))
    expected = pd.concat(
        solve(day, [Strategy(every=60), Strategy(every=240)], [0, 4], [2, 6]) for day in days
    )
    assert project.solves().served.tolist() == expected.served.tolist()

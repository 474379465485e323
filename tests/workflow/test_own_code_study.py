"""The shipped study with a generator, a model and a policy of the user's."""

import re
import runpy
import shutil

import pandas as pd
import pytest
import yaml

from carshare import Strategy, build_model, simulate
from tests.workflow.conftest import CHECKOUT

OWN = runpy.run_path(str(CHECKOUT / "config" / "own_code.py"))
DAYS = [OWN["make_valley"](index=0, day=day) for day in range(3)]
HOURLY = Strategy(every=60)


@pytest.fixture(scope="module")
def study(module_project):
    """Run the study, with a file for each hook, and a plan of the user's model."""
    text = (CHECKOUT / "config" / "own-code.yaml").read_text()
    for file, name in {"cities.py": "make_valley", "model.py": "limit", "policy.py": "Fill"}.items():
        shutil.copy(CHECKOUT / "config" / "own_code.py", module_project.folder / file)
        text = text.replace(f"config/own_code.py:{name}", f"{file}:{name}")
    plan = {"relocations": 24, "vehicles": 12, "strategy": "one at a time"}
    module_project.config = yaml.safe_load(text) | {"plans": [plan]}
    module_project.run()
    return module_project


def test_the_model_is_solved_as_in_python_and_binds(study):
    solves = study.solves().query("model == 'ilp' and max_vehicles == 12")
    served = solves.pivot(index="instance", columns="strategy", values="served")
    for day, row in zip(DAYS, served.to_dict("records"), strict=True):
        built = build_model(day, HOURLY, 24, 12)
        OWN["limit_departures"](built, most=1)
        built.model.optimize()
        assert row["one at a time"] == built.plan().served <= row["hourly"]
    assert served["one at a time"].sum() < served["hourly"].sum()
    assert set(solves.status) == {"optimal"}


def test_the_plan_keeps_to_the_model(study):
    (file,) = study.results.glob("plans/*/one_at*/*/moves.csv")
    assert pd.read_csv(file).query("kind == 'relocation'").groupby("step").size().max() == 1


def test_the_policy_is_simulated_as_in_python_and_reported(study):
    live = pd.read_parquet(study.results / "live.parquet")
    own = live.query("policy == 'policy.py:FillTheEmptiest' and max_vehicles == 12")
    run = simulate(DAYS[2:], HOURLY, 24, 12, policy=OWN["FillTheEmptiest"](), train=DAYS[:2], bound=False)
    assert (own.served.tolist(), own.relocations.tolist()) == ([run.served], [run.relocations])
    assert set(live.strategy) == {"hourly"}
    page = (study.results / "report.html").read_text()
    assert "FillTheEmptiest" in page
    assert "one at a time" in page


def test_an_edit_runs_only_its_jobs_and_an_error_shows_the_users_line(study):
    model = study.folder / "model.py"
    model.write_text(model.read_text().replace("<= most", "<= most / 0"))
    planned = study.run("--dry-run")
    assert planned["solve_own_model"] == 6
    assert not planned.keys() & {"generate_own_instance", "build_graph", "solve_grid", "simulate_grid"}

    policy = study.folder / "policy.py"
    policy.write_text(policy.read_text().replace("now.parked.argmax()", "now.parkd.argmax()"))
    failed = study.attempt("--", "results/own-code/live.parquet")
    assert failed.returncode == 1
    assert len(re.findall(r"^(local)?rule simulate_grid:", failed.stdout, re.MULTILINE)) == 1
    assert "in relocate\n    fullest = int(now.parkd.argmax())" in failed.stdout

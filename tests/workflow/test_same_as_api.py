"""With any key at another value than its default, a study gives what the Python API gives."""

import json
import runpy
import shutil
from dataclasses import fields, replace

import pandas as pd
import pytest
import yaml
from pydantic import BaseModel

import carshare
from benchmarks.made_up import MadeUpOperator
from carshare.io.packed import load_instance
from carshare.solver.options import Options
from carshare.study.config import StudyConfig
from carshare.study.jobs import Jobs
from carshare.study.layout import slug
from carshare.study.study import load_study
from tests.release.surface import digest
from tests.workflow.conftest import CHECKOUT

RELEASES = [CHECKOUT / "tests" / "release" / name / "inputs" for name in ("v1", "v2")]
SOLVING = {"solver": "cbc", "time_limit": 600, "gap": 0.2}
LIVE_RULES = {
    "walk_metres": 20_000,
    "return_metres": 30_000,
    "range_km": 150,
    "km_per_hour": 60,
    "charge_km_per_hour": 10,
}
SMALL = {"count": 1, "stations": 6, "demands": 40, "steps": 24, "step_minutes": 60}
STRATEGIES = [
    {"name": "slow", "every": 60, "windows": ["05:00-22:00"], "times": ["03:00"], "max_minutes": 120,
     "staff_travel_factor": 8, "routes": [["*", "suburb"], ["centre", "*"]]},
    {"name": "crew", "shifts": ["1@06:00-22:00"], "staff_travel_factor": 0.5, "within_zones": True},
]  # fmt: skip
WHOLE = {
    "study": "whole",
    "title": "Every key, changed",
    "instances": [{"folder": f"day{number}"} for number in range(4)],
    "strategies": STRATEGIES,
    "relocations": [12],
    "vehicles": [3, 8],
    "models": ["ilp"],
    **SOLVING,
    "cross_check": 1,
    "plans": [
        {"instance": "day1", "strategy": strategy["name"], "relocations": 12, "vehicles": 8}
        for strategy in STRATEGIES
    ],
    "live": {
        "policies": ["plan"],
        "seeds": [5],
        "training_share": 0.5,
        "separate_weekends": False,
        "folders": True,
        "bound": False,
        **LIVE_RULES,
    },
    "design": {
        "add": [2],
        "move": 3,
        "strategy": "slow",
        "relocations": 6,
        "vehicles": 20,
        "gap": 0.01,
        "time_limit": 500,
        "cost_per_place": 1,
    },
    "report": {
        "service_level": [0.5, 0.6],
        "shifts": ["06:00-18:00"],
        "vehicles_per_driver": 4,
        "tolerated_loss": 0.1,
        "prices": {
            "revenue_per_trip": 9,
            "cost_per_vehicle": 20,
            "cost_per_relocation": 0,
            "revenue_per_minute": 0.1,
            "cost_per_relocation_minute": 0.05,
            "cost_per_driver_hour": 3,
            "currency": "EUR",
        },
    },
}
PRICES = {
    "revenue_per_trip": 2,
    "revenue_per_minute": 0.3,
    "cost_per_vehicle": 25,
    "cost_per_relocation": 1.5,
    "cost_per_relocation_minute": 0.2,
}
DIRECT = {
    "study": "direct",
    "instances": [{"generate": SMALL}],
    "strategies": [{"every": 120}],
    "relocations": [4],
    "vehicles": [5],
    "method": "direct",
    "time_limit": 1e-6,
    "objective": "profit",
    "prices": PRICES | {"cost_per_driver_hour": 3, "currency": "EUR"},
    "headline": False,
}
OWN_CODE = CHECKOUT / "config" / "own_code.py"
CHANGED = {
    "study": "changed",
    "instances": [
        {
            "python": {"function": f"{OWN_CODE}:make_valley", "count": 2, "days": 1},
            "places": "places.csv",
            "extra_places": 1,
            "total_chargers": 2,
        },
        {
            "generate": SMALL | {"places": {"S0": 0}},
            "chargers": 1,
            "sweep": {"cost_per_vehicle": [5, 50], "chargers": [1, 2]},
        },
    ],
    "strategies": [{"every": 120}],
    "relocations": [4],
    "objective": "profit",
    "prices": PRICES,
    "vehicles": [9],
}
ESTIMATED = {
    **{name: f"made-up/{name}.csv" for name in ("trips", "stations", "status")},
    "days": ["2025-05-06"],
    "timezone": "UTC",
    "status_timezone": "UTC",
    "demand": "estimated",
    "walk_metres": 900,
    "return_metres": 2000,
}


def source_config(release):
    """The sources of a release's record, which has every key of that release."""
    sources = yaml.safe_load((release / "study.yaml").read_text())["instances"]
    for source in sources:
        if "import" in source:
            source["import"]["max_speed_kmh"] = 500
    if release == RELEASES[-1]:
        sources.append({"name": "estimated", "import": ESTIMATED})
    return {"study": "sources", "instances": sources, "strategies": [{"every": 60}]}


def keys_off_their_defaults(settings):
    """Yield each class of settings within these, with each key and whether it is off its default."""
    for key, field in type(settings).model_fields.items():
        value = getattr(settings, key)
        yield (type(settings).__name__, key), value != field.default
        for item in value if isinstance(value, tuple) else [value]:
            if isinstance(item, BaseModel):
                yield from keys_off_their_defaults(item)


def test_the_configs_here_set_every_key():
    more = {"instances": [{"generate": {"extra_places": 1}}]}  # The record sweeps this key from its default.
    styled = {"report": {"style": "journal.mplstyle"}}  # `test_profit_study.py` runs this key.
    own_code = yaml.safe_load(OWN_CODE.with_name("own-code.yaml").read_text())  # It has its own tests.
    configs = [CHANGED, own_code, WHOLE, DIRECT, styled, more, *map(source_config, RELEASES)]
    found = [pair for config in configs for pair in keys_off_their_defaults(StudyConfig(**config))]
    changed = {key for key, is_off in found if is_off}
    # The roles of columns travel together, as the one key `columns`.
    assert {key for key, _ in found if key not in changed and key[0] != "Columns"} == set()


@pytest.mark.parametrize("release", RELEASES, ids=["v1", "v2"])
def test_every_source_gives_the_instances_of_the_api(project, release, monkeypatch):
    shutil.copytree(release, project.folder, dirs_exist_ok=True)
    monkeypatch.chdir(project.folder)
    MadeUpOperator(stations=6, vehicles=10, requests_per_day=100).run(days=3).write(
        project.folder / "made-up"
    )
    project.config = source_config(release)
    project.run("--", "results/sources/graphs.parquet")

    rows = pd.read_parquet(project.results / "instances.parquet")
    for source, (_, made) in zip(
        project.config["instances"], rows.groupby("source", sort=False), strict=True
    ):
        for row in made.itertuples():
            in_the_study = load_instance(project.results / "work" / slug(row.instance) / "instance.npz")
            expected = instance_by_the_api(source, row)
            assert digest(in_the_study) == digest(replace(expected, name=row.instance))


def instance_by_the_api(source, row):
    if "folder" in source:
        return carshare.read_instance(source["folder"])
    keys = source.get("generate") or source["import"]
    keys = keys | {key: int(getattr(row, key)) for key in source.get("sweep", {})}
    others = {key: keys[key] for key in keys.keys() - {"count", "days", "weeks", "weekdays_only"}}
    if "generate" in source:
        return carshare.generate(int(row.replicate), **others)
    return carshare.import_trips(**{"week" if "weeks" in keys else "day": row.replicate}, **others)


@pytest.fixture(scope="module")
def whole(module_project):
    """The study WHOLE, run as far as its numbers, and its days."""
    city = {key: value for key, value in SMALL.items() if key != "count"}
    for number, day in enumerate(carshare.generate(days=4, **city)):
        carshare.write_instance(day, module_project.folder / f"day{number}")
    module_project.config = WHOLE
    plans = [f"plans/day1/{strategy['name']}/R12-C8/plan.json" for strategy in STRATEGIES]
    targets = ["answers.json", "live.parquet", "cross_check.csv", "designs.csv", *plans]
    module_project.run("--", *(f"results/whole/{target}" for target in targets))
    module_project.days = [carshare.read_instance(module_project.folder / f"day{n}") for n in range(4)]
    return module_project


def test_the_solves_are_those_of_the_api(whole):
    strategies = [carshare.Strategy(**keys) for keys in STRATEGIES]
    expected = [carshare.solve(day, strategies, [12], [3, 8], models="ilp", **SOLVING) for day in whole.days]
    pd.testing.assert_frame_equal(
        whole.solves().drop(columns="seconds"), pd.concat(expected, ignore_index=True).drop(columns="seconds")
    )
    assert "within_gap" in set(whole.solves().status)
    assert len(pd.read_csv(whole.results / "cross_check.csv")) == 1


@pytest.mark.parametrize("keys", STRATEGIES, ids=lambda keys: keys["name"])
def test_the_plans_are_those_of_the_api(whole, keys, tmp_path):
    carshare.plan(whole.days[1], carshare.Strategy(**keys), 12, 8, **SOLVING).write(tmp_path)
    assert_same_files(whole.results / "plans" / "day1" / keys["name"] / "R12-C8", tmp_path)


def test_the_recommended_plan_is_that_of_the_api(whole, tmp_path):
    answers = json.loads((whole.results / "answers.json").read_text())
    named = answers["plan"]
    day = next(day for day in whole.days if day.name == named["instance"])
    strategy = carshare.Strategy(**STRATEGIES[0])
    carshare.plan(day, strategy, named["relocations"], named["vehicles"], **SOLVING).write(tmp_path)
    assert_same_files(whole.results / "plans" / "recommended", tmp_path)
    assert answers["service_level"] == 0.5
    # Relocations are free, so no smaller fleet is passed over for their sake.
    assert named["vehicles"] == min(fleet["vehicles"] for fleet in answers["fleets"] if fleet["vehicles"])


def assert_same_files(folder, expected):
    files = sorted(expected.iterdir())
    assert len(files) > 5
    for file in files:
        assert (folder / file.name).read_text() == file.read_text(), file.name


def test_live_service_is_that_of_the_api(whole):
    table = pd.read_parquet(whole.results / "live.parquet")
    runs = table.groupby(["strategy", "policy", "max_relocations", "max_vehicles", "seed"])
    assert (len(runs), set(table.seed), table.run_bound.isna().all()) == (2 * 2 * 2, {5}, True)
    for (name, policy, relocations, vehicles, seed), rows in runs:
        (keys,) = (keys for keys in STRATEGIES if keys["name"] == name)
        expected = carshare.simulate(
            whole.days[2:],
            carshare.Strategy(**keys),
            relocations,
            vehicles,
            policy=policy,
            train=whole.days[:2],
            seed=seed,
            bound=False,
            **SOLVING,
            **LIVE_RULES,
        )
        assert (rows.served.sum(), rows.relocations.sum()) == (expected.served, expected.relocations)
        assert (rows.no_charge.sum(), rows.walked.sum()) == (expected.no_charge, expected.walked)
    assert table.no_charge.any()
    assert table.walked.any()


def test_the_design_is_that_of_the_api(whole):
    strategy = carshare.Strategy(**STRATEGIES[0])
    keys = {"add": 2, "move": 3, "gap": 0.01, "solver": "cbc", "seeds": [5], **LIVE_RULES}
    expected = carshare.design(whole.days[:2], strategy, 6, 20, test=whole.days[2:], **keys)
    for name in ("places", "live"):
        written = pd.read_csv(whole.results / "designs" / "add2-move3" / f"{name}.csv")
        pd.testing.assert_frame_equal(written, expected.table(name))


def test_every_job_that_solves_gets_every_option(whole, monkeypatch):
    """The solver and a generous time limit leave no trace in the results."""
    monkeypatch.chdir(whole.folder)
    jobs = Jobs(load_study(WHOLE), fitted_grid=dict)
    solving_jobs = [
        jobs.solve_grid("day0"),
        jobs.plan_cell("day0", "slow"),
        jobs.simulate_grid("folders-all", "slow", "plan"),
        jobs.find_best_case(),
        jobs.plan_best_case(),
        jobs.find_live_fleet(),
    ]
    assert {settings.options for settings in solving_jobs} == {Options(**SOLVING)}
    assert {field.name for field in fields(Options)} == {"method", *SOLVING}


def test_the_direct_method_and_its_time_limit_give_the_rows_of_the_api(project):
    project.config = DIRECT
    project.solve()
    (day,) = map(carshare.read_instance, project.results.glob("instances/*"))
    expected = carshare.solve(
        day,
        carshare.Strategy(every=120),
        4,
        5,
        objective="profit",
        prices=PRICES,
        method="direct",
        time_limit=1e-6,
    )
    pd.testing.assert_frame_equal(project.solves().drop(columns="seconds"), expected.drop(columns="seconds"))
    assert set(expected.status) == {"time_limit"}


def test_changed_stations_and_swept_prices_give_the_rows_of_the_api(project):
    (project.folder / "places.csv").write_text("station,new_capacity\ntown,9\n")
    project.config = CHANGED
    assert project.solve()["solve_grid"] == 4
    make_valley = runpy.run_path(str(OWN_CODE))["make_valley"]
    valleys = [make_valley(index=index, day=0) for index in range(2)]
    city = carshare.generate(**{key: value for key, value in SMALL.items() if key != "count"})
    cases = [(each.with_stations(capacity=[9, *each.stations.capacity[1:] + 1]), PRICES) for each in valleys]
    cases += [
        (city.with_stations(capacity={"S0": 0}), PRICES | {"cost_per_vehicle": cost})
        for cost in (5, 5, 50, 50)
    ]
    every_two_hours = carshare.Strategy(every=120)
    expected = [
        carshare.solve(day, every_two_hours, 4, 9, objective="profit", prices=each) for day, each in cases
    ]
    assert project.solves().profit.tolist() == pd.concat(expected).profit.tolist()
    folders = pd.read_parquet(project.results / "instances.parquet").folder
    chargers = [carshare.read_instance(project.folder / each).stations.chargers.sum() for each in folders]
    assert chargers == [2, 2, 6, 6, 12, 12]
    (project.folder / "places.csv").write_text("station,new_capacity\ntown,8\n")
    planned = project.solve("--dry-run")
    assert (planned["add_places"], planned["generate_own_instance"]) == (2, 0)

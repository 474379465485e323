import json
import tarfile
from pathlib import Path

import pytest

from carshare import InputError, Strategy, generate, read_instance
from carshare.answers.best_case import find_best_case
from carshare.answers.goals import ReportSettings
from carshare.answers.headline import BestCaseOutcome, Headline
from carshare.answers.joining import join_answers
from carshare.answers.live_fleet import SplitFiles, find_live_fleet
from carshare.answers.recommended_plan import plan_best_case
from carshare.common.limits import MAX_BUDGET
from carshare.io.packed import save_instance
from carshare.solver.options import Options
from tests.answers.cases import PLENTY, Enumeration, stored_graphs

HOURLY = Strategy(every=60)
TOWN = (generate(0, name="town", stations=8, demands=120), HOURLY)
RELOCATIONS = [0, 5, 10, 20, 80]


def search(folder, cases, relocations=RELOCATIONS, service_level=0.8, vehicle_worth=5):
    find_best_case(
        graphs=stored_graphs(folder, cases),
        relocations=relocations,
        service_level=service_level,
        vehicle_worth=vehicle_worth,
        options=Options(),
        out=folder / "best-case.json",
    )
    return BestCaseOutcome.read(folder / "best-case.json")


def worth(**costs):
    return ReportSettings(prices={"revenue_per_trip": 9, **costs}).vehicle_worth


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).parents[1] / "release/v2/study.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "results/released"


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ({"cost_per_vehicle": 30, "cost_per_relocation": 12}, 2.5),
        ({"cost_per_vehicle": 30, "cost_per_relocation": 12, "cost_per_driver_hour": 20}, 2.5),
        ({"cost_per_vehicle": 30, "cost_per_driver_hour": 20}, 3),
        ({"cost_per_vehicle": 30, "cost_per_driver_hour": 0}, MAX_BUDGET),
        ({"cost_per_vehicle": 30, "cost_per_relocation": 0}, MAX_BUDGET),
        ({"cost_per_vehicle": 1e12, "cost_per_relocation": 1e-300}, MAX_BUDGET),
        ({"cost_per_vehicle": 0, "cost_per_relocation": 0}, MAX_BUDGET),
        ({"cost_per_vehicle": 0, "cost_per_relocation": 12}, 0),
    ],
)
def test_the_worth_of_a_vehicle_follows_from_any_prices(costs, expected):
    assert worth(**costs) == expected


def test_free_relocations_give_the_smallest_fleet(tmp_path):
    free = worth(cost_per_vehicle=28, cost_per_relocation=0)
    best = search(tmp_path, [TOWN], service_level=0.5, vehicle_worth=free).best_case
    assert best.vehicles == Enumeration([TOWN], 60).fewest_vehicles(80)
    assert best.vehicles < search(tmp_path, [TOWN], service_level=0.5, vehicle_worth=5).best_case.vehicles


def test_free_vehicles_give_the_fewest_relocations_though_the_grid_has_no_such_budget(tmp_path):
    free = worth(cost_per_vehicle=0, cost_per_relocation=12)
    best = search(tmp_path, [TOWN], service_level=0.95, vehicle_worth=free).best_case
    exact = Enumeration([TOWN], 114)
    assert best.relocations > 0
    assert exact.reaches(best.relocations, best.vehicles)
    assert not exact.reaches(best.relocations - 1, PLENTY)
    assert not exact.reaches(best.relocations, best.vehicles - 1)


@pytest.mark.parametrize("relocations", [[0], [MAX_BUDGET]])
def test_a_grid_that_gives_no_scale_for_the_relocations_gets_that_of_auto(tmp_path, relocations):
    outcome = search(tmp_path, [TOWN], relocations, service_level=1)
    assert outcome.best_case.served == 120
    assert all(fleet.relocations < 1000 for fleet in outcome.fleets)


def test_the_plan_is_that_of_the_busiest_instance(tmp_path):
    instances = [generate(0, name=f"n{demands}", stations=8, demands=demands) for demands in (20, 60, 40)]
    files = {instance.name: tmp_path / f"{instance.name}.npz" for instance in instances}
    for instance in instances:
        save_instance(instance, files[instance.name])
    best = search(tmp_path, [(instance, HOURLY) for instance in instances]).best_case
    out = tmp_path / "plan"
    plan_best_case(
        best_case=tmp_path / "best-case.json", instances=files, strategy=HOURLY, options=Options(), out=out
    )
    plan = json.loads((out / "plan.json").read_text())
    assert plan["instance"] == "n60"
    assert (plan["max_relocations"], plan["max_vehicles"]) == (best.relocations, best.vehicles)


def with_the_keys_gained(released_file):
    """The text of a released file, followed by the keys of the decision, which are empty."""
    gained = {"today": None, "options": [], "options_note": None, "decision": None}
    return json.dumps(json.loads(released_file.read_text()) | gained, indent=2) + "\n"


def test_a_released_answers_file_opens_and_is_written_back_as_it_was(released, tmp_path):
    Headline.read(released / "answers.json").write(tmp_path / "answers.json")
    assert (tmp_path / "answers.json").read_text() == with_the_keys_gained(released / "answers.json")


def test_the_released_studys_answers_are_found_again(released, tmp_path):
    names = [
        "town-2024-05-06",
        "town-2024-05-07",
        "town-2024-05-08",
        "matched-2024-11-05",
        "zones-2024-11-05",
    ]
    strategy = Strategy(name="free", every=120)
    cases = [(read_instance(released / "instances" / name), strategy) for name in names]
    search(tmp_path, cases, [0, 3], service_level=0.6)
    days = [released / "work" / name / "instance.npz" for name in names[:3]]
    find_live_fleet(
        splits=[SplitFiles(train=days[:2], test=days[2:])],
        strategy=strategy,
        relocations=[0, 3],
        service_level=0.6,
        policy="learned",
        seed=0,
        options=Options(),
        best_case=tmp_path / "best-case.json",
        out=tmp_path / "live-fleet.json",
    )
    join_answers(
        service_level=0.6,
        best_case=tmp_path / "best-case.json",
        live_fleet=tmp_path / "live-fleet.json",
        solves=released / "solves.parquet",
        all_demands=released / "all_demands.parquet",
        out=tmp_path / "answers.json",
    )
    assert (tmp_path / "answers.json").read_text() == with_the_keys_gained(released / "answers.json")


def test_a_damaged_answers_file_is_named(tmp_path):
    (tmp_path / "answers.json").write_text('{"best_case": ')
    with pytest.raises(InputError, match=r"answers\.json: this file is damaged"):
        Headline.read(tmp_path / "answers.json")

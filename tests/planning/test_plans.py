import csv
import json

import pandas as pd
import pytest
from hypothesis import given

from carshare import Strategy, plan, solve
from tests.cases import ALL, hand_made, random_case, reference, reference_folder, seeds

EVERY_STEP = Strategy(every=240)


def assert_lean_optimum(instance, strategy, relocations, vehicles):
    """Making a plan replays it. This checks its three optima against the grid's."""
    made = plan(instance, strategy, relocations, vehicles)
    fewer_relocations, fewer_vehicles = max(made.relocations - 1, 0), max(made.vehicles - 1, 0)
    grid = {relocations, made.relocations, fewer_relocations}, {vehicles, fewer_vehicles}
    served = (
        solve(instance, strategy, *grid, models="ilp").set_index(["max_relocations", "max_vehicles"]).served
    )
    assert made.status == "optimal"
    assert made.served == served[relocations, vehicles]
    assert not made.relocations or served[fewer_relocations, vehicles] < made.served
    assert not made.vehicles or served[made.relocations, fewer_vehicles] < made.served
    kinds = made.table("moves").kind.tolist()
    assert (kinds.count("trip"), kinds.count("relocation")) == (made.served, made.relocations)
    assert len(made.table("vehicles")) == made.vehicles
    assert made.table("unserved")["count"].sum() == made.demands - made.served
    return made


@pytest.mark.parametrize("name", ALL)
def test_plans_of_the_reference_instances_are_lexicographic_optima(name):
    instance, expected = reference(name), pd.read_csv(reference_folder(name) / "expected.csv")
    for row in expected.sample(4, random_state=0).itertuples():
        cell = row.max_relocations, row.max_vehicles
        assert assert_lean_optimum(instance, Strategy(every=row.every_minutes), *cell).served == row.ilp


@given(seeds)
def test_plans_of_random_instances_are_lexicographic_optima(seed):
    assert_lean_optimum(*random_case(seed), [0, 2, 5, 100][seed % 4], [1, 3, 100][seed % 3])


def test_budgets_to_spare_are_not_spent():
    made = plan(hand_made([5, 5], [(0, 1, 1, 1, 1), (1, 0, 3, 1, 1)]), EVERY_STEP, 50, 50)
    assert (made.served, made.relocations, made.vehicles) == (2, 0, 1)


def test_a_circuit_of_two_days_is_handed_between_two_vehicles():
    made = plan(hand_made([1, 1], [(0, 1, 2, 5, 1), (1, 0, 2, 5, 1)]), EVERY_STEP, 0, 2)
    vehicles = made.table("vehicles")
    assert sorted(vehicles.station) == ["A", "B"]
    assert vehicles[["vehicle", "ready_step", "next_vehicle"]].to_numpy().tolist() == [[1, 1, 2], [2, 1, 1]]
    assert made.table("stock").query("parked > 0").step.tolist() == [1, 1]


def test_the_work_list_has_clock_times_and_names_that_stay_text(tmp_path):
    instance = hand_made([1, 1], [(0, 1, 1, 1, 1)], names=("=1+1", "Gare, côté nord"))
    plan(instance, Strategy(times=["20:00"]), 1, 1).write(tmp_path)
    with (tmp_path / "work_list.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1:] == [["1", "20:00", "00:00", "1", "Gare, côté nord", "'=1+1", "240"]]


def test_an_empty_plan_is_written_whole(tmp_path):
    plan(hand_made([1, 1], [(0, 1, 1, 1, 2)]), EVERY_STEP, 3, 0).write(tmp_path)
    assert (tmp_path / "moves.csv").read_text() == "vehicle,kind,origin,destination,step,duration\n"
    assert (tmp_path / "unserved.csv").read_text().splitlines()[1:] == ["A,B,1,04:00,1,2"]
    assert json.loads((tmp_path / "plan.json").read_text())["served"] == 0


def test_a_plan_out_of_time_says_so():
    assert plan(reference("paper-size"), Strategy(every=10), 40, 40, time_limit=1e-4).status == "time_limit"

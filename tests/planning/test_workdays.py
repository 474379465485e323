import json
from dataclasses import replace

import mip
import pandas as pd
import pytest
from hypothesis import given, settings

from carshare import InputError, SolverError, Strategy, all_demands, plan
from carshare.model.drivers import Leg
from carshare.model.shifts import Shift
from carshare.planning.modelling import build_model
from carshare.planning.replay import replay_drivers
from carshare.planning.tours import Move, Tour
from carshare.planning.workdays import Workday
from tests.cases import hand_made, random_case, reference, seeds
from tests.crews import random_crew_case

DAY = hand_made([1, 1], [(0, 1, 0, 1, 1), (0, 1, 3, 1, 1)], names=("<b>Quay", "Hill"))
MOVES = [("trip", 0, 1, 0, 1), ("relocation", 1, 0, 1, 1), ("trip", 0, 1, 3, 1), ("relocation", 1, 0, 5, 1)]
TOURS = [Tour(0, 0, tuple(Move(*move) for move in MOVES), 0)]
FIRST, BACK, SECOND = Leg(1, 1, 0, 1, True), Leg(2, 0, 1, 2, False), Leg(5, 1, 0, 1, True)


@pytest.mark.parametrize(
    ("shift", "days", "fault"),
    [
        ("1@04:00-24:00", [(FIRST, BACK, SECOND)], None),
        ("1@08:00-24:00", [(FIRST, BACK, SECOND)], "is not there"),
        ("1@04:00-20:00", [(FIRST, BACK, SECOND)], "after the end"),
        ("1@04:00-24:00", [(FIRST, SECOND)], "is not there"),
        ("1@04:00-24:00", [(FIRST, BACK._replace(duration=1), SECOND)], "out of time"),
        ("1@04:00-24:00", [(FIRST,), (SECOND,)], "more drivers"),
        ("2@04:00-24:00", [(FIRST, BACK), (SECOND,)], "for nothing"),
        ("2@04:00-24:00", [(FIRST,), (FIRST,)], "does not make that move"),
        ("1@04:00-24:00", [(FIRST,)], "has no driver"),
    ],
)
def test_the_replay_finds_each_fault_of_a_driver(shift, days, fault):
    workdays = [
        Workday(driver, 0, Shift.parse(shift), legs, tuple(1 if leg.drives else None for leg in legs))
        for driver, legs in enumerate(days, 1)
    ]
    if fault is None:
        assert replay_drivers(DAY, Strategy(shifts=shift), TOURS, workdays) is None
        return
    with pytest.raises(SolverError, match=fault):
        replay_drivers(DAY, Strategy(shifts=shift), TOURS, workdays)


@pytest.mark.parametrize(("factor", "drivers"), [(2, 1), (4, 2)])
def test_a_plan_without_shifts_says_how_many_drivers_it_needs(tmp_path, factor, drivers):
    plan(DAY, Strategy(times="04:00,20:00", staff_travel_factor=factor), 2, 1).write(tmp_path)
    totals = json.loads((tmp_path / "plan.json").read_text())
    assert [totals[key] for key in ("bound", "drivers", "driving_minutes")] == [2, drivers, 480]
    assert pd.read_csv(tmp_path / "staff.csv").driver.nunique() == drivers
    page = (tmp_path / "drivers.html").read_text()
    assert page.count("<section>") == drivers
    assert (
        "<td>04:00</td><td>08:00</td><td>Drive vehicle 1, 240 min</td><td>Hill</td><td>&lt;b&gt;Quay" in page
    )
    assert "<b>" not in page


def optimum(built, objective):
    built.model.objective = mip.minimize(objective)
    built.model.optimize()
    built.model.add_constr(objective <= (least := round(built.model.objective_value)))
    return least


def lexicographic_optima(instance, strategy, *cell):
    built = build_model(instance, strategy, *cell)
    arcs, moves = built.arcs, built.arcs[built.arcs.kind == "relocation"]
    served = -optimum(built, -mip.xsum(arcs.variable[arcs.kind == "trip"]))
    sums = (moves.variable, arcs.variable[arcs.wraps], map(mip.Var.__mul__, moves.variable, moves.duration))
    if not len(moves):
        return [served, 0, optimum(built, mip.xsum(sums[1])), 0], built
    return [served, *(optimum(built, mip.xsum(terms)) for terms in sums)], built


@pytest.mark.slow
@settings(max_examples=10)
@given(seeds)
def test_of_the_plans_that_tie_the_one_with_the_least_driving_is_chosen(seed):
    instance, strategy = random_crew_case(seed) if seed % 2 else random_case(seed)
    strategy = replace(strategy, shifts=())
    made = plan(instance, strategy, 4, 5)
    totals = [made.served, made.relocations, made.vehicles, made.driving_minutes // instance.step_minutes]
    assert totals == lexicographic_optima(instance, strategy, 4, 5)[0]


@pytest.mark.slow
@settings(max_examples=8)
@given(seeds)
def test_a_crew_s_plan_has_no_needless_drive_and_equals_that_of_the_built_model(seed):
    instance, strategy = random_crew_case(seed)
    made = plan(instance, strategy, vehicles=5)
    optima, built = lexicographic_optima(instance, strategy, None, 5)
    assert [made.served, made.relocations, made.vehicles] == optima[:3]
    assert (made.status, made.bound) == ("optimal", made.served)
    assert (made.table("staff").kind == "drive").sum() == made.relocations
    assert made.drivers <= strategy.drivers
    built.model.optimize()
    assert built.plan().served == made.served
    driven = built.driver_arcs.variable[built.driver_arcs.kind == "drive"]
    assert round(sum(variable.x for variable in driven)) == made.relocations


def test_all_demands_refuses_shifts():
    with pytest.raises(InputError, match="as many drivers as it takes"):
        all_demands(reference("small-3"), Strategy(shifts="1@06:00-22:00"))

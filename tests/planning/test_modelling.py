import subprocess
import sys
from dataclasses import replace

import mip
import pytest

from carshare import InputError, Strategy, solve
from carshare.planning.modelling import build_model
from carshare.solver.mip.loading import new_model
from tests.cases import hand_made, reference

# Three vehicles could go from A to B and back, but B has one place.
DAY = hand_made([3, 1], [(0, 1, 0, 1, 3), (1, 0, 3, 1, 3)])
EVERY = Strategy(every=240)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_model_has_the_optimum_of_solve_and_its_plan_claims_no_proof(solver):
    case = (reference("small-1"), Strategy(every=180), 2, 3)
    built = build_model(*case, solver=solver)
    assert set(built.arcs.kind) == {"parking", "trip", "relocation"}
    built.model.optimize()
    plan = built.plan()
    assert (plan.served, plan.status) == (solve(*case, models="ilp").served[0], "feasible")


def test_a_users_constraint_holds_in_the_plan():
    built = build_model(DAY, EVERY, 9, 3)
    built.model.add_constr(mip.xsum(built.arcs.query("kind == 'relocation'").variable) <= 0)
    built.model.optimize()
    assert (built.plan().served, built.plan().relocations) == (2, 0)


def test_raised_capacities_must_be_declared():
    built = build_model(DAY, EVERY, 0, 3)
    for variable in built.arcs.query("kind == 'parking' and origin == 'B'").variable:
        variable.ub = 3
    built.model.optimize()
    assert built.plan(extra_places={"B": 2.0}).served == 6
    for places, message in [(None, "breaks a capacity.*extra_places"), ({"Z": 1}, "no station 'Z'")]:
        with pytest.raises(InputError, match=message):
            built.plan(places)


def test_there_is_no_plan_before_a_solve_or_after_a_failed_one():
    built = build_model(DAY, EVERY, 0, 3)
    with pytest.raises(InputError, match="no solution"):
        built.plan()
    built.model.optimize()
    built.model.add_constr(built.arcs.variable[0] >= 9)
    built.model.optimize()
    with pytest.raises(InputError, match="INFEASIBLE"):
        built.plan()


def test_a_plan_shows_its_totals_in_a_notebook_with_names_as_text():
    built = build_model(replace(DAY, name="<i>"), EVERY, 0, 3)
    built.model.optimize()
    assert "&lt;i&gt;</b>, every 240 min: serves 2 of 6" in built.plan()._repr_html_()


BESIDE = """
import carshare, mip

def own_model():
    model = mip.Model(solver_name=mip.HIGHS)
    model.verbose, model.threads = 0, 3
    model.objective = mip.maximize(model.add_var(ub=2.5, var_type=mip.INTEGER))
    return model

def built_model():
    day = carshare.generate(stations=3, demands=9, steps=24, step_minutes=60)
    return carshare.build_model(day, carshare.Strategy(every=60), 2, 2).model

models = [own_model(), built_model(), own_model(), built_model(), own_model()]
models[3].threads = 2
print(*[model.optimize().name for model in models])
"""


def test_a_built_model_is_solved_beside_the_users_own_highs_model():
    """HiGHS has one pool of threads for a whole process, so this needs a fresh one."""
    assert subprocess.check_output([sys.executable, "-c", BESIDE], text=True).split()[-5:] == ["OPTIMAL"] * 5


def test_for_profit_the_model_counts_money_and_has_the_optimum_of_solve():
    case = (reference("small-1"), Strategy(every=180))
    aim = {"objective": "profit", "prices": {"revenue_per_minute": 0.05, "cost_per_vehicle": 7.5}}
    built = build_model(*case, **aim)
    built.model.optimize()
    expected = solve(*case, models="ilp", **aim).profit[0]
    assert built.model.objective_value == pytest.approx(expected)
    assert built.plan().profit == expected > 0


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("start", ["a day", "an empty model", "a cost to minimise"])
def test_days_share_a_fleet_in_one_model_and_each_gives_a_checked_plan(solver, start):
    busy = hand_made([3, 3], [(0, 1, 0, 1, 3), (1, 0, 3, 1, 3)])
    quiet = hand_made([3, 3], [(0, 1, 0, 1, 1), (1, 0, 3, 1, 1)])
    days = [build_model(quiet, EVERY, 0, 9, solver=solver)] if start == "a day" else []
    model = days[0].model if days else new_model(solver)
    # A vehicle costs 3 and serves 2 trips on each day that needs it, so the third is not worth its cost.
    fleet = model.add_var("fleet", var_type=mip.INTEGER)
    if start == "a cost to minimise":
        model.objective = mip.minimize(3 * fleet)
    middling = hand_made([3, 3], [(0, 1, 0, 1, 2), (1, 0, 3, 1, 2)])
    for day in [quiet, middling, busy][len(days) :]:
        days.append(build_model(day, EVERY, 0, 9, model=model))
    if start != "a cost to minimise":
        model.objective = mip.maximize(mip.xsum(day.objective for day in days) - 3 * fleet)
    for day in days:
        model.add_constr(day.vehicles <= fleet)
    model.optimize()
    assert fleet.x == pytest.approx(2)
    assert [day.plan().served for day in days] == [2, 4, 4]
    assert len({variable.name for variable in model.vars}) == model.num_cols
    assert days[2].arcs.variable[0].name == "day3_park_A_t0"


def test_the_objective_of_several_days_is_their_sum():
    first = build_model(DAY, EVERY, 0, 3)
    build_model(DAY, EVERY, 0, 3, model=first.model)
    first.model.optimize()
    assert first.model.objective_value == 4
    with pytest.raises(InputError, match=r"Give a mip\.Model"):
        build_model(DAY, EVERY, 0, 3, model=first)

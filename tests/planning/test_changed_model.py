"""A strategy's own model."""

import mip
import pytest

from carshare import InputError, Strategy, plan, solve
from carshare.model.flow import Cell
from carshare.model.graph import build_graph
from carshare.model.objective import ProfitPrices
from carshare.planning.changed_model import ChangedModel, plan_with_model
from carshare.solver.options import Options
from tests.cases import hand_made, reference
from tests.crews import random_crew_case

# Each of three vehicles can go from A to B and back. Nobody uses C.
DAY = hand_made([3, 3, 2], [(0, 1, 0, 1, 3), (1, 0, 3, 1, 3)])
EVERY = Strategy(every=240)
PRICES = ProfitPrices(revenue_per_trip=1.5, cost_per_vehicle=2, cost_per_relocation=9)


def solved(constrain, *, integer, solver="highs", prices=None, vehicles=3):
    graph = build_graph(DAY, EVERY).with_prices(prices)
    return ChangedModel(DAY, graph, constrain, Options(solver=solver)).solve(
        Cell(0, vehicles), integer=integer
    )


def keep_a_reserve(built):
    for variable in built.arcs.query("kind == 'parking' and origin == 'C'").variable:
        built.model.add_constr(variable >= 2)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("integer", "served"), [(False, 3), (True, 2)])
def test_added_rows_and_variables_hold_and_the_optimum_is_proven(solver, integer, served):
    def lease(built):
        leased = built.model.add_var(var_type=mip.INTEGER)
        built.model.add_constr(built.vehicles <= leased)
        built.model.add_constr(2 * leased <= 3)

    found = solved(lease, integer=integer, solver=solver)
    assert (found.served, found.bound, found.status) == (served, served, "optimal")


@pytest.mark.parametrize("integer", [False, True])
def test_a_model_may_force_a_loss(integer):
    found = solved(keep_a_reserve, integer=integer, prices=PRICES)
    unit = build_graph(DAY, EVERY).with_prices(PRICES).objective.unit
    assert (found.objective * unit, found.status) == (2 * 1.5 - 3 * 2, "optimal")


def test_another_objective_proves_nothing_of_the_trips():
    def serve_few(built):
        built.model.add_constr(built.objective >= 2)
        built.model.objective = mip.minimize(built.objective)

    found = solved(serve_few, integer=True)
    assert (found.served, found.bound, found.status) == (2, 6, "feasible")
    planned = plan_with_model(DAY, EVERY, Cell(5, 5), serve_few, Options())
    assert (planned.served, planned.vehicles, planned.relocations, planned.status) == (2, 1, 0, "feasible")


def test_a_cell_without_a_solution_is_named():
    with pytest.raises(InputError, match="R = 0, C = 1: no flow keeps to"):
        solved(keep_a_reserve, integer=True, vehicles=1)


def test_a_flow_that_breaks_the_papers_rows_is_refused():
    def invent_trips(built):
        for variable in built.arcs.variable:
            variable.ub = 9

    with pytest.raises(InputError, match="breaks a capacity"):
        solved(invent_trips, integer=False, vehicles=9)


def test_a_plan_keeps_the_idle_vehicles_that_the_model_asks_for_and_no_others():
    planned = plan_with_model(DAY, EVERY, Cell(9, 9), keep_a_reserve, Options(), prices=PRICES)
    assert (planned.vehicles, planned.profit, planned.status) == (5, -1, "optimal")
    assert plan_with_model(DAY, EVERY, Cell(9, 9), keep_a_reserve, Options()).vehicles == 5


def test_an_unchanged_model_gives_the_usual_plan():
    day = reference("small-1")
    strategy = Strategy(every=180)
    ours = plan_with_model(day, strategy, Cell(4, 3), lambda _: None, Options())
    usual = plan(day, strategy, 4, 3)
    for total in ("served", "bound", "status", "relocations", "vehicles", "driving_minutes"):
        assert getattr(ours, total) == getattr(usual, total)


def test_a_crews_model_can_be_changed_too():
    day, strategy = random_crew_case(3)
    expected = solve(day, strategy, 9, 4, method="direct").set_index("model").served
    method = ChangedModel(day, build_graph(day, strategy), lambda _: None, Options())
    relaxed = method.solve(Cell(9, 4), integer=False)
    assert (relaxed.served, relaxed.status) == (pytest.approx(expected["lp"]), "optimal")
    assert plan_with_model(day, strategy, Cell(9, 4), lambda _: None, Options()).served == expected["ilp"]


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_a_model_needs_no_relocation_arc(solver):
    strategy = Strategy(every=240, max_minutes=1)
    options = Options(solver=solver)
    relaxed = ChangedModel(DAY, build_graph(DAY, strategy), keep_a_reserve, options).solve(
        Cell(1, 3), integer=False
    )
    planned = plan_with_model(DAY, strategy, Cell(1, 3), keep_a_reserve, options)
    assert (relaxed.served, relaxed.status) == (planned.served, planned.status) == (2, "optimal")


def yield_a_row(built):
    yield built.vehicles <= 1


@pytest.mark.parametrize(
    "constrain",
    [
        lambda built: built.vehicles <= 1,
        lambda built: [built.vehicles <= 1],
        yield_a_row,
        lambda _: mip.Model(),
    ],
)
def test_a_model_that_returns_its_change_instead_of_making_it_is_refused(constrain):
    with pytest.raises(InputError, match="would have no effect"):
        solved(constrain, integer=True)


def test_a_model_may_return_the_rows_that_it_added():
    assert solved(lambda built: [built.model.add_constr(built.vehicles <= 1)], integer=True).served == 2

"""Profit as the objective, and the duals of the budgets."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import carshare
from carshare import InputError, SolverError, Strategy
from carshare.common.limits import MAX_BUDGET
from carshare.model.check import check_solution
from carshare.model.flow import Cell
from carshare.model.graph import build_graph
from carshare.model.objective import PRICE_NAMES, Objective, ProfitPrices
from carshare.solver.best_known import best_known
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.grid import Solve
from carshare.solver.mip.direct import Direct
from carshare.solver.mip.loading import new_model
from carshare.solver.mip.python_mip import optimise, write_model
from carshare.solver.table import read_solves
from tests.cases import REFERENCE, hand_made, random_case, reference
from tests.crews import random_crew_case

EXPECTED = pd.read_csv(REFERENCE / "town" / "expected_profit.csv").to_dict("records")
PRICES = {name: EXPECTED[0][name] for name in PRICE_NAMES}
HOURLY = Strategy(every=60)


class InProcessSolver:
    """Spares each small case the start of a worker."""

    def solve(self, program, seconds=np.inf, **_):
        model = new_model("highs")
        return optimise(model, write_model(model, program), program, seconds)


def random_prices(seed):
    """Prices with up to four decimals, of which some are 0."""
    random = np.random.default_rng(seed)
    prices = random.random(5) * [9, 0.05, 12, 2, 0.02] * (random.random(5) < 0.8)
    return dict(zip(PRICE_NAMES, prices.round(random.integers(2, 5)).tolist(), strict=True))


def profit_of(plan, prices, step_minutes):
    """Price a plan's table of moves, without the solver's whole numbers."""
    moves = plan.table("moves")
    minutes = moves["duration"] * step_minutes
    trips = prices["revenue_per_trip"] + prices["revenue_per_minute"] * minutes
    drives = prices["cost_per_relocation"] + prices["cost_per_relocation_minute"] * minutes
    return trips.where(moves["kind"] == "trip", -drives).sum() - prices["cost_per_vehicle"] * plan.vehicles


@pytest.mark.parametrize("row", EXPECTED)
def test_the_towns_optima_are_met_and_proven(row):
    prices = {name: row[name] for name in PRICE_NAMES}
    problem = (
        reference("town"),
        Strategy(every=row["every_minutes"]),
        row["max_relocations"],
        row["max_vehicles"],
    )
    table = carshare.solve(*problem, objective="profit", prices=prices)
    assert list(table.profit) == list(table.profit_bound) == [row["lp"], row["ilp"]]
    assert set(table.status) == {"optimal"}
    assert (table.bound == table.demands).all()


@pytest.mark.parametrize("seed", range(15))
def test_the_two_methods_agree_on_small_odd_cases(seed):
    graph = build_graph(*random_case(seed)).with_prices(ProfitPrices(**random_prices(seed)))
    methods = [Decomposed(graph, InProcessSolver()), Direct(graph, InProcessSolver())]
    for cell in (Cell(1, 2), Cell(3, 3), Cell(2, MAX_BUDGET), Cell(MAX_BUDGET, MAX_BUDGET)):
        for integer in (False, True):
            ours, theirs = (method.solve(cell, integer=integer) for method in methods)
            for solution in (ours, theirs):
                check_solution(graph, cell, solution, integer=integer)
                assert solution.status == "optimal"
            assert ours.objective == pytest.approx(theirs.objective, abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_with_a_revenue_of_1_for_each_trip_profit_is_the_most_served(seed):
    grid = (*random_case(seed), [0, 1, 4], [0, 2, 5])
    served = carshare.solve(*grid)
    profit = carshare.solve(*grid, objective="profit", prices={"revenue_per_trip": 1})
    assert list(profit.profit) == list(served.served) == pytest.approx(list(profit.served))
    assert served.profit.isna().all()


@pytest.mark.parametrize("method", ["decomposed", "direct"])
@pytest.mark.parametrize("prices", [None, PRICES])
def test_the_duals_of_each_lp_bound_every_other_cell(method, prices):
    objective = "profit" if prices else "served"
    grid = (reference("small-1"), Strategy(every=180), [0, 1, 2, 6], [0, 2, 3, 9])
    table = carshare.solve(*grid, objective=objective, prices=prices, method=method, models="lp")
    for row in table.itertuples():
        more_relocations = table.max_relocations - row.max_relocations
        more_vehicles = table.max_vehicles - row.max_vehicles
        gain = row.relocation_dual * more_relocations + row.vehicle_dual * more_vehicles
        assert (table[objective] <= getattr(row, objective) + gain + 1e-6).all()
    assert table.relocation_dual.max() > 0
    assert table.vehicle_dual.max() > 0


def test_an_ilp_has_no_duals():
    table = carshare.solve(reference("small-1"), Strategy(every=180), 1, 2, models="ilp")
    assert table[["relocation_dual", "vehicle_dual"]].isna().all(axis=None)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_earns_the_optimum_by_its_own_moves(seed):
    instance, strategy = random_case(seed)
    goal = {"objective": "profit", "prices": random_prices(seed)}
    plan = carshare.plan(instance, strategy, relocations=3, **goal)
    optimum = carshare.solve(instance, strategy, relocations=3, models="ilp", **goal).profit.item()
    assert (plan.status, plan.profit, plan.profit_bound) == ("optimal", optimum, optimum)
    assert profit_of(plan, goal["prices"], instance.step_minutes) == pytest.approx(optimum)


def test_a_long_drive_is_not_made_for_a_short_rental():
    """The rental earns 240 × 0.1, and the way back costs 480 minutes."""
    day = hand_made([1, 1], [(0, 1, 0, 1, 1)], travel=2)

    def plan(per_minute):
        prices = {"revenue_per_minute": 0.1, "cost_per_relocation_minute": per_minute}
        return carshare.plan(day, Strategy(every=240), objective="profit", prices=prices)

    assert (plan(0.04).profit, plan(0.04).served) == (4.8, 1)
    assert (plan(0.06).profit, plan(0.06).vehicles) == (0, 0)


def test_with_shifts_the_direct_method_solves_and_the_other_says_so():
    instance, strategy = random_crew_case(1)
    prices = PRICES | {"revenue_per_minute": 0.312345, "cost_per_relocation_minute": 0.05}
    goal = {"objective": "profit", "prices": prices}
    with pytest.raises(InputError, match="only the direct method maximises profit"):
        carshare.solve(instance, strategy, **goal)
    table = carshare.solve(instance, strategy, method="direct", **goal)
    assert set(table.status) == {"optimal"}
    plan = carshare.plan(instance, strategy, **goal)
    assert plan.relocations > 0
    assert (
        plan.profit == table.profit.iloc[-1] == pytest.approx(profit_of(plan, prices, instance.step_minutes))
    )


def test_a_gap_is_kept_to():
    grid = (reference("paper-size"), Strategy(every=10), 80, 20)
    table = carshare.solve(*grid, objective="profit", prices=PRICES, gap=0.001, models="ilp")
    (row,) = table.itertuples()
    assert 0.999 * row.profit_bound <= row.profit <= 2896 <= row.profit_bound


def test_the_checker_prices_a_flow_itself():
    graph = build_graph(reference("town"), HOURLY).with_prices(ProfitPrices(**PRICES))
    solution = Decomposed(graph, InProcessSolver()).solve(Cell(7, 9), integer=True)
    for price in ("per_trip_step", "per_relocation_step"):
        other = replace(graph, objective=replace(graph.objective, **{price: 0}))
        with pytest.raises(SolverError, match="worth another amount"):
            check_solution(other, Cell(7, 9), solution, integer=True)


def test_money_is_counted_in_the_largest_unit_that_is_exact():
    prices = ProfitPrices(revenue_per_minute=10 / 60, cost_per_vehicle=0.1 + 0.2)
    objective = Objective.of_profit(prices, steps=24, step_minutes=60)
    assert (objective.per_trip_step, objective.per_vehicle, objective.for_user(1)) == (100, 3, 0.1)


@pytest.mark.parametrize(
    ("objective", "prices", "message"),
    [
        ("profit", {"cost_per_vehicle": -1}, "cost_per_vehicle is -1"),
        ("profit", {"cost_per_vehicle": "9"}, "cost_per_vehicle is '9'"),
        ("profit", {"cost_per_vehicle": float("nan")}, "cost_per_vehicle is nan"),
        ("profit", {"cost_per_vehicle": True}, "cost_per_vehicle is True"),
        ("profit", {"cost_per_vehicles": 1}, "Did you mean 'cost_per_vehicle'"),
        ("profit", {"revenue_per_trip": 0.1234567}, "Round it to 6 decimals"),
        ("profit", {"revenue_per_trip": 0.000001, "cost_per_vehicle": 1e6}, "too many digits"),
        ("profit", None, "needs prices"),
        ("served", PRICES, "only for profit"),
        ("money", PRICES, "no objective 'money'"),
    ],
)
def test_bad_prices_are_refused(objective, prices, message):
    with pytest.raises(InputError, match=message):
        carshare.solve(reference("town"), HOURLY, 1, 1, objective=objective, prices=prices)


def test_solves_share_profits_and_not_trips():
    def solve(vehicles, served, profit, bound, status):
        return Solve("ilp", 0, vehicles, served, 99, status, 0, vehicles, 99, "direct", 0, profit, bound)

    small = solve(1, served=2, profit=7.5, bound=7.5, status="optimal")
    unfinished = solve(2, served=5, profit=3.0, bound=7.500001, status="time_limit")
    improved = best_known([small, unfinished])[1]
    assert (improved.served, improved.profit, improved.status) == (2, 7.5, "time_limit")
    with pytest.raises(SolverError, match=r"a flow earns 7\.5"):
        best_known([small, unfinished._replace(profit_bound=7.0)])


def test_a_table_without_the_later_columns_still_opens(tmp_path):
    row = {"instance": "day", "strategy": "hourly", "every_minutes": 60}
    row |= dict(zip(Solve._fields, ("lp", 1, 2, 3, 3, "optimal", 1, 2, 9, "direct", 0), strict=False))
    stored = {"columns": list(row), "solves": [list(row.values())], "versions": {}}
    (tmp_path / "solves.json").write_text(json.dumps(stored))
    ((solve,),) = (graph.solves for graph in read_solves(tmp_path / "solves.json"))
    assert (solve.objective, solve.profit, solve.vehicle_dual) == (3, None, None)

"""`routes` and `within_zones`, from the strategy to each method."""

from dataclasses import replace

import numpy as np
import pytest

import carshare
from carshare import InputError, SolverError, Strategy
from carshare.io.packed import load_graph, save_graph
from carshare.model.check import FaultySolutionError, check_solution
from carshare.model.flow import Cell
from carshare.model.graph import RELOCATION, build_graph
from carshare.model.parts import Stations
from carshare.planning.replay import replay
from carshare.planning.tours import tours_of
from carshare.solver.colgen.decomposed import Decomposed
from carshare.solver.mip.isolated import IsolatedSolver
from tests.cases import hand_made, random_case
from tests.crews import random_crew_case
from tests.zones import may_relocate, with_random_routes

STATIONS = Stations(("a", "b", "c"), np.ones(3, int), zones=("north", "north", "south"))


@pytest.mark.parametrize(
    ("keys", "pairs"),
    [
        ({}, "ab ac ba bc ca cb"),
        ({"within_zones": True}, "ab ba"),
        ({"routes": [("north", "south")]}, "ac bc"),
        ({"routes": [("*", "a"), ("a", "south")]}, "ac ba ca"),
        ({"routes": [("*", "a")], "within_zones": True}, "ba"),
    ],
)
def test_the_pairs_that_a_strategy_allows(keys, pairs):
    allowed = np.argwhere(Strategy(every=60, **keys).allowed_pairs(STATIONS))
    assert ["abc"[origin] + "abc"[destination] for origin, destination in allowed] == pairs.split()


@pytest.mark.parametrize(
    ("keys", "zones", "message"),
    [
        (
            {"routes": [("nort", "*")]},
            STATIONS.zones,
            "unknown zone or station. Did you mean the zone 'north'",
        ),
        ({"routes": [("a", "east")]}, None, "'east' is an unknown zone.*has no column zone"),
        ({"routes": [("a", "*")]}, ("a", "a", "x"), "both a zone and a station"),
        ({"within_zones": True}, None, "stations have none"),
        ({"within_zones": True}, ("x", "", "x"), "station 'b' has none"),
    ],
)
def test_zones_that_do_not_fit_the_strategy_are_refused(keys, zones, message):
    with pytest.raises(InputError, match=message):
        Strategy(every=60, **keys).allowed_pairs(replace(STATIONS, zones=zones))


@pytest.mark.parametrize("routes", ["ab", ("a", "b"), [("a",)], [("a", "b", "c")], [("a", 1)], [{"a", "b"}]])
def test_routes_must_be_pairs_of_names(routes):
    with pytest.raises(InputError, match="Give a list of pairs"):
        Strategy(every=60, routes=routes)


def test_routes_show_in_the_name_and_their_order_does_not_count():
    strategy = Strategy(every=60, routes=[["b", "*"], ["a", "b"], ["a", "b"]])
    assert strategy.name == "every 60 min, from a to b or from b to anywhere"
    assert strategy == Strategy(every=60, routes=[("a", "b"), ("b", "*")])


@pytest.mark.parametrize("seed", range(12))
def test_the_graph_loses_just_the_barred_arcs_and_the_methods_agree(seed):
    free_day, free = random_case(seed)
    day, strategy = with_random_routes(free_day, free, seed)
    whole = build_graph(day, free)
    arcs = whole.arcs(whole.all_ids())
    ends = zip(arcs.tail % whole.stations, arcs.head % whole.stations, strict=True)
    kept = (arcs.kind != RELOCATION) | [may_relocate(day, strategy, *pair) for pair in ends]
    assert build_graph(day, strategy).all_ids().tolist() == whole.all_ids()[kept].tolist()

    prices = {"revenue_per_trip": 5, "cost_per_vehicle": 1, "cost_per_relocation_minute": 0.01}
    aim, column = ({"objective": "profit", "prices": prices}, "profit") if seed % 2 else ({}, "served")
    fast = carshare.solve(day, strategy, [1, 9], [2, 6], **aim)
    direct = carshare.solve(day, strategy, [1, 9], [2, 6], method="direct", **aim)
    assert fast[column].tolist() == pytest.approx(direct[column].tolist())
    assert set(fast.status) == {"optimal"}
    assert_keeps_to_routes(carshare.plan(day, strategy, 9, 6), day, strategy)


@pytest.mark.parametrize("seed", range(3))
def test_a_crew_keeps_to_the_routes(seed):
    day, strategy = with_random_routes(*random_crew_case(seed), seed)
    plan = carshare.plan(day, strategy, 20, 6)
    best = carshare.solve(day, strategy, 20, 6, method="direct", models="ilp").served[0]
    assert plan.served <= best <= plan.bound
    assert_keeps_to_routes(plan, day, strategy)


def test_a_driver_goes_back_alone_against_the_route_also_in_a_stored_graph(tmp_path):
    day = hand_made([2, 2], [(0, 1, 0, 1, 2)], steps=12, step_minutes=120)
    strategy = Strategy(shifts=["1@02:00-10:00"], routes=[("B", "A")])
    assert carshare.plan(day, strategy, 9, 2).table("staff").kind.tolist() == ["drive", "travel", "drive"]
    save_graph(build_graph(day, strategy), tmp_path / "graph.npz")
    graph = load_graph(tmp_path / "graph.npz")
    assert graph.strategy == strategy
    assert graph.crew.travel.tables[0].tolist() == [[0, 2], [2, 0]]
    assert graph.travel.tables[0].tolist() == [[0, 0], [1, 0]]


@pytest.mark.parametrize(("route", "served"), [(("B", "A"), 1), (("A", "B"), 0)])
def test_serving_everyone_and_timetables_keep_to_the_routes(route, served):
    day = hand_made([2, 2], [(0, 1, 0, 1, 1)])
    assert carshare.all_demands(day, Strategy(every=240, routes=[route])).feasible == bool(served)
    assert carshare.choose_times(day, 1, 9, 9, routes=[route]).served == served


def test_the_checks_refuse_a_relocation_off_the_routes():
    day = hand_made([2, 2], [(0, 1, 0, 1, 1)])
    free = build_graph(day, Strategy(every=240))
    one_way = Strategy(every=240, routes=[("A", "B")])
    cell = Cell(1, 1)
    solution = Decomposed(free, IsolatedSolver("highs")).solve(cell, integer=True)
    with pytest.raises(FaultySolutionError, match="an arc that does not exist"):
        check_solution(build_graph(day, one_way), cell, solution, integer=True)
    with pytest.raises(SolverError, match="off the strategy's routes"):
        replay(day, one_way, cell, tours_of(free, solution.flow))


def assert_keeps_to_routes(plan, day, strategy):
    position = day.stations.ids.index
    for move in plan.table("moves").query("kind == 'relocation'").itertuples():
        assert may_relocate(day, strategy, position(move.origin), position(move.destination))

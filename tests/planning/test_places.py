"""Choosing places: the optima, the cuts, ties, and searches that stop early."""

import math
from contextlib import closing
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import carshare
from carshare.common.progress import Interrupted
from carshare.model.flow import Cell, OutOfTime
from carshare.planning.places import search
from carshare.planning.places.cuts import bound_on_all_designs
from carshare.planning.places.days import DaySolver
from carshare.planning.places.problem import Choices, DesignProblem
from carshare.planning.places.proposal import Proposer
from carshare.planning.places.relaxation import rounded
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import Options
from tests.cases import hand_made, reference, seeds
from tests.designs import VILLAGE, random_days, village_days

HOURLY = carshare.Strategy(every=60)
CELL = Cell(max_relocations=3, max_vehicles=8)
small_budgets = st.integers(0, 3)


@pytest.fixture(scope="module")
def solver():
    with closing(IsolatedSolver("highs")) as solver:
        yield solver


@pytest.fixture(scope="module")
def find(solver):
    """Search as `find_places` does, with worker processes that all tests share."""
    with closing(Proposer("highs")) as proposer:

        def find(days, strategy, cell, *, add=0, move=0, **options):
            problem = DesignProblem.of(days, strategy, cell, add=add, move=move)
            return search.DesignSearch(problem, Options(**options), solver, proposer).run()

        yield find


@pytest.fixture(scope="module")
def village():
    return village_days()


def served_on(days, strategy, cell, capacity):
    changed = (day.with_stations(capacity=capacity) for day in days)
    return sum(carshare.solve(day, strategy, *cell, models="ilp").served.item() for day in changed)


def changes(days, found):
    return int(np.abs(found.capacity - days[0].stations.capacity).sum())


def every_design(choices):
    ranges = (range(least, most + 1) for least, most in zip(*choices.whole_range, strict=True))
    return [design for design in map(np.array, product(*ranges)) if choices.allows(design)]


def random_choices(seed, *, add, move):
    random = np.random.default_rng(seed)
    today = random.integers(0, 4, 4)
    return Choices(today=today, most=today + random.integers(0, 3, 4), add=add, move=move)


@pytest.mark.parametrize(
    "row", [*pd.read_csv(VILLAGE / "expected_places.csv").itertuples()], ids=lambda row: str(row.Index)
)
def test_the_reference_optima_are_met_and_proven(find, village, row):
    strategy = carshare.Strategy(every=row.every_minutes)
    cell = Cell(row.max_relocations, row.max_vehicles)
    found = find(village, strategy, cell, add=row.add, move=row.move)
    assert (found.served, found.bound, found.status) == (row.served, row.served, "optimal")
    assert served_on(village, strategy, cell, found.capacity) == row.served
    change = found.capacity - village[0].stations.capacity
    assert change.sum() <= row.add
    assert -change.clip(max=0).sum() <= row.move


@settings(max_examples=25)
@given(seeds, small_budgets, small_budgets, small_budgets, st.integers(0, 9))
def test_the_two_methods_agree_on_the_requests_and_on_the_changes(find, seed, add, move, relocations, fleet):
    days, strategy = random_days(seed)
    cell = Cell(relocations, fleet)
    fast = find(days, strategy, cell, add=add, move=move)
    direct = find(days, strategy, cell, add=add, move=move, method="direct")
    assert (fast.served, fast.status, changes(days, fast)) == (
        direct.served,
        "optimal",
        changes(days, direct),
    )
    assert direct.status == "optimal"
    stations = days[0].stations
    assert (fast.capacity <= np.maximum(stations.capacity, stations.max_capacity)).all()


@settings(max_examples=6)
@given(seeds)
def test_a_budget_of_0_changes_nothing_and_a_larger_one_has_no_lower_bound(find, seed):
    days, strategy = random_days(seed)
    cell = Cell(2, 7)
    budgets = [(0, 0), (1, 0), (1, 2), (4, 2), (10**9, 10**9)]
    found = [find(days, strategy, cell, add=add, move=move) for add, move in budgets]
    assert changes(days, found[0]) == 0
    assert found[0].bound == found[0].served_before == served_on(days, strategy, cell, found[0].capacity)
    bounds = [each.bound for each in found]
    assert bounds == sorted(bounds)
    assert bounds[-1] <= found[0].served_unlimited == served_on(days, strategy, cell, 99)


@settings(max_examples=8)
@given(seeds)
def test_the_best_design_and_all_cuts_stand_up_to_solving_every_design(find, solver, seed):
    days, strategy = random_days(seed, stations=3)
    cell = Cell(2, 6)
    problem = DesignProblem.of(days, strategy, cell, add=1, move=1)
    day_solver = DaySolver(problem, solver)
    day_solver.solve_lps(16 * problem.choices.today + 5, scale=16, deadline=math.inf)
    solved = [day_solver.solve(design) for design in every_design(problem.choices)]
    for cut, design in product(day_solver.cuts, solved):
        assert design.days[cut.day].served <= cut.at(design.capacity)
    most, fewest = max((each.served, -problem.choices.changes(each.capacity)) for each in solved)
    found = find(days, strategy, cell, add=1, move=1)
    assert (found.served, changes(days, found)) == (most, -fewest)
    random_weights = np.random.default_rng(seed).normal(size=len(day_solver.cuts))
    for weights in (random_weights, 0 * random_weights, np.nan * random_weights):
        assert bound_on_all_designs(day_solver.cuts, weights, problem.choices) >= most


@given(seeds, small_budgets, small_budgets)
def test_the_greedy_design_is_the_best_for_a_linear_worth(seed, add, move):
    choices = random_choices(seed, add=add, move=move)
    worth = np.random.default_rng(seed).integers(0, 4, 4)
    best = choices.best_for(worth.tolist())
    assert choices.allows(best)
    assert worth @ best == max(worth @ design for design in every_design(choices))


@given(seeds, small_budgets, small_budgets)
def test_fractional_capacities_are_rounded_within_the_budgets(seed, add, move):
    choices = random_choices(seed, add=add, move=move)
    designs = np.array(every_design(choices))
    weights = np.random.default_rng(seed).dirichlet(np.full(len(designs), 0.2))
    assert choices.allows(rounded(weights @ designs, choices))


def test_a_place_is_built_only_where_it_serves_a_request(find):
    # One customer drives from A to B, and needs a place there until another drives back.
    day = hand_made([1, 0, 5], [(0, 1, 0, 1, 1), (1, 0, 3, 1, 1)])
    found = find([day], carshare.Strategy(every=240), Cell(0, 5), add=4, move=4)
    assert (found.capacity, found.served_before, found.served) == ([1, 1, 5], 0, 2)


def test_a_design_within_a_gap_has_no_needless_place(find, village):
    found = find(village, HOURLY, CELL, add=40, move=5, gap=0.05)
    assert found.served == served_on(village, HOURLY, CELL, found.capacity) >= 0.95 * found.bound
    change = found.capacity - village[0].stations.capacity
    assert change.min() == 0 < change.max()
    for one_fewer in found.capacity - np.eye(len(change), dtype=int)[change > 0]:
        assert served_on(village, HOURLY, CELL, one_fewer) < found.served


def test_the_whole_program_proves_what_the_cuts_cannot(find, monkeypatch):
    # On the best places, this day's ILP lies below the floor of its LP.
    days = [reference("small-3")]
    proven = find(days, HOURLY, Cell(5, 9), move=1)
    assert (proven.served, proven.bound, proven.status) == (22, 22, "optimal")
    monkeypatch.setattr(search, "SMALL_ARCS", 0)
    unproven = find(days, HOURLY, Cell(5, 9), move=1)
    assert (unproven.served, unproven.bound, unproven.status) == (22, 23, "feasible")


@pytest.mark.parametrize("method", ["decomposed", "direct"])
def test_without_time_the_design_is_todays_with_a_true_bound(find, village, method):
    found = find(village, HOURLY, CELL, add=2, time_limit=1e-9, method=method)
    assert (changes(village, found), found.served, found.bound, found.status) == (0, 117, 132, "time_limit")


def test_an_unfinished_program_proves_nothing(find, village, monkeypatch):
    solve_whole = Proposer.solve_whole
    monkeypatch.setattr(
        Proposer, "solve_whole", lambda *given, **keys: solve_whole(*given, **keys)._replace(finished=False)
    )
    found = find(village, HOURLY, CELL, add=2, method="direct")
    assert (found.served, found.bound, found.status) == (128, 132, "feasible")


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OutOfTime])
def test_a_search_that_is_stopped_keeps_its_best_design(find, village, monkeypatch, stop):
    try_design = search.DesignSearch._try

    def try_and_stop(*arguments):
        try_design(*arguments)
        raise stop

    monkeypatch.setattr(search.DesignSearch, "_try", try_and_stop)
    try:
        found = find(village, HOURLY, CELL, move=3)
    except Interrupted as interrupted:
        found = interrupted.partial
    assert found.served_before < found.served <= served_on(village, HOURLY, CELL, found.capacity)
    assert found.bound >= 127
    assert (found.status == "interrupted") == (stop is KeyboardInterrupt)

from contextlib import closing
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carshare import all_demands, solve
from carshare.model.flow import Cell
from carshare.model.graph import build_graph
from carshare.planning import sizing
from carshare.solver.mip.isolated import IsolatedSolver
from tests.cases import random_case, seeds


def served(cases, relocations, vehicles):
    if min(relocations, vehicles) < 0:
        return -1
    return sum(solve(*case, relocations, vehicles, models="ilp").served.item() for case in cases)


@settings(max_examples=15)
@given(seeds, st.integers(0, 45), st.sampled_from([1, 3, sizing.NO_LIMIT]), st.sampled_from([0.5, 5]))
def test_the_recommended_budgets_reach_the_target_and_neither_can_be_lowered(seed, target, most, worth):
    cases = [random_case(seed), random_case(seed + 1)]
    with closing(IsolatedSolver("highs")) as solver:
        total = sizing.TotalServed([partial(build_graph, *case) for case in cases], solver)
        cell = sizing.recommend(total, target, [1, most], worth)
    if cell is None:
        assert served(cases, most, 10_000) < target
        return
    relocations, vehicles = cell
    assert relocations <= most
    assert served(cases, relocations, vehicles) >= target
    assert served(cases, relocations, vehicles - 1) < target
    assert served(cases, relocations - 1, vehicles) < target


@settings(max_examples=15)
@given(seeds)
def test_saturation_serves_as_many_as_no_limits_do_with_nothing_to_spare(seed):
    cases = [case := random_case(seed)]
    relocations, vehicles = sizing.saturation(build_graph(*case))
    most = served(cases, 10_000, 10_000)
    assert served(cases, relocations, vehicles) == most
    assert max(served(cases, 10_000, vehicles - 1), served(cases, relocations - 1, vehicles)) < most
    if (everyone := all_demands(*case)).feasible:
        assert (everyone.min_relocations, everyone.min_vehicles) == (relocations, vehicles)


@pytest.mark.parametrize(("worth", "expected"), [(0.5, (0, 4)), (1, (1, 3)), (3, (4, 2)), (20, (14, 1))])
def test_relocations_are_added_while_they_are_worth_the_vehicles_that_they_save(worth, expected):
    needs = {1: 14, 2: 4, 3: 1, 4: 0}
    known = {Cell(r, c): int(r >= needs.get(c, 99)) for r in range(20) for c in range(5)}
    assert sizing.recommend(sizing.TotalServed([], None, known=known), 1, [2, 8, 16], worth) == expected

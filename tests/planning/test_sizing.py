from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carshare import all_demands, solve
from carshare.model.flow import Cell
from carshare.model.graph import build_graph
from carshare.planning import sizing
from carshare.solver.options import Options
from tests.cases import random_case, seeds


def served(cases, relocations, vehicles):
    if min(relocations, vehicles) < 0:
        return -1
    return sum(solve(*case, relocations, vehicles, models="ilp").served.item() for case in cases)


@settings(max_examples=15)
@given(seeds, st.integers(0, 45), st.sampled_from([1, 3, sizing.NO_LIMIT]), st.sampled_from([0.5, 5]))
def test_the_recommended_budgets_reach_the_target_and_neither_can_be_lowered(seed, target, most, worth):
    cases = [random_case(seed), random_case(seed + 1)]
    with sizing.solving([partial(build_graph, *case) for case in cases], Options()) as solve_cell:
        cell = sizing.recommend(sizing.TotalServed(solve_cell), target, [1, most], worth)
    if cell is None:
        assert served(cases, most, 10_000) < target
        return
    relocations, vehicles = cell
    assert relocations <= most
    assert served(cases, relocations, vehicles) >= target
    assert served(cases, relocations, vehicles - 1) < target
    assert served(cases, relocations - 1, vehicles) < target


def test_the_search_solves_the_same_cells_to_the_same_values_on_any_number_of_cores():
    graphs, found = [partial(build_graph, *random_case(seed)) for seed in range(3)], []
    for threads in (1, 2):
        with sizing.solving(graphs, Options(gap=0.1), threads) as solve_cell:
            total = sizing.TotalServed(solve_cell)
            found.append((sizing.recommend(total, 12, [1, 3], 5), total.known, total.proven))
    assert found[0][0] is not None
    assert found[0] == found[1]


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
    assert sizing.recommend(sizing.TotalServed(None, known), 1, [2, 8, 16], worth) == expected

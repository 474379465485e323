from contextlib import closing
from functools import partial

from hypothesis import given, settings
from hypothesis import strategies as st

from carshare import all_demands, solve
from carshare.model.graph import build_graph
from carshare.planning import sizing
from carshare.solver.mip.isolated import IsolatedSolver
from tests.cases import random_case, seeds


def served(cases, relocations, vehicles):
    if min(relocations, vehicles) < 0:
        return -1
    return sum(solve(*case, relocations, vehicles, models="ilp").served.item() for case in cases)


@settings(max_examples=15)
@given(seeds, st.integers(0, 45), st.sampled_from([0, 2, sizing.NO_LIMIT]))
def test_the_recommended_budgets_reach_the_target_and_neither_can_be_lowered(seed, target, most):
    cases = [random_case(seed), random_case(seed + 1)]
    with closing(IsolatedSolver("highs")) as solver:
        total = sizing.TotalServed([partial(build_graph, *case) for case in cases], solver)
        cell = sizing.recommend(total, target, most)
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

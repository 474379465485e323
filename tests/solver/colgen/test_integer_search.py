import contextlib
import math

import numpy as np
import pytest
from hypothesis import given

from carshare import SolverError, Strategy, solve
from carshare.common import limits
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Solution
from carshare.model.graph import build_graph
from carshare.solver.colgen import generation as columns
from carshare.solver.colgen import integer_search, local_search
from carshare.solver.colgen.combination import Combination
from carshare.solver.colgen.cycles import Target
from carshare.solver.colgen.integer_search import IntegerSearch
from carshare.solver.colgen.local_search import LocalSearch
from carshare.solver.colgen.master import Duals
from carshare.solver.colgen.region import between, relocations_within_slack, within_slack
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program
from tests.cases import random_case, reference, seeds

SMALL_CASE = ("small-2", Strategy(every=180), range(6), range(8))


def solved(name, *grid, **options):
    return solve(reference(name), *grid, models="ilp", **options)


def test_the_integer_programs_alone_find_the_same_optima(monkeypatch):
    expected = solved(*SMALL_CASE).served.tolist()
    monkeypatch.setattr(LocalSearch, "find", lambda *_: None)
    monkeypatch.setattr(IntegerSearch, "round_off", lambda search, cell, _: search.best_known(cell))
    assert solved(*SMALL_CASE).served.tolist() == expected


def test_forgotten_potentials_are_found_again(monkeypatch):
    case = ("paper-size", Strategy(every=240), range(0, 41, 10), range(30, 81, 10))
    expected = solved(*case).served.tolist()
    monkeypatch.setattr(integer_search, "NARROW_TRIES", 1)
    monkeypatch.setattr(columns, "REMEMBERED_POTENTIALS", 0)
    assert solved(*case).served.tolist() == expected


def test_a_proof_too_large_to_try_is_never_called_optimal(monkeypatch):
    monkeypatch.setattr(LocalSearch, "find", lambda *_: None)
    monkeypatch.setattr(IntegerSearch, "round_off", lambda search, cell, _: search.best_known(cell))
    monkeypatch.setattr(IntegerSearch, "_solve", lambda *_: None)
    monkeypatch.setattr(
        integer_search, "limits", type("Limits", (), {"MAX_ARCS": limits.MAX_ARCS | {"direct": -1}})
    )
    with pytest.raises(SolverError, match="Set a time limit"):
        solved(*SMALL_CASE)
    assert "time_limit" in set(solved(*SMALL_CASE, time_limit=60).status)


def test_cbc_proves_a_program_infeasible_that_its_preprocessing_calls_optimal():
    graph = build_graph(*random_case(379, stations=7, steps=14, requests=45, capacity=4))
    cell, generation = Cell(1, 1), columns.ColumnGeneration(graph)
    generation.solve(cell, math.inf)
    lagrangian = generation.tightest(cell)
    potential = generation.potential(lagrangian, math.inf)
    part = within_slack(graph, graph.all_ids(), lagrangian.duals, potential, lagrangian.slack(cell, 3))
    with contextlib.closing(IsolatedSolver("cbc")) as solver:
        outcome = solver.solve(
            Program(part.arcs, lower=part.lower, upper=part.upper, cell=cell, integer=True, at_least=3)
        )
    assert (outcome.finished, outcome.amounts) == (True, None)


@pytest.mark.parametrize("cell", [Cell(25, 25), Cell(60, 45), Cell(7, 70)])
def test_a_blend_of_distant_columns_is_a_circulation_near_their_combination(cell, monkeypatch):
    graph = build_graph(reference("paper-size"), Strategy(every=60))
    generation = columns.ColumnGeneration(graph)
    distant = [generation.prove(Duals(2, *duals)) for duals in ((1, 4), (9, 2), (2, 16))]
    weights = [*cell, 30]
    combination = Combination(graph, dict(zip(distant, weights, strict=True)))
    monkeypatch.setattr(local_search, "PATIENCE", 0)
    search = LocalSearch(between(combination), combination)
    totals = [(column.relocations, column.vehicles, column.objective) for column in distant]
    mean = np.average(totals, axis=0, weights=weights)
    for seed in range(3):
        assert not search.attempt(Target(0, 0, 0, 0, 1.0, 1.0, 1.0), seed)
        end = search.circulation()
        solution = Solution.of(graph, end.flow, objective=end.objective, bound=end.objective)
        assert check_solution(graph, Cell(10**9, 10**9), solution, integer=True)[:2] == (
            end.relocations,
            end.vehicles,
        )
        assert (
            abs((end.relocations, end.vehicles, end.objective) - mean) <= np.ptp(totals, axis=0) / 10
        ).all()


@given(seeds)
def test_the_relocations_within_a_slack_are_those_that_its_region_keeps(seed):
    graph = build_graph(*random_case(seed, stations=6, steps=12))
    generation = columns.ColumnGeneration(graph)
    duals = Duals(3, 2, 4)
    generation.prove(duals)
    potential = generation.pricing.potential()
    kept = within_slack(graph, graph.all_ids(), duals, potential, seed % 4).ids
    by_step = relocations_within_slack(graph, generation.pricing.costs(duals), potential, seed % 4)
    assert [arc for ids in by_step for arc in ids] == kept[kept >= graph.stored_arcs].tolist()

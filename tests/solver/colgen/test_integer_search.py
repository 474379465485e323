import contextlib
import math

import numpy as np
import pytest

from carshare import SolverError, Strategy, solve
from carshare.common import limits
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Solution
from carshare.model.graph import build_graph
from carshare.solver.colgen import generation as columns
from carshare.solver.colgen import integer_search, region
from carshare.solver.colgen.local_search import Target
from carshare.solver.colgen.master import Duals
from carshare.solver.colgen.region import within_gap
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.mip.program import Program
from tests.cases import random_case, reference

SMALL_CASE = ("small-2", Strategy(every=180), range(6), range(8))


def solved(name, *grid, **options):
    return solve(reference(name), *grid, models="ilp", **options)


def test_the_integer_programs_alone_find_the_same_optima(monkeypatch):
    expected = solved(*SMALL_CASE).served.tolist()
    monkeypatch.setattr(integer_search, "search", lambda *_: [])
    assert solved(*SMALL_CASE).served.tolist() == expected


def test_forgotten_potentials_are_found_again(monkeypatch):
    case = ("paper-size", Strategy(every=240), range(0, 41, 10), range(30, 81, 10))
    expected = solved(*case).served.tolist()
    monkeypatch.setattr(integer_search, "NARROW_TRIES", 1)
    monkeypatch.setattr(columns, "REMEMBERED_POTENTIALS", 0)
    assert solved(*case).served.tolist() == expected


def test_a_proof_too_large_to_try_is_never_called_optimal(monkeypatch):
    monkeypatch.setattr(integer_search, "search", lambda *_: [])
    monkeypatch.setattr(integer_search.IntegerSearch, "_solve", lambda *_: None)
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
    gap, potential = (
        lagrangian.profit - lagrangian.duals.profit(*cell, 3),
        generation.potential(lagrangian, math.inf),
    )
    part = within_gap(graph, graph.all_ids(), lagrangian.duals, potential, gap)
    with contextlib.closing(IsolatedSolver("cbc")) as solver:
        outcome = solver.solve(Program(part.arcs, part.lower, part.upper, cell, True, at_least=3))
    assert (outcome.finished, outcome.amounts) == (True, None)


@pytest.mark.parametrize("cell", [Cell(25, 25), Cell(60, 45), Cell(7, 70)])
def test_a_blend_of_distant_columns_is_a_circulation_near_their_combination(cell, monkeypatch):
    graph = build_graph(reference("paper-size"), Strategy(every=60))
    generation = columns.ColumnGeneration(graph)
    combination = {generation.prove(Duals(2, *duals)): 1 for duals in ((1, 4), (9, 2), (2, 16))}
    combination = dict(zip(combination, (*cell, 30), strict=True))
    monkeypatch.setattr(region, "PATIENCE", 0)
    ends = region.search(
        region.between(graph, combination), combination, Target(0, 0, 0, 0, 1.0, 1.0), 3, math.inf
    )
    totals = [column[1:] for column in combination]
    mean = np.average(totals, axis=0, weights=list(combination.values()))
    for end in ends:
        check_solution(graph, Cell(*end[1:3]), Solution(end.flow, end.served, end.served, 0), integer=True)
        assert (abs(end[1:] - mean) <= np.ptp(totals, axis=0) / 10).all()
    assert len(ends) == 3

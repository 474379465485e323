import pytest

from carshare import SolverError, Strategy, limits, solve
from carshare.solver import closing, columns
from tests.cases import reference

SMALL_CASE = ("small-2", Strategy(every=180), range(6), range(8))


def solved(name, *grid, **options):
    return solve(reference(name), *grid, models="ilp", **options)


def test_the_integer_programs_alone_find_the_same_optima(monkeypatch):
    expected = solved(*SMALL_CASE).served.tolist()
    monkeypatch.setattr(closing, "search", lambda *_: [])
    assert solved(*SMALL_CASE).served.tolist() == expected


def test_forgotten_potentials_are_found_again(monkeypatch):
    case = ("paper-size", Strategy(every=240), range(0, 41, 10), range(30, 81, 10))
    expected = solved(*case).served.tolist()
    monkeypatch.setattr(closing, "NARROW_TRIES", 1)
    monkeypatch.setattr(columns, "REMEMBERED_POTENTIALS", 0)
    assert solved(*case).served.tolist() == expected


def test_a_proof_too_large_to_try_is_never_called_optimal(monkeypatch):
    monkeypatch.setattr(closing, "search", lambda *_: [])
    monkeypatch.setattr(closing.Closing, "_solve", lambda *_: None)
    monkeypatch.setattr(closing, "limits", type("Limits", (), {"MAX_ARCS": limits.MAX_ARCS | {"direct": -1}}))
    with pytest.raises(SolverError, match="Set a time limit"):
        solved(*SMALL_CASE)
    assert "time_limit" in set(solved(*SMALL_CASE, time_limit=60).status)

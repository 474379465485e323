"""`--gap`, in `solve` and in `plan`."""

import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from carshare import Strategy, solve
from carshare.cli import main
from tests.cases import REFERENCE, reference

CELL = "--every 240 --relocations 20 --vehicles 30"


@pytest.fixture
def carshare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = str(REFERENCE / "paper-size")
    return lambda command, flags: CliRunner().invoke(
        main, [command, day, *flags.split()], catch_exceptions=False
    )


def test_solve_stops_within_the_gap_and_says_so(carshare):
    assert "2 within 10% of the bound" in carshare("solve", f"{CELL} --gap 0.1 --out solves.csv").stdout
    rows = pd.read_csv("solves.csv")
    assert set(rows.status) == {"within_gap"}
    assert (rows.served >= 0.9 * rows.bound).all()


def test_a_plan_stops_within_the_gap_and_gives_its_bound(carshare):
    assert "NOT proven optimal" in carshare("plan", f"{CELL} --gap 0.1 --out plan").stdout
    made = json.loads(Path("plan/plan.json").read_text())
    assert made["status"] == "within_gap"
    assert 0.9 * made["bound"] <= made["served"] < made["bound"]


@pytest.mark.parametrize("gap", ["-0.1", "1", "nan"])
def test_a_gap_that_is_no_share_is_refused(carshare, gap):
    result = carshare("solve", f"{CELL} --gap {gap} --out solves.csv")
    assert (result.exit_code, "0.001 for 0.1%" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("method", "solver"), [("decomposed", "highs"), ("direct", "highs"), ("direct", "cbc")]
)
def test_served_and_bound_hold_the_optimum_between_them(method, solver):
    expected = pd.read_csv(REFERENCE / "small-2/expected.csv").query("every_minutes == 180")
    grid = (Strategy(every=180), expected.max_relocations.unique()[1:3], expected.max_vehicles.unique()[1:4])
    rows = solve(reference("small-2"), *grid, models="ilp", method=method, solver=solver, gap=0.2).merge(
        expected
    )
    assert len(rows) > 1
    assert ((0.8 * rows.bound <= rows.served) & (rows.served <= rows.ilp) & (rows.ilp <= rows.bound)).all()
    assert rows.status.tolist() == ["optimal" if met else "within_gap" for met in rows.served == rows.bound]

"""The flags --objective and --price."""

import json

import mip
import pandas as pd
import pytest
from click.testing import CliRunner

from carshare import InputError
from carshare.cli import export, plan, solve
from tests.cases import reference_folder

PRICES = ["--price", "revenue_per_trip=9", "--price", "cost_per_relocation_minute=0.17"]
# This is the optimum without budgets in the town's expected_profit.csv.
MOST_PROFIT = 1204.6


def run(module, out, *flags):
    arguments = [reference_folder("town"), "--every", 60, *flags, "--out", out]
    return CliRunner().invoke(module.command, list(map(str, arguments)), catch_exceptions=False)


def test_solve_plan_and_export_need_no_budget_for_profit(tmp_path):
    profit = [*PRICES, "--objective", "profit"]
    run(solve, tmp_path / "solves.csv", *profit)
    assert set(pd.read_csv(tmp_path / "solves.csv").profit) == {MOST_PROFIT}

    assert "Earns 1,204.6, and serves" in run(plan, tmp_path / "plan", *profit).output
    assert json.loads((tmp_path / "plan" / "plan.json").read_text())["profit"] == MOST_PROFIT

    run(export, tmp_path / "model.lp", *profit)
    model = mip.Model(solver_name=mip.HIGHS)
    model.verbose = 0
    model.solver.read(str(tmp_path / "model.lp"))
    model.solver.optimize()
    assert model.solver.get_objective_value() == pytest.approx(MOST_PROFIT)


def test_a_cache_keeps_prices_apart(tmp_path):
    def profit_at(revenue):
        flags = ["--objective", "profit", "--price", f"revenue_per_trip={revenue}"]
        run(solve, tmp_path / "solves.csv", *flags, "--cache", tmp_path / "cache")
        return pd.read_csv(tmp_path / "solves.csv").profit[0]

    assert profit_at(3) == 3 * profit_at(1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--price", "revenue_per_trip=much"], "not a name and a number"),
        (["--price", "revenue_per_trip"], "not a name and a number"),
        (["--price", "revenue_per_trip=-2"], "revenue_per_trip is -2"),
        (["--price", "revenue_per_trip=inf"], "revenue_per_trip is inf"),
        ([*PRICES, *PRICES], "given twice"),
    ],
)
def test_a_bad_price_is_refused(tmp_path, flags, message):
    with pytest.raises(InputError, match=message):
        run(solve, tmp_path / "solves.csv", "--objective", "profit", *flags)
    assert not list(tmp_path.iterdir())


def test_trips_served_still_need_a_fleet(tmp_path):
    with pytest.raises(InputError, match="--vehicles: this is required"):
        run(solve, tmp_path / "solves.csv", "--relocations", 1)
    assert "Missing option '--vehicles'" in run(plan, tmp_path / "plan", "--shift", "1@06:00-12:00").output

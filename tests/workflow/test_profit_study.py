"""A study that maximises profit, sweeps a price and has a style file."""

import json

import pandas as pd
import pytest
from matplotlib.image import imread

import carshare
from tests.workflow.conftest import TINY

pytestmark = pytest.mark.slow
PRICES = {"revenue_per_minute": 0.3, "cost_per_relocation": 1.5}


def test_a_study_of_profit_follows_its_prices_and_its_style(project):
    style = project.folder / "journal.mplstyle"
    style.write_text("figure.facecolor: yellow\nsavefig.dpi: 40\n")
    project.config = {
        "study": "priced",
        "instances": [TINY["instances"][0] | {"sweep": {"cost_per_vehicle": [5, 40]}}],
        "strategies": [{"every": 60}],
        "relocations": [0, 4],
        "objective": "profit",
        "prices": PRICES,
        "plans": [{"relocations": 4, "vehicles": 99}],
        "report": {"style": style.name},
    }
    project.run()

    solves = project.solves()
    for row in pd.read_parquet(project.results / "instances.parquet").itertuples():
        day = carshare.read_instance(project.folder / row.folder)
        prices = PRICES | {"cost_per_vehicle": row.cost_per_vehicle}
        expected = carshare.solve(day, carshare.Strategy(every=60), [0, 4], objective="profit", prices=prices)
        assert list(solves.profit[solves.instance == row.instance]) == list(expected.profit)
    checks = pd.read_csv(project.results / "cross_check.csv")
    assert len(checks)
    assert list(checks.profit_direct) == pytest.approx(list(checks.profit))
    (totals,) = project.results.glob("plans/*/*/*/plan.json")
    assert json.loads(totals.read_text())["profit"] == solves.profit[3]
    assert "the most profit is" in (project.results / "report.html").read_text(encoding="utf-8")
    assert list(imread(project.results / "figures" / "profit.png")[0, 0, :3]) == [1, 1, 0]

    style.write_text("figure.facecolor: white\n")
    assert set(project.run("--dry-run")) == {"draw_figures", "draw_plans", "write_report"}

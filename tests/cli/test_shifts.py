import json
import subprocess
import sys

import mip
import pandas as pd
import pytest

from tests.cases import REFERENCE

pytestmark = pytest.mark.slow
CREW = ("--every", 60, "--vehicles", 8, "--shift", "1@06:00-14:00", "--shift", "1@14:00-22:00")


def carshare(command, *flags):
    arguments = [sys.executable, "-m", "carshare", command, REFERENCE / "small-3", *flags]
    return subprocess.run(list(map(str, arguments)), capture_output=True, text=True, check=False)


def test_solve_and_plan_take_shifts_and_need_no_budget_of_relocations(tmp_path):
    assert "all proven optimal" in carshare("solve", *CREW, "--out", tmp_path / "s.csv").stdout
    assert pd.read_csv(tmp_path / "s.csv")[["model", "served"]].to_numpy().tolist() == [["ilp", 15]]
    assert "drivers.html" in carshare("plan", *CREW, "--out", tmp_path / "plan").stdout
    totals, staff = (
        json.loads((tmp_path / "plan/plan.json").read_text()),
        pd.read_csv(tmp_path / "plan/staff.csv"),
    )
    assert (totals["served"], totals["bound"], totals["status"]) == (15, 15, "optimal")
    assert list(staff) == ["driver", "shift", "kind", "origin", "destination", "step", "duration", "vehicle"]
    assert set(staff["shift"]) <= {"06:00-14:00", "14:00-22:00"}


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_has_the_drivers(tmp_path, ending):
    flags = ("--every", 60, "--vehicles", 8, "--shift", "1@06:00-22:00")
    printed = carshare("export", *flags, "--out", file := tmp_path / f"model.{ending}").stdout
    model = mip.Model(solver_name=mip.HIGHS)
    model.verbose = 0
    model.read(str(file))
    model.optimize()
    assert model.objective_value == pytest.approx(14)
    assert f"{model.num_cols:,} integer variables and {model.num_rows:,} constraints" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--shift", "1@06:30-22:00"), "no step starts at 06:30"),
        (("--shift", "1@06:00-22:00", "--staff-travel-factor", 0), "above 0"),
        (("--every", 60), "--relocations"),
    ],
)
def test_bad_shifts_exit_2_and_write_nothing(tmp_path, flags, message):
    finished = carshare("plan", *flags, "--vehicles", 3, "--out", tmp_path / "plan")
    assert finished.returncode == 2
    assert message in finished.stderr
    assert not list(tmp_path.iterdir())

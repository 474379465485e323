"""The made-up logs in `cases/`, whose README explains the keys of each `case.yaml`."""

import re
import shlex
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from carshare.cli import main
from carshare.io.folder import read_instance
from tests.sources.importer.samples import requests

CASES = sorted(path.parent for path in Path(__file__).parent.glob("cases/*/case.yaml"))
# The cases that stop the import, and the flags with which their messages say to go on.
STOPPED = {
    "cancelled-bookings": "--drop status=cancelled",
    "capacity-under-another-name": "--column capacity=total_locks",
    "free-places-are-no-capacity": "--column capacity=bikes+slots",
    "matrix-of-zeros": None,
    "no-header": None,
}


def test_all_cases_are_there():
    assert len(CASES) == 22


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_a_case(folder, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(folder)
    case = yaml.safe_load((folder / "case.yaml").read_text())
    command = ["import", *shlex.split(case["args"]), "--out", str(tmp_path / "day")]
    result = CliRunner().invoke(main, command)
    if folder.name in STOPPED:
        assert result.exit_code == 2
        assert re.search(case.get("refuses") or case["or_refuses"], result.stderr, re.IGNORECASE)
        if not STOPPED[folder.name]:
            return
        result = CliRunner().invoke(main, command + STOPPED[folder.name].split())
    assert result.exit_code == 0, result.output
    assert re.search(case.get("says", ""), caplog.text + result.stderr, re.IGNORECASE)
    day = read_instance(tmp_path / "day")
    trips = requests(day)
    found = {
        "kept": len(trips),
        "step_sum": sum(trip[2] for trip in trips),
        "duration_sum": sum(trip[3] for trip in trips),
        "stations": len(day.stations),
        "capacity": day.stations.capacity.sum(),
        "round_trips": sum(trip[0] == trip[1] for trip in trips),
        "travel_sum": day.travel.tables[day.travel.table_of_step[0]].sum(),
    }
    assert {key: found[key] for key in case if key in found} == {
        key: case[key] for key in found if key in case
    }

"""`--route` and `--within-zones` in each command that takes a strategy."""

import json
from pathlib import Path

import pandas as pd
import pytest

from carshare import generate, write_instance

CELL = "--relocations 9 --vehicles 9"


@pytest.fixture(autouse=True)
def city(carshare):
    """Stations S0 and S1 are the centre, and S2 to S4 the suburb."""
    write_instance(generate(stations=5, demands=30, steps=24, step_minutes=60, side_km=40), "city")


def test_the_table_of_arcs_and_the_exported_model_keep_to_the_routes(carshare):
    routes = "--every 720 --route S4 centre --route S0 S2"
    carshare(f"graph city {routes} --out arcs.csv")
    relocations = pd.read_csv("arcs.csv").query("kind == 'relocation'")
    assert set(relocations.origin + relocations.destination) == {"S4S0", "S4S1", "S0S2"}
    carshare(f"export city {routes} {CELL} --out model.lp")
    text = Path("model.lp").read_text()
    assert "relocate_S4_S0_t0" in text
    assert "relocate_S0_S4" not in text


def test_a_timetable_within_zones_serves_what_a_solve_at_its_times_does(carshare):
    found = json.loads(carshare(f"choose-times city --rounds 1 {CELL} --within-zones --json").stdout)
    carshare(f"solve city --times {found['times'][0]} --within-zones {CELL} --models ilp --out s.csv")
    assert pd.read_csv("s.csv").served.tolist() == [found["served"]]


@pytest.mark.parametrize(
    "command",
    [
        f"solve city {CELL} --out s.csv",
        f"plan city {CELL} --out plan",
        f"simulate city {CELL} --policy none --out run",
        "all-demands city",
    ],
)
def test_an_unknown_zone_is_refused(carshare, command):
    result = carshare(f"{command} --every 60 --route suburb center")
    assert result.exit_code == 2
    assert "'center' is an unknown zone or station. Did you mean the zone 'centre'?" in result.stderr

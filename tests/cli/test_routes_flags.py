"""`--route` and `--within-zones` in each command that takes a strategy."""

import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from carshare import generate, write_instance
from carshare.cli import main
from tests.cases import hand_made

CELL = "--relocations 9 --vehicles 9"


@pytest.fixture
def carshare(tmp_path, monkeypatch):
    """Stations S0 and S1 are the centre, and S2 to S4 the suburb."""
    monkeypatch.chdir(tmp_path)
    write_instance(generate(stations=5, demands=30, steps=24, step_minutes=60, side_km=40), "city")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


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


@pytest.mark.parametrize("crew", ["", "--shift 2@04:00-20:00"])
@pytest.mark.parametrize("policy", ["threshold", "learned"])
def test_dispatch_takes_vehicles_only_from_where_a_route_starts(carshare, policy, crew):
    """At noon two customers want to leave A, and both B and C have vehicles to spare."""
    for number in (1, 2):
        write_instance(hand_made([4, 4, 4], [(0, 1, 3, 1, 2)]), f"days/{number}")
    Path("stock.csv").write_text("station,vehicles\nA,0\nB,4\nC,4\n")
    line = (
        f"dispatch --train days/[12] --relocations 2 --time 08:00 --stock stock.csv --policy {policy} {crew}"
    )
    carshare(f"{line} --route B A --out moves.csv")
    moves = pd.read_csv("moves.csv").query("kind == 'drive'")
    assert set(moves.origin + moves.destination) == {"BA"}
    carshare(f"{line} --route A * --out moves.csv")
    assert pd.read_csv("moves.csv").empty

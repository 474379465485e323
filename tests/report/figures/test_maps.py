import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch

from carshare.io.files import write_csv
from carshare.model.instance import Demands, Instance, Stations, TravelTimes
from carshare.report.figures.areas import sketch_positions
from carshare.report.figures.maps import plan_maps
from carshare.report.geojson import write_geojson
from carshare.report.plans import PlannedCell
from tests.report.synthetic import cities, with_stations

# Two towns 55 km apart, of four stations and of three, and a station without coordinates.
LON_LAT = [(5, 50), (5.01, 50), (5, 50.01), (5.01, 50.01), (5, 50.5), (5.01, 50.5), (5, 50.51), (np.nan,) * 2]


@pytest.fixture
def plan(tmp_path):
    """Nine ride from a to b in the morning and seven back at night. Two ride from e to f."""
    city = with_stations(
        cities(1)[0], ids=tuple("abcdefgh"), names=None, coordinates=np.array(LON_LAT), geographic=True
    )
    demands = Demands.merged([0, 1, 4], [1, 0, 5], [48, 110, 60], [2, 2, 1], [9, 7, 2])
    pairs = ["ba", "ba", "fe", "ae", "bf", "ch"]
    moves = [(1, "relocation", *pair, 5, 1) for pair in pairs]
    write_csv(tmp_path / "moves.csv", ["vehicle", "kind", "origin", "destination", "step", "duration"], moves)
    write_csv(tmp_path / "unserved.csv", ["origin", "count"], [("a", 3)])
    return PlannedCell(tmp_path, {}, replace(city, demands=demands))


def test_a_station_that_is_refilled_by_the_evening_still_runs_out(plan):
    assert list(plan.stations.imbalance) == [-9, 9, 0, 0, -2, 2, 0, 0]


def test_each_town_has_a_panel_with_its_own_stations_flows_and_scale(plan):
    maps = {name: figure.axes[0] for name, figure in plan_maps(plan).items()}
    assert list(maps) == ["map", "map-A", "map-B"]
    assert maps["map-A"].get_xlabel().splitlines()[:2] == ["1. a: 9 short", "2. b: 9 too many"]
    assert maps["map-B"].get_xlabel().splitlines()[:2] == ["1. e: 2 short", "2. f: 2 too many"]
    for axes, moved in zip(maps.values(), (2, 2, 1), strict=True):
        assert sum(isinstance(patch, FancyArrowPatch) for patch in axes.patches) == 1
        assert axes.figure.legends[0].get_texts()[-1].get_text() == f"{moved} moved"
    assert np.ptp(maps["map"].lines[-1].get_xdata()) == pytest.approx(10)
    assert maps["map"].texts[-1].get_text().startswith("10 km")


def test_the_geojson_has_every_station_and_flow_with_longitude_first(plan, tmp_path):
    write_geojson(plan, tmp_path / "map.geojson")
    features = json.loads((tmp_path / "map.geojson").read_text(), parse_constant=pytest.fail)["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [5, 50]}
    counts = {"requests": 9, "unserved": 3, "shortfall": 9, "surplus": 0, "brought": 2, "taken": 1}
    assert counts.items() <= features[0]["properties"].items()
    assert features[7]["geometry"] is None
    assert features[8]["geometry"] == {"type": "LineString", "coordinates": [[5.01, 50], [5, 50]]}
    assert [each["properties"]["vehicles"] for each in features[8:]] == [2, 1, 1, 1, 1]


def test_a_sketch_keeps_near_stations_near():
    (city,) = cities(1, stations=20)
    positions = sketch_positions(city)
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    assert np.corrcoef(distances.ravel(), city.travel.tables[0].ravel())[0, 1] > 0.95


def test_a_single_station_can_be_sketched():
    stations, demands = Stations(("a",), np.array([2])), Demands.merged([0], [0], [0], [1])
    city = Instance("one", 2, 60, stations, demands, TravelTimes.of_steps(np.zeros((2, 1, 1))))
    assert sketch_positions(city).tolist() == [[0, 0]]

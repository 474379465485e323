import csv
import json

import pytest
import yaml
from click.testing import CliRunner

from carshare.cli import main
from carshare.io.folder import read_instance
from carshare.sources.importer.jobs import import_trips
from tests.sources.importer.samples import dropped, requests, run, trip

# The capacity of the first stations of each feed, where a station without any gets 99.
FEEDS = {
    "fixture_v2.3": [7, 12],
    "fixture_v3.0": [99],
    "real_v1_toronto_2019": [35],
    "spec_v2.3_example1": [9],
    "spec_v2.3_example2": [16],
    "spec_v3.0_example1": [7],
    "spec_v3.0_example2": [16],
}


@pytest.fixture
def data(shared):
    return shared / "operator-data"


@pytest.mark.parametrize("row", range(8))
def test_the_expected_counts(data, tmp_path, row):
    case = list(csv.DictReader((data / "expected.csv").read_text().splitlines()))[row]
    files = ["--trips", str(data / case["trips"]), "--stations", str(data / case["stations"])]
    result = CliRunner().invoke(
        main, ["import", *files, "--day", case["day"], *case["options"].split(), "--out", str(tmp_path)]
    )
    assert result.exit_code == 0, result.output
    *_, steps, durations = zip(*requests(read_instance(tmp_path)), strict=True)
    found = [len(steps) + sum(dropped(tmp_path).values()), len(steps), sum(steps), sum(durations)]
    assert found == [int(case[key]) for key in ("rows_that_day", "kept", "sum_of_steps", "sum_of_durations")]


@pytest.mark.parametrize(("name", "capacity"), FEEDS.items())
def test_each_feed_is_read(data, tmp_path, name, capacity):
    path = data / "gbfs" / f"{name}.json"
    listed = json.loads(path.read_text("utf-8"))["data"]["stations"]
    first = listed[0]["station_id"]
    stations = run(tmp_path, [trip(first, first)], path, keep_stations="all", default_capacity=99).stations
    assert stations.ids == tuple(station["station_id"] for station in listed)
    names = [station["name"] for station in listed]
    assert stations.names == tuple(
        (name if isinstance(name, str) else name[0]["text"]).strip() for name in names
    )
    assert stations.coordinates.tolist() == [[station["lon"], station["lat"]] for station in listed]
    others = [station.get("capacity", 99) for station in listed[len(capacity) :]]
    assert stations.capacity.tolist() == capacity + others


def test_the_helsinki_table_is_read(data, tmp_path):
    stations = run(
        tmp_path, [trip("001", "501")], data / "helsinki/helsinki_kaupunkipyoraasemat.csv"
    ).stations
    assert stations.ids == ("501", "001")
    assert stations.names == ("Hanasaari", "Kaivopuisto")
    assert stations.capacity.tolist() == [10, 30]
    assert stations.coordinates[0].tolist() == [24.840319, 60.16582]


def test_a_carsharing_log_needs_only_a_default_capacity(data):
    instance = import_trips(data / "naist_carshare/history.csv", day="2023-07-01", default_capacity=3)
    assert instance.stations.ids == ("ATR", "NAIST", "STATION")
    assert requests(instance)[0] == ("NAIST", "NAIST", 6, 16)


def test_the_bay_area_study_makes_the_reference_day(shared, request, monkeypatch):
    monkeypatch.chdir(request.config.rootpath)
    with (request.config.rootpath / "tests/sources/importer/bay-area-days.yaml").open() as file:
        source = yaml.safe_load(file)["instances"][0]["import"]
    del source["days"]
    ours = import_trips(**source, day="2013-09-12", keep_stations="all")
    reference = read_instance(shared / "reference/bay-area-day")
    assert requests(ours) == requests(reference)
    assert ours.stations.capacity.tolist() == reference.stations.capacity.tolist()
    # The reference does not say how it measures a straight line, so a time may round to the next step.
    difference = abs(ours.travel.tables.astype(int) - reference.travel.tables)
    assert difference.max() <= 1
    assert difference.mean() < 0.01

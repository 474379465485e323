import numpy as np
import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import STATIONS, run, write_trips


def changed(row, **cells):
    keys = ("id", "name", "lat", "lon", "capacity")
    own = tuple((dict(zip(keys, STATIONS[row], strict=True)) | cells).values())
    return [*STATIONS[:row], own, *STATIONS[row + 1 :]]


@pytest.mark.parametrize(
    "given",
    [
        {"stations": False},
        {"stations": [station[:4] for station in STATIONS], "station_header": ["id", "name", "lat", "lon"]},
        {"stations": changed(0, capacity="")},
    ],
)
def test_an_unknown_capacity_needs_a_default(tmp_path, given):
    with pytest.raises(InputError, match="--default-capacity"):
        run(tmp_path, **given)
    assert run(tmp_path, **given, default_capacity=7).stations.capacity[0] == 7


def test_a_capacity_of_0_in_use_stays_with_a_warning(tmp_path, caplog):
    assert run(tmp_path, stations=changed(1, capacity=0)).stations.capacity.tolist() == [12, 0, 5]
    assert "capacity is 0 at '102'" in caplog.text


def test_the_default_replaces_a_0_only_at_a_station_in_use(tmp_path):
    stations = [(*station[:4], 0) for station in STATIONS]
    instance = run(tmp_path, stations=stations, default_capacity=7, keep_stations="all")
    assert instance.stations.capacity.tolist() == [7, 7, 7, 0]
    assert instance.source["import"]["assumed_capacity"] == 3


@pytest.mark.parametrize("capacity", ["-1", "2.5", "many"])
def test_a_bad_capacity_is_refused_only_at_a_station_in_use(tmp_path, capacity):
    assert len(run(tmp_path, stations=changed(3, capacity=capacity)).stations) == 3
    with pytest.raises(InputError, match="row 3: capacity"):
        run(tmp_path, stations=changed(1, capacity=capacity))


@pytest.mark.parametrize("lat", [-48.8719, 488719])
def test_an_impossible_coordinate_is_named_and_not_used(tmp_path, caplog, lat):
    instance = run(tmp_path, stations=changed(1, lat=lat))
    assert "'102' ('Opéra')" in caplog.text
    assert np.isnan(instance.stations.coordinates[1]).all()
    assert instance.travel.tables.max() < 10


def test_a_lonely_station_is_named_and_kept(tmp_path, caplog):
    assert run(tmp_path, stations=changed(1, lat=49.8719)).stations.coordinates[1, 1] == 49.8719
    assert "110 km from the nearest" in caplog.text


def test_a_missing_coordinate_comes_from_the_trips(tmp_path):
    layout = {
        "start": "{start}",
        "end": "{end}",
        "from": "{o}",
        "to": "{d}",
        "to_position": "{d_lat}, {d_lon}",
    }
    instance = run(tmp_path, write_trips(tmp_path / "log.csv", layout), changed(1, lat=0, lon=0))
    assert instance.stations.coordinates[1].tolist() == [2.3316, 48.8719]


def test_degrees_may_have_a_compass_letter(tmp_path):
    stations = [(id_, name, f"{lat}° S", f"{lon} E", places) for id_, name, lat, lon, places in STATIONS]
    assert run(tmp_path, stations=stations).stations.coordinates[0].tolist() == [2.3553, -48.8809]


def test_grid_metres_are_not_taken_for_degrees(tmp_path):
    stations = [(id_, 650_000 + places, 6_860_000, places) for id_, *_, places in STATIONS]
    assert (
        run(tmp_path, stations=stations, station_header=["id", "x", "y", "docks"]).stations.coordinates
        is None
    )


def test_swapped_axes_are_refused(tmp_path):
    with pytest.raises(InputError, match="which is a longitude"):
        run(tmp_path, stations=[(id_, name, -122.4, 37.7, places) for id_, name, *_, places in STATIONS])


def test_a_table_may_count_trips_from_and_to_each_station(tmp_path):
    header = ["id", "name", "lat", "lon", "capacity", "trips_from", "trips_to"]
    assert (
        len(run(tmp_path, stations=[(*row, 5, 6) for row in STATIONS], station_header=header).stations) == 3
    )


def test_a_log_is_no_station_table(tmp_path):
    with pytest.raises(InputError, match="not a table of stations"):
        run(tmp_path, stations=write_trips(tmp_path / "log.csv"))


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        (["Fahrzeuge", "Stellplätze"], "only the free places.*capacity=Fahrzeuge.Stellplätze"),
        (["cars available", "spaces"], "only the free places"),
        (["bike_count", "slots"], "only the free places"),
        (["auto", "posti liberi"], "whole numbers are 'auto', 'posti liberi'"),
        (["num_bikes_available", "num_docks_available"], "whole numbers are 'num_bikes_available', 'num_d"),
    ],
)
def test_the_free_places_of_a_snapshot_are_no_capacity(tmp_path, headers, message):
    stations = [(*station[:4], 4, station[4] - 4) for station in STATIONS]
    given = {"stations": stations, "station_header": ["id", "name", "lat", "lon", *headers]}
    with pytest.raises(InputError, match=message):
        run(tmp_path, **given)
    assert run(tmp_path, **given, columns={"capacity": "+".join(headers)}).stations.capacity.tolist() == [
        12,
        8,
        5,
    ]


def test_places_beside_fewer_vehicles_are_the_capacity(tmp_path):
    header = ["id", "name", "lat", "lon", "spaces", "cars"]
    day = run(tmp_path, stations=[(*station, 5) for station in STATIONS], station_header=header)
    assert day.stations.capacity.tolist() == [12, 8, 5]


def test_an_unknown_column_that_may_be_vehicles_gives_a_warning(tmp_path, caplog):
    header = ["id", "name", "lat", "lon", "slots", "kerékpár"]
    run(tmp_path, stations=[(*station, 7) for station in STATIONS], station_header=header)
    assert "capacity=kerékpár+slots" in caplog.text


def test_a_capacity_under_an_unknown_header_is_offered(tmp_path):
    header = ["id", "name", "lat", "lon", "Férőhely", "postal"]
    with pytest.raises(InputError, match=r"whole numbers are 'Férőhely'\."):
        run(tmp_path, stations=[(*station, 75001) for station in STATIONS], station_header=header)


def test_a_table_without_a_header(tmp_path):
    with pytest.raises(InputError, match=r"stations\.csv has no header row"):
        run(tmp_path, stations=STATIONS[1:], station_header=STATIONS[0])

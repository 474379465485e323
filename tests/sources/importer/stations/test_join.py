import json

import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import (
    REQUESTS,
    STATION_HEADER,
    STATIONS,
    TRIP_HEADER,
    dropped,
    requests,
    run,
    trip,
    write,
    write_trips,
)

NAMED = [*TRIP_HEADER, "origin name", "destination name"]


def table(*ids):
    return [(id_, f"Street {index}", 48.8, 2.3 + index / 100, 5) for index, id_ in enumerate(ids)]


def pairs(instance):
    return [request[:2] for request in requests(instance)]


def test_ids_are_text(tmp_path):
    instance = run(
        tmp_path, [trip("001", "1"), trip("NA", "8320.10")], table("001", "1", "NA", "8320.10", "8320.1")
    )
    assert pairs(instance) == [("001", "1"), ("NA", "8320.10")]


def test_ids_saved_as_numbers_are_matched_with_a_warning(tmp_path, caplog):
    instance = run(tmp_path, [trip("7.0", "8320.1"), trip('="12"', "12")], table("007", "8320.10", "12"))
    assert pairs(instance) == [("007", "8320.10"), ("12", "12")]
    assert "saved as numbers" in caplog.text


def test_a_number_is_no_match_where_the_column_also_writes_the_id_in_full(tmp_path):
    run(tmp_path, [trip("007", "8"), trip("7", "8")], table("007", "8"), out=tmp_path / "out")
    assert dropped(tmp_path / "out") == {"unknown station": 1}


def test_the_name_confirms_an_id_that_is_sometimes_saved_as_a_number(tmp_path):
    rows = [[*trip(id_, "8"), "Street 0", "Street 1"] for id_ in ("5329.10", "5329.1")]
    columns = {"origin": "origin", "destination": "destination"}
    assert pairs(run(tmp_path, rows, table("5329.10", "8"), NAMED, columns=columns)) == [("5329.10", "8")] * 2


def test_a_number_that_fits_two_ids_is_dropped(tmp_path):
    run(tmp_path, [trip("7", "8"), trip("8", "8")], table("007", "07", "8"), out=tmp_path / "out")
    assert dropped(tmp_path / "out") == {"ambiguous station": 1}


def test_names_match_in_any_case_and_punctuation(tmp_path):
    assert pairs(run(tmp_path, [trip("OPE\u0301RA", "place  d\u2019italie")])) == [("102", "103")]


def test_trips_join_a_feed_on_its_short_name(tmp_path):
    listed = [
        {
            "station_id": f"uuid-{id_}",
            "short_name": id_,
            "name": name,
            "lat": lat,
            "lon": lon,
            "capacity": places,
        }
        for id_, name, lat, lon, places in STATIONS
    ]
    feed = tmp_path / "station_information.json"
    feed.write_text(json.dumps({"data": {"stations": listed}}))
    assert requests(run(tmp_path, stations=feed)) == REQUESTS


def test_names_overrule_ids_that_match_by_chance(tmp_path):
    rows = [[*trip("102", "103"), "Gare du Nord", "Opéra"], [*trip("104", "104"), "Renamed", "Renamed"]]
    assert pairs(run(tmp_path, rows, header=NAMED)) == [("101", "102")]


def test_coordinates_tell_which_of_two_id_columns_is_meant(tmp_path):
    stations = [(other[0], *station) for station, other in zip(STATIONS, STATIONS[::-1], strict=True)]
    header = ["id", "code", "name", "lat", "lon", "capacity"]
    with pytest.raises(InputError, match="--column station=NAME"):
        run(tmp_path, stations=stations, station_header=header)
    layout = {"start": "{start}", "end": "{end}", "from": "{o}", "to": "{d}"}
    layout |= {"from_lat": "{o_lat}", "from_lon": "{o_lon}", "to_lat": "{d_lat}", "to_lon": "{d_lon}"}
    instance = run(tmp_path, write_trips(tmp_path / "log.csv", layout), stations, station_header=header)
    assert instance.stations.names == ("Gare du Nord", "Opéra", "Place d'Italie")


def test_a_row_number_does_not_outbid_the_id(tmp_path):
    stations = [(number, *row) for number, row in enumerate(table("3", "1", "9"), 1)]
    header = ["FID", "ID", "name", "lat", "lon", "capacity"]
    instance = run(
        tmp_path, [trip("1", "3"), trip("3", "1"), trip("2", "2")], stations, station_header=header
    )
    assert instance.stations.names == ("Street 0", "Street 1")


def test_stations_that_share_some_other_id_stay_apart(tmp_path):
    stations = [(group, *station) for group, station in zip("AABC", STATIONS, strict=True)]
    header = ["site_id", *STATION_HEADER]
    assert requests(run(tmp_path, stations=stations, station_header=header)) == REQUESTS


def test_a_table_of_another_service_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"none of its stations.*'101'.*'A'"):
        run(tmp_path, stations=table("A", "B"))


def test_ids_whose_names_all_differ_come_with_a_warning(tmp_path, caplog):
    run(tmp_path, [[*trip("101", "102"), "Oak", "Elm"]], header=NAMED)
    assert "belong together" in caplog.text


def test_a_station_listed_twice_takes_its_last_row(tmp_path, caplog):
    instance = run(tmp_path, stations=[("101", "Old name", 48.88, 2.35, 99), *STATIONS], keep_stations="all")
    assert instance.stations.names == tuple(station[1] for station in STATIONS)
    assert instance.stations.capacity[0] == 12
    assert "different capacities for '101'" in caplog.text


def test_a_shared_name_is_one_station_only_at_one_spot(tmp_path, caplog):
    stations = [*STATIONS, ("201", "Opéra", 48.872, 2.3316, 3), ("202", "Gare du Nord", 48.8, 2.3, 3)]
    trips = [trip("Opéra", "Place d'Italie"), trip("Gare du Nord", "Opéra")]
    assert pairs(run(tmp_path, trips, stations, out=tmp_path / "out")) == [("201", "103")]
    assert dropped(tmp_path / "out") == {"ambiguous station": 1}
    assert "'Opéra' each name several stations" in caplog.text


def test_without_a_table_stations_and_coordinates_come_from_the_trips(tmp_path):
    layout = {"start": "{start}", "end": "{end}", "from id": "{o}", "to id": "{d}.0", "from name": "{o_name}"}
    layout |= {"from_lat": "{o_lat}", "from_lon": "{o_lon}"}
    instance = run(tmp_path, write_trips(tmp_path / "log.csv", layout), False, default_capacity=4)
    assert requests(instance) == REQUESTS
    assert instance.stations.names == ("Gare du Nord", "Opéra", "Place d'Italie")
    assert instance.stations.coordinates.tolist() == [[lon, lat] for _, _, lat, lon, _ in STATIONS[:3]]


def test_without_a_table_files_meet_on_names_if_one_has_no_ids(tmp_path):
    files = [
        write(tmp_path / "a.csv", NAMED, [[*trip("1", "2"), "Oak", "Elm"]]),
        write(tmp_path / "b.csv", TRIP_HEADER, [trip("Oak", "Elm", end="08:09"), trip("OAK", "NULL")]),
    ]
    assert pairs(run(tmp_path, files, False, default_capacity=4)) == [("Oak", "Elm")] * 2

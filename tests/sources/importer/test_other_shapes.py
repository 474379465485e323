"""Ordinary exports in less common shapes, and tables that only seem to give a capacity."""

import json

import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import DAY, TRIP_HEADER, requests, run, trip, write

ONE = [("101", "102", 48, 1)]


@pytest.mark.parametrize("stem", ["Buchungs", "Nutzungs", "Reservierungs"])
def test_german_compounds_name_the_start_and_the_end(tmp_path, stem):
    day = run(tmp_path, [trip("101", "101")[:3]], header=[f"{stem}beginn", f"{stem}ende", "Station"])
    assert requests(day) == [("101", "101", 48, 1)]


def test_an_id_in_full_width_brackets(tmp_path):
    assert requests(run(tmp_path, [trip("北駅\uff08101\uff09", "劇場\uff08102\uff09")])) == ONE


def test_json_rows_beside_the_names_of_their_columns(tmp_path):
    document = {"fields": TRIP_HEADER, "values": [trip("101", "102")], "tags": ["a", "b", "c", "d"]}
    (path := tmp_path / "trips.json").write_text(json.dumps(document))
    assert requests(run(tmp_path, path)) == ONE


def test_bare_hours_are_read_once_they_are_named(tmp_path, caplog):
    given = {
        "trips": [[DAY, hour, 25, "101", "102"] for hour in (0, 7, 8, 12, 23)],
        "header": ["date", "hour", "duration_min", "origin", "destination"],
    }
    day = run(tmp_path, **given, columns={"start_time": "hour"})
    assert requests(day) == [("101", "102", step, 3) for step in (0, 42, 48, 72, 138)]
    assert "whole hours" in caplog.text


def test_a_first_row_with_words_of_headers_is_still_no_header(tmp_path):
    row = ["member", "ended", *trip("101", "102")]
    with pytest.raises(InputError, match="has no header row"):
        run(tmp_path, write(tmp_path / "trips.csv", row, [["casual", "ended", *trip("102", "101")]]))


def test_coordinates_under_unknown_headers_are_asked_for(tmp_path):
    row = [*trip("", "")[:2], 48.8809, 2.3553, 48.8719, 2.3316]
    given = {"trips": [row], "header": [*TRIP_HEADER[:2], "a1", "o1", "a2", "o2"]}
    with pytest.raises(InputError, match="name origin_lat and origin_lon"):
        run(tmp_path, **given)
    columns = {"origin_lat": "a1", "origin_lon": "o1", "destination_lat": "a2", "destination_lon": "o2"}
    assert requests(run(tmp_path, **given, columns=columns)) == ONE


def test_rows_with_only_coordinates_among_others_are_told_of_match_metres(tmp_path, capsys):
    given = {
        "trips": [[*trip(origin, "102"), 48.8809, 2.3553, 48.8719, 2.3316] for origin in ("101", "")],
        "header": [*TRIP_HEADER, "start_lat", "start_lon", "end_lat", "end_lon"],
    }
    assert requests(run(tmp_path, **given)) == ONE
    assert "--match-metres 150" in capsys.readouterr().out
    assert requests(run(tmp_path, **given, match_metres=150)) == 2 * ONE


def table(headers, *counts):
    stations = [[id_, *counts] for id_ in ("101", "102")]
    return {"trips": [trip("101", "102")], "stations": stations, "station_header": ["id", *headers]}


@pytest.mark.parametrize(
    ("headers", "counts"), [(["dock_bikes", "free_bases"], (5, 2)), (["台数", "空きラック数"], (2, 5))]
)
def test_parked_vehicles_are_no_capacity(tmp_path, headers, counts):
    both = "+".join(headers[::-1])
    with pytest.raises(InputError, match="seems to count the parked vehicles") as error:
        run(tmp_path, **table(headers, *counts))
    assert f"capacity={both}" in str(error.value)
    day = run(tmp_path, **table(headers, *counts), columns={"capacity": both})
    assert day.stations.capacity.tolist() == [7, 7]


@pytest.mark.parametrize(
    ("headers", "warned"),
    [
        (["bikes", "open_docks"], True),
        (["free_docks", "docks"], False),
        (["voitures", "nombre de places"], False),
    ],
)
def test_places_beside_another_count(tmp_path, caplog, headers, warned):
    assert run(tmp_path, **table(headers, 2, 5)).stations.capacity.tolist() == [5, 5]
    assert ("only the free places" in caplog.text) == warned

import pytest

from carshare.common.errors import InputError
from carshare.io.folder import read_instance
from carshare.model.parts import NO_LIMIT
from tests.sources.importer.samples import STATION_HEADER, STATIONS, run, trip


def stations_with(folder, columns, **settings):
    rows = [[*station, *cells] for station, *cells in zip(STATIONS, *columns.values(), strict=True)]
    run(folder, None, rows, station_header=[*STATION_HEADER, *columns], out=folder / "day", **settings)
    return read_instance(folder / "day").stations


def test_zones_chargers_and_largest_capacities_reach_the_instance(tmp_path):
    columns = {"Zone": ["A", "A", "B", "B"], "chargers": [2, "", 0, "?"], "max_capacity": [20, "", 5, 9]}
    stations = stations_with(tmp_path, columns)
    assert stations.capacity.tolist() == [12, 8, 5]
    assert stations.zones == ("A", "A", "B")
    assert stations.chargers.tolist() == [2, 0, 0]
    assert stations.max_capacity.tolist() == [20, NO_LIMIT, 5]


@pytest.mark.parametrize(
    "header", ["Number of EV chargers", "charging_points", "Ladepunkte", "charging spaces"]
)
def test_chargers_go_by_other_names(tmp_path, header):
    assert stations_with(tmp_path, {header: [2, 1, 0, 0]}).chargers.tolist() == [2, 1, 0]


def test_a_wrong_count_of_chargers_is_refused_unless_the_column_is_left_out(tmp_path):
    columns = {"chargers": [2, -1, 0, 0]}
    with pytest.raises(InputError, match=r"row 3: chargers is '-1'.*--column chargers="):
        stations_with(tmp_path, columns)
    rows = [[*station, -1] for station in STATIONS]
    header = [*STATION_HEADER, "chargers"]
    assert (
        run(tmp_path, None, rows, station_header=header, columns={"chargers": []}).stations.chargers is None
    )


def test_a_lone_largest_capacity_is_the_capacity(tmp_path):
    stations = run(tmp_path, station_header=[*STATION_HEADER[:4], "max_capacity"]).stations
    assert stations.capacity.tolist() == [12, 8, 5]
    assert stations.max_capacity is None


def zones(folder, places, trips, header=("city",)):
    rows = [
        [id_, f"Stop {id_}", lat, 2, 5, *rest] for id_, (lat, *rest) in zip("ABCDEF", places, strict=False)
    ]
    trips = [trip(*pair, end="09:00") for pair in trips]
    return run(
        folder, trips, rows, station_header=[*STATION_HEADER, *header], keep_stations="all"
    ).stations.zones


def test_separate_towns_become_zones(tmp_path):
    places = [(48.0, "Aa"), (48.01, "Aa"), (48.6, "Bb"), (48.61, "Cc"), (48.62, "Cc")]
    trips = ["AB", "BA", "BA", "CD"]
    assert zones(tmp_path, places, trips) == ("Aa", "Aa", "Bb / Cc", "Bb / Cc", "Bb / Cc")
    assert zones(tmp_path, places, trips, ["note"]) == (*["around Stop B"] * 2, *["around Stop C"] * 3)
    assert zones(tmp_path, places, trips, ["zone"]) == ("Aa", "Aa", "Bb", "Cc", "Cc")
    assert zones(tmp_path, places, ["AB", "CC", "DE"]) == ("Aa", "Aa", "Bb", "Cc", "Cc")


def test_the_districts_of_one_town_are_no_zones(tmp_path):
    assert zones(tmp_path, [(48.0, "Aa"), (48.01, "Aa"), (48.02, "Bb"), (48.03, "Bb")], ["AB", "CD"]) is None

"""The station columns `zone`, `chargers` and `max_capacity`."""

import pandas as pd
import pytest

import carshare
from carshare import InputError, Instance
from carshare.io.packed import load_instance, save_instance
from carshare.model.parts import NO_LIMIT

DEMANDS = pd.DataFrame({"origin": ["a"], "destination": ["b"], "step": [1], "count": [1]})
TIMES = pd.DataFrame({"origin": ["a", "b"], "destination": ["b", "a"], "duration": [1, 1]})


def town(**columns):
    stations = pd.DataFrame({"station": ["a", "b"], "capacity": [4, 2], **columns})
    return Instance.from_tables(stations, DEMANDS, TIMES, steps=4)


def test_the_columns_survive_folders_packing_and_dataframes(tmp_path):
    first = town(zone=["NA", "01"], chargers=[2, None], max_capacity=[None, 5])
    carshare.write_instance(first, tmp_path / "town")
    save_instance(carshare.read_instance(tmp_path / "town"), tmp_path / "town.npz")
    table = load_instance(tmp_path / "town.npz").table("stations")
    stations = Instance.from_tables(table, DEMANDS, TIMES, steps=4).stations
    assert stations.zones == ("NA", "01")
    assert stations.chargers_or_places().tolist() == [2, 0]
    assert stations.largest_capacity().tolist() == [NO_LIMIT, 5]


def test_without_the_columns_every_place_has_a_charger_and_stations_may_grow():
    instance = town()
    assert list(instance.table("stations")) == ["station", "capacity"]
    assert instance.stations.chargers_or_places().tolist() == [4, 2]
    assert instance.stations.largest_capacity().tolist() == [NO_LIMIT, NO_LIMIT]


@pytest.mark.parametrize("value", ["yes", -1, 1.5])
@pytest.mark.parametrize("column", ["chargers", "max_capacity"])
def test_a_column_of_other_content_opens_and_is_refused_where_it_is_needed(tmp_path, caplog, column, value):
    save_instance(town(**{column: [1, value]}), tmp_path / "town.npz")
    assert f"row 2: {column} is" in caplog.text
    stations = load_instance(tmp_path / "town.npz").stations
    needs_it = stations.chargers_or_places if column == "chargers" else stations.largest_capacity
    with pytest.raises(InputError, match=f"row 2: {column} is"):
        needs_it()


def test_a_row_that_holds_only_a_total_of_chargers_is_still_passed_over(tmp_path):
    carshare.write_instance(town(), tmp_path)
    (tmp_path / "stations.csv").write_text("station,capacity,Chargers\na,4,1\nb,2,2\n,,3\n")
    assert carshare.read_instance(tmp_path).stations.chargers.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("given", "capacity", "chargers"),
    [
        (3, [3, 3], [3, 3]),
        ([0, 1], [0, 1], [0, 1]),
        ({"b": 7}, [4, 7], [0, 7]),
        (pd.Series({"b": 1, "a": 5}), [5, 1], [5, 1]),
        (pd.Series([1, 5]), [1, 5], [1, 5]),
    ],
)
def test_a_copy_has_other_places_and_chargers(given, capacity, chargers):
    original = town()
    stations = original.with_stations(capacity=given, chargers=given).stations
    assert stations.capacity.tolist() == capacity
    assert stations.chargers.tolist() == chargers
    assert original.stations.capacity.tolist() == [4, 2]


@pytest.mark.parametrize(
    ("given", "message"),
    [({"c": 1}, "unknown station"), (-1, "whole number"), ([1], "each of the 2"), ("3", "whole number")],
)
def test_a_copy_refuses_wrong_numbers(given, message):
    with pytest.raises(InputError, match=message):
        town().with_stations(capacity=given)


def test_the_generator_names_its_centre_and_its_suburb():
    assert carshare.generate(stations=5, demands=5).stations.zones == ("centre",) * 2 + ("suburb",) * 3

import pytest

from carshare import InputError, generate, write_instance
from carshare.study.stations import StationChanges
from carshare.study.study import load_study

CITY = generate(stations=4, demands=20).with_stations(capacity=[2, 5, 0, 3])
FIRST, SECOND = CITY.stations.ids[:2]


def test_places_follow_extra_places_and_a_closed_station_keeps_its_requests():
    changed = StationChanges(extra_places=1, places={FIRST: 0}).apply(CITY)
    assert changed.stations.capacity.tolist() == [0, 6, 1, 4]
    assert changed.requests == CITY.requests


def test_places_may_be_a_designs_table(tmp_path):
    (table := tmp_path / "places.csv").write_text(f"station,capacity,new_capacity\n{SECOND},5,9\n")
    assert StationChanges(places=str(table)).apply(CITY).stations.capacity.tolist() == [2, 9, 0, 3]


@pytest.mark.parametrize(
    ("total", "chargers"), [(0, [0, 0, 0, 0]), (2, [0, 1, 0, 1]), (4, [1, 2, 0, 1]), (10, [2, 5, 0, 3])]
)
def test_chargers_are_dealt_out_to_the_largest_stations_first(total, chargers):
    assert StationChanges(total_chargers=total).apply(CITY).stations.chargers.tolist() == chargers


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"places": {"nowhere": 1}}, "places.*nowhere"),
        ({"chargers": {"nowhere": 1}}, "chargers.*nowhere"),
        ({"total_chargers": 11}, "more than the 10 places"),
    ],
)
def test_a_change_that_does_not_fit_the_stations_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        StationChanges(**changes).apply(CITY)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"generate": {}, "places": {"A": -1}}, r"instances\[0\].places: .*not allowed"),
        ({"generate": {}, "places": {"A": True}}, "not allowed"),
        ({"generate": {}, "places": "missing.csv"}, "missing.csv: no such file"),
        ({"generate": {}, "places": {"nowhere": 1}}, "places.*nowhere"),
        ({"generate": {}, "sweep": {"total_chargers": [1, 999]}}, "999 is more than the"),
        ({"generate": {}, "chargers": -1}, "chargers: -1 is not allowed"),
        ({"generate": {}, "chargers": 1, "total_chargers": 5}, "Keep one"),
        ({"generate": {"places": {}}, "places": {}}, "both under generate and beside it"),
    ],
)
def test_a_bad_change_is_refused_before_any_job(source, message):
    with pytest.raises(InputError, match=message):
        load_study({"instances": [source]})


def test_every_source_takes_places_and_swept_designs_share_one_original(tmp_path):
    write_instance(CITY, tmp_path / "day")
    sources = [
        {"python": "carshare:generate", "places": {7: 0}},
        {"folder": str(tmp_path / "day"), "sweep": {"places": [None, {FIRST: 0}, {FIRST: 9}]}},
    ]
    study = load_study({"instances": sources})
    changes = [each.settings.changes.places for each in study.instances.values() if each.original]
    assert changes == [{"7": 0}, {FIRST: 0}, {FIRST: 9}]
    assert len(study.made_instances) == len(study.instances) + 2
    assert load_study(study.config.as_plain()).instances == study.instances
    assert load_study({"instances": sources[1:]}).headline_instances == ["day-places-None"]

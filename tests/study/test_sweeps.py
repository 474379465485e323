from dataclasses import replace

import numpy as np
import pytest
import yaml

from carshare import InputError, generate
from carshare.study.config_file import with_ranges
from carshare.study.study import load_study
from tests.release.surface import digest

CITY = {"count": 2, "stations": 7, "demands": 40}


def swept(sweep, **city):
    return load_study({"instances": [{"generate": CITY | city, "sweep": sweep}]})


def drawn(study, replicate):
    chosen = (each for each in study.instances.values() if each.replicate == replicate)
    return [generate(**each.settings.model_dump(exclude_none=True, exclude={"name"})) for each in chosen]


def requests(instance):
    demands = instance.demands
    return np.column_stack([demands.origin, demands.destination, demands.step, demands.count]).tolist()


def test_every_combination_has_every_replicate():
    rows = swept({"demands": [25, 50, 100], "extra_places": [0, 2]}).instance_rows
    assert sorted((row["demands"], row["extra_places"], row["replicate"]) for row in rows) == [
        (demands, places, replicate) for demands in (25, 50, 100) for places in (0, 2) for replicate in "01"
    ]


@pytest.mark.parametrize(
    "sweep",
    [
        {"extra_places": [-20, 0, 2]},
        {"speed_kmh": [20, 70]},
        {"rush_penalty": "1:3:1"},
        {"max_capacity": [6, 7, 10, 1000]},
        {"min_capacity": [0, 6, 10]},
    ],
)
def test_a_replicate_keeps_its_city_and_requests_where_the_key_does_not_shape_them(sweep):
    first, *others = drawn(swept(sweep), "1")
    assert others
    for other in others:
        assert np.array_equal(other.stations.coordinates, first.stations.coordinates)
        assert requests(other) == requests(first)


def test_a_swept_instance_is_the_one_drawn_without_a_sweep():
    for demands, instance in zip((25, 50), drawn(swept({"demands": [25, 50]}), "1"), strict=True):
        assert digest(instance) == digest(generate(1, stations=7, demands=demands))


def test_extra_places_are_added_to_every_station_and_stop_at_none():
    fewer, same, more = (each.stations.capacity for each in drawn(swept({"extra_places": [-8, 0, 2]}), "0"))
    assert more.tolist() == (same + 2).tolist()
    assert fewer.tolist() == np.maximum(same - 8, 0).tolist()


def test_one_more_value_changes_no_other_instance():
    before, after = (swept({"speed_kmh": values}).instances for values in ([30, 42.5], [20, 30.0, 42.5]))
    assert {slug: after[slug] for slug in before} == before


def test_a_source_may_be_valid_only_with_its_swept_keys():
    assert len(swept({"max_capacity": [12, 15]}, min_capacity=12).instances) == 4


def test_the_stored_config_of_a_sweep_is_the_same_study():
    study = swept({"demands": "20:40:20", "morning_rush": ["06:00-09:00", "07:00-08:00"]})
    assert load_study(study.config.as_plain()).instances == study.instances


def test_the_days_of_a_city_share_its_stations_and_start_with_the_single_draw():
    study = load_study({"instances": [{"generate": CITY | {"days": 3}}]})
    days, together = drawn(study, "1"), generate(1, stations=7, demands=40, days=3)
    assert [each.name for each in together] == [row["instance"] for row in study.instance_rows[3:]]
    assert [requests(day) for day in days] == [requests(day) for day in together]
    assert len({str(requests(day)) for day in days}) == 3
    single = generate(1, stations=7, demands=40)
    assert {digest(replace(day, name=single.name, demands=single.demands)) for day in days} == {
        digest(single)
    }
    assert requests(days[0]) == requests(single)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"demand": [1]}, "unknown key 'demand'. Did you mean 'demands'"),
        ({"demands": []}, r"sweep.demands: .* at least 1"),
        ({"demands": 5}, "it should be a list"),
        ({"demands": [5, -1]}, "sweep at demands: -1: demands: -1 is not allowed"),
        ({"demands": [5, "5"]}, "duplicate point"),
        ({"demands": "50:10:10"}, "not a range"),
        ({"demands": "1:3:0.5"}, "1.5 is not allowed"),
        ({"max_capacity": [10, 3]}, "sweep at max_capacity: 3: min_capacity is above"),
        ({"demands": "1:5000:1", "seed": "1:5000:1"}, "50,000,000 instances .5,000 × 5,000 values × 2 rep"),
    ],
)
def test_a_bad_sweep_is_refused_with_its_key(sweep, message):
    with pytest.raises(InputError, match=rf"instances\[0\].*{message}"):
        swept(sweep)


def test_ranges_mean_the_same_in_every_list_although_yaml_reads_some_as_numbers(tmp_path):
    text = """
relocations: 0:20:10
vehicles: [5, 10:50:20]
instances: [{generate: {count: 1}, sweep: {rush_penalty: 1:1.3:0.1, speed_kmh: [40:41:0.5]}}]
"""
    (file := tmp_path / "my.yaml").write_text(text)
    config = load_study(with_ranges(yaml.safe_load(text), [file])).config
    assert (config.relocations, config.vehicles) == ((0, 10, 20), (5, 10, 30, 50))
    assert config.instances[0].sweep == {"rush_penalty": (1, 1.1, 1.2, 1.3), "speed_kmh": (40, 40.5, 41)}


def test_crews_alone_need_no_relocation_budget_and_their_shifts_are_checked_before_any_job():
    assert load_study({"strategies": [{"shifts": ["1@06:00-22:00"]}]}).config.relocations == (10**9,)
    with pytest.raises(InputError, match="06:05"):
        load_study({"strategies": [{"shifts": ["1@06:05-22:00"]}]})


def test_points_that_differ_only_in_live_service_share_their_solves():
    sweep = {"demands": [20, 40], "live.walk_metres": [0, 300], "chargers": [0, 1]}
    study = load_study({"instances": [{"generate": CITY, "sweep": sweep}], "live": {}})
    assert (len(study.instances), len(study.graphs)) == (16, 4 * 5)
    for keys in study.twins.values():
        twins = [study.instances[key] for key in keys]
        assert len({(each.replicate, each.point["demands"]) for each in twins}) == 1
        assert [study.config_of(key).live.walk_metres for key in keys] == [0, 0, 300, 300]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"walk_metres": [300]}, "this changes only live service"),
        ({"cost_per_vehicle": [5]}, "no prices to change"),
        ({"cost_per_vehicle": [-5]}, "cost_per_vehicle: -5 is not allowed"),
    ],
)
def test_a_swept_key_of_the_study_needs_its_section(sweep, message):
    with pytest.raises(InputError, match=message):
        swept(sweep)

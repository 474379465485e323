import numpy as np
import pytest

from carshare import InputError, generate


@pytest.fixture(scope="module")
def busy():
    return generate(demands=50_000)


def downtown(instance):
    return (abs(instance.stations.coordinates) <= 50 * 0.1**0.5).all(axis=1)


def requests(instance):
    return np.array(list(vars(instance.demands).values())).tolist()


def test_the_defaults_are_the_papers():
    instance = generate()
    assert (len(instance.stations), instance.requests, instance.steps, instance.step_minutes) == (
        50,
        500,
        144,
        10,
    )
    assert set(instance.stations.capacity) == {6, 7, 8, 9, 10}
    assert downtown(instance).sum() == 18
    assert (abs(instance.stations.coordinates[~downtown(instance)]) >= 50 * 0.1**0.5).all()


def test_an_instance_depends_on_its_seed_and_index_alone():
    assert requests(generate(3, seed=1)) == requests(generate(3, seed=1, name="other"))
    assert requests(generate(3, seed=1)) not in [requests(generate(1, seed=3)), requests(generate(4, seed=0))]


def test_requests_follow_the_hour_weights(busy):
    hours = np.bincount(busy.demands.step // 6, busy.demands.count)
    assert hours[16] / hours[6] == pytest.approx(90 / 20, rel=0.1)


@pytest.mark.parametrize(("hours", "inbound", "share"), [((7, 8), True, 0.8), ((17, 18, 19), False, 0.6)])
def test_rush_requests_have_their_direction(busy, hours, inbound, share):
    demands, centre = busy.demands, downtown(busy)
    directed = (centre[demands.origin] != inbound) & (centre[demands.destination] == inbound)
    rush = np.isin(demands.step // 6, hours)
    in_rush, by_chance = (
        np.average(directed[part], weights=demands.count[part])
        for part in (rush, ~rush & (demands.step // 6 > 9) & (demands.step // 6 < 17))
    )
    assert in_rush == pytest.approx(share + (1 - share) * by_chance, abs=0.02)


def test_no_request_is_a_round_trip_or_over_60_km(busy):
    position = busy.stations.coordinates
    km = np.linalg.norm(position[busy.demands.origin] - position[busy.demands.destination], axis=1)
    assert 0 < km.min() <= km.max() <= 60


def test_a_distance_is_covered_at_the_speed_of_each_step(busy):
    left = np.linalg.norm(busy.stations.coordinates[20] - busy.stations.coordinates, axis=1)
    steps = np.zeros(50, int)
    for step in range(40, 80):  # From 06:40, through the morning rush
        steps += left > 0
        left -= 70 / 6 / (1.6 if 42 <= step < 54 else 1)
    assert busy.travel.tables[busy.travel.table_of_step[40], 20].tolist() == steps.tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"station": 5}, "Did you mean 'stations'"),
        ({"stations": 100_000}, "100,000 stations"),
        ({"min_capacity": 11}, "above max_capacity"),
        ({"steps": 5}, "whole period"),
        ({"max_trip_km": 1e-6}, "within max_trip_km"),
        ({"morning_rush": "early"}, "not a time window"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        generate(**settings)

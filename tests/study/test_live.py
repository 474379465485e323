"""The key `live`, and how days are split."""

import pytest

from carshare import InputError
from carshare.study.live import split_days
from carshare.study.study import load_study
from tests.cases import REFERENCE

EXAMPLE = REFERENCE.parents[1] / "config" / "example"


def splits(source, live=True):
    study = load_study({"instances": source, "strategies": [{"every": 240}], "live": live})
    return {
        (each.series, each.day_type): (each.train, each.test)
        for each in split_days(study.instances, study.config.live).values()
    }


def log(days, **keys):
    files = {name: str(EXAMPLE / f"{name}.csv") for name in ("trips", "stations")}
    return [{"import": files | {"days": days, **keys}}]


def dates(*days):
    return [f"2024-04-{day:02d}" for day in days]


@pytest.mark.parametrize(("live", "count"), [(True, 1), (None, 1), ({}, 1), (False, 0)])
def test_the_key_can_be_switched_on_and_off(live, count):
    assert len(splits([{"generate": {"count": 1, "days": 3}}], live)) == count


def test_each_city_and_point_of_a_sweep_is_a_series_whose_first_two_thirds_train():
    sources = [
        {"generate": {"count": 2, "days": 30}, "sweep": {"demands": [10, 20]}},
        {"generate": {"count": 3, "days": 2, "seed": 1}},
        {"generate": {"count": 3, "seed": 2}},
    ]
    found = list(splits(sources).values())
    assert [(len(train), len(test)) for train, test in found] == [(20, 10)] * 4
    assert all(max(train) < min(test) for train, test in found)


def test_weekends_are_kept_apart_only_where_there_are_enough_of_both():
    assert splits(log(["2024-04-08..2024-04-14", "2024-04-01..2024-04-07"])) == {
        ("import", "weekday"): (dates(1, 2, 3, 4, 5, 8, 9), dates(10, 11, 12)),
        ("import", "weekend"): (dates(6, 7, 13), dates(14)),
    }
    assert splits(log(["2024-04-01..2024-04-09"])) == {
        ("import", "all"): (dates(*range(1, 7)), dates(7, 8, 9))
    }
    pooled = splits(log(["2024-04-01..2024-04-14"]), {"separate_weekends": False, "training_share": 0.99})
    assert pooled == {("import", "all"): (dates(*range(1, 14)), dates(14))}


def test_folders_are_a_series_only_when_the_config_says_so():
    folders = [{"folder": str(REFERENCE / "paper-size"), "name": name} for name in "cab"]
    assert splits(folders) == {}
    assert splits(folders, {"folders": True}) == {("folders", "all"): (["c", "a"], ["b"])}


@pytest.mark.parametrize(
    ("keys", "live", "message"),
    [
        ({"keep_stations": "period"}, {}, "would have different stations"),
        ({}, {"policies": ["best"]}, r"live.policies\[0\]"),
        ({}, {"training_share": 1}, "live.training_share"),
        ({}, {"seeds": [1, 1]}, "duplicate seed"),
        ({}, {"policy": "learned"}, "Did you mean 'policies'"),
    ],
)
def test_bad_settings_are_refused(keys, live, message):
    with pytest.raises(InputError, match=message):
        splits(log(["2024-04-01..2024-04-05"], **keys), live)


def test_too_many_simulations_are_refused_before_any_job():
    with pytest.raises(InputError, match=r"live: 24,300,000 simulations .* 100,000 seeds\), and the limit"):
        splits([{"generate": {"count": 1, "days": 3}}], {"seeds": [*range(100_000)]})

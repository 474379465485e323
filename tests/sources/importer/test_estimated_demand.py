from collections import Counter

import pytest

from benchmarks.made_up import MadeUpOperator
from carshare.common.errors import InputError
from carshare.io.folder import read_instance
from carshare.sources.importer.jobs import import_trips
from carshare.sources.importer.period import demands_at_level, import_period
from carshare.sources.importer.reading import store_log
from carshare.sources.importer.settings import LogSettings, PeriodSettings
from carshare.study.config import StudyConfig
from tests.sources.importer.samples import requests

FILES = MadeUpOperator(stations=6, vehicles=10, requests_per_day=150, moves_per_day=5).run(days=5)
WITHOUT_IDS = FILES.trips.drop(columns="vehicle_id")
DAY = "2025-05-06"


def imported(**settings):
    return import_trips(WITHOUT_IDS, FILES.stations, day=DAY, **settings)


def estimated(**settings):
    return imported(status=FILES.status, demand="estimated", **settings)


def test_a_day_is_its_logged_trips_and_the_lost_requests_that_the_seed_draws(capsys):
    logged = imported(status=FILES.status)
    day = estimated()
    lost = day.requests - logged.requests
    assert "demand" not in logged.source["import"]
    assert not Counter(requests(logged)) - Counter(requests(day))
    assert day.requests == pytest.approx((FILES.requests["started_at"].dt.day == 6).sum(), rel=0.2)
    assert (day.source["import"]["demand"], day.source["import"]["lost_requests"]) == ("estimated", lost)
    assert (
        f"from snapshots: {lost} lost requests added to {logged.requests} logged" in capsys.readouterr().out
    )
    assert requests(estimated()) == requests(day) != requests(estimated(seed=1))
    assert estimated(demand_scale=2).requests == 2 * day.requests


def test_a_distance_may_be_endless_but_not_negative():
    assert estimated(return_metres="inf").requests < estimated().requests
    with pytest.raises(InputError, match="walk_metres: -1 is not allowed"):
        estimated(walk_metres=-1)


def cut_from_store(folder, trips, **settings):
    FILES._replace(trips=trips).write(folder)
    files = {"trips": folder / "trips.csv", "stations": folder / "stations.csv"}
    store_log(settings=LogSettings(**files), out=folder / "log")
    period = PeriodSettings(first_day=DAY, **settings)
    import_period(log=folder / "log", settings=period, name=DAY, out=folder / DAY, packed=folder / "packed")
    return read_instance(folder / DAY), period


def test_a_study_cuts_the_same_day_from_its_stored_log_and_at_either_end_of_the_range(tmp_path):
    day, period = cut_from_store(tmp_path, FILES.trips, demand="estimated")
    assert requests(day) == requests(import_trips(FILES.trips, FILES.stations, day=DAY, demand="estimated"))
    low, high = (demands_at_level(tmp_path / "log", period, level).count.sum() for level in ("low", "high"))
    assert day.source["import"]["kept"] < low < day.requests < high


def test_with_neither_ids_nor_snapshots_only_the_estimate_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no vehicle ids.*--status FILE"):
        imported(demand="estimated")
    with pytest.raises(InputError, match=r"no vehicle ids.*--status FILE"):
        cut_from_store(tmp_path, WITHOUT_IDS, demand="estimated")
    assert requests(cut_from_store(tmp_path, WITHOUT_IDS)[0]) == requests(imported())


@pytest.mark.parametrize(
    ("of_import", "of_live", "expected"),
    [
        ({}, {"walk_metres": 300}, (300, 300)),
        ({"walk_metres": 200}, None, (200, 200)),
        ({"walk_metres": 0}, {"walk_metres": 300}, (0, 300)),
    ],
)
def test_a_study_states_its_walking_once(of_import, of_live, expected):
    source = {"import": {"trips": "trips.csv", "days": DAY, **of_import}}
    config = StudyConfig.model_validate({"instances": [source], "live": of_live})
    for same in (config, StudyConfig.model_validate(config.as_plain())):
        assert (same.instances[0].imported.walk_metres, same.live.walk_metres) == expected

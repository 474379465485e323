from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from carshare.model.live_rules import PLAIN_RULES
from carshare.sources.history.estimate import Estimate
from carshare.sources.history.fitting import fit_estimate
from carshare.sources.history.timeline import Timeline, unpacked
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.reading import read_log
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.times.units import DAY, MINUTE
from tests.today.services import DAYS, TIGHT, files_of

FIRST_DAY = date(2025, 5, 5)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    files_of(TIGHT).write(folder)
    names = {key: str(folder / f"{key}.csv") for key in ("trips", "stations", "status")}
    log = read_log(LogSettings(**names), Messages(), with_vehicles=True)
    fit_estimate(log, PLAIN_RULES, Messages()).save(folder / "estimate")
    return log, Estimate.load(folder / "estimate")


def test_requests_are_drawn_when_the_origin_was_empty_or_the_destination_full(fitted):
    log, estimate = fitted
    lost = estimate.lost_requests(log, FIRST_DAY, DAYS, seed=0)
    assert len(lost) == pytest.approx(estimate.no_vehicle.sum() + estimate.no_place.sum(), rel=0.03)
    # The same service, read every minute, shows the stock at the time of each request.
    status = files_of(replace(TIGHT, snapshot_minutes=1)).status
    minute = (lost["start"] - pd.Timestamp(FIRST_DAY).value // 1000) // MINUTE
    parked = status.num_vehicles_available.to_numpy().reshape(-1, TIGHT.stations)
    free = status.num_docks_available.to_numpy().reshape(-1, TIGHT.stations)
    was_stopped = (parked[minute, lost["origin"]] == 0) | (free[minute, lost["destination"]] == 0)
    assert was_stopped.mean() > 0.95
    assert np.median(lost["elapsed"]) == pytest.approx(np.median(log.trips["elapsed"]), rel=0.15)


def test_a_higher_level_only_adds_requests(fitted):
    log, estimate = fitted
    low, middle, high = (
        set(estimate.lost_requests(log, FIRST_DAY, 7, seed=0, level=level).tolist())
        for level in ("low", "middle", "high")
    )
    assert low < middle < high


def test_a_days_draw_depends_on_the_seed_and_not_on_its_period(fitted):
    log, estimate = fitted
    week = estimate.lost_requests(log, FIRST_DAY, 7, seed=3)
    sunday = estimate.lost_requests(log, date(2025, 5, 11), 1, seed=3)
    assert len(sunday)
    assert week[-len(sunday) :].tolist() == sunday.tolist()
    assert estimate.lost_requests(log, date(2025, 5, 11), 1, seed=4).tolist() != sunday.tolist()
    assert not len(estimate.lost_requests(log, date(2025, 6, 11), 1, seed=3))


def test_spells_mark_the_minutes_whose_middles_they_hold():
    timeline = Timeline(np.array([10, 12]))
    random = np.random.default_rng(0)
    start, end = np.sort(random.integers(9 * DAY, 14 * DAY, 400)).reshape(-1, 2).T
    minutes = timeline.minutes(1, np.zeros(200, int), timeline.position(start), timeline.position(end))
    middles = (timeline.days[:, None] * DAY + np.arange(24 * 60) * MINUTE + MINUTE // 2).reshape(-1, 1)
    assert (unpacked(minutes).ravel() == ((start <= middles) & (middles < end)).any(axis=1)).all()

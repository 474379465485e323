from datetime import timedelta

import numpy as np
import pytest

from carshare.answers.decision.uncertainty import margin_of_days
from tests.answers.decision.cases import MONDAY, sample_of


@pytest.mark.parametrize("count", [2, 3, 6, 7, 9, 28])
def test_every_day_is_tested_once_by_a_policy_that_has_not_seen_it(count):
    sample = sample_of(count)
    folds = sample.blocked_folds()
    assert sorted(name for fold in folds for name in fold.test) == [day.name for day in sample.days]
    assert sum(weight for fold in folds for weight in fold.weights) == pytest.approx(1)
    for fold in folds:
        assert fold.train
        assert set(fold.test).isdisjoint([*fold.train, *fold.warm_up])


def test_a_week_tests_its_weekdays_and_its_weekend_apart():
    folds = sample_of(7).blocked_folds()
    weekend = [(fold.train, fold.test) for fold in folds if fold.day_type == "weekend"]
    assert weekend == [(("2025-05-11",), ("2025-05-10",)), (("2025-05-10",), ("2025-05-11",))]
    assert max(name for fold in folds if fold.day_type == "weekday" for name in fold.train) == "2025-05-09"


def test_a_block_follows_the_days_before_it():
    last_week = [fold for fold in sample_of(28).blocked_folds() if fold.day_type == "weekday"][-1]
    assert last_week.test == tuple(f"2025-05-{day}" for day in range(26, 31))
    assert last_week.warm_up == tuple(f"2025-05-{day}" for day in range(12, 26))


def test_a_single_weekend_day_shares_the_weekdays_policy_and_keeps_its_weight():
    sample = sample_of(4, first=MONDAY + timedelta(2))
    assert list(sample.by_type) == ["all"]
    assert sample.weights == pytest.approx([5 / 21, 5 / 21, 5 / 21, 2 / 7])


@pytest.mark.parametrize("count", [7, 28])
def test_the_margin_holds_the_share_of_other_days_nine_times_in_ten(count):
    sample = sample_of(count)
    random = np.random.default_rng(0)

    def draw_trips():
        return sample.requests * random.normal(0.7, 0.12, count)

    inside = []
    for _ in range(1000):
        trips = draw_trips()
        error = sample.mean(trips - draw_trips()) / sample.mean_requests()
        inside.append(abs(error) <= margin_of_days(sample, trips))
    assert 0.87 < np.mean(inside) < 0.96

"""The rules that choose among candidates, and among options."""

import numpy as np
import pytest

from carshare import InputError
from carshare.answers.decision.aims import Aim, Scores
from carshare.answers.decision.crews import Candidate, usual_hours
from carshare.answers.decision.options import recommend_option
from carshare.answers.decision.result import Option
from carshare.answers.decision.survey import Prospects
from carshare.answers.decision.uncertainty import optimism
from carshare.study.study import load_study
from tests.answers.decision.cases import sample_of
from tests.workflow.conftest import CHECKOUT

TODAY = Aim("as_today", 0.7)
PROFIT = Aim("profit")


def level(share):
    return Aim("service_level", share)


def test_a_goal_out_of_reach_takes_the_cheapest_that_comes_close():
    scores = Scores(share=np.array([0.8, 0.895, 0.9]), cost=np.array([1, 2, 50]), profit=np.zeros(3))
    assert [level(share).best(scores) for share in (0.8, 0.9, 0.95)] == [0, 2, 1]


@pytest.mark.parametrize(
    ("rows", "position", "reason"),
    [
        # Each row has an aim, whether it is reached, the share and the worth.
        ([(TODAY, True, 0.7, 9), (level(0.8), True, 0.8, 5), (PROFIT, True, 0.6, 10)], 1, "cheapest"),
        ([(TODAY, True, 0.7, 5), (level(0.6), True, 0.6, 9)], 0, "cheapest"),
        ([(TODAY, True, 0.7, 1), (level(0.8), True, 0.8, 5), (PROFIT, True, 0.85, 6)], 2, "cheapest"),
        ([(TODAY, True, 0.7, 9), (level(0.99), False, 0.9, 1), (level(0.8), True, 0.8, 5)], 2, "cheapest"),
        ([(TODAY, False, 0.68, 1), (level(0.5), True, 0.5, 9)], 0, "closest_to_today"),
        ([(TODAY, False, 0.68, 1), (level(0.68), True, 0.68, 1)], 1, "cheapest"),
        ([(level(0.99), False, 0.9, -9), (PROFIT, False, 0.1, -1)], 0, "closest"),
    ],
)
def test_the_recommendation_keeps_the_level_and_todays_trips_at_the_best_price(rows, position, reason):
    options = [Option.model_construct(reached=reached, share=share) for _, reached, share, _ in rows]
    choice = recommend_option([row[0] for row in rows], options, worth=[row[3] for row in rows])
    assert (choice.position, choice.reason) == (position, reason)


def test_choosing_the_luckiest_of_equal_candidates_is_seen_to_flatter():
    sample = sample_of(28)
    trips = sample.requests * np.random.default_rng(0).normal(0.7, 0.1, (50, 28))
    equals = Prospects([Candidate(1, ())] * 50, trips=trips, cost=0 * trips, revenue=trips)
    flattery = (trips @ sample.weights).max() / sample.mean_requests() - 0.7
    assert optimism(PROFIT, equals, sample) == pytest.approx(flattery, rel=0.25)

    alone = Prospects([Candidate(1, ())], trips=trips[:1], cost=0 * trips[:1], revenue=trips[:1])
    assert optimism(PROFIT, alone, sample) == 0


def test_the_usual_shifts_start_with_a_step():
    assert usual_hours(10) == ["06:00-14:00", "14:00-22:00", "22:00-06:00"]
    assert usual_hours(240) == ["08:00-16:00", "16:00-24:00", "00:00-08:00"]


def example_study(days="2024-05-13..2024-05-15", **report):
    files = {name: str(CHECKOUT / "config" / "example" / f"{name}.csv") for name in ("trips", "stations")}
    return load_study({"instances": [{"import": files | {"days": [days]}}], "report": report})


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"service_level": [0.8, 90]}, "service_level: 90 is not a share"),
        ({"service_level": [0.8, 0.8]}, "0.8 is listed twice"),
        ({"shifts": ["2@06:00-14:00"]}, "Give only the hours"),
        ({"shifts": ["06:05-14:00"]}, "report.shifts: shift 06:05-14:00: no step starts at 06:05"),
        ({"vehicles_per_driver": 0}, "vehicles_per_driver: 0 is not allowed"),
    ],
)
def test_bad_goals_are_refused_before_any_job(report, message):
    with pytest.raises(InputError, match=message):
        example_study(**report)


def test_only_two_or_more_real_days_get_options():
    assert example_study().decision_days == ("2024-05-13", "2024-05-14", "2024-05-15")
    one_day = example_study("2024-05-13")
    assert not one_day.decision_days
    assert "two days or more" in one_day.why_no_options
    generated = load_study({"instances": [{"generate": {"count": 1, "days": 5}}], "live": {}})
    assert (generated.decision_days, generated.why_no_options) == ((), None)

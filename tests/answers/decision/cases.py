"""A small service to decide on, and a replay of its options through the public API."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest

import carshare
from carshare.answers.decision.days import Sample
from carshare.answers.decision.deciding import decide
from carshare.answers.decision.settings import DecisionSettings
from carshare.answers.goals import Goals
from carshare.io.cache import Cache

MONDAY = date(2025, 5, 5)
HOURLY = carshare.Strategy(every=60)
CITY = {"stations": 6, "demands": 40, "steps": 24, "step_minutes": 60, "min_capacity": 4, "max_capacity": 6}
PRICES = {
    "revenue_per_trip": 9,
    "revenue_per_minute": 0.05,
    "cost_per_vehicle": 20,
    "cost_per_relocation": 1,
    "cost_per_relocation_minute": 0.01,
    "cost_per_driver_hour": 2,
}


def sample_of(count, first=MONDAY, **fields):
    dates = [first + timedelta(offset) for offset in range(count)]
    drawn = carshare.generate(seed=3, days=count, **CITY)
    days = [replace(day, name=str(when)) for day, when in zip(drawn, dates, strict=True)]
    return Sample(days=days, dates=dates, folders=[Path("days", day.name) for day in days], **fields)


def decide_on(sample, *, today=None, cache=None, strategy=HOURLY, **goals):
    settings = DecisionSettings(
        days=(), strategy=strategy, strategy_name="hourly", flags=("--every=60",), goals=Goals(**goals)
    )
    return decide(sample, settings, today=today, cache=cache or Cache(None))


def assert_simulates_again(option, decision, days, strategy, prices=None, **rules):
    """Find an option's figures with `carshare.simulate`. Both it and the decision are as in answers.json."""
    step_minutes = next(iter(days.values())).step_minutes
    mean = dict.fromkeys(["requests", "trip", "relocation", "trip minutes", "relocation minutes"], 0)
    for fold in decision["folds"]:
        run = carshare.simulate(
            [days[name] for name in [*fold["warm_up"], *fold["test"]]],
            replace(strategy, shifts=option["shifts"]),
            relocations=None if option["shifts"] else 0,
            vehicles=option["vehicles"],
            train=[days[name] for name in fold["train"]],
            seed=decision["seed"],
            bound=False,
            **rules,
        )
        events = run.table("events")
        numbers = run.table("days").day.tolist()[len(fold["warm_up"]) :]
        for number, weight in zip(numbers, fold["weights"], strict=True):
            of_day = events[events.day == number]
            mean["requests"] += weight * (of_day.kind == "trip").sum()
            for kind, made in of_day[of_day.outcome.fillna("").isin(["served", ""])].groupby("kind"):
                mean[kind] += weight * len(made)
                mean[f"{kind} minutes"] += weight * made.duration.sum() * step_minutes

    assert option["share"] + option["allowance"] == pytest.approx(mean["trip"] / mean["requests"])
    assert option["trips"] == pytest.approx(option["share"] * mean["requests"])
    assert option["relocations"] == pytest.approx(mean["relocation"])
    if prices is None:
        assert (option["cost"], option["profit"]) == (None, None)
        return
    cost = (
        prices["cost_per_vehicle"] * option["vehicles"]
        + prices["cost_per_relocation"] * mean["relocation"]
        + prices["cost_per_relocation_minute"] * mean["relocation minutes"]
        + prices["cost_per_driver_hour"] * (replace(strategy, shifts=option["shifts"]).driver_hours or 0)
    )
    per_trip = prices["revenue_per_trip"] + prices["revenue_per_minute"] * mean["trip minutes"] / mean["trip"]
    assert option["cost"] == pytest.approx(cost)
    assert option["profit"] == pytest.approx(per_trip * option["trips"] - cost)

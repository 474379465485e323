"""A study with a history and options, made without a search."""

import math
from dataclasses import replace

import numpy as np

from carshare.answers.decision.result import (
    Account,
    Amounts,
    Baseline,
    CrewSheet,
    Decision,
    FleetCurve,
    Option,
    StationService,
    StationTargets,
    TownService,
)
from carshare.answers.headline import BestCase, Headline
from carshare.io.files import write_text
from carshare.sources.history.today import Today
from carshare.today.result import Backtest, History, HourHistory, StationHistory
from tests.report.synthetic import as_imported, cities, write_results

REQUESTS = 500
NAMES = ["Market <b>Square</b>", *(f"Station {number}" for number in range(1, 12))]
PRICES = {"revenue_per_trip": 12, "cost_per_vehicle": 25, "cost_per_driver_hour": 20, "currency": "EUR"}
TWO_DRIVERS = ("1@06:00-14:00", "1@14:00-22:00")
GOOD_FIT = Backtest(trips=9940, served=9900, station_error=0.04, is_poor=False)


def share_of(vehicles, drivers):
    return 1 - math.exp(-vehicles * (1 + 0.1 * drivers) / 92)


def money(*, trips, vehicles, driver_hours, priced):
    """The fields on money that today and an option share."""
    if not priced:
        return {"year": Amounts(trips=365 * trips)}
    account = Account(revenue=12 * trips, vehicles=25 * vehicles, relocations=0, drivers=20 * driver_hours)
    year = Amounts(trips=365 * trips, cost=365 * account.cost, profit=365 * account.profit)
    return {"account": account, "cost": account.cost, "profit": account.profit, "year": year}


def option(vehicles, shifts=(), *, priced=True, given_up=False, **fields):
    share = share_of(vehicles, len(shifts))
    trips = REQUESTS * share
    each = REQUESTS / len(NAMES)
    stations = [
        StationService(station=str(number), name=name, requests=each, trips=each * share)
        for number, name in enumerate(NAMES)
    ]
    if given_up:
        stations[0] = stations[0].model_copy(update={"trips": 0, "given_up": True})
    towns = [TownService(town=town, stations=6, requests=250, trips=trips / 2) for town in ("North", "South")]
    values = {
        "vehicles": vehicles,
        "shifts": shifts,
        "drivers": len(shifts),
        "driver_hours": 8 * len(shifts),
        "relocations": 20.4 * len(shifts),
        "trips": trips,
        "share": share,
        "share_low": share - 0.02,
        "share_high": share + 0.015,
        "share_worst_day": share - 0.1,
        "share_weekday": share - 0.01,
        "share_weekend": share + 0.03,
        "stations": stations,
        "towns": towns,
    }
    amounts = money(trips=trips, vehicles=vehicles, driver_hours=8 * len(shifts), priced=priced)
    return Option(**values | amounts | fields)


def options(*, priced=True, **of_the_recommended):
    recommended = {"goal": "service_level", "service_level": 0.8, "recommended": True, "share_limit": 0.9712}
    given = [
        option(114, goal="as_today", target_trips=355, priced=priced),
        option(124, TWO_DRIVERS, priced=priced, **recommended | of_the_recommended),
    ]
    return [*given, option(80, goal="profit", given_up=True)] if priced else given


def decision(*, priced=True, **fields):
    amounts = money(trips=355, vehicles=130, driver_hours=14.5, priced=priced)
    fleets = tuple(range(20, 200, 10))
    hours = tuple(f"{hour:02d}:00" for hour in range(6, 22))
    targets = [
        StationTargets(station=str(number), name=name, capacity=14, start=7, low=(2,) * 16, high=(11,) * 16)
        for number, name in enumerate(NAMES)
    ]
    command = ("carshare", "dispatch", "results/my study/instances/a", "--time", "08:00", "--stock", "s.csv")
    values = {
        "reason": "most_profit" if priced else "cheapest",
        "required_level": 0.8,
        "keeps_today": True,
        "baseline": Baseline(
            trips=355, vehicles=130, relocations=29, share=0.71, driver_hours=14.5, **amounts
        ),
        "demand": "estimated",
        "requests": REQUESTS,
        "days": 28,
        "weekdays": 20,
        "weekend_days": 8,
        "weekends_apart": True,
        "strategy": "BS",
        "vehicles_per_driver": None if priced else 10,
        "shifts_tried": ("06:00-14:00", "14:00-22:00"),
        "most_drivers_tried": 4,
        "curves": [
            FleetCurve(
                shifts=shifts,
                drivers=len(shifts),
                vehicles=fleets,
                shares=[share_of(fleet, len(shifts)) for fleet in fleets],
            )
            for shifts in ((), TWO_DRIVERS)
        ],
        "sheets": [CrewSheet(day_type="all", hours=hours, stations=targets, dispatch=command)],
        "folds": (),
        "seed": 0,
    }
    return Decision(**values | fields)


def history(**fields):
    spots = np.random.default_rng(0).uniform(0, 0.03, (len(NAMES), 2))
    stations = [
        StationHistory(str(number), 828, 828 + 52 * (12 - number), 90, 30, 825, name, 48 + north, 2 + east)
        for number, (name, (north, east)) in enumerate(zip(NAMES, spots, strict=True))
    ]
    hours = [HourHistory("0", "weekday", hour, 36 * hour, 10 * hour, 4.7 * hour) for hour in range(24)]
    made = History(
        today=Today(28, 130, 29, 355, 500, 480, 515),
        first_day="2024-04-01",
        last_day="2024-04-28",
        weekend_days=8,
        from_ids=True,
        from_snapshots=True,
        little_data_share=0.12,
        backtest=GOOD_FIT,
        warnings=(),
        days=(),
        stations=tuple(stations),
        hours=tuple(hours),
    )
    return replace(made, **fields)


def write_decided(root, *, priced=True, given=None, basis=None, past=None, record=None, **keys):
    """Write a results folder with the `given` options on a `basis`, and the history `past`."""
    basis = basis or decision(priced=priced)
    days = [as_imported(city, demand=basis.demand, **record or {}) for city in cities(3, 4)]
    layout = write_results(
        root, days, title="Our town", report={"prices": PRICES if priced else None}, **keys
    )
    best = BestCase(strategy="BS", relocations=20, vehicles=43, served=290, demands=360)
    headline = Headline(
        service_level=0.8, best_case=best, options=given or options(priced=priced), decision=basis
    )
    headline.write(layout.answers)
    (past or history()).write(root / "history")
    write_text(root / "crew/sheet.html", "<p>The sheet</p>")
    return layout

"""Runs of every policy, checked against the rules as the written tables give them."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carshare import InputError, Strategy
from carshare.live.policies.names import POLICIES
from carshare.live.simulation import simulate
from carshare.model.instance import Demands, Stations, TravelTimes
from tests.cases import hand_made, seeds
from tests.live.cases import random_days, town

ANY_STEP = Strategy(every=240)


def follow_the_tables(run, days):
    """Answer every event again from the tables, keeping a list of vehicles as (station, ready at)."""
    capacity = dict(zip(days[0].stations.ids, days[0].stations.capacity, strict=True))
    fleet = [(row.station, 0) for row in run.table("start").itertuples() for _ in range(row.vehicles)]
    outcomes = Counter()
    for event in run.table("events").itertuples():
        now = (event.day - 1) * days[0].steps + event.step
        ready = [vehicle for vehicle in fleet if vehicle[0] == event.origin and vehicle[1] <= now]
        full = sum(station == event.destination for station, _ in fleet) >= capacity[event.destination]
        blocked = full and event.origin != event.destination
        assert event.outcome == ("no_vehicle" if not ready else "no_place" if blocked else "served")
        if event.outcome == "served":
            fleet[fleet.index(ready[0])] = (event.destination, now + event.duration)
        outcomes[event.outcome if event.kind == "trip" else event.kind] += 1
    return outcomes


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("staffed", [False, pytest.param(True, marks=pytest.mark.slow)])
@settings(max_examples=12)
@given(seeds, st.data())
def test_a_run_replays_keeps_below_its_bound_and_cannot_see_ahead(policy, staffed, seed, data):
    days, strategy, relocations, vehicles = random_days(seed, 5, staffed)
    options = {"policy": policy, "train": days[:2], "seed": seed}
    run = simulate(days[2:], strategy, relocations, vehicles, **options)
    totals = Counter(
        served=run.served, no_vehicle=run.no_vehicle, no_place=run.no_place, relocation=run.relocations
    )
    assert follow_the_tables(run, days) == totals
    assert run.served <= run.hindsight_bound <= run.demands == sum(day.requests for day in days[2:])
    assert run.table("days").relocations.max() <= relocations
    assert run.table("lost").requests.sum() == run.demands - run.served

    # From some step of the second day on, other requests come.
    step, old, new = data.draw(st.integers(0, days[0].steps - 1)), days[3].demands, days[0].demands
    columns = ("origin", "destination", "step", "duration", "count")
    mixed = (
        np.append(getattr(old, key)[old.step < step], getattr(new, key)[new.step >= step]) for key in columns
    )
    others = [days[2], replace(days[3], demands=Demands.merged(*mixed)), days[1]]
    other = simulate(others, strategy, relocations, vehicles, bound=False, **options)
    assert other.table("start").equals(run.table("start"))
    for table in ("events", "staff")[: 1 + staffed]:
        earlier = [
            each.table(table).query(f"day == 1 or (day == 2 and step < {step})") for each in (run, other)
        ]
        assert earlier[0].to_csv() == earlier[1].to_csv()


def test_a_booking_holds_its_place_and_a_round_trip_needs_none():
    requests = [
        (0, 1, 0, 3, 1),
        (2, 1, 1, 1, 1),
        (1, 1, 3, 1, 1),
        (1, 2, 3, 1, 0),
        (1, 0, 4, 1, 1),
        (1, 0, 5, 1, 1),
    ]
    day = hand_made([2, 1, 2], requests)
    run = simulate([day], ANY_STEP, 0, 2, policy="none")
    assert run.table("start").vehicles.tolist() == [1, 0, 1]
    assert run.table("events").outcome.tolist() == ["served", "no_place", "served", "served", "no_vehicle"]
    assert run.table("lost").to_numpy().tolist() == [
        ["no_vehicle", "B", "B", "20:00", 1],
        ["no_place", "B", "B", "04:00", 1],
    ]


def test_a_step_has_one_order_for_all_policies_which_the_seed_and_the_day_shuffle():
    day = hand_made([1] * 6, [(0, destination, 2, 1, 1) for destination in range(1, 6)])

    def orders(policy, seed):
        run = simulate([day] * 100, ANY_STEP, 1, 1, policy=policy, train=[day], seed=seed, bound=False)
        return run.table("events").query("kind == 'trip'").destination.to_numpy().reshape(100, 5).tolist()

    assert orders("none", 1) == orders("threshold", 1) != orders("none", 2)
    firsts = Counter(order[0] for order in orders("none", 1))
    assert len(firsts) == 5
    assert min(firsts.values()) >= 10


def test_stations_may_be_listed_in_another_order():
    days, strategy, _, _ = random_days(3)
    last, asked = len(days[0].stations) - 1, days[1].demands
    mirrored = replace(
        days[1],
        stations=Stations(days[1].stations.ids[::-1], days[1].stations.capacity[::-1]),
        demands=Demands.merged(
            last - asked.origin, last - asked.destination, asked.step, asked.duration, asked.count
        ),
        travel=TravelTimes(days[1].travel.tables[:, ::-1, ::-1], days[1].travel.table_of_step),
    )
    runs = [simulate([days[0], day], strategy, 3, 2, train=days[2:]) for day in (days[1], mirrored)]
    assert runs[0].table("events").equals(runs[1].table("events"))
    assert runs[0].hindsight_bound == runs[1].hindsight_bound


DAY = hand_made([2, 2], [(0, 1, 0, 1, 1)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"days": []}, "no day to simulate"),
        ({"days": [DAY, hand_made([2, 2, 2], [])]}, "different stations: only hand-made has 'C'"),
        ({"train": [hand_made([2, 3], [])]}, "station 'B' different capacities: 2 and 3"),
        ({"train": [hand_made([2, 2], [], steps=5)]}, "different steps: 6 steps of 240 minutes, and 5"),
        ({"vehicles": 5}, "larger than all 4 places"),
        ({"relocations": None}, "relocations in a day are not given"),
        ({"policy": "best"}, "no policy 'best'"),
        ({"days": [DAY] * 100_001}, "test days: 100,001 days, and the limit is 100,000"),
        ({"time_limit": 0}, "the time limit is 0"),
        ({"seed": -1}, "seed: -1"),
        ({"days": DAY}, "days: .* is not allowed"),
        *(({"policy": policy, "train": []}, "learns from training days") for policy in POLICIES[1:]),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    given = {"days": [DAY], "strategy": ANY_STEP, "relocations": 1, "vehicles": 2, "train": [DAY]} | arguments
    with pytest.raises(InputError, match=message):
        simulate(**given)


@pytest.mark.parametrize(("argument", "what"), [("days", "test days"), ("train", "training days")])
@pytest.mark.parametrize(
    ("day", "message"),
    [
        (hand_made([2, 2], [(0, 1, 0, 1, 10**6)]), "50,000,000,000 requests in all"),
        (hand_made([2, 2], [], steps=1440, step_minutes=1), "72,000,000 steps in all"),
    ],
)
def test_days_too_large_together_are_refused_before_they_take_memory(argument, what, day, message):
    given = {"days": [day], "train": [day]} | {argument: [day] * 50_000}
    with pytest.raises(InputError, match=f"{what}: {message}, and the limit is .* Give fewer {what}"):
        simulate(strategy=ANY_STEP, relocations=1, vehicles=2, **given)


def test_days_with_driving_times_of_their_own_are_not_compared_in_pairs(monkeypatch):
    def with_driving_time(steps):
        return replace(first, travel=TravelTimes.of_steps([np.full((2, 2), steps)] * first.steps))

    first = hand_made([2, 2], [], steps=72, step_minutes=20)
    days = [with_driving_time(steps) for steps in range(1, 61)]
    compared, array_equal = [], np.array_equal
    monkeypatch.setattr(np, "array_equal", lambda *arrays: compared.append(1) or array_equal(*arrays))
    simulate(days, Strategy(every=20), 1, 2, policy="none", bound=False)
    assert len(compared) <= 2 * len(days)


@pytest.mark.parametrize("name", ["summary.json", "events.csv", "staff.csv", "stock_levels.csv"])
def test_an_edit_of_any_written_file_is_kept(tmp_path, name):
    simulate([DAY], Strategy(shifts=["1@00:00-12:00"]), None, 2, train=[DAY]).write(tmp_path)
    file = tmp_path / name
    text = file.read_text(encoding="utf-8")
    file.write_text(text.replace("{", '{"note": "mine",', 1) if name.endswith("json") else f"{text}mine\n")
    before = {each.name: each.read_bytes() for each in tmp_path.iterdir()}
    with pytest.raises(InputError, match=name):
        simulate([DAY], ANY_STEP, 1, 2, policy="none").write(tmp_path)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_a_test_day_that_also_trains_gets_a_warning(caplog):
    simulate([DAY], ANY_STEP, 1, 2, train=[hand_made([2, 2], [(1, 0, 0, 1, 1)])])
    assert not caplog.text
    simulate([DAY], ANY_STEP, 1, 2, train=[replace(DAY, name="a copy")])
    assert "test day hand-made is among the training days" in caplog.text


def test_stations_without_a_limit_take_no_memory():
    day = hand_made([10**9, 10**9, 0], [(0, 1, 1, 1, 5), (0, 1, 4, 1, 5)])
    assert simulate([day] * 3, ANY_STEP, 10**9, 10**6, train=[day]).hindsight_bound == 30
    assert simulate([day] * 3, ANY_STEP, 20, 10, train=[day]).served == 30


def test_the_folder_holds_the_tables_and_drops_those_of_an_earlier_run(tmp_path):
    days = town(3)
    simulate(days[2:], Strategy(shifts=["2@06:00-22:00"]), None, 20, train=days[:2]).write(tmp_path)
    assert (
        (tmp_path / "staff.csv")
        .read_text()
        .startswith("day,driver,shift,kind,origin,destination,step,duration\n1,")
    )
    run = simulate(days[2:], Strategy(every=20), 5, 20, policy="none", bound=False)
    run.write(tmp_path)
    assert {file.stem for file in tmp_path.iterdir()} == {"start", "events", "days", "lost", "summary"}
    assert (tmp_path / "days.csv").read_text() == f"day,demands,served,relocations\n1,150,{run.served},0\n"
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [summary[key] for key in ("demands", "served", "relocations", "hindsight_bound")] == [
        150,
        run.served,
        0,
        None,
    ]

"""Walking, batteries and routes, checked against the rules as the written tables give them."""

import math
from collections import Counter
from dataclasses import asdict, dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carshare import InputError, MoveVehicle, SolverError, Strategy, simulate
from carshare.live.evaluator import Evaluator
from carshare.live.policies.names import POLICIES
from carshare.live.replay import replay_events
from carshare.model.flow import Cell
from carshare.model.instance import Demands
from carshare.model.live_rules import LiveRules
from carshare.model.reach import within_reach
from tests.cases import hand_made, seeds
from tests.live.cases import random_days, town

ANY_STEP = Strategy(every=240)
# A step of four hours uses 40 km, and at a charger adds 20.
BATTERIES = {"range_km": 100, "km_per_hour": 10, "charge_km_per_hour": 5}


def located(day, x_km, **columns):
    """Put a day's stations on a line."""
    coordinates = np.column_stack([x_km, np.zeros(len(x_km))])
    return replace(day, stations=replace(day.stations, coordinates=coordinates, geographic=False, **columns))


def random_days_with_rules(seed, staffed):
    """Days whose stations lie on a coarse line, so that many distances tie, and rules of one kind or both."""
    days, strategy, relocations, vehicles = random_days(seed, 5, staffed)
    random = np.random.default_rng([seed, 2])
    size = len(days[0].stations)
    x_km = random.integers(0, 5, size) / 10
    chargers = random.integers(0, 3, size) if random.random() < 0.8 else None
    steps_in_an_hour = 60 / days[0].step_minutes
    walking = {
        "walk_metres": random.choice([0, 100, 200]),
        "return_metres": random.choice([None, 0, 100, 1e9]),
    }
    batteries = {
        "range_km": random.choice([0.7, 2, 5]),
        "km_per_hour": round(random.choice([0, 0.1, 0.3, 0.3]) * steps_in_an_hour, 3),
        "charge_km_per_hour": round(random.choice([0, 0.1, 0.7]) * steps_in_an_hour, 3),
    }
    rules = LiveRules(**[walking, batteries, walking | batteries][random.integers(3)])
    return [located(day, x_km, chargers=chargers) for day in days], strategy, relocations, vehicles, rules


@dataclass
class Vehicle:
    station: str
    ready: int
    charge: Fraction


def follow_the_tables(run, day, rules):
    """Answer every event again from the tables, vehicle by vehicle and in exact fractions."""
    ids = day.stations.ids
    capacity = dict(zip(ids, day.stations.capacity, strict=True))
    chargers = dict(zip(ids, day.stations.chargers_or_places(), strict=True))
    position = dict(zip(ids, np.round(1000 * day.stations.coordinates[:, 0]), strict=True))
    full = Fraction(str(rules.range_km or 0))
    uses, adds = (
        Fraction(str(rate or 0)) * day.step_minutes / 60
        for rate in (rules.km_per_hour, rules.charge_km_per_hour)
    )
    fleet = [
        Vehicle(row.station, 0, full) for row in run.table("start").itertuples() for _ in range(row.vehicles)
    ]

    def near(own, metres):
        others = [
            each for each in ids if each != own and metres and abs(position[each] - position[own]) <= metres
        ]
        return [own, *sorted(others, key=lambda each: abs(position[each] - position[own]))]

    def parked(station, now):
        there = [vehicle for vehicle in fleet if vehicle.station == station and vehicle.ready <= now]
        return sorted(there, key=lambda vehicle: vehicle.charge)

    def has_place(station):
        return sum(vehicle.station == station for vehicle in fleet) < capacity[station]

    totals = Counter()
    now = 0
    for event in run.table("events").itertuples():
        while now < (event.day - 1) * day.steps + event.step:
            for station in ids:
                for vehicle in parked(station, now)[: chargers[station]]:
                    vehicle.charge = min(full, vehicle.charge + adds)
            now += 1
        if event.kind == "relocation":
            charge_km = event.charge_km if full else 0
            vehicle = next(each for each in parked(event.origin, now) if math.isclose(each.charge, charge_km))
            dropoff = event.destination
            assert has_place(dropoff)
        else:
            fullest = [
                each
                for station in near(event.origin, rules.walk_metres)
                for each in parked(station, now)[-1:]
            ]
            vehicle = next(
                (each for each in fullest if each.charge >= min(full, uses * event.duration)), None
            )
            if vehicle is None:
                assert event.outcome == ("no_charge" if fullest else "no_vehicle")
                continue
            dropoffs = near(event.destination, rules.dropoff_metres)
            dropoff = next((each for each in dropoffs if each == vehicle.station or has_place(each)), None)
            assert event.outcome == ("served" if dropoff else "no_place")
            if dropoff is None:
                continue
            assert (event.pickup, event.dropoff) == (vehicle.station, dropoff)
            assert not full or event.charge_km == pytest.approx(float(vehicle.charge))
            totals["served"] += 1
            totals["walked"] += (event.pickup, dropoff) != (event.origin, event.destination)
            totals["walked_metres"] += abs(position[event.pickup] - position[event.origin])
            totals["walked_metres"] += abs(position[dropoff] - position[event.destination])
        vehicle.station = dropoff
        vehicle.ready = now + event.duration
        vehicle.charge = max(0, vehicle.charge - uses * event.duration)
    return totals


@pytest.mark.parametrize("policy", POLICIES)
@settings(max_examples=12)
@given(seeds, st.booleans(), st.data())
def test_a_run_replays_keeps_below_its_bound_and_cannot_see_ahead(policy, seed, staffed, data):
    # Planning for a crew takes long, and tells nothing more here.
    days, strategy, relocations, vehicles, rules = random_days_with_rules(seed, staffed and policy != "plan")
    options = {"policy": policy, "train": days[:2], "seed": seed, **asdict(rules)}
    run = simulate(days[2:], strategy, relocations, vehicles, **options)
    totals = Counter(served=run.served, walked=run.walked, walked_metres=run.walked_metres)
    assert follow_the_tables(run, days[0], rules) == totals
    assert run.served <= run.hindsight_bound <= run.demands
    assert run.table("lost").requests.sum() == run.no_vehicle + run.no_place + run.no_charge

    # From some step of the second day on, other requests come.
    step = data.draw(st.integers(0, days[0].steps - 1))
    old, new = days[3].demands, days[0].demands
    columns = ("origin", "destination", "step", "duration", "count")
    mixed = (
        np.append(getattr(old, key)[old.step < step], getattr(new, key)[new.step >= step]) for key in columns
    )
    others = [days[2], replace(days[3], demands=Demands.merged(*mixed)), days[1]]
    other = simulate(others, strategy, relocations, vehicles, bound=False, **options)
    earlier = [
        each.table("events").query(f"day == 1 or (day == 2 and step < {step})") for each in (run, other)
    ]
    assert earlier[0].to_csv() == earlier[1].to_csv()


@pytest.mark.parametrize("policy", ["none", "threshold", "learned"])
@settings(max_examples=8)
@given(seeds, st.booleans(), st.sampled_from([1e6, 1e9, 1e30, math.inf]))
def test_an_endless_range_changes_nothing(policy, seed, staffed, range_km):
    days, strategy, relocations, vehicles, rules = random_days_with_rules(seed, staffed)
    options = {"policy": policy, "train": days[:2], "bound": False, **asdict(rules.without_batteries())}
    endless = {"range_km": range_km, "km_per_hour": 24, "charge_km_per_hour": 1}
    runs = [simulate(days[2:], strategy, relocations, vehicles, **options | more) for more in ({}, endless)]
    plain, electric = (run.table("events").drop(columns="charge_km") for run in runs)
    assert plain.equals(electric)


def test_a_station_comes_first_and_then_the_nearest_in_the_order_of_the_table():
    # In floating point, 0.4 - 0.1 is more than 0.3.
    stations = located(hand_made([1] * 5, []), [0.4, 0.1, 0.1, -0.2, 0.41]).stations
    assert within_reach(stations, 300).of(2).tolist() == [2, 1, 0, 3]
    assert within_reach(stations, 0).of(2).tolist() == [2]
    on_the_globe = replace(stations, coordinates=stations.coordinates / 111.2, geographic=True)
    assert within_reach(on_the_globe, 305).of(1)[:2].tolist() == [1, 2]
    assert len(within_reach(on_the_globe, 305).of(1)) == 4


def test_the_customers_of_a_closed_station_walk_or_are_lost():
    day = located(hand_made([0, 1, 1], [(0, 2, 0, 1, 1), (2, 0, 2, 1, 1)]), [0, 0.25, 5])
    stay = simulate([day], ANY_STEP, 0, 1, policy="none")
    assert (stay.demands, stay.served) == (2, 0)
    walk = simulate([day], ANY_STEP, 0, 1, policy="none", walk_metres=250)
    assert walk.table("events")[["pickup", "dropoff"]].to_numpy().tolist() == [["B", "C"], ["C", "B"]]
    assert (walk.served, walk.walked, walk.walked_metres) == (2, 2, 500)


def test_a_vehicle_runs_down_and_charges_only_where_there_is_a_charger():
    requests = [(0, 1, 0, 2, 1), (1, 0, 3, 1, 1)]
    day = hand_made([1, 1], requests)
    run = simulate([day], ANY_STEP, 0, 1, policy="none", **BATTERIES)
    assert run.table("events").charge_km.tolist() == [100, 40]
    assert run.table("charge").mean_charge_km.tolist() == [100, 20, 20, 40, 0, 20]
    stranded = simulate([day.with_stations(chargers=[1, 0])], ANY_STEP, 0, 1, policy="none", **BATTERIES)
    assert stranded.table("lost").to_numpy().tolist() == [["no_charge", "B", "B", "12:00", 1]]


class MovesOnce:
    """Parks two vehicles at the first station, and makes the moves that `choose` gives in step 2."""

    def __init__(self, choose):
        self.choose = choose

    def start(self, service):
        self.rules = service.rules
        return [2, 0]

    def relocate(self, now):
        return self.choose(now) if now.step == 2 else []


def run_with(choose, strategy=ANY_STEP, **rules):
    day = hand_made([2, 2], [(0, 0, 0, 2, 1)]).with_stations(chargers=0)
    return simulate([day], strategy, 2, 2, policy=MovesOnce(choose), **rules)


@pytest.mark.parametrize(
    ("choose", "charges"),
    [
        (lambda now: [(0, 1), (0, 1)], [100, 20]),
        (lambda now: [MoveVehicle(0, 1, charge) for charge in now.charges[0]], [20, 100]),
    ],
)
def test_a_policy_sees_the_charges_and_chooses_which_vehicle_to_move(choose, charges):
    assert (
        run_with(choose, **BATTERIES).table("events").query("kind == 'relocation'").charge_km.tolist()
        == charges
    )


def test_a_chosen_vehicle_can_be_given_to_a_chosen_driver():
    run = run_with(
        lambda now: [MoveVehicle(0, 1, 20, driver=2)], Strategy(shifts=["2@00:00-24:00"]), **BATTERIES
    )
    assert run.table("staff").driver.tolist() == [2]


@pytest.mark.parametrize(
    ("moves", "arguments", "message"),
    [
        ([MoveVehicle(0, 1, 20)] * 2, BATTERIES, "no vehicle with 20 km is parked at station 'A'"),
        ([MoveVehicle(0, 1, "low")], BATTERIES, "charge_km is no number"),
        ([MoveVehicle(0, 1, 20)], {}, "the run has no batteries"),
        (
            [(0, 1)],
            {"strategy": Strategy(every=240, routes=[("B", "A")])},
            "routes or within_zones rule it out",
        ),
    ],
)
def test_an_illegal_move_is_refused(moves, arguments, message):
    with pytest.raises(InputError, match=message):
        run_with(lambda now: moves, **arguments)


DAY = hand_made([2, 2], [(0, 1, 0, 1, 1)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"walk_metres": 300}, "needs the stations' coordinates, and there are none"),
        ({"return_metres": 300, "days": [located(DAY, [0, math.nan])]}, "station 'B' has none"),
        ({"range_km": 100}, r"Give km_per_hour \(--km-per-hour\) and charge_km_per_hour"),
        (BATTERIES | {"charge_km_per_hour": None}, "Give charge_km_per_hour"),
        (BATTERIES | {"range_km": 0}, "holds nothing"),
        ({"walk_metres": math.nan}, "nan is not allowed"),
        ({"walk_metres": "far"}, "walk_metres: 'far' .* is not allowed"),
        *((BATTERIES | {key: -1}, f"{key} .* -1 is not allowed") for key in asdict(LiveRules())),
        (BATTERIES | {"train": [DAY.with_stations(chargers=1)]}, "column chargers at station 'A': 2 and 1"),
    ],
)
def test_bad_rules_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"days": [DAY]} | arguments, strategy=ANY_STEP, relocations=0, vehicles=1, policy="none")


@pytest.mark.parametrize(
    ("column", "value", "fault"),
    [
        ("pickup", 2, "does not use the nearest stations"),
        ("dropoff", 0, "does not use the nearest stations"),
        ("charge_km", 99, "with 99.0 km, and has 100.0"),
        ("outcome", 3, "is no_charge, and should be served"),
        ("fleet_charge_km", 1, "fleet's charge is misreported"),
    ],
)
def test_the_replay_finds_a_fault(column, value, fault):
    days = [located(hand_made([0, 1, 1], [(0, 2, 0, 1, 1)]), [0, 0.25, 5])]
    rules = LiveRules(walk_metres=250, **BATTERIES)
    evaluator = Evaluator(days, [], ANY_STEP, rules=rules)
    log = evaluator.simulate(evaluator.train("none", Cell(0, 1)), Cell(0, 1), seed=0)
    getattr(log if column == "fleet_charge_km" else log.events, column)[0] = value
    with pytest.raises(SolverError, match=fault):
        replay_events(log, days=days, strategy=ANY_STEP, cell=Cell(0, 1), rules=rules)


@pytest.mark.parametrize("policy", ["plan", "threshold", "learned"])
def test_the_policies_keep_to_the_routes(policy):
    days = town(4)
    strategy = Strategy(every=60, routes=[("centre", "suburb")])
    moves = simulate(days[3:], strategy, 9, 20, policy=policy, train=days[:3], bound=False).table("events")
    zone = dict(zip(days[0].stations.ids, days[0].stations.zones, strict=True))
    relocations = moves.query("kind == 'relocation'")
    assert {(zone[move.origin], zone[move.destination]) for move in relocations.itertuples()} == {
        ("centre", "suburb")
    }


@pytest.mark.parametrize("policy", ["threshold", "learned"])
@pytest.mark.parametrize("strategy", [Strategy(every=20), Strategy(shifts=["2@06:00-22:00"])])
def test_staff_take_empty_vehicles_to_chargers(policy, strategy):
    days = [day.with_stations(chargers=[3, 0, 0, 0] * 3) for day in town(12)]
    rules = LiveRules(range_km=80, km_per_hour=30, charge_km_per_hour=30)
    cell = Cell(20, 20)
    electric = Evaluator(days[6:], days[:6], strategy, rules=rules)
    unaware = Evaluator(days[6:], days[:6], strategy).train(policy, cell)
    log = electric.simulate(electric.train(policy, cell), cell, seed=0)
    assert log.served > 1.1 * electric.simulate(unaware, cell, seed=0).served
    nearly_empty = log.events.select((log.events.kind == 1) & (log.events.charge_km < 10))
    assert len(nearly_empty)
    assert (nearly_empty.destination % 4 == 0).all()


def test_a_station_whose_neighbour_covers_for_it_can_wait():
    # All requests start at A, B or C, and B is a short walk from A.
    requests = [(origin, 3, 3, 1, 1) for origin in (0, 2)]
    days = [located(hand_made([2, 2, 2, 9], requests), [0, 0.1, 5, 9])]
    evaluator = Evaluator(days, days, ANY_STEP, rules=LiveRules(walk_metres=200))
    policy = evaluator.train("learned", Cell(2, 3)).preferring(cover=1.0)
    stocked_next_door = replace(policy, start=np.array([0, 2, 0, 1]))
    log = evaluator.simulate(stocked_next_door, Cell(1, 3), seed=0)
    assert log.legs.destination.tolist() == [2]
    assert log.served == 2

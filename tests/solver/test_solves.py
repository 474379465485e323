from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import carshare
from carshare import InputError, Strategy, solve
from tests.cases import ALL, SMALL, hand_made, random_case, reference, reference_folder, seeds

CELL = ["max_relocations", "max_vehicles"]


def assert_reference_values(name, **options):
    instance = reference(name)
    for every, expected in pd.read_csv(reference_folder(name) / "expected.csv").groupby("every_minutes"):
        grid = (expected[budget].unique() for budget in CELL)
        found = solve(instance, Strategy(every=every), *grid, **options)
        assert set(found.status) == {"optimal"}
        assert (found.served == found.bound).all()
        served = found.pivot(index=CELL, columns="model", values="served")
        expected = expected.set_index(CELL)
        assert served.ilp[expected.index].tolist() == expected.ilp.tolist()
        assert served.lp[expected.index].tolist() == pytest.approx(expected.lp.tolist(), abs=1e-6)


@pytest.mark.parametrize("name", ALL)
def test_decomposed_reproduces_the_reference_values(name):
    assert_reference_values(name)


@pytest.mark.parametrize("name", SMALL[:3])
def test_decomposed_proves_an_ilp_below_the_floor_of_its_lp_with_cbc_too(name):
    assert_reference_values(name, solver="cbc")


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("name", SMALL)
@pytest.mark.slow
def test_direct_reproduces_the_small_reference_values(name, solver):
    assert_reference_values(name, method="direct", solver=solver)


@settings(max_examples=20)
@given(seeds)
@pytest.mark.slow
def test_both_methods_give_the_same_optima(seed):
    case = (*random_case(seed), [0, 1, 3], [1, 2, 5])
    assert solve(*case).served.tolist() == pytest.approx(
        solve(*case, method="direct").served.tolist(), abs=1e-6
    )


def brute_force(instance, strategy, max_relocations):
    """Try every choice of trips and relocations. Return each feasible (relocations, vehicles, served)."""
    steps, size, demands = instance.steps, len(instance.stations), instance.demands
    trips = list(zip(demands.origin, demands.destination, demands.step, demands.duration, strict=True))
    drives = [
        (origin, destination, step, duration)
        for step in strategy.departure_steps(steps, 60)
        for (origin, destination), duration in np.ndenumerate(
            instance.travel.tables[instance.travel.table_of_step[step]].astype(int)
        )
        if origin != destination and duration * 60 <= (strategy.max_minutes or np.inf)
    ]
    crews = {tuple(sorted(filter(None, crew))) for crew in product([None, *drives], repeat=max_relocations)}
    totals = set()
    for counts, crew in product(product(*(range(count + 1) for count in demands.count)), crews):
        change, on_the_road = np.zeros((size, steps), int), 0
        for origin, destination, step, duration in [
            *Counter(dict(zip(trips, counts, strict=True))).elements(),
            *crew,
        ]:
            change[origin, step] -= 1
            change[destination, (step + duration) % steps] += 1
            on_the_road += step + duration >= steps
        stock = change.cumsum(axis=1)
        overnight = -stock.min(axis=1)
        if not stock[:, -1].any() and (stock.max(axis=1) + overnight <= instance.stations.capacity).all():
            totals.add((len(crew), on_the_road + overnight.sum(), sum(counts)))
    return totals


@settings(max_examples=12)
@given(seeds)
@pytest.mark.slow
def test_direct_equals_brute_force(seed):
    instance, strategy = random_case(seed, stations=3, steps=4, requests=5, capacity=2)
    totals = brute_force(instance, strategy, 2)
    for row in solve(instance, strategy, [0, 1, 2], [1, 2, 4], models="ilp", method="direct").itertuples():
        assert row.served == max(
            s for r, c, s in totals if r <= row.max_relocations and c <= row.max_vehicles
        )


@pytest.mark.parametrize("method", ["decomposed", "direct"])
@pytest.mark.parametrize(
    ("capacity", "requests", "served"),
    [
        ([1, 1], [], 0),
        ([1], [(0, 0, 2, 3, 2)], 1),
        ([0, 0], [(0, 1, 0, 3, 1), (1, 0, 3, 3, 1)], 2),
        ([0, 0], [(0, 1, 0, 2, 1)], 0),
        ([10**9, 10**9], [(0, 1, 0, 1, 500_000), (1, 0, 2, 1, 499_999)], 999_998),
    ],
    ids=["no requests", "one station", "never parked", "nowhere to park", "huge counts"],
)
def test_extreme_instances(capacity, requests, served, method):
    instance = hand_made(capacity, requests)
    found = solve(instance, Strategy(every=240), 0, 10**9, method=method)
    assert found.served.tolist() == [served, served]


def test_the_table_has_the_columns_of_the_interface_in_a_fixed_order():
    strategies = [Strategy("night", windows=["22:00-06:00"]), Strategy(every=180)]
    found = solve(reference("small-1"), strategies, [2, 0], 3)
    assert list(found.columns) == [
        *["instance", "strategy", "every_minutes", "model", *CELL, "served", "bound", "status"],
        *["relocations", "vehicles", "demands", "method", "seconds"],
        *["profit", "profit_bound", "relocation_dual", "vehicle_dual", "trip_minutes", "relocation_minutes"],
    ]
    order = list(product(["night", "every 180 min"], ["lp", "ilp"], [0, 2]))
    assert list(zip(found.strategy, found.model, found.max_relocations, strict=True)) == order
    assert found.every_minutes.isna().tolist() == [True] * 4 + [False] * 4


@pytest.mark.parametrize(("method", "every"), [("decomposed", 10), ("direct", 240)])
def test_a_time_limit_leaves_the_optimum_between_served_and_bound(method, every):
    case = (reference("paper-size"), Strategy(every=every), 30, 10)
    found, optimum = solve(*case, method=method, time_limit=1e-4), solve(*case).served
    assert set(found.status) == {"time_limit"}
    assert ((found.served <= optimum) & (optimum <= found.bound) & (found.served < found.bound)).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"relocations": -1}, "relocations: -1 is not a valid budget"),
        ({"vehicles": [2.5]}, r"vehicles: \[2.5\] .* Give a whole number"),
        ({"vehicles": [1, 1]}, "vehicles: duplicate value 1"),
        ({"vehicles": []}, "vehicles: the list is empty"),
        ({"models": "mip"}, "no model 'mip'"),
        ({"method": "fast"}, "no method 'fast'"),
        ({"solver": "cplex"}, "no solver 'cplex'"),
        ({"time_limit": 0}, "greater than 0"),
        ({"relocations": range(200), "vehicles": range(200)}, "40,000 cells"),
        ({"strategies": Strategy(every=100)}, "not a multiple of the step"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    good = {"strategies": Strategy(every=240), "relocations": 1, "vehicles": 1}
    with pytest.raises(InputError, match=message):
        solve(hand_made([1, 1], []), **good | arguments)


def test_every_public_name_can_be_imported():
    assert all(getattr(carshare, name).__name__ == name for name in carshare.__all__)

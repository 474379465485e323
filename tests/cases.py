"""Instances for tests: the reference ones, hand-made ones and random ones."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from carshare import Instance, Strategy, read_instance
from carshare.common.clock import format_clock
from carshare.model.instance import Demands, Stations, TravelTimes

REFERENCE = Path(__file__).parent / "reference"
SMALL = [f"small-{number}" for number in range(1, 7)]
ALL = [*SMALL, "paper-size", "bay-area-day"]


def reference_folder(name):
    folder = REFERENCE / name
    if not folder.is_dir():
        folder = REFERENCE.parents[2] / "shared" / "reference" / name
    if not folder.is_dir():
        pytest.skip(f"../shared/reference/{name} is absent: it belongs to its publishers")
    return folder


def reference(name):
    return read_instance(reference_folder(name))


def hand_made(capacity, requests, steps=6, step_minutes=240, travel=1, names=None):
    """Stations A, B, ... at one distance. A request is (origin, destination, step, duration, count)."""
    size = len(capacity)
    stations = Stations(tuple("ABCDEFGH"[:size]), np.array(capacity), names)
    demands = Demands.merged(*np.array(requests, int).reshape(-1, 5).T)
    times = TravelTimes.of_steps([np.full((size, size), travel)] * steps)
    return Instance("hand-made", steps, step_minutes, stations, demands, times)


def random_case(seed, stations=5, steps=10, requests=25, capacity=3):
    """An instance and a strategy, with round trips, own durations, no parking and changing travel times."""
    random = np.random.default_rng(seed)
    size, steps = random.integers(2, stations + 1), int(random.integers(3, steps + 1))
    count, longest = random.integers(requests // 2, requests + 1), random.integers(2, steps + 1)
    demands = Demands.merged(
        *random.integers(0, size, (2, count)),
        random.integers(0, steps, count),
        random.integers(1, longest, count),
        random.choice([1, 1, 1, 2], count),
    )
    tables = random.integers(1, longest, (2, size, size))
    travel = TravelTimes.of_steps(tables[random.integers(0, 2, steps)])
    places = Stations(tuple(map(str, range(size))), random.integers(0, capacity + 1, size))
    chosen = random.choice(steps, 2)
    strategy = [
        Strategy(every=60),
        Strategy(every=int(random.integers(2, 5)) * 60),
        Strategy(times=[format_clock(60 * int(step)) for step in chosen]),
        Strategy(windows=[f"{format_clock(60 * (steps - 1))}-01:30"]),
        Strategy(every=60, max_minutes=int(random.integers(30, 150))),
    ][random.integers(5)]
    return Instance(f"random-{seed}", steps, 60, places, demands, travel), strategy


seeds = st.integers(0, 2**32)

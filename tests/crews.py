"""Small random days with a crew."""

from dataclasses import replace

import numpy as np

from carshare import Instance, Strategy
from carshare.common.clock import format_clock
from carshare.model.instance import Demands, Stations, TravelTimes


def random_crew_case(seed):
    """One or two days, with stations without parking, travel times that change, and shifts that overlap."""
    random = np.random.default_rng(seed)
    size, per_day, days = random.integers(3, 6), int(random.choice([8, 12])), int(random.choice([1, 1, 2]))
    steps, minutes, count = per_day * days, 1440 // per_day, random.integers(15, 30)
    origin = random.integers(0, size, count)
    destination = np.minimum(origin, random.integers(0, size, count))  # Vehicles drift, so relocation pays.
    demands = Demands.merged(
        origin, destination, random.integers(0, steps, count), random.integers(1, 3, count)
    )
    tables = random.choice([1, 1, 1, 2, 4], (2, size, size))
    travel = TravelTimes.of_steps(tables[random.integers(0, 2, steps)])
    stations = Stations(tuple(map(str, range(size))), random.choice([0, 1, 2, 3, 3], size))
    shifts = []
    for _ in range(random.integers(1, 3)):
        start, length = random.integers(per_day) * minutes, random.integers(2, per_day + 1) * minutes
        hours = f"{format_clock(start)}-{format_clock(start + length)}" if length < 1440 else "00:00-24:00"
        shifts.append(f"{random.integers(1, 3)}@{hours}")
    strategy = Strategy(
        every=minutes * int(random.choice([1, 1, 2])),
        max_minutes=[None, None, 2 * minutes][random.integers(3)],
        shifts=shifts,
        staff_travel_factor=float(random.choice([0.5, 1, 1.5, 2, 3])),
    )
    return Instance(f"random-{seed}", steps, minutes, stations, demands, travel), strategy


def with_shifts(strategy, shifts):
    return replace(strategy, name="", shifts=shifts)

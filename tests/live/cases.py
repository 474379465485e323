"""Series of days for the tests of live service."""

from dataclasses import replace

import numpy as np

from carshare import Strategy, generate
from carshare.common.clock import format_clock
from carshare.model.instance import Demands, TravelTimes
from tests.cases import random_case


def random_days(seed, days=4, staffed=False):
    """Days with round trips, no parking and driving times of their own, a strategy, and budgets R and C."""
    first, strategy = random_case(seed, requests=30)
    random, size = np.random.default_rng([seed, 1]), len(first.stations)
    if staffed:
        first = replace(first, steps=24, travel=TravelTimes.of_steps(random.integers(1, 4, (24, size, size))))
        hours = [random.choice(24, 2, replace=False) * 60 for _ in range(random.integers(1, 3))]
        shifts = [f"{random.integers(3)}@{format_clock(start)}-{format_clock(end)}" for start, end in hours]
        strategy = Strategy(
            every=int(random.choice([60, 60, 180])),
            shifts=[*shifts, "1@00:00-24:00"][: random.integers(1, 4)],
            staff_travel_factor=float(random.choice([0.5, 1, 1.5, 2])),
        )
    series = []
    for number in range(days):
        count, steps = random.integers(0, 3 * first.steps), first.steps
        demands = Demands.merged(
            *random.integers(0, size, (2, count)),
            random.integers(0, steps, count),
            random.integers(1, steps, count) // random.integers(1, 4, count) % (steps - 1) + 1,
            random.choice([1, 1, 2], count),
        )
        travel = (
            TravelTimes(first.travel.tables[::-1], first.travel.table_of_step) if number % 2 else first.travel
        )
        series.append(replace(first, name=f"day-{number}", demands=demands, travel=travel))
    return (
        series,
        strategy,
        int(random.integers(0, 6)),
        int(random.integers(0, first.stations.capacity.sum() + 1)),
    )


def town(days, seed=5, **settings):
    """Days of a small generated city, with rush hours."""
    settings = {"stations": 12, "demands": 150, "side_km": 30, "steps": 72, "step_minutes": 20, **settings}
    return [generate(seed=seed, day=day, **settings) for day in range(days)]

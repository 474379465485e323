"""Days for the tests of designs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from carshare import Instance
from carshare.model.instance import Demands
from tests.cases import REFERENCE, random_case

VILLAGE = REFERENCE / "village-days"


def village_days():
    stations, demands, travel_times = (
        pd.read_csv(VILLAGE / f"{name}.csv") for name in ("stations", "demands", "travel_times")
    )
    return [
        Instance.from_tables(stations, requests, travel_times, 24, 60, name=f"day{day}")
        for day, requests in demands.groupby("day")
    ]


def random_days(seed, **sizes):
    """Two days of one random city, some of whose stations have a limit, and a strategy."""
    first, strategy = random_case(seed, **sizes)
    random = np.random.default_rng(seed)
    size = len(first.stations)
    first = replace(first, stations=replace(first.stations, max_capacity=random.choice([1, 3, 99, 99], size)))
    requests = first.demands
    other_requests = Demands.merged(
        origin=requests.origin,
        destination=random.permutation(requests.destination),
        step=random.permutation(requests.step),
        duration=requests.duration,
    )
    return [first, replace(first, name="other", demands=other_requests)], strategy

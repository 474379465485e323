"""The table of `benchmarks.live`: requests served a test day, as the mean of five orders."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from statistics import mean

import numpy as np

import carshare
from benchmarks.live import CITY_CELLS, SHARED, TRAINING_DAYS
from benchmarks.measure import table_head, table_row
from carshare.io.folder import read_instances
from carshare.live.bound import hindsight_bounds
from carshare.live.evaluator import Evaluator
from carshare.live.policies.chains import Market, Traffic, iterate_values, new_chains
from carshare.live.policies.greedy import GreedyPolicy, preferences_of
from carshare.live.policies.training import Training
from carshare.model.flow import Cell
from carshare.model.instance import Instance

SEEDS = range(5)
PLAIN_RULE = "plain rule"
# No constant of a policy was chosen on these.
NEW_CITIES = {
    "The paper's city, seed 201": ({"seed": 201}, (40, 80)),
    "80 stations, 300 requests": ({"seed": 202, "stations": 80, "demands": 300}, (30, 100)),
    "40 stations, 1,500 requests": (
        {"seed": 203, "stations": 40, "demands": 1500, "side_km": 30},
        (100, 120),
    ),
}
ANY_STEP = carshare.Strategy(every=10)


def data(scratch: Path) -> Iterator[tuple[str, list[Instance], Sequence[tuple[int, int]]]]:
    """Yield each series of 30 days with its cells."""
    if SHARED.is_dir():
        folders = sorted((scratch / "city-days").glob("*/*"), key=lambda folder: folder.name)
        yield "city-days", read_instances(folders), CITY_CELLS
        log = SHARED / "operator-data/citibike_jc"
        files = log / "JC-202104-citibike-tripdata.csv.gz", log / "station_information.json"
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            days = [
                carshare.import_trips(*files, day=f"2021-04-{day:02d}", default_capacity=20, speed_kmh=20)
                for day in range(1, 31)
            ]
        yield "Jersey City", days, [(20, 100), (60, 150), (60, 300)]
    for name, (settings, cell) in NEW_CITIES.items():
        yield name, carshare.generate(0, name=None, day=0, days=30, **settings), [cell]


def plain_traffic(training: Training) -> Traffic:
    """Count each station's requests, smoothed over an hour, as if their other end never refused one."""
    inbound = np.zeros((training.stations, training.steps))
    outbound = np.zeros_like(inbound)
    for day in training.days:
        demands = day.demands
        np.add.at(inbound, (demands.destination, demands.step), demands.count / len(training.days))
        np.add.at(outbound, (demands.origin, demands.step), demands.count / len(training.days))
    steps = np.arange(training.steps)
    apart = abs(np.subtract.outer(steps, steps))
    weights = np.exp(-0.5 * (np.minimum(apart, training.steps - apart) / 6) ** 2)
    return Traffic(
        inbound=inbound @ weights / weights[0].sum(),
        outbound=outbound @ weights / weights[0].sum(),
        round_trips=np.zeros_like(inbound),
        inbound_reward=np.ones_like(inbound),
        outbound_reward=np.ones_like(inbound),
        on_the_way=np.zeros_like(inbound),
    )


def plain_rule(training: Training, cell: Cell) -> GreedyPolicy:
    """Value each station's chain alone, and tune a discount and a fixed threshold."""
    traffic = plain_traffic(training)
    zeros = np.zeros(training.steps)
    no_market = Market(chance=zeros, buy=zeros, sell=zeros)
    first_level = training.first_levels(cell.max_vehicles)
    periods = 4
    policies = []
    for discount in (0.95, 0.98, 0.995):
        chains = new_chains(first_level, steps=training.steps, delays=1)
        iterate_values(chains, traffic, no_market, discount, periods)
        preferences = preferences_of(
            chains.marginal, capacity=training.capacity, first_level=first_level, step_cost=0.01
        )
        policy = GreedyPolicy(training.parked(cell.max_vehicles), preferences)
        policies += [policy.preferring(least_gain=twentieths / 20) for twentieths in range(1, 31)]
    return max(policies, key=lambda policy: training.merit(policy, cell))


def split(days: Sequence[Instance], strategy: carshare.Strategy) -> Evaluator:
    """Train on the first days, and test on the others."""
    return Evaluator(test_days=days[TRAINING_DAYS:], training_days=days[:TRAINING_DAYS], strategy=strategy)


def served(evaluator: Evaluator, name: str, cell: Cell) -> str:
    """Return the mean that a policy serves a day."""
    policy = plain_rule(evaluator.training, cell) if name == PLAIN_RULE else evaluator.train(name, cell)
    total = mean(evaluator.simulate(policy, cell, seed=seed).served for seed in SEEDS)
    return f"{total / len(evaluator.test_days):.0f}"


def main() -> None:
    """Print the table without shifts, and then that with."""
    series = list(data(Path(sys.argv[1])))
    policies = ("none", "plan", "threshold", PLAIN_RULE, "learned")
    table_head("Data", "Requests", "R", "C", *policies, "Hindsight bound")
    for name, days, pairs in series:
        evaluator = split(days, ANY_STEP)
        cells = [Cell(*pair) for pair in pairs]
        requests = mean(day.requests for day in evaluator.test_days)
        for cell, bound in zip(cells, hindsight_bounds(evaluator.scenario, cells), strict=True):
            assert bound is not None  # Only walking can leave a cell without a bound.
            figures = [served(evaluator, policy, cell) for policy in policies]
            table_row(name, f"{requests:.0f}", *cell, *figures, f"{bound / len(evaluator.test_days):.0f}")

    table_head("Data", "C", "Drivers, 06:00-22:00", "threshold", "learned")
    for name, days, pairs in series[:2]:
        _, vehicles = pairs[len(pairs) // 2]
        for drivers in (1, 2, 3):
            evaluator = split(days, carshare.Strategy(shifts=[f"{drivers}@06:00-22:00"]))
            cell = evaluator.cell(None, vehicles)
            table_row(
                name,
                vehicles,
                drivers,
                *(served(evaluator, policy, cell) for policy in ("threshold", "learned")),
            )


if __name__ == "__main__":
    main()

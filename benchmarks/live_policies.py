"""The table of `benchmarks.live`: requests served a test day, as the mean of five orders."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from statistics import mean

import numpy as np

import carshare
from benchmarks.live import CITY_CELLS, SHARED
from benchmarks.measure import table_head, table_row
from carshare.io.folder import read_instances
from carshare.live.bound import hindsight_bounds
from carshare.live.chains import Market, Traffic, iterate_values
from carshare.live.experiment import Experiment
from carshare.live.policy import Policy
from carshare.live.simulator import Greedy, preferring
from carshare.model.flow import Cell
from carshare.model.instance import Instance

# What the plain rule served in the six cells when it was first measured, by another program.
TO_BEAT = {"city-days": (216, 307, 462), "Jersey City": (631, 770, 857)}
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


def plain_rule(experiment: Experiment, cell: Cell) -> Greedy:
    """Treat each station alone, with rates smoothed over an hour, and tune a discount and a threshold."""
    training = experiment.training
    counts = np.zeros((2, training.stations, training.steps))
    for asked in (day.demands for day in training.days):
        for side, station in enumerate((asked.destination, asked.origin)):
            np.add.at(counts[side], (station, asked.step), asked.count / len(training.days))
    apart = abs(np.subtract.outer(*[np.arange(training.steps)] * 2))
    kernel = np.exp(-0.5 * (np.minimum(apart, training.steps - apart) / 6) ** 2)
    inbound, outbound = counts @ kernel / kernel[0].sum()
    one, level = np.ones_like(inbound), training.levels(cell.max_vehicles)
    traffic, market = (
        Traffic(inbound, outbound, 0 * one, one, one, 0 * one),
        Market(*np.zeros((3, training.steps))),
    )
    policies = []
    for discount in (0.95, 0.98, 0.995):
        marginal = np.zeros((1, training.steps, level[-1]), np.float32)
        work = np.zeros((training.steps + 2, np.diff(level).max()))
        iterate_values(traffic, market, discount, 4, level, np.zeros(level[-1]), marginal, work)
        policies += [
            Greedy(
                training.parked(cell.max_vehicles),
                preferring(training.capacity, level, marginal, least / 20, 0.01),
            )
            for least in range(1, 31)
        ]
    return max(policies, key=lambda policy: training.score(cell, policy))


def served(experiment: Experiment, policy: str | Greedy, cell: Cell) -> float:
    """Return the mean served a day."""
    trained: Greedy | Policy = experiment.trained(policy, cell) if isinstance(policy, str) else policy
    return mean(mean(experiment.run(trained, cell, seed).by_day(10)["served"]) for seed in range(5))


def main() -> None:
    """Print the table without shifts, and then that with."""
    series, gains = list(data(Path(sys.argv[1]))), []
    policies = ("none", "plan", "threshold", "plain rule", "learned")
    table_head("Data", "Requests", "R", "C", *policies, "Bound", "To beat")
    for name, days, pairs in series:
        experiment, cells = Experiment(days[20:], days[:20], ANY_STEP), [Cell(*pair) for pair in pairs]
        bounds, requests = (
            hindsight_bounds(experiment.horizon, cells),
            mean(day.requests for day in days[20:]),
        )
        for cell, bound, to_beat in zip(cells, bounds, TO_BEAT.get(name, [0]), strict=True):
            chosen = (plain_rule(experiment, cell) if each == "plain rule" else each for each in policies)
            figures = [served(experiment, policy, cell) for policy in chosen]
            gains += [figures[-1] / to_beat - 1] if to_beat else []
            table_row(
                name,
                f"{requests:.0f}",
                *cell,
                *(f"{each:.0f}" for each in (*figures, bound / 10)),
                to_beat or "",
            )
    if gains:
        print(f"\nlearned serves {mean(gains):+.1%} on the figures to beat, and at least {min(gains):+.1%}.")

    table_head("Data", "C", "Drivers, 06:00-22:00", "threshold", "learned")
    for name, days, pairs in series[:2]:
        for drivers in (1, 2, 3):
            experiment = Experiment(
                days[20:], days[:20], carshare.Strategy(shifts=[f"{drivers}@06:00-22:00"])
            )
            cell = experiment.cell(None, pairs[len(pairs) // 2][1])
            figures = [served(experiment, policy, cell) for policy in ("threshold", "learned")]
            table_row(name, cell.max_vehicles, drivers, *(f"{each:.0f}" for each in figures))


if __name__ == "__main__":
    main()

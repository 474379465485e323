"""Measure walking and batteries: the reference figures, what the policies make of them, and the time.

Days 1 to 20 train and days 21 to 30 test. Times are in the unit of `benchmarks.speed`.
"""

import argparse
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import mean, stdev
from typing import TYPE_CHECKING, Any, NamedTuple

from benchmarks.live import COMPILE_KERNELS, DAY_NUMBERS, LARGE, SHARED, TRAINING_DAYS, series
from benchmarks.measure import python, table_head, table_row
from benchmarks.speed import measure_unit

if TYPE_CHECKING:
    from carshare import Instance

BATTERIES = {"range_km": 100, "km_per_hour": 24, "charge_km_per_hour": 12}
REFERENCE_ORDERS = 30
POLICY_ORDERS = 5


class ReferenceFigure(NamedTuple):
    """What another program served a day on `tight-days` under some rules, as the mean of three orders."""

    title: str
    rules: dict[str, Any]
    served: int
    has_few_chargers: bool = False


class City(NamedTuple):
    """The generator's settings for a city, and how it is run. `drivers` is 0 for no shifts."""

    settings: dict[str, Any]
    relocations: int | None
    vehicles: int
    walk_metres: int
    drivers: int = 0


REFERENCE_FIGURES = [
    ReferenceFigure("Neither", {}, 348),
    ReferenceFigure("Walking 500 m at both ends", {"walk_metres": 500}, 440),
    ReferenceFigure("Returning at any distance", {"return_metres": 1e9}, 373),
    ReferenceFigure("Batteries, a charger at every place", BATTERIES, 348),
    ReferenceFigure("Batteries, 2 chargers at every 4th station", BATTERIES, 291, has_few_chargers=True),
]
# No constant of a policy was chosen on these.
SMALL = {"side_km": 6, "speed_kmh": 15}
NEW_CITIES = {
    "50 stations, 500 requests": City({"seed": 401, **SMALL}, 40, 60, walk_metres=500),
    "80 stations, 1,500 requests": City(
        {"seed": 402, "stations": 80, "demands": 1500, **SMALL}, 80, 150, walk_metres=400
    ),
    "40 small stations, 700 requests": City(
        {"seed": 403, "stations": 40, "demands": 700, "min_capacity": 3, "max_capacity": 6, **SMALL},
        30,
        90,
        walk_metres=600,
    ),
    "60 stations, 900 requests, 2 drivers": City(
        {"seed": 404, "stations": 60, "demands": 900, **SMALL}, None, 100, walk_metres=500, drivers=2
    ),
}
WRITE_LARGE = f"""
import carshare
days = carshare.generate(seed=31, days=30, **{LARGE})
chargers = [0 if station % 4 else 2 for station in range(len(days[0].stations))]
carshare.write_instance(days[0].with_stations(chargers=chargers), "large")
for number, day in enumerate(days, 1):
    day.table("demands").to_csv(f"large-{{number}}.csv", index=False)
"""


def with_few_chargers(days: Sequence["Instance"]) -> list["Instance"]:
    """Give the 1st, 5th, 9th and so on of the stations two chargers, and the others none."""
    chargers = [0 if station % 4 else 2 for station in range(len(days[0].stations))]
    return [day.with_stations(chargers=chargers) for day in days]


def speed() -> None:
    """Time the whole command on a large city, start-up and reading included."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        unit = measure_unit(scratch)
        python(scratch, "-c", WRITE_LARGE)
        demands = ((scratch / f"large-{number}.csv").read_text() for number in DAY_NUMBERS)
        series(scratch, "large", scratch / "large", demands)
        python(scratch, "-c", COMPILE_KERNELS)

        command = ["-m", "carshare", "simulate", "large/test/*", "--train", "large/train/*", "--no-bound"]
        command += ["--every=10", "--relocations=500", "--vehicles=1500", "--out=run"]
        table_head("1,100 stations, 15,000 requests a day, no bound", "Seconds", "Units", "Peak GiB")
        for title, rules in {"Neither": {}, "Both": {"walk_metres": 500, **BATTERIES}}.items():
            flags = [f"--{key.replace('_', '-')}={value}" for key, value in rules.items()]
            seconds, gib, _ = python(scratch, *command, *flags)
            table_row(title, f"{seconds:.1f}", f"{seconds / unit:.2f}", f"{gib:.2f}")


def reference() -> None:
    """Run 100 vehicles that are never relocated, beside the reference figures."""
    import pandas as pd

    import carshare

    folder = SHARED / "reference/tight-days"
    if not folder.is_dir():
        print(f"There is no {folder}, so the reference figures are left out.")
        return
    stations = pd.read_csv(folder / "stations.csv")
    travel_times = pd.read_csv(folder / "travel_times.csv")
    tested = pd.read_csv(folder / "demands.csv").query(f"day > {TRAINING_DAYS}")
    days = [
        carshare.Instance.from_tables(stations, demands.drop(columns="day"), travel_times)
        for _, demands in tested.groupby("day")
    ]
    table_head("Rules", "Reference", f"Mean of {REFERENCE_ORDERS} orders", "Deviation of one order")
    for figure in REFERENCE_FIGURES:
        own_days = with_few_chargers(days) if figure.has_few_chargers else days
        options = {"policy": "none", "bound": False, **figure.rules}
        served = [
            carshare.simulate(own_days, carshare.Strategy(every=60), 0, 100, seed=seed, **options).served
            / len(days)
            for seed in range(REFERENCE_ORDERS)
        ]
        table_row(figure.title, figure.served, f"{mean(served):.1f}", f"{stdev(served):.1f}")


def policies() -> None:
    """Compare the policies, and `learned` with itself trained without knowing of the rules."""
    import carshare
    from carshare.live.evaluator import Evaluator
    from carshare.model.live_rules import LiveRules

    table_head("City", "Rules", "none", "threshold", "learned, not knowing", "learned")
    for name, city in NEW_CITIES.items():
        days = with_few_chargers(carshare.generate(0, name=None, day=0, days=30, **city.settings))
        shifts = [f"{city.drivers}@06:00-22:00"] if city.drivers else []
        strategy = carshare.Strategy(every=10, shifts=shifts)
        split = (days[TRAINING_DAYS:], days[:TRAINING_DAYS], strategy)
        plain = Evaluator(*split)
        cell = plain.cell(city.relocations, city.vehicles)
        not_knowing = plain.train("learned", cell)
        walking = LiveRules(walk_metres=city.walk_metres)
        all_rules = {
            f"Walking {city.walk_metres} m": walking,
            "Few chargers": LiveRules(**BATTERIES),
            "Both": LiveRules(**asdict(walking) | BATTERIES),
        }
        for title, rules in all_rules.items():
            evaluator = Evaluator(*split, rules=rules)
            none, threshold, learned = (
                evaluator.train(each, cell) for each in ("none", "threshold", "learned")
            )
            totals = [
                mean(evaluator.simulate(policy, cell, seed=seed).served for seed in range(POLICY_ORDERS))
                for policy in (none, threshold, not_knowing, learned)
            ]
            table_row(name, title, *(f"{total / len(evaluator.test_days):.1f}" for total in totals))


def main() -> None:
    """Measure the parts asked for. Speed is first, as a child's peak memory starts from its parent's."""
    parts = {part.__name__: part for part in (speed, reference, policies)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    chosen = parser.parse_args().only
    for name, part in parts.items():
        if name in chosen:
            part()


if __name__ == "__main__":
    main()

"""Measure live service: what each policy serves on days that it has not seen, and how long that takes.

Days 1 to 20 train and days 21 to 30 test. Times are in the unit of `benchmarks.speed`.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import python, table_head, table_row
from benchmarks.speed import CHECKOUT, measure_unit

SHARED = CHECKOUT.parent / "shared"
TRAINING_DAYS = 20
DAY_NUMBERS = range(1, 31)
BOUND_DAYS = (10, 20, 40, 80)
BOUND_CELLS = [(60, 60), (20, 200)]
CITY_CELLS = [(20, 40), (60, 60), (80, 200)]
LARGE = {
    "stations": 1100,
    "demands": 15000,
    "side_km": 25,
    "speed_kmh": 25,
    "min_capacity": 4,
    "max_capacity": 7,
}
COMPILE_KERNELS = """
import carshare
first, second = carshare.generate(days=2, demands=50)
carshare.simulate([second], carshare.Strategy(every=60), 9, 9, train=[first])
"""
TIME_BOUNDS = f"""
import sys, time, carshare
days = carshare.generate(seed=1, days={max(BOUND_DAYS)})
relocations, vehicles = map(int, sys.argv[1:])
def seconds(count):
    start = time.process_time()
    carshare.simulate(days[:count], carshare.Strategy(every=10), relocations, vehicles, policy="none")
    return time.process_time() - start
seconds(20)  # This compiles or loads all the kernels.
print(*map(seconds, {BOUND_DAYS}))
"""
WRITE_LARGE = f"""
import carshare
days = carshare.generate(seed=31, days=30, **{LARGE})
carshare.write_instance(days[0], "large")
for number, day in enumerate(days, 1):
    day.table("demands").to_csv(f"large-{{number}}.csv", index=False)
"""


def series(scratch: Path, name: str, template: Path, demands: Iterable[str]) -> None:
    """Write day folders that link to the stations and travel times of `template`."""
    for number, table in enumerate(demands, start=1):
        folder = scratch / name / ("train" if number <= TRAINING_DAYS else "test") / f"{number:02d}"
        folder.mkdir(parents=True)
        for file in ("instance.yaml", "stations.csv", "travel_times.csv"):
            os.link(template / file, folder / file)
        (folder / "demands.csv").write_text(table, encoding="utf-8")


def city_days(scratch: Path) -> None:
    """Split the reference city's requests, whose first column is the day, into its days."""
    template = shutil.copytree(SHARED / "reference/city-days", scratch / "template")
    header, *lines = (template / "demands.csv").read_text().splitlines(keepends=True)
    tables = dict.fromkeys(DAY_NUMBERS, header.partition(",")[2])
    for line in lines:
        day, _, request = line.partition(",")
        tables[int(day)] += request
    series(scratch, "city-days", template, tables.values())


class SpeedCase(NamedTuple):
    """One command to time, on the series of days in the folder `days`."""

    title: str
    days: str
    relocations: int
    vehicles: int
    bound: bool


def speed(scratch: Path) -> None:
    """Time whole processes, start-up and reading included."""
    unit = measure_unit(scratch)
    python(scratch, "-c", WRITE_LARGE)
    demands = ((scratch / f"large-{number}.csv").read_text() for number in DAY_NUMBERS)
    series(scratch, "large", scratch / "large", demands)
    python(scratch, "-c", COMPILE_KERNELS)

    large = "1,100 stations, 15,000 requests a day, no bound"
    cases = [SpeedCase(large, days="large", relocations=500, vehicles=1500, bound=False)]
    if (scratch / "city-days").exists():
        for relocations, vehicles in CITY_CELLS:
            title = f"city-days, R = {relocations}, C = {vehicles}, with the bound"
            cases.append(SpeedCase(title, "city-days", relocations, vehicles, bound=True))
    table_head("Case", "Seconds", "Units", "Peak GiB")
    for case in cases:
        days = [f"{case.days}/test/*", "--train", f"{case.days}/train/*"]
        budgets = ["--every", 10, "--relocations", case.relocations, "--vehicles", case.vehicles]
        flags = ["--bound" if case.bound else "--no-bound", "--out", "run"]
        seconds, gib, _ = python(scratch, "-m", "carshare", "simulate", *days, *budgets, *flags)
        table_row(case.title, f"{seconds:.1f}", f"{seconds / unit:.2f}", f"{gib:.2f}")

    table_head("The hindsight bound, in units", *(f"{days} days" for days in BOUND_DAYS))
    for relocations, vehicles in BOUND_CELLS:
        times = python(scratch, "-c", TIME_BOUNDS, relocations, vehicles).output.split()
        table_row(f"R = {relocations}, C = {vehicles}", *(f"{float(each) / unit:.2f}" for each in times))


def service(scratch: Path) -> None:
    """Compare the policies. This runs apart, since a child's peak memory starts from its parent's."""
    print(python(CHECKOUT, "-m", "benchmarks.live_policies", scratch).output, end="")


def main() -> None:
    """Measure the parts asked for."""
    parts = {part.__name__: part for part in (service, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        if SHARED.is_dir():
            city_days(Path(name))
        for part in chosen:
            parts[part](Path(name))


if __name__ == "__main__":
    main()

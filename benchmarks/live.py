"""Measure live service: what each policy serves on days that it has not seen, and how long that takes.

Days 1 to 20 train and days 21 to 30 test. Times are in the unit of `benchmarks.speed`.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import python, solve, table_head, table_row
from benchmarks.speed import CHECKOUT, PAPER

SHARED = CHECKOUT.parent / "shared"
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
WRITE_LARGE = f"""
import carshare
days = carshare.generate(seed=31, days=30, **{LARGE})
carshare.write_instance(days[0], "large")
for number, day in enumerate(days, 1):
    day.table("demands").to_csv(f"large-{{number}}.csv", index=False)
"""


def series(scratch: Path, name: str, template: Path, demands: Iterator[str]) -> None:
    """Write day folders that link to the stations and travel times of `template`."""
    for number, table in enumerate(demands, 1):
        (folder := scratch / name / ("train" if number <= 20 else "test") / f"{number:02d}").mkdir(
            parents=True
        )
        for file in ("instance.yaml", "stations.csv", "travel_times.csv"):
            os.link(template / file, folder / file)
        (folder / "demands.csv").write_text(table, encoding="utf-8")


def city_days(scratch: Path) -> None:
    """Split the reference city's requests into its 30 days."""
    template = shutil.copytree(SHARED / "reference/city-days", scratch / "template")
    header, *rows = (line.split(",", 1) for line in (template / "demands.csv").read_text().splitlines(True))
    tables = (header[1] + "".join(row for day, row in rows if int(day) == number) for number in range(1, 31))
    series(scratch, "city-days", template, tables)


def speed(scratch: Path) -> None:
    """Time whole processes, start-up and reading included."""
    cell = PAPER._replace(relocations=[40], vehicles=[40])
    _, (row,) = solve(scratch, cell, "--method", "direct", "--solver", "highs", "--models", "lp")
    print(f"One unit is {(unit := float(row['seconds'])):.1f} s.")
    python(scratch, "-c", WRITE_LARGE)
    series(
        scratch, "large", scratch / "large", ((scratch / f"large-{n}.csv").read_text() for n in range(1, 31))
    )
    python(scratch, "-c", COMPILE_KERNELS)
    cases = [("1,100 stations, 15,000 requests a day, no bound", "large", 500, 1500, ["--no-bound"], 5)]
    if (scratch / "city-days").exists():
        cases += [
            (f"city-days, R = {r}, C = {c}, with the bound", "city-days", r, c, [], 1) for r, c in CITY_CELLS
        ]
    table_head("Case", "Seconds", "Units", "Target in units", "Peak GiB")
    for title, name, relocations, vehicles, flags, target in cases:
        budgets = ["--every", 10, "--relocations", relocations, "--vehicles", vehicles, *flags]
        days = [f"{name}/test/*", "--train", f"{name}/train/*"]
        seconds, gib, _ = python(scratch, "-m", "carshare", "simulate", *days, *budgets, "--out", "run")
        table_row(title, f"{seconds:.1f}", f"{seconds / unit:.2f}", target, f"{gib:.2f}")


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

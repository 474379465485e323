"""Measure designs of places: the reference optima, the time to a small gap, and what a design serves live.

Times are in the unit of `benchmarks.speed`, and include python-mip's worker.
"""

import argparse
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

import carshare
from benchmarks.measure import table_head, table_row
from benchmarks.speed import CHECKOUT, measure_unit

VILLAGE = CHECKOUT / "tests" / "reference" / "village-days"
TIGHT = CHECKOUT.parent / "shared" / "reference" / "tight-days"
CHOOSING_DAYS = 20
HOURLY = carshare.Strategy(every=60)
TIGHT_CELL: dict[str, Any] = {"relocations": 30, "vehicles": 120}
TIGHT_BUDGETS: dict[str, dict[str, Any]] = {"Add 30": {"add": 30}, "Move 30": {"move": 30}}
LARGE: dict[str, Any] = {
    "stations": 300,
    "demands": 3000,
    "side_km": 30,
    "min_capacity": 3,
    "max_capacity": 8,
}
COLUMNS = ("Case", "Before", "Served", "Bound", "Gap", "Status", "Seconds", "Units")


def days_of(folder: Path) -> list[carshare.Instance]:
    """Split a reference city's requests into its days."""
    header = yaml.safe_load((folder / "instance.yaml").read_text())
    stations, demands, travel_times = (
        pd.read_csv(folder / f"{name}.csv") for name in ("stations", "demands", "travel_times")
    )
    return [
        carshare.Instance.from_tables(
            stations, requests, travel_times, header["steps"], header["step_minutes"], name=f"day{day}"
        )
        for day, requests in demands.groupby("day")
    ]


@cache
def unit() -> float:
    """Measure the unit, and compile the kernels."""
    carshare.design(days_of(VILLAGE), HOURLY, relocations=3, vehicles=8, add=2)
    with tempfile.TemporaryDirectory() as scratch:
        return measure_unit(Path(scratch))


def timed_row(title: str, days: list[carshare.Instance], **arguments: Any) -> None:
    """Time one design."""
    start = time.perf_counter()
    design = carshare.design(days, HOURLY, **arguments)
    seconds = time.perf_counter() - start
    requests = (f"{count:,}" for count in (design.served_before, design.served, design.bound))
    gap = 1 - design.served / design.bound
    table_row(title, *requests, f"{gap:.3%}", design.status, f"{seconds:.1f}", f"{seconds / unit():.2f}")


def optima() -> None:
    """Meet the reference optima by both methods."""
    days = days_of(VILLAGE)
    expected = pd.read_csv(VILLAGE / "expected_places.csv").to_dict("records")
    table_head("village-days", "Rows", "Met and proven")
    for method in ("decomposed", "direct"):
        met = 0
        for row in expected:
            strategy = carshare.Strategy(every=row["every_minutes"])
            cell = (row["max_relocations"], row["max_vehicles"])
            design = carshare.design(days, strategy, *cell, add=row["add"], move=row["move"], method=method)
            met += (design.served, design.status) == (row["served"], "optimal")
        table_row(method, len(expected), met)


def tight() -> None:
    """Time the way to each gap, and to the proof."""
    days = days_of(TIGHT)[:CHOOSING_DAYS]
    unit()
    table_head(*COLUMNS)
    for title, budget in TIGHT_BUDGETS.items():
        for gap in (0.005, 0.001, 0):
            timed_row(f"{title}, gap {gap:.1%}", days, **TIGHT_CELL, **budget, gap=gap)


def whole() -> None:
    """Give the whole program in HiGHS the three units that the decomposition may take."""
    days = days_of(TIGHT)[:CHOOSING_DAYS]
    seconds = 3 * unit()
    table_head(*COLUMNS)
    for title, budget in TIGHT_BUDGETS.items():
        timed_row(f"{title}, direct", days, **TIGHT_CELL, **budget, method="direct", time_limit=seconds)


def live() -> None:
    """Judge the designs on the last ten days, in three orders."""
    days = days_of(TIGHT)
    table_head("Served a day, live", "Today", "Even spread", "Design", "Unlimited")
    for title, budget in TIGHT_BUDGETS.items():
        design = carshare.design(
            days[:CHOOSING_DAYS], HOURLY, test=days[CHOOSING_DAYS:], **TIGHT_CELL, **budget
        )
        assert design.live
        trials = (design.live.today, design.live.even, design.live.design, design.live.unlimited)
        table_row(title, *(f"{trial.served:.1f}" if trial else "" for trial in trials))


def large() -> None:
    """Give a large city ten units."""
    days = carshare.generate(days=10, **LARGE)
    seconds = 10 * unit()
    table_head(*COLUMNS)
    timed_row("300 stations, add 200", days, relocations=200, vehicles=800, add=200, time_limit=seconds)


def main() -> None:
    """Measure the parts asked for."""
    parts = {part.__name__: part for part in (optima, tight, whole, live, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    for name in parser.parse_args().only:
        if name in ("optima", "large") or TIGHT.is_dir():
            parts[name]()
        else:
            print(f"{name}: skipped, since ../shared/reference/tight-days is absent.")


if __name__ == "__main__":
    main()

"""Measure the fast method for a limited crew, and the whole program in HiGHS beside it.

Times are those of whole processes, in the unit of `speed.py`, after the kernels have been compiled.
"""

import argparse
import csv
import tempfile
from pathlib import Path

from benchmarks.measure import Case, solve, table_head, table_row
from benchmarks.speed import BAY_AREA, CHECKOUT, PAPER
from carshare.common.limits import MAX_BUDGET

REFERENCE = CHECKOUT / "tests/reference"
PAPER_CELL = Case("paper-size, C = 60", PAPER.instance, 10, [MAX_BUDGET], [60])
REAL_CELL = Case("bay-area-day, C = 125", BAY_AREA, 10, [MAX_BUDGET], [125])
HEADINGS = ("Case", "Drivers", "Method", "Served", "Bound", "Gap", "Seconds", "Units", "Peak GiB")


def one_cell(scratch: Path, unit: float, case: Case, drivers: int, *flags: object) -> float:
    """Solve one cell with a day shift, print its row, and return the seconds that it took."""
    measured, (row,) = solve(scratch, case, "--shift", f"{drivers}@06:00-22:00", "--models", "ilp", *flags)
    served, bound, seconds = float(row["served"]), float(row["bound"]), measured.seconds
    found = (f"{served:.0f}", f"{bound:.0f}", f"{1 - served / bound:.1%}")
    cost = (f"{seconds:.0f}", f"{seconds / unit:.1f}", f"{measured.gib:.2f}")
    table_row(case.title, drivers, row["method"], *found, *cost)
    return seconds


def reference(scratch: Path, unit: float) -> None:
    """Prove every reference value. The target is 2 minutes for each."""
    table_head("Instance", "Met and proven", "Slowest, in seconds", "In units")
    for file in sorted(REFERENCE.glob("*/expected_staff.csv")):
        met, seconds = [], []
        for expected in csv.DictReader(file.read_text(encoding="utf-8").splitlines()):
            cell = [int(expected["max_relocations"])], [int(expected["max_vehicles"])]
            flags = [f"--shift={shift}" for shift in expected["shifts"].split()]
            case = Case("", file.parent, int(expected["every_minutes"]), *cell)
            measured, (row,) = solve(
                scratch, case, *flags, "--staff-travel-factor", expected["travel_factor"]
            )
            met.append(row["status"] == "optimal" and float(row["served"]) == float(expected["served"]))
            seconds.append(measured.seconds)
        slowest = max(seconds)
        table_row(file.parent.name, f"{sum(met)} of {len(met)}", f"{slowest:.1f}", f"{slowest / unit:.2f}")


def paper(scratch: Path, unit: float) -> None:
    """The target is a gap of 3% in 3 units. HiGHS gets as long as the fast method took."""
    table_head(*HEADINGS)
    for drivers in (1, 3):
        seconds = one_cell(scratch, unit, PAPER_CELL, drivers)
        one_cell(scratch, unit, PAPER_CELL, drivers, "--method", "direct", "--time-limit", seconds)


def real(scratch: Path, unit: float) -> None:
    """Find the gap on a real day within 5 units."""
    table_head(*HEADINGS)
    if BAY_AREA.is_dir():
        one_cell(scratch, unit, REAL_CELL, 3, "--time-limit", 5 * unit)


def larger(scratch: Path, unit: float) -> None:
    """Try a larger crew."""
    table_head(*HEADINGS)
    one_cell(scratch, unit, PAPER_CELL, 6)


def grid(scratch: Path, unit: float) -> None:
    """Solve R and C from 0 to 80, in steps of 20, with two drivers."""
    case = PAPER._replace(relocations=range(0, 81, 20), vehicles=range(0, 81, 20))
    measured, rows = solve(scratch, case, "--shift", "2@06:00-22:00")
    gaps = [1 - float(row["served"]) / float(row["bound"]) for row in rows if row["status"] != "optimal"]
    table_head("Cells", "Proven optimal", "Mean gap of the others", "Largest gap", "Seconds", "Units")
    spread = (f"{sum(gaps) / max(len(gaps), 1):.1%}", f"{max(gaps, default=0):.1%}")
    table_row(
        len(rows), len(rows) - len(gaps), *spread, f"{measured.seconds:.0f}", f"{measured.seconds / unit:.1f}"
    )


def main() -> None:
    """Measure the unit, then the parts asked for."""
    parts = {part.__name__: part for part in (reference, paper, real, larger, grid)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        scratch, cell = Path(name), PAPER._replace(relocations=[40], vehicles=[40])
        solve(scratch, Case("", REFERENCE / "town", 20, [10], [8]), "--shift", "1@08:00-18:00")
        _, (row,) = solve(scratch, cell, "--method", "direct", "--solver", "highs", "--models", "lp")
        print(f"One unit is {float(row['seconds']):.1f} s.")
        for part in chosen:
            parts[part](scratch, float(row["seconds"]))


if __name__ == "__main__":
    main()

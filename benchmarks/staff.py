"""Measure the fast method for a limited crew, the whole program in HiGHS beside it, and chosen timetables.

Times are those of whole processes, in the unit of `speed.py`, after the kernels have been compiled.
"""

import argparse
import csv
import tempfile
from pathlib import Path

from benchmarks.measure import Case, solve, table_head, table_row
from benchmarks.speed import BAY_AREA, CHECKOUT, PAPER, measure_unit
from carshare import choose_times, read_instance
from carshare.common.limits import MAX_BUDGET

REFERENCE = CHECKOUT / "tests/reference"
PAPER_CELL = Case("paper-size, C = 60", PAPER.instance, 10, [MAX_BUDGET], [60])
REAL_CELL = Case("bay-area-day, C = 125", BAY_AREA, 10, [MAX_BUDGET], [125])
HEADINGS = ("Case", "Drivers", "Method", "Served", "Bound", "Gap", "Seconds", "Units", "Peak GiB")


def one_cell(scratch: Path, unit: float, case: Case, drivers: int, *flags: object) -> float:
    """Solve one cell with a day shift, print its row, and return the seconds that it took."""
    measured, (row,) = solve(scratch, case, "--shift", f"{drivers}@06:00-22:00", "--models", "ilp", *flags)
    table_row(
        case.title,
        drivers,
        row["method"],
        f"{float(row['served']):.0f}",
        f"{float(row['bound']):.0f}",
        f"{gap_of(row):.1%}",
        f"{measured.seconds:.0f}",
        f"{measured.seconds / unit:.1f}",
        f"{measured.gib:.2f}",
    )
    return measured.seconds


def gap_of(row: dict[str, str]) -> float:
    """Return the share of its bound that a solve misses."""
    return 1 - float(row["served"]) / float(row["bound"])


def reference(scratch: Path, unit: float) -> None:
    """Prove every reference value."""
    table_head("Instance", "Met and proven", "Slowest, in seconds", "In units")
    for file in sorted(REFERENCE.glob("*/expected_staff.csv")):
        met = []
        slowest = 0.0
        for expected in csv.DictReader(file.read_text(encoding="utf-8").splitlines()):
            case = Case(
                title="",
                instance=file.parent,
                every=int(expected["every_minutes"]),
                relocations=[int(expected["max_relocations"])],
                vehicles=[int(expected["max_vehicles"])],
            )
            flags = [f"--shift={shift}" for shift in expected["shifts"].split()]
            flags.append(f"--staff-travel-factor={expected['travel_factor']}")
            measured, (row,) = solve(scratch, case, *flags)
            met.append(row["status"] == "optimal" and float(row["served"]) == float(expected["served"]))
            slowest = max(slowest, measured.seconds)
        table_row(file.parent.name, f"{sum(met)} of {len(met)}", f"{slowest:.1f}", f"{slowest / unit:.2f}")


def paper(scratch: Path, unit: float) -> None:
    """Solve a cell of the paper's size. HiGHS gets as long as the fast method took."""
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
    gaps = [gap_of(row) for row in rows if row["status"] != "optimal"]
    table_head("Cells", "Proven optimal", "Mean gap of the others", "Largest gap", "Seconds", "Units")
    table_row(
        len(rows),
        len(rows) - len(gaps),
        f"{sum(gaps) / max(len(gaps), 1):.1%}",
        f"{max(gaps, default=0):.1%}",
        f"{measured.seconds:.0f}",
        f"{measured.seconds / unit:.1f}",
    )


def limits(scratch: Path, unit: float) -> None:
    """See how well a short time limit holds in a large city. The seconds include reading the instance."""
    table_head(*HEADINGS)
    for seconds in (2, 10):
        case = Case(
            title=f"500 stations, a limit of {seconds} s",
            instance={"stations": 500, "demands": 5000},
            every=10,
            relocations=[MAX_BUDGET],
            vehicles=[500],
        )
        one_cell(scratch, unit, case, 3, "--time-limit", seconds)


def times(_scratch: Path, _unit: float) -> None:
    """Compare six rounds at chosen times with evenly spaced ones, and with relocation at every step."""
    table_head("Instance", "Requests", "R", "C", "Evenly spaced", "Chosen", "Every step", "Times chosen")
    paper_size = REFERENCE / "paper-size"
    cases = [(paper_size, 40, 40), (paper_size, 80, 60), (BAY_AREA, 40, 75), (BAY_AREA, 80, 100)]
    for folder, relocations, vehicles in cases:
        if not folder.is_dir():
            continue
        day = read_instance(folder)
        found = choose_times(day, rounds=6, relocations=relocations, vehicles=vehicles)
        table_row(
            f"`{folder.name}`",
            day.requests,
            relocations,
            vehicles,
            found.served_evenly,
            found.served,
            found.served_at_every_step,
            ", ".join(found.times),
        )


def main() -> None:
    """Measure the unit, then the parts asked for."""
    parts = {part.__name__: part for part in (reference, paper, real, larger, grid, limits, times)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # This compiles the kernels, so that no measurement counts that.
        solve(scratch, Case("", REFERENCE / "town", 20, [10], [8]), "--shift", "1@08:00-18:00")
        unit = measure_unit(scratch)
        for part in chosen:
            parts[part](scratch, unit)


if __name__ == "__main__":
    main()

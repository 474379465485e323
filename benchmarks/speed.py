"""Measure carshare against the whole model in a solver, on a machine that is doing nothing else.

Every time is also given in units: one unit is what HiGHS takes, in the same run and on one thread, for one LP
of the whole model on paper-size with relocation every 10 minutes and R = C = 40.
"""

import argparse
import json
import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.measure import Case, Measurement, python, solve, table_head, table_row

CHECKOUT = Path(__file__).resolve().parents[1]
PAPER_GRID, CITY_GRID = range(0, 81, 10), (200, 400, 800)
CITY = {"stations": 500, "demands": 5000}
PAPER = Case("paper-size, every 10 min", CHECKOUT / "tests/reference/paper-size", 10, PAPER_GRID, PAPER_GRID)
BAY_AREA = CHECKOUT.parent / "shared/reference/bay-area-day"
REAL = Case("bay-area-day, every 10 min", BAY_AREA, 10, PAPER_GRID, range(25, 226, 25))
WEEK = Case(
    "a week, 3,500 requests, every 10 min", {"steps": 1008, "demands": 3500}, 10, PAPER_GRID, PAPER_GRID
)
# Each case with its target in units.
TARGETS = [
    (PAPER, 0.25),
    *([(REAL, 0.5)] if BAY_AREA.is_dir() else []),
    (WEEK, 10),
    (Case("500 stations, 5,000 requests, hourly", CITY, 60, CITY_GRID, CITY_GRID), 10),
    (Case("500 stations, 5,000 requests, every 10 min", CITY, 10, CITY_GRID, CITY_GRID), 40),
]
PEER_SECONDS = 90
COUNT_OPTIMAL = """
import pandas
status = pandas.read_parquet("results/paper/solves.parquet").status
print((status == "optimal").sum(), "of", len(status))
"""


def targets(scratch: Path, unit: float) -> None:
    """Time whole processes, start-up included."""

    def report(title: str, proven: str, measured: Measurement, target: object) -> None:
        seconds = measured.seconds
        table_row(title, proven, f"{seconds:.1f}", f"{seconds / unit:.2f}", target, f"{measured.gib:.2f}")

    table_head("Case", "Proven optimal", "Seconds", "Units", "Target in units", "Peak GiB")
    for case, target in TARGETS:
        measured, rows = solve(scratch, case)
        report(
            case.title, f"{sum(row['status'] == 'optimal' for row in rows)} of {len(rows)}", measured, target
        )
    measured = python(scratch, "-m", "carshare", "run", "--cores", 2)
    proven = python(scratch, "-c", COUNT_OPTIMAL).output.strip()
    report("the paper's study, from nothing to its report, two cores", proven, measured, 10)
    command = ("-m", "carshare", "plan", PAPER.instance, "--every", 10)
    planned = python(scratch, *command, "--relocations", 40, "--vehicles", 40, "--out", "plan")
    report("a plan of paper-size, every 10 min, R = C = 40", "", planned, "the first row's")
    decided = python(scratch, "-m", "carshare", "all-demands", PAPER.instance, "--every", 10)
    report("all-demands of paper-size, every 10 min", "", decided, "3 s")


def peers(scratch: Path, unit: float) -> None:
    """Time the whole model on a sample of the same cells. These times leave out start-up and building."""

    def report(case: Case, peer: str, sample: str, seconds: float, at_least: str = "") -> None:
        grid = seconds * len(case.relocations) * len(case.vehicles) / unit
        table_row(case.title, peer, sample, f"{at_least}{seconds:.1f}", f"{at_least}{grid:.0f}")

    table_head("Case", "Peer", "Sample (R, C)", "Seconds a cell", "Units for 81 cells, extrapolated")
    for case in (case for case, _ in TARGETS if len(case.relocations) == len(PAPER_GRID)):
        relocations, vehicles = case.relocations[4], case.vehicles[4]
        cell = case._replace(relocations=[relocations], vehicles=[vehicles])
        for solver, name in (("highs", "HiGHS"), ("cbc", "CBC")):
            for model in ("lp", "ilp") if case == PAPER else ("lp",):
                how = ("--method", "direct", "--solver", solver, "--time-limit", PEER_SECONDS)
                _, (row,) = solve(scratch, cell, *how, "--models", model)
                late = "" if row["status"] == "optimal" else "over "
                seconds = PEER_SECONDS if late else float(row["seconds"])
                report(case, f"{name}, {model.upper()}, cold", f"({relocations}, {vehicles})", seconds, late)

    cells = [(40, vehicles) for vehicles in PAPER_GRID]
    printed = python(
        CHECKOUT, "-m", "benchmarks.warm_start", PAPER.instance, PAPER.every, json.dumps(cells)
    ).output
    warm = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
    _, ours = solve(scratch, PAPER._replace(relocations=[40]), "--models", "lp")
    if any(
        abs(theirs["served"] - float(row["served"])) > 1e-6 for theirs, row in zip(warm, ours, strict=True)
    ):
        raise SystemExit("The warm-started peer and carshare disagree.")
    report(PAPER, "HiGHS, LP, warm-started", "(40, 0) to (40, 80)", mean(cell["seconds"] for cell in warm))


def growth(scratch: Path, unit: float) -> None:
    """Grow one size at a time. R and C are 4%, 8% and 16% of a day's requests."""
    table_head("Stations", "Requests", "Steps", "Seconds for 18 solves", "Units", "Peak GiB")
    sizes = [(stations, 500, 144) for stations in (50, 100, 200, 400)]
    sizes += [(50, requests, 144) for requests in (1000, 2000, 4000)]
    sizes += [(50, 500 * days, 144 * days) for days in (2, 4, 8)]
    for stations, requests, steps in sizes:
        grid = [requests * 144 // steps * percent // 100 for percent in (4, 8, 16)]
        city = {"stations": stations, "demands": requests, "steps": steps}
        seconds, gib, _ = solve(scratch, Case("", city, 10, grid, grid))[0]
        table_row(stations, requests, steps, f"{seconds:.1f}", f"{seconds / unit:.2f}", f"{gib:.2f}")


def main() -> None:
    """Measure the unit, then the parts asked for."""
    parts = {part.__name__: part for part in (targets, peers, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        scratch, cell = Path(name), PAPER._replace(relocations=[40], vehicles=[40])
        solve(scratch, cell)  # The first use after installing compiles the kernels.
        _, (row,) = solve(scratch, cell, "--method", "direct", "--solver", "highs", "--models", "lp")
        print(f"One unit is {float(row['seconds']):.1f} s.")
        for part in chosen:
            parts[part](scratch, float(row["seconds"]))


if __name__ == "__main__":
    main()

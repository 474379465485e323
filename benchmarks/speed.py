"""Measure carshare against the whole model in a solver, on a machine that is doing nothing else.

Every time is also given in units: one unit is what HiGHS takes, in the same run and on one thread, for one LP
of the whole model on paper-size with relocation every 10 minutes and R = C = 40.
"""

import argparse
import json
import tempfile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.measure import Case, Measurement, checkout, python, solve, table_head, table_row

CHECKOUT = Path(__file__).resolve().parents[1]
PAPER_GRID = range(0, 81, 10)
CITY_GRID = (200, 400, 800)
CITY = {"stations": 500, "demands": 5000}
PAPER = Case("paper-size, every 10 min", CHECKOUT / "tests/reference/paper-size", 10, PAPER_GRID, PAPER_GRID)
BAY_AREA = CHECKOUT.parent / "shared/reference/bay-area-day"
REAL = Case("bay-area-day, every 10 min", BAY_AREA, 10, PAPER_GRID, range(25, 226, 25))
WEEK = Case(
    "a week, 3,500 requests, every 10 min", {"steps": 1008, "demands": 3500}, 10, PAPER_GRID, PAPER_GRID
)
GRIDS = [
    PAPER,
    *([REAL] if BAY_AREA.is_dir() else []),
    WEEK,
    Case("500 stations, 5,000 requests, hourly", CITY, 60, CITY_GRID, CITY_GRID),
    Case("500 stations, 5,000 requests, every 10 min", CITY, 10, CITY_GRID, CITY_GRID),
]
AREA = {"seed": 31, "side_km": 25, "speed_kmh": 25}
PARIS = AREA | {"stations": 1100, "demands": 15_000, "min_capacity": 4, "max_capacity": 7}
LARGEST = AREA | {"stations": 2000, "demands": 100_000, "min_capacity": 15, "max_capacity": 40}
PARIS_CELL = Case("1,100 stations, one cell", PARIS, 10, [500], [1500])
# Each case with its gap.
CITIES = [
    (PARIS_CELL, 0),
    (Case("1,100 stations, 3 × 3 cells", PARIS, 10, [400, 500, 600], [1250, 1500, 1750]), 0),
    (Case("2,000 stations, one cell, gap 0.1%", LARGEST, 60, [5000], [15_000]), 0.001),
]
PEER_SECONDS = 90
STUDIES: dict[str, dict[str, object]] = {
    "the paper's study": {"study": "paper"},
    "a study of one city of 500 stations": {
        "instances": [{"generate": CITY | {"count": 1, "seed": 3}}],
        "strategies": [{"every": 60}],
        "relocations": CITY_GRID,
        "vehicles": CITY_GRID,
    },
}
SUM_UP_SOLVES = """
import pandas
solves = pandas.read_parquet("results/paper/solves.parquet")
print((solves.status == "optimal").sum(), "of", len(solves))
print(pandas.util.hash_pandas_object(solves.loc[:, "instance":"status"]).sum())
"""


def measure_unit(scratch: Path) -> float:
    """Print and return the seconds of a unit: one LP of the whole model in HiGHS."""
    cell = PAPER._replace(relocations=[40], vehicles=[40])
    _, (row,) = solve(scratch, cell, "--method", "direct", "--solver", "highs", "--models", "lp")
    unit = float(row["seconds"])
    print(f"One unit is {unit:.1f} s.")
    return unit


def figures(measured: Measurement, unit: float) -> list[str]:
    """Format the seconds, the units and the peak GiB."""
    return [f"{measured.seconds:.1f}", f"{measured.seconds / unit:.2f}", f"{measured.gib:.2f}"]


def cities(scratch: Path, unit: float) -> None:
    """Time whole processes on whole cities."""
    table_head("Case", "Proven optimal", "Widest gap", "Seconds", "Units", "Peak GiB", "Solving")
    for case, gap in CITIES:
        measured, rows = solve(scratch, case, "--gap", gap)
        proven = f"{sum(row['status'] == 'optimal' for row in rows)} of {len(rows)}"
        widest = max(1 - float(row["served"]) / float(row["bound"]) for row in rows)
        solving = sum(float(row["seconds"]) for row in rows if row["model"] == "ilp")
        table_row(case.title, proven, f"{widest:.3%}", *figures(measured, unit), f"{solving:.1f} s")


def grids(scratch: Path, unit: float, against: Path | None = None) -> None:
    """Time whole processes, and then those of another checkout, whose optima must be the same."""
    table_head("Case", "Proven optimal", "Seconds", "Units", "Peak GiB", "Seconds of the other checkout")
    for case in GRIDS:
        measured, rows = solve(scratch, case)
        proven, theirs = f"{sum(row['status'] == 'optimal' for row in rows)} of {len(rows)}", ""
        if against:
            with checkout(against):
                other, other_rows = solve(scratch, case)
            if [row["served"] for row in rows] != [row["served"] for row in other_rows]:
                raise SystemExit(f"The two checkouts disagree on {case.title}.")
            theirs = f"{other.seconds:.1f}"
        table_row(case.title, proven, *figures(measured, unit), theirs)
    for title, command in _planning(scratch, PAPER._replace(relocations=[40], vehicles=[40])).items():
        measured, theirs = python(scratch, *command), ""
        if against:
            with checkout(against), tempfile.TemporaryDirectory() as folder:
                theirs = f"{python(Path(folder), *command).seconds:.1f}"
        table_row(title, "", *figures(measured, unit), theirs)


def plans(scratch: Path, unit: float) -> None:
    """Time a plan and all-demands of a whole city."""
    table_head("Case", "Seconds", "Units", "Peak GiB")
    for title, command in _planning(scratch, PARIS_CELL).items():
        table_row(title, *figures(python(scratch, *command), unit))


def _planning(scratch: Path, case: Case) -> dict[str, tuple[object, ...]]:
    graph = (case.folder(scratch), "--every", case.every)
    cell = ("--relocations", *case.relocations, "--vehicles", *case.vehicles)
    return {
        f"plan of {case.title}": ("-m", "carshare", "plan", *graph, *cell, "--out", "plan"),
        f"all-demands of {case.title}": ("-m", "carshare", "all-demands", *graph),
    }


def studies(scratch: Path, unit: float, against: Path | None = None) -> None:
    """Time whole studies from nothing to their reports, on two cores. Another checkout must answer alike."""
    table_head("Case", "Proven optimal", "Seconds", "Units", "Peak GiB", "Seconds of the other checkout")
    for title, config in STUDIES.items():
        ours = _run_study(scratch, config)
        their_seconds = ""
        if against:
            with checkout(against):
                theirs = _run_study(scratch, config)
            # An earlier release lacks the keys that answers.json has gained since.
            shared_answers = {key: ours.answers.get(key) for key in theirs.answers}
            if (ours.optima, shared_answers) != (theirs.optima, theirs.answers):
                raise SystemExit(f"The two checkouts disagree on {title}.")
            their_seconds = f"{theirs.measured.seconds:.1f}"
        table_row(title, ours.proven, *figures(ours.measured, unit), their_seconds)


class FinishedStudy(NamedTuple):
    """What a study took, how many of its solves are optimal, a digest of those, and its headline."""

    measured: Measurement
    proven: str
    optima: str
    answers: dict[str, object]


def _run_study(scratch: Path, config: dict[str, object]) -> FinishedStudy:
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        folder = Path(name)
        (folder / "config.yaml").write_text(json.dumps(config))
        measured = python(folder, "-m", "carshare", "run", "--cores", 2)
        proven, optima = python(folder, "-c", SUM_UP_SOLVES).output.splitlines()
        answers = json.loads((folder / "results/paper/answers.json").read_text())
    return FinishedStudy(measured=measured, proven=proven, optima=optima, answers=answers)


def peers(scratch: Path, unit: float) -> None:
    """Time the whole model on a sample of the same cells. These times leave out start-up and building."""

    def report(case: Case, peer: str, sample: str, seconds: float, at_least: str = "") -> None:
        grid = seconds * len(case.relocations) * len(case.vehicles) / unit
        table_row(case.title, peer, sample, f"{at_least}{seconds:.1f}", f"{at_least}{grid:.0f}")

    table_head("Case", "Peer", "Sample (R, C)", "Seconds a cell", "Units for 81 cells, extrapolated")
    for case in (case for case in GRIDS if len(case.relocations) == len(PAPER_GRID)):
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


def _compile_kernels(scratch: Path) -> None:
    """Solve a grid and plan a cell once, since the first use after installing compiles their kernels."""
    solve(scratch, PAPER)
    with tempfile.TemporaryDirectory() as folder:
        for command in _planning(scratch, PAPER._replace(relocations=[40], vehicles=[40])).values():
            python(Path(folder), *command)


def main() -> None:
    """Measure the unit, then the parts asked for."""
    parts = {part.__name__: part for part in (cities, plans, grids, studies, growth, peers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    parser.add_argument(
        "--against", type=Path, help="another checkout, to time on the grids and studies as well"
    )
    parser.add_argument(
        "--folder", type=Path, help="a folder that keeps the generated cities for the next run"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = (given.folder or Path(name)).resolve()
        scratch.mkdir(exist_ok=True)
        _compile_kernels(scratch)
        if given.against:
            with checkout(given.against):
                _compile_kernels(scratch)
        unit = measure_unit(scratch)
        for part in given.only:
            other_checkout = {"against": given.against} if part in ("grids", "studies") else {}
            parts[part](scratch, unit, **other_checkout)


if __name__ == "__main__":
    main()

"""Measure the decision: whether its recommendation comes true, and how long a study of a month takes.

Times are in the unit of `benchmarks.speed`.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import yaml

from benchmarks.measure import python, table_head, table_row
from benchmarks.speed import CHECKOUT, measure_unit

JERSEY_CITY = CHECKOUT.parent / "shared" / "operator-data" / "citibike_jc"
RUN = ("-m", "carshare", "run", "--cores", 2)
PRICES = {"revenue_per_trip": 4, "cost_per_vehicle": 3, "cost_per_driver_hour": 20}


def promises(scratch: Path) -> None:
    """Compare promises with the truth. This runs apart, since it imports much."""
    print(python(CHECKOUT, "-m", "benchmarks.decision_promises", scratch).output, end="")


def speed(scratch: Path) -> None:
    """Time `init` and `run` on Jersey City's month, and then a new service level and new prices."""
    if not JERSEY_CITY.is_dir():
        sys.exit(f"The times need {JERSEY_CITY}.")
    unit = measure_unit(scratch)
    files = ("--trips", *JERSEY_CITY.glob("*.csv.gz"), "--stations", *JERSEY_CITY.glob("*.json"))
    # A study of two days compiles the kernels.
    _study(scratch / "warm-up", *files, "--day", "2021-04-05..2021-04-06")

    folder = scratch / "month"
    table_head("Jersey City's month, on two cores", "Seconds", "Units", "Grids solved")
    seconds = _study(folder, *files)
    table_row("`init` and `run`", f"{seconds:.1f}", f"{seconds / unit:.2f}", len(_grids(folder)))
    for title, keys in [("A new service level", {"service_level": 0.9}), ("New prices", {"prices": PRICES})]:
        config = yaml.safe_load((folder / "config.yaml").read_text(encoding="utf-8"))
        config["report"] |= keys
        (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
        before = _grids(folder)
        seconds = python(folder, *RUN).seconds
        table_row(title, f"{seconds:.1f}", f"{seconds / unit:.2f}", len(_grids(folder) - before))


def _study(folder: Path, *flags: object) -> float:
    folder.mkdir()
    return python(folder, "-m", "carshare", "init", *flags).seconds + python(folder, *RUN).seconds


def _grids(folder: Path) -> set[tuple[Path, int]]:
    """List the solved grids, each with the time at which it was written."""
    return {(file, file.stat().st_mtime_ns) for file in folder.glob("results/*/work/*/*/decomposed.json")}


def main() -> None:
    """Measure the parts asked for."""
    parts = {part.__name__: part for part in (promises, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        for part in chosen:
            parts[part](Path(name))


if __name__ == "__main__":
    main()

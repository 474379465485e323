"""Measure solves for profit. Times are those of whole processes, in the unit of `benchmarks.speed`."""

import argparse
import csv
import tempfile
from collections.abc import Mapping
from pathlib import Path

from benchmarks.measure import Case, Measurement, solve, table_head, table_row
from benchmarks.speed import CHECKOUT, PAPER, PARIS, measure_unit

TOWN = CHECKOUT / "tests" / "reference" / "town"
UNLIMITED = 1_000_000_000
with (TOWN / "expected_profit.csv").open(encoding="utf-8") as _file:
    EXPECTED = list(csv.DictReader(_file))
FIRST_PRICES = EXPECTED[0]
# Prices in tenths of a cent leave a bound less to round off.
FINE_PRICES = {
    "revenue_per_trip": "2.13",
    "revenue_per_minute": "0.297",
    "cost_per_vehicle": "24.99",
    "cost_per_relocation": "1.51",
    "cost_per_relocation_minute": "0.173",
}


def solve_for_profit(
    scratch: Path, case: Case, prices: Mapping[str, str], gap: float = 0
) -> tuple[Measurement, list[dict[str, str]]]:
    """Time `carshare solve` at those of the values that are prices."""
    flags = [f"--price={name}={value}" for name, value in prices.items() if "_per_" in name]
    return solve(scratch, case, "--objective", "profit", *flags, "--gap", gap)


def town(scratch: Path, _unit: float) -> None:
    """Count the town's known optima that are met and proven."""
    met = 0
    for known in EXPECTED:
        budgets = ([int(known["max_relocations"])], [int(known["max_vehicles"])])
        _, rows = solve_for_profit(scratch, Case("town", TOWN, int(known["every_minutes"]), *budgets), known)
        met += all(
            row["status"] == "optimal" and float(row["profit"]) == float(known[row["model"]]) for row in rows
        )
    print(f"\n{met} of the town's {len(EXPECTED)} optima are met and proven.")


def grid(scratch: Path, unit: float) -> None:
    """Time the LP and the ILP of the paper's 81 cells."""
    _table_head()
    _measure(scratch, unit, PAPER._replace(title=f"{PAPER.title}, gap 0.1%"), FIRST_PRICES, gap=0.001)
    _measure(scratch, unit, PAPER, FIRST_PRICES)
    _measure(scratch, unit, PAPER._replace(title=f"{PAPER.title}, finer prices"), FINE_PRICES)


def city(scratch: Path, unit: float) -> None:
    """Time a whole city without budgets."""
    _table_head()
    _measure(
        scratch, unit, Case("1,100 stations, no budget", PARIS, 10, [UNLIMITED], [UNLIMITED]), FIRST_PRICES
    )


def _table_head() -> None:
    table_head("Case", "ILPs proven optimal", "Widest gap", "Seconds", "Units", "Peak GiB")


def _measure(scratch: Path, unit: float, case: Case, prices: Mapping[str, str], gap: float = 0) -> None:
    measured, rows = solve_for_profit(scratch, case, prices, gap)
    statuses = [row["status"] for row in rows if row["model"] == "ilp"]
    earning = [row for row in rows if float(row["profit_bound"])]
    widest = max(1 - float(row["profit"]) / float(row["profit_bound"]) for row in earning)
    table_row(
        case.title,
        f"{statuses.count('optimal')} of {len(statuses)}",
        f"{widest:.3%}",
        f"{measured.seconds:.1f}",
        f"{measured.seconds / unit:.2f}",
        f"{measured.gib:.2f}",
    )


def main() -> None:
    """Measure the unit, then the parts asked for."""
    parts = {part.__name__: part for part in (town, grid, city)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to measure")
    parser.add_argument("--unit", type=float, help="the seconds of a unit, if they are known already")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        cell = PAPER._replace(relocations=[40], vehicles=[40])
        # The first solve after installing compiles the kernels.
        solve_for_profit(scratch, cell, FIRST_PRICES)
        unit = given.unit or measure_unit(scratch)
        for part in given.only:
            parts[part](scratch, unit)


if __name__ == "__main__":
    main()

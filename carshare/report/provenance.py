"""What a reader needs in order to trust the results: solves not proven, and rows left out on import."""

import csv
from dataclasses import dataclass

import numpy as np

from carshare.report.results import Results
from carshare.study.layout import slug

MOST_LISTED = 200


@dataclass(frozen=True)
class Unproven:
    """How many of all solves stopped at the time limit, and those with the widest gaps."""

    count: int
    total: int
    widest: list[dict[str, object]]


def unproven_solves(results: Results) -> Unproven:
    """Count the solves that are not proven optimal, and list those furthest from their bound."""
    found: list[tuple[float, dict[str, object]]] = []
    for model, solves in results.solves.items():
        gaps = (solves.bound - solves.served)[~solves.proven]
        widest = np.argsort(-gaps, kind="stable")[:MOST_LISTED]
        for gap, (instance, strategy, row, column) in zip(
            gaps[widest], np.argwhere(~solves.proven)[widest], strict=True
        ):
            solve = {
                "instance": results.instances[instance],
                "strategy": results.strategy_names[strategy],
                "model": model,
                "vehicles": results.vehicles[column],
                "relocations": results.relocations[row],
                "served": solves.served[instance, strategy, row, column],
                "bound": solves.bound[instance, strategy, row, column],
            }
            found.append((gap, solve))
    found.sort(key=lambda entry: -entry[0])
    proven = np.array([solves.proven for solves in results.solves.values()])
    return Unproven(int((~proven).sum()), proven.size, [solve for _, solve in found[:MOST_LISTED]])


def dropped_rows(results: Results) -> dict[str, dict[str, int]]:
    """Return, for each imported instance, the number of rows of the log left out for each reason."""
    dropped = {}
    for name in results.instances:
        path = results.layout.instance(slug(name)) / "dropped.csv"
        if path.is_file():
            with path.open(encoding="utf-8-sig", newline="") as file:
                dropped[name] = {row["reason"]: int(row["rows"]) for row in csv.DictReader(file)}
    return dropped

"""The solves that stopped at the time limit."""

from dataclasses import dataclass

import numpy as np

from carshare.report.results import Results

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

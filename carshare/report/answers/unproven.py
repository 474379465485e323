"""What the solver left open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from carshare.report.measures import maximises_profit
from carshare.report.plans import PlannedCell
from carshare.report.results import Results, headline_of
from carshare.report.words import counted, listed, number

MOST_UNPROVEN_LISTED = 200
FRACTIONS = (
    "These figures allow fractions of vehicles. With whole vehicles, they may be somewhat lower. "
    "Add `ilp` to `models` to see by how much."
)


@dataclass(frozen=True, kw_only=True)
class UnprovenSolves:
    """The `count` of unproven solves, and the rows of those with the `widest` gaps."""

    count: int
    widest: list[dict[Any, Any]]


def unproven_solves(groups: Sequence[Results]) -> UnprovenSolves:
    """Gather the unproven solves of all groups."""
    solves = pd.concat([results.solves for results in groups])
    unproven = solves[solves["status"] != "optimal"]
    for_profit = maximises_profit(solves)
    found = unproven["profit" if for_profit else "served"]
    at_most = unproven["profit_bound" if for_profit else "bound"]
    gaps = unproven.assign(found=found, at_most=at_most, gap=at_most - found)
    widest = gaps.nlargest(MOST_UNPROVEN_LISTED, "gap").to_dict("records")
    return UnprovenSolves(count=len(unproven), widest=widest)


def solver_warnings(groups: Sequence[Results], plans: Sequence[PlannedCell]) -> list[str]:
    """Warn of solves and plans that the time limit stopped, and of figures that allow fractions."""
    stopped = []
    solves = sum(int((results.solves["status"] == "time_limit").sum()) for results in groups)
    if solves:
        total = sum(len(results.solves) for results in groups)
        stopped.append(f"{number(solves)} of {counted(total, 'calculation')}")
    stopped_plans = sum(plan.summary.get("status") == "time_limit" for plan in plans)
    if stopped_plans:
        stopped.append(counted(stopped_plans, "plan"))
    warnings = []
    if stopped:
        warnings.append(
            f"The time limit stopped {listed(stopped)}. What they found can be done, but is not proven to "
            "be the best. To settle this, raise `time_limit` and run the study again."
        )
    if headline_of(groups).reported_solves["model"].iloc[0] == "lp":
        warnings.append(FRACTIONS)
    return warnings

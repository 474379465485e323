"""Summing up the runs of live service, which have one row for each policy, cell, order and test day.

An order is the sequence in which requests arrive, and the column `seed` names it.
"""

import math
from dataclasses import dataclass

import pandas as pd

from carshare.answers.headline import LiveFleet
from carshare.report.measures import (
    CELL,
    baseline_rows,
    reaches,
    rows_of_first,
    share_of,
    smallest_cell,
    sum_up,
)
from carshare.report.results import Results
from carshare.report.words import NOTHING, number, percent, written

POLICY_LABELS = {
    "none": "No relocation",
    "plan": "Plan policy",
    "threshold": "Threshold policy",
    "learned": "Learned policy",
}


@dataclass(frozen=True)
class PolicyTable:
    """The policies compared with one `fleet`. A row has a policy's label, its own fleet, and its shares."""

    fleet: int
    share_headings: list[str]
    rows: list[list[str]]


def policy_label(policy: object) -> str:
    """Name a policy for people."""
    return POLICY_LABELS.get(str(policy), str(policy))


def chosen_runs(results: Results) -> pd.DataFrame:
    """Keep the runs of one strategy and one relocation budget.

    Both are those of the headline's live answer, or else the first strategy and the largest budget.
    """
    answer = _live_answer(results)
    runs = results.live
    if answer and (runs["strategy"] == answer.strategy).any():
        runs = runs[runs["strategy"] == answer.strategy]
    else:
        runs = baseline_rows(runs)
    budgets = runs["max_relocations"]
    if answer and (budgets == answer.relocations).any():
        return runs[budgets == answer.relocations]
    return runs[budgets.eq(budgets.max())]


def best_policy(results: Results) -> str:
    """Name the policy of the live answer, or else that which serves most."""
    served = chosen_runs(results).groupby("policy")["served"].sum()
    answer = _live_answer(results)
    return answer.policy if answer and answer.policy in served else str(served.idxmax())


def up_to_the_answer(results: Results, runs: pd.DataFrame) -> pd.DataFrame:
    """Drop the fleets beyond the first that is as large as both the grid's largest and the live answer."""
    answer = _live_answer(results)
    if not answer:
        return runs
    needed = max(answer.vehicles, results.reported_solves["max_vehicles"].max())
    fleets = runs["max_vehicles"]
    last = min(fleets[fleets >= needed], default=math.inf)
    return runs[fleets <= last]


def hindsight_shares(runs: pd.DataFrame) -> pd.Series:
    """Give the share that no policy can exceed, by fleet size, wherever all runs have a bound."""
    # The bound is the same for every policy and order. `run_bound` covers all of a run's days together, and
    # is repeated in the row of each.
    days = rows_of_first(rows_of_first(runs, "policy"), "seed")
    by_run = days.groupby(["max_vehicles", "series", "day_type"], observed=True)
    bounds = by_run["run_bound"].first().astype(float)
    most_served = bounds.groupby("max_vehicles").agg(lambda of_fleet: of_fleet.sum(skipna=False))
    requests = days.groupby("max_vehicles")["demands"].sum()
    return share_of(most_served, requests).dropna()


def best_case_shares(results: Results, runs: pd.DataFrame) -> pd.Series:
    """Give the best case's share on the test days of some runs, by fleet size. A study of profit has none."""
    if results.maximises_profit:
        return pd.Series(dtype=float)
    keys = ["instance", "strategy", *CELL]
    solves = results.reported_solves.merge(runs[keys].drop_duplicates(), on=keys)
    return sum_up(solves, ["max_vehicles"]).set_index("max_vehicles")["share"]


def compared_fleet(results: Results) -> int:
    """Return the smallest fleet with which the best policy reaches the service level, or else serves most."""
    chosen = chosen_runs(results)
    best_runs = chosen[chosen["policy"] == best_policy(results)]
    fleet = _smallest_sufficient_fleet(best_runs, results.settings.service_level)
    return int(smallest_cell(sum_up(best_runs), "share").max_vehicles) if fleet is None else fleet


def served_share(runs: pd.DataFrame) -> float:
    """Give the share of all their requests that some runs serve."""
    return _share(runs, "served")


def outcome_texts(runs: pd.DataFrame, *, among: pd.DataFrame) -> dict[str, str]:
    """Say why some runs lost requests and how far customers walked, by the headings of a table.

    The table holds the runs `among`, and has the columns of batteries and walking if any of those has them.
    """
    texts = {"No vehicle": percent(_share(runs, "no_vehicle")), "No place": percent(_share(runs, "no_place"))}
    if "range_km" in among and among["range_km"].notna().any():
        texts["No charge"] = percent(_share(runs, "no_charge"))
    if "walk_metres" in among and among[["walk_metres", "return_metres"]].any(axis=None):
        walked = runs["walked"].sum()
        texts["Walked"] = percent(_share(runs, "walked"))
        texts["Mean walk"] = f"{number(runs['walked_metres'].sum() / walked)} m" if walked else NOTHING
    return texts


def policy_table(results: Results) -> PolicyTable:
    """Compare the policies at the `compared_fleet`."""
    level = results.settings.service_level
    chosen = chosen_runs(results)
    fleet = compared_fleet(results)
    runs = results.live[results.live["max_relocations"] == chosen["max_relocations"].iloc[0]]
    # Without relocation all strategies are the same, so one row is enough.
    runs = runs[(runs["policy"] != "none") | (runs["strategy"] == chosen["strategy"].iloc[0])]
    day_types = sorted(set(runs["day_type"])) if runs["day_type"].nunique() > 1 else []
    texts: dict[str, str] = {}
    rows = []
    for (strategy, policy), own in runs.groupby(["strategy", "policy"], observed=True, sort=False):
        label = policy_label(policy)
        if policy != "none" and runs["strategy"].nunique() > 1:
            label += f", {results.strategy_labels[str(strategy)]}"
        own_fleet = _smallest_sufficient_fleet(own, level)
        there = own[own["max_vehicles"] == fleet]
        texts = {
            heading: percent(share, beside=level) for heading, share in _shares(there, day_types).items()
        }
        texts |= outcome_texts(there, among=runs)
        rows.append([label, "none" if own_fleet is None else written(own_fleet), *texts.values()])
    return PolicyTable(fleet, list(texts), rows)


def _live_answer(results: Results) -> LiveFleet | None:
    return results.headline.live if results.headline else None


def _smallest_sufficient_fleet(runs: pd.DataFrame, level: float) -> int | None:
    cells = sum_up(runs)
    enough = cells.loc[reaches(cells["share"], level), "max_vehicles"]
    return int(enough.min()) if len(enough) else None


def _shares(runs: pd.DataFrame, day_types: list[str]) -> dict[str, float]:
    """Give the shares that a policy serves, by their headings."""
    shares = {"Served": _share(runs, "served")}
    for day_type in day_types:
        shares[f"On {day_type}s"] = _share(runs[runs["day_type"] == day_type], "served")
    shares["Worst day"] = share_of(runs["served"], runs["demands"]).min()
    return shares


def _share(runs: pd.DataFrame, column: str) -> float:
    """Divide a column's total by the requests. With none, or with no run, there is no share to give."""
    requests = runs["demands"].sum()
    return float(runs[column].sum() / requests) if requests else math.nan

"""Summing up the runs of live service, which have one row for each policy, cell, order and test day."""

import math

import pandas as pd

from carshare.report.measures import CELL, at_cell, first_of, reaches, share_of, summary
from carshare.report.results import Results
from carshare.report.words import percent, written

POLICIES = {
    "none": "No relocation",
    "plan": "Plan policy",
    "threshold": "Threshold policy",
    "learned": "Learned policy",
}


def chosen_runs(results: Results) -> pd.DataFrame:
    """Keep the runs with the strategy and the relocations of the live answer, or else the first and most."""
    runs, answer = results.live, results.found.get("live") or {}
    named = runs[runs["strategy"] == answer.get("strategy")]
    runs = named if len(named) else first_of(runs)
    named = runs[runs["max_relocations"] == answer.get("relocations")]
    return named if len(named) else runs[runs["max_relocations"] == runs["max_relocations"].max()]


def up_to_the_answer(results: Results, runs: pd.DataFrame) -> pd.DataFrame:
    """Keep the fleets up to the first that holds both the solved grid and the live answer, or else all."""
    answer = (results.found.get("live") or {}).get("vehicles", math.inf)
    fleets, needed = runs["max_vehicles"], max(answer, results.main["max_vehicles"].max())
    last = min(fleets[fleets >= needed], default=math.inf)
    return runs[fleets <= last]


def best_policy(results: Results) -> str:
    """Name the policy of the live answer, or else that which serves most."""
    served = chosen_runs(results).groupby("policy")["served"].sum()
    named = (results.found.get("live") or {}).get("policy")
    return str(named if named in served else served.idxmax())


def hindsight_shares(runs: pd.DataFrame) -> pd.Series:
    """Give the share that no policy can exceed, by fleet size, wherever all runs have a bound."""
    one_order = first_of(first_of(runs, "policy"), "seed")
    by_run = one_order.groupby(["max_vehicles", "series", "day_type"], observed=True)
    bounds = by_run["run_bound"].first().astype(float)
    total = bounds.groupby("max_vehicles").agg(lambda each: each.to_numpy().sum())
    return share_of(total, by_run["demands"].sum().groupby("max_vehicles").sum()).dropna()


def periodic_shares(results: Results, runs: pd.DataFrame) -> pd.Series:
    """Give the best case's share on the test days of some runs, by fleet size."""
    keys = ["instance", "strategy", *CELL]
    solves = results.main.merge(runs[keys].drop_duplicates(), on=keys)
    return summary(solves, ["max_vehicles"]).set_index("max_vehicles")["share"]


def policy_table(results: Results) -> tuple[int, list[str], list[list[str]]]:
    """Compare the policies with the smallest fleet with which the best reaches the level, or serves most.

    Returns that fleet, the headings and the rows.
    """
    level, chosen = results.settings.service_level, chosen_runs(results)
    runs = results.live[results.live["max_relocations"] == chosen["max_relocations"].iloc[0]]
    runs = runs[(runs["policy"] != "none") | (runs["strategy"] == chosen["strategy"].iloc[0])]
    best = summary(chosen[chosen["policy"] == best_policy(results)])
    cell = pd.concat([best[reaches(best["share"], level)], best.nlargest(1, "share")]).iloc[0]
    day_types = sorted(set(runs["day_type"])) if runs["day_type"].nunique() > 1 else []
    headings = ["Served", *(f"On {each}s" for each in day_types), "Worst day", "No vehicle", "No place"]
    rows = []
    for (strategy, policy), own in runs.groupby(["strategy", "policy"], observed=True, sort=False):
        cells, there = summary(own), at_cell(own, cell)
        enough = cells["max_vehicles"][reaches(cells["share"], level)]
        shares = [_share(there), *(_share(there[there["day_type"] == each]) for each in day_types)]
        shares += [at_cell(cells, cell)["low"].min(), _share(there, "no_vehicle"), _share(there, "no_place")]
        name = POLICIES.get(str(policy), str(policy))
        if policy != "none" and runs["strategy"].nunique() > 1:
            name += f", {results.labels[str(strategy)]}"
        fleet = written(enough.min()) if len(enough) else "none"
        rows.append([name, fleet, *(percent(share, beside=level) for share in shares)])
    return int(cell.max_vehicles), headings, rows


def _share(runs: pd.DataFrame, column: str = "served") -> float:
    return float(runs[column].sum() / max(runs["demands"].sum(), 1))

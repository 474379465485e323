"""The headline sentences, worked out from the Parquet files row by row, with none of the report's code."""

import json
from collections import defaultdict
from fractions import Fraction
from statistics import mean

import pandas as pd


def whole_solves(root):
    return pd.read_parquet(root / "solves.parquet").query("model == 'ilp'").to_dict("records")


def baseline_cells(root):
    """Map (vehicles, relocations) to the baseline's rows."""
    rows, cells = whole_solves(root), defaultdict(list)
    for row in rows:
        if row["strategy"] == rows[0]["strategy"]:
            cells[row["max_vehicles"], row["max_relocations"]].append(row)
    return cells


def fleet_sentence(root, percent):
    shares = {
        cell: Fraction(100 * sum(round(row["served"]) for row in rows), sum(row["demands"] for row in rows))
        for cell, rows in baseline_cells(root).items()
    }
    best = max(shares.values())
    vehicles, relocations = cell = min(cell for cell, share in shares.items() if share >= min(percent, best))
    if best < percent:
        return (
            f"No budget tried serves {percent}% of requests: the most is {float(best):.1f}%, "
            f"with {vehicles} vehicles and {relocations} relocations a day."
        )
    return (
        f"The smallest fleet tried that serves {percent}% of requests is {vehicles} vehicles: "
        f"with {relocations} relocations a day it serves {float(shares[cell]):.1f}%."
    )


def best_case_sentence(root):
    best = json.loads((root / "answers.json").read_text())["best_case"]
    return (
        f"With every request known in advance, {best['vehicles']} vehicles and {best['relocations']} "
        f"relocations a day serve {best['served'] / best['demands']:.1%} of requests."
    )


def distances(root, model="ilp"):
    """Map each strategy to its distance from the baseline in every instance and cell, in percent."""
    rows = pd.read_parquet(root / "solves.parquet").query("model == @model").to_dict("records")
    baseline, found = {}, defaultdict(list)
    for row in rows:
        full = baseline.setdefault(
            (row["instance"], row["max_relocations"], row["max_vehicles"]), row["served"]
        )
        found[row["strategy"]].append(100 * (full - row["served"]) / full if full else 0)
    return found


def strategy_sentence(root, percent, allows):
    """`allows` describes each strategy, from the baseline to the sparsest."""
    label = {name: f"{name} ({times})" for name, times in allows.items()}
    baseline, *others = allows
    loss = {name: mean(values) for name, values in distances(root).items()}
    limit = f"within {percent}% of the baseline, {label[baseline]}"
    if within := [name for name in others if loss[name] <= percent]:
        chosen = within[-1]
        start = f"The sparsest strategy that stays {limit}, is"
    else:
        chosen = min(others, key=loss.get)
        start = f"No sparser strategy stays {limit}. The closest is"
    return f"{start} {label[chosen]}: on average it serves {loss[chosen]:.2f}% fewer trips."


def everyone_sentence(root):
    rows = pd.read_parquet(root / "all_demands.parquet").to_dict("records")
    rows = [row for row in rows if row["strategy"] == rows[0]["strategy"]]
    vehicles, relocations = (max(row[key] for row in rows) for key in ("min_vehicles", "min_relocations"))
    return (
        f"{vehicles:.0f} vehicles and {relocations:.0f} relocations a day serve all requests in every "
        "scenario. No smaller fleet does."
    )


def profit_sentence(root, prices):
    profits = {
        (vehicles, relocations): prices["revenue_per_trip"] * mean(Fraction(row["served"]) for row in rows)
        - prices["cost_per_vehicle"] * vehicles
        - prices["cost_per_relocation"] * relocations
        for (vehicles, relocations), rows in baseline_cells(root).items()
    }
    best = max(profits.values())
    vehicles, relocations = min(cell for cell, profit in profits.items() if profit == best)
    amount = f"{float(best):,.0f}" if best >= 1000 or best.denominator == 1 else f"{float(best):.2f}"
    return (
        f"Of the budgets tried, profit is highest with {vehicles} vehicles and {relocations} relocations: "
        f"{amount} {prices['currency']} a day."
    )

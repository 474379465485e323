"""The share served and the strategies' losses at each point of a sweep, with 95% confidence intervals."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from carshare.planning.groups import headline_group
from carshare.report.measures import CELL, share_of, with_loss
from carshare.report.results import Results

MEASURES = ("share", "loss", "share_change", "loss_change")


@cache
def student_quantile(degrees: int) -> float:
    """Return the 97.5% quantile of Student's t distribution, or NaN with no degree of freedom."""
    if degrees < 1:
        return np.nan
    # With t = sqrt(degrees) × tan(angle), the density of the angle is proportional to a power of its cosine.
    edges = np.linspace(0, np.pi / 2, 100_001)
    mass = np.cumsum(np.cos((edges[:-1] + edges[1:]) / 2) ** (degrees - 1))
    return float(np.sqrt(degrees) * np.tan(np.interp(0.95, mass / mass[-1], edges[1:])))


def intervals(solves: pd.DataFrame, reference: object) -> pd.DataFrame:
    """Average one model's solves over their `replicate`s, for each `point`, strategy and cell.

    Rows without budgets are means over all cells. A loss compares strategies on the same instance, and a
    change compares a point with `reference` on the same replicate, so both are paired differences.
    """
    rows = with_loss(solves).assign(
        share=share_of(solves["served"], solves["demands"]), unproven=solves["status"] != "optimal"
    )
    # Several days of one generated city are one replicate, so they are averaged first.
    means = [
        rows.groupby(
            ["point", "replicate", "strategy", *cell], observed=True, sort=False, as_index=False
        ).agg(share=("share", "mean"), loss=("loss", "mean"), unproven=("unproven", "sum"))
        for cell in ([], CELL)
    ]
    rows = pd.concat(means, ignore_index=True)
    pair = [rows[key] for key in ("replicate", "strategy", *CELL)]
    for measure in ("share", "loss"):
        there = rows[measure].where(rows["point"] == reference)
        rows[f"{measure}_change"] = rows[measure] - there.groupby(
            pair, observed=True, dropna=False
        ).transform("max")

    groups = rows.groupby(["point", "strategy", *CELL[::-1]], observed=True, sort=False, dropna=False)
    table = groups.agg(replicates=("share", "size"), unproven_solves=("unproven", "sum"))
    for measure in MEASURES:
        values = groups[measure]
        mean, margin = values.mean(), values.sem() * (values.count() - 1).map(student_quantile)
        for end, value in (("", mean), ("_low", mean - margin), ("_high", mean + margin)):
            table[f"{measure}{end}_percent"] = 100 * value
    return table.reset_index()


def sweeps(groups: Sequence[Results]) -> dict[str, list[Results]]:
    """Collect the points of each source that has a sweep."""
    points: dict[str, list[Results]] = {}
    for results in groups:
        if results.group.point:
            points.setdefault(results.group.source, []).append(results)
    return points


def sweep_table(points: Sequence[Results]) -> pd.DataFrame:
    """Sum up one source's sweep. `point` is a position in `points`."""
    groups = [results.group for results in points]
    solves = pd.concat(
        [
            each.main.assign(
                point=place, replicate=each.main["instance"].astype(str).map(each.group.replicates)
            )
            for place, each in enumerate(points)
        ],
        ignore_index=True,
    )
    values = pd.DataFrame([{"source": group.source, **group.point} for group in groups])
    table = intervals(solves, groups.index(headline_group(groups)))
    return values.rename_axis("point").reset_index().merge(table, on="point")


def all_sweeps(groups: Sequence[Results]) -> pd.DataFrame:
    """Return the content of `sweep.csv`: the tables of all sweeps, with the swept keys in front."""
    table = pd.concat(map(sweep_table, sweeps(groups).values()), ignore_index=True).drop(columns="point")
    front = ["source", *dict.fromkeys(key for each in groups for key in each.group.point)]
    return table[[*front, *table.columns.drop(front)]]

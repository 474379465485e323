"""The share served and the strategies' losses at each point of a sweep, with 95% confidence intervals.

A point is one combination of the swept values, and a replicate is one city or day that each point has.
"""

from collections.abc import Sequence
from functools import lru_cache

import pandas as pd

from carshare.answers.groups import headline_group
from carshare.common.intervals import student_quantile
from carshare.report.measures import CELL, share_of, with_loss
from carshare.report.results import Results

MEASURES = ("share", "loss", "share_change", "loss_change")


def intervals(solves: pd.DataFrame, *, reference: object) -> pd.DataFrame:
    """Average one model's solves over their `replicate`s, for each `point`, strategy and cell.

    Rows without budgets are means over all cells. A loss compares strategies on the same instance, and a
    change compares a point with the point `reference` on the same replicate, so both are paired differences.
    """
    rows = _replicate_means(solves)
    paired = [rows[column] for column in ("replicate", "strategy", *CELL)]
    for measure in ("share", "loss"):
        at_reference = rows[measure].where(rows["point"] == reference)
        # Each group has one value at most, so `max` only hands that value to all of the group's rows.
        partner = at_reference.groupby(paired, observed=True, dropna=False).transform("max")
        rows[f"{measure}_change"] = rows[measure] - partner

    keys = ["point", "strategy", "max_relocations", "max_vehicles"]
    grouped = rows.groupby(keys, observed=True, sort=False, dropna=False)
    table = grouped.agg(replicates=("share", "size"), unproven_solves=("unproven", "sum"))
    for measure in MEASURES:
        values = grouped[measure]
        mean = values.mean()
        margin = values.sem() * (values.count() - 1).map(student_quantile)
        table[f"{measure}_percent"] = 100 * mean
        table[f"{measure}_low_percent"] = 100 * (mean - margin)
        table[f"{measure}_high_percent"] = 100 * (mean + margin)
    return table.reset_index()


def over_all_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of `intervals` that are means over all cells."""
    return table[table["max_vehicles"].isna()]


def sweeps(groups: Sequence[Results]) -> dict[str, list[Results]]:
    """Collect the points of each source that has a sweep."""
    points: dict[str, list[Results]] = {}
    for results in groups:
        if results.group.point:
            points.setdefault(results.group.source, []).append(results)
    return points


def sweep_table(points: Sequence[Results]) -> pd.DataFrame:
    """Give the `intervals` of one source's sweep, with the swept keys. `point` is a position in `points`."""
    return _sweep_table(tuple(points))


@lru_cache(maxsize=8)  # Each of a sweep's figures needs the same table.
def _sweep_table(points: tuple[Results, ...]) -> pd.DataFrame:
    groups = [results.group for results in points]
    solves = []
    for position, results in enumerate(points):
        replicate = results.reported_solves["instance"].astype(str).map(results.group.replicates)
        solves.append(results.reported_solves.assign(point=position, replicate=replicate))
    table = intervals(pd.concat(solves, ignore_index=True), reference=groups.index(headline_group(groups)))
    swept_values = pd.DataFrame(
        {"point": position, "source": group.source, **group.point} for position, group in enumerate(groups)
    )
    return swept_values.merge(table, on="point")


def all_sweeps(groups: Sequence[Results]) -> pd.DataFrame:
    """Return the content of `sweep.csv`: the tables of all sweeps, with the swept keys in front."""
    tables = [sweep_table(points) for points in sweeps(groups).values()]
    table = pd.concat(tables, ignore_index=True).drop(columns="point")
    swept_keys = dict.fromkeys(key for results in groups for key in results.group.point)
    front = ["source", *swept_keys]
    return table[[*front, *table.columns.drop(front)]]


def _replicate_means(solves: pd.DataFrame) -> pd.DataFrame:
    """Give each replicate's share and loss over all cells, and then in each cell.

    Several days of one generated city are one replicate.
    """
    rows = with_loss(solves).assign(
        share=share_of(solves["served"], solves["demands"]),
        unproven=solves["status"] != "optimal",
    )

    def means(keys: list[str]) -> pd.DataFrame:
        grouped = rows.groupby(keys, observed=True, sort=False, as_index=False)
        return grouped.agg(share=("share", "mean"), loss=("loss", "mean"), unproven=("unproven", "sum"))

    replicate = ["point", "replicate", "strategy"]
    return pd.concat([means(replicate), means([*replicate, *CELL])], ignore_index=True)

"""The share served, any profit and the strategies' losses at each point of a sweep, with 95% intervals.

A point is one combination of the swept values, and a replicate is one city or day that each point has.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from carshare.answers.groups import headline_group
from carshare.common.intervals import student_quantile
from carshare.report.measures import CELL, maximises_profit, objective_column, share_of, with_loss
from carshare.report.results import Results

# These measures are shares, which tables give in percent. Profit is an amount.
SHARES = ("share", "loss", "share_change", "loss_change")


class IntervalColumns(NamedTuple):
    """The columns of `intervals` with a measure's mean, and with the ends of its confidence interval."""

    mean: str
    low: str
    high: str


def columns_of(measure: str) -> IntervalColumns:
    """Name the columns of a measure."""
    unit = "_percent" if measure in SHARES else ""
    return IntervalColumns(f"{measure}{unit}", f"{measure}_low{unit}", f"{measure}_high{unit}")


def intervals(solves: pd.DataFrame, *, reference: object) -> pd.DataFrame:
    """Average one model's solves over their `replicate`s, for each `point`, strategy and cell.

    Rows without budgets are means over all cells. A loss compares strategies on the same instance, and a
    change compares a point with the point `reference` on the same replicate, so both are paired differences.
    A loss is one of the `objective`. Solves for profit also give their profit, and its change.
    """
    levels = ["share", "loss", "profit"] if maximises_profit(solves) else ["share", "loss"]
    rows = _replicate_means(solves, levels)
    paired = [rows[column] for column in ("replicate", "strategy", *CELL)]
    for measure in levels:
        at_reference = rows[measure].where(rows["point"] == reference)
        # Each group has one value at most, so `max` only hands that value to all of the group's rows.
        partner = at_reference.groupby(paired, observed=True, dropna=False).transform("max")
        rows[f"{measure}_change"] = rows[measure] - partner

    keys = ["point", "strategy", "max_relocations", "max_vehicles"]
    grouped = rows.groupby(keys, observed=True, sort=False, dropna=False)
    table = grouped.agg(replicates=("share", "size"), unproven_solves=("unproven", "sum"))
    for measure in [*levels, *(f"{level}_change" for level in levels)]:
        values = grouped[measure]
        mean = values.mean()
        margin = values.sem() * (values.count() - 1).map(student_quantile)
        scale = 100 if measure in SHARES else 1
        columns = columns_of(measure)
        table[columns.mean] = scale * mean
        table[columns.low] = scale * (mean - margin)
        table[columns.high] = scale * (mean + margin)
    return table.reset_index().assign(objective=objective_column(solves))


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


def _replicate_means(solves: pd.DataFrame, measures: Sequence[str]) -> pd.DataFrame:
    """Give each replicate's mean of some measures over all cells, and then in each cell.

    Several days of one generated city are one replicate.
    """
    rows = with_loss(solves).assign(
        share=share_of(solves["served"], solves["demands"]),
        unproven=solves["status"] != "optimal",
    )

    def means(keys: list[str]) -> pd.DataFrame:
        grouped = rows.groupby(keys, observed=True, sort=False, as_index=False)
        return grouped.agg(dict.fromkeys(measures, "mean") | {"unproven": "sum"})

    replicate = ["point", "replicate", "strategy"]
    return pd.concat([means(replicate), means([*replicate, *CELL])], ignore_index=True)

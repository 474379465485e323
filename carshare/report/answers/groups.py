"""What the page says of each group of instances, and of each sweep."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from carshare.report.answers.everyone import everyone_in_brief
from carshare.report.answers.profit import budgets_used
from carshare.report.live_sweep import live_sweep
from carshare.report.measures import ROUNDING, reaches, smallest_cell, with_profit
from carshare.report.results import Results, headline_of
from carshare.report.sweep import over_all_cells, sweep_table
from carshare.report.words import cell_name, chosen_percent, counted, money, number, percent, point_name, span

MOST_GROUPS_LISTED = 100


class GroupRow(NamedTuple):
    """A group's instances, their requests, and the budgets for its `goal` and for serving everyone.

    The goal is the service level, or else the most profit.
    """

    instances: str
    requests: str
    goal: str
    everyone: str


class ShownLoss(NamedTuple):
    """A strategy's mean loss, and its confidence interval if there is one."""

    mean: str
    interval: str


class PointLosses(NamedTuple):
    """A point of a sweep, and the loss there of each strategy but the baseline."""

    point: str
    losses: list[ShownLoss]


def group_row(results: Results) -> GroupRow:
    """Sum up a group for the page's table of groups."""
    cell = results.cell_for_level
    if results.maximises_profit:
        best = smallest_cell(with_profit(results.baseline_cells, results.settings.prices), "profit")
        budgets = f"{money(best.profit, results.currency)}, using {budgets_used(best)}"
    elif not _misses_level(results):
        budgets = cell_name(cell, ",")
    else:
        budgets = f"Not reached: at most {percent(cell.share, beside=results.settings.service_level)}"
    if not results.baseline_cells["proven"].all():
        budgets += " (not proven)"
    return GroupRow(
        instances=results.scope,
        requests=span(instance.requests for instance in results.instances),
        goal=budgets,
        everyone=everyone_in_brief(results),
    )


def sweep_section(points: Sequence[Results]) -> dict[str, Any]:
    """Return what the page shows of a sweep: its findings, and each strategy's loss at each point."""
    reference = headline_of(points)
    means = over_all_cells(sweep_table(points))
    _, *others = reference.strategy_labels
    findings = [_finding(reference, strategy, means) for strategy in others]
    missed = sum(_misses_level(point) for point in points)
    if others and missed:
        findings.append(
            f"At {counted(missed, 'point')}, marked in the table, no budget tried reaches the "
            "service level. A small loss there does not show that relocating rarely would be enough."
        )
    return {
        "source": reference.group.source,
        "reference": reference.group.point,
        "replicates": int(means["replicates"].min()),
        "findings": findings,
        "live": live_sweep(points),
        "losses": [
            _point_losses(point, others, means[means["point"] == position])
            for position, point in enumerate(points[:MOST_GROUPS_LISTED])
        ],
    }


def _misses_level(results: Results) -> bool:
    """Tell whether no budget reaches the service level. Solves for profit do not try to."""
    if results.maximises_profit:
        return False
    return not reaches(results.cell_for_level.share, results.settings.service_level)


def _finding(reference: Results, strategy: str, means: pd.DataFrame) -> str:
    """Say how much a strategy loses over the points, and at how many that is too much."""
    tolerated = reference.settings.tolerated_loss
    percents = means.loc[means["strategy"] == strategy, "loss_percent"]
    least = percent(percents.min() / 100, 2, beside=tolerated)
    most = percent(percents.max() / 100, 2, beside=tolerated)
    lost = least if least == most else f"{least} to {most}"
    all_points = counted(len(percents), "point")
    exceeding = int((percents > 100 * tolerated + ROUNDING).sum())
    return (
        f"{reference.strategy_labels[strategy]} loses {lost} of the baseline's {reference.objective_noun}, "
        f"and exceeds the tolerated {chosen_percent(tolerated)} at {exceeding or 'none'} of the {all_points}."
    )


def _point_losses(point: Results, strategies: Sequence[str], means: pd.DataFrame) -> PointLosses:
    name = point_name(point.group.point)
    if _misses_level(point):
        name += " (service level missed)"
    by_strategy = {row["strategy"]: row for row in means.to_dict("records")}
    losses = []
    for strategy in strategies:
        row = by_strategy[strategy]
        mean = percent(row["loss_percent"] / 100, 2, beside=point.settings.tolerated_loss)
        interval = f"{number(row['loss_low_percent'], 2)} to {number(row['loss_high_percent'], 2)}"
        losses.append(ShownLoss(mean, interval if row["replicates"] > 1 else ""))
    return PointLosses(name, losses)

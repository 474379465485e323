"""What the page says of each group of instances, and of each sweep."""

from collections.abc import Sequence
from typing import Any

from carshare.report.answers.everyone import everyone_answer
from carshare.report.measures import ROUNDING, reaches
from carshare.report.names import sweep_figure_name, sweep_measures
from carshare.report.results import Results, headline_of
from carshare.report.sweep import sweep_table
from carshare.report.words import cell_name, chosen_percent, counted, number, percent, point_name, span

MOST_GROUPS_LISTED = 100


def group_row(results: Results) -> list[str]:
    """Give a group's name, its requests, and the budgets for the service level and for serving everyone."""
    cell, level = results.cell, results.settings.service_level
    most = f"Not reached: at most {percent(cell.share, beside=level)}"
    return [
        results.covers,
        span(outline.requests for outline in results.outlines),
        (cell_name(cell, ",") if reaches(cell.share, level) else most)
        + ("" if results.cells["proven"].all() else " (not proven)"),
        everyone_answer(results).short,
    ]


def sweep_section(points: Sequence[Results], sweep: int) -> dict[str, Any]:
    """Return what the page shows of a sweep: its figures' names, and each strategy's loss at each point."""
    reference, table = headline_of(points), sweep_table(points)
    tolerated, (_, *others) = reference.settings.tolerated_loss, reference.labels
    means = table[table["max_vehicles"].isna()]
    findings = []
    for strategy in others:
        rows = means[means["strategy"] == strategy]
        beyond = int((rows["loss_percent"] > 100 * tolerated + ROUNDING).sum())
        low, high = (
            percent(loss / 100, 2, beside=tolerated) for loss in rows["loss_percent"].agg(["min", "max"])
        )
        findings.append(
            f"{reference.labels[strategy]} loses {' to '.join(dict.fromkeys([low, high]))} of the baseline's "
            f"trips, and exceeds the tolerated {chosen_percent(tolerated)} at {beyond or 'none'} of the "
            f"{counted(len(rows), 'point')}."
        )
    missed = [not reaches(each.cell.share, each.settings.service_level) for each in points]
    if others and any(missed):
        findings.append(
            f"At {counted(sum(missed), 'point')}, marked in the table, no budget tried reaches the "
            "service level. A small loss there does not show that relocating rarely would be enough."
        )
    losses = {(row.point, row.strategy): _interval(row, tolerated) for row in means.itertuples()}
    return {
        "source": reference.group.source,
        "reference": reference.group.point,
        "replicates": int(means["replicates"].min()),
        "findings": findings,
        "figures": [
            (key, measure, sweep_figure_name(measure, key, sweep))
            for measure in sweep_measures(len(reference.strategies))
            for key in reference.group.point
        ],
        "losses": [
            (
                point_name(each.group.point) + " (service level missed)" * missed[place],
                [losses[place, strategy] for strategy in others],
            )
            for place, each in enumerate(points[:MOST_GROUPS_LISTED])
        ],
    }


def _interval(row: Any, tolerated: float) -> tuple[str, str]:
    ends = f"{number(row.loss_low_percent, 2)} to {number(row.loss_high_percent, 2)}"
    return percent(row.loss_percent / 100, 2, beside=tolerated), ends if row.replicates > 1 else ""

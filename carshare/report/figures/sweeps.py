"""Figures of a sweep: a measure against one swept key, with a panel for each value of a second."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from carshare.answers.goals import ReportSettings
from carshare.common.arrays import Floats
from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import LABEL_INCHES, LegendEntry, add_legend, remark, solve_remarks
from carshare.report.figures.style import (
    DASHED_LINE,
    GREY,
    MARKERS,
    WIDTH,
    ReportFigure,
    in_currency,
    label_axes,
    ordered_colours,
    pick_evenly,
)
from carshare.report.figures.ticks import number_ticks, tick_texts
from carshare.report.measures import CELL, at_cell, baseline_rows, maximises_profit
from carshare.report.results import Results, headline_of
from carshare.report.sweep import columns_of, intervals, over_all_cells, sweep_table
from carshare.report.words import cell_name, chosen_percent, point_name, written

MOST_PANELS = 6
LONGEST_VALUE = 14  # Letters. A longer value is named by its place in the list.
LETTERS_PER_INCH = 11
Y_LABELS = {
    "share": "Requests served (%)",
    "loss": "Trips lost against the baseline (%)",
    "share_change": "Change in requests served (points)",
}
PROFIT_Y_LABELS = {
    "profit": "Profit{currency}",
    "loss": "Profit lost against the baseline (%)",
    "profit_change": "Change in profit{currency}",
}
# Where the objective is profit, these take the place of the measures that figures name.
PROFIT_MEASURES = {"share": "profit", "loss": "loss", "share_change": "profit_change"}


class Panel(NamedTuple):
    """The table's `rows` for one pair of axes, and its title, which is empty if there is no other panel."""

    title: str
    rows: pd.DataFrame


def sweep_figure(points: Sequence[Results], *, key: str, measure: str, headline: Results) -> ReportFigure:
    """Plot a measure against `key`, in panels by the next key. Further keys keep their reference values.

    A loss is the mean over all cells. The other measures are those of the headline's comparison cell.
    """
    reference = headline_of(points).group.point
    table = sweep_table(points)
    baseline = next(iter(headline.strategy_labels.values()))
    if measure == "loss":
        table = over_all_cells(table)
        conditions = _loss_conditions(baseline)
    else:
        table = at_cell(table, headline.comparison_cell)
        conditions = [f"With {cell_name(headline.comparison_cell)}"]
    if measure == "share_change":
        table = baseline_rows(table)
        conditions.append(f"Against {point_name(reference)}")
    measure, y_label = _following_objective(measure, headline.solves, headline.settings)

    other_keys = [other for other in reference if other != key]
    held = {other: reference[other] for other in other_keys[1:]}
    if held:
        table = _at_values(table, held)
        conditions.append(f"With {point_name(held)}")
    panels = _panels(table, other_keys[0]) if other_keys else [Panel("", table)]

    figure = ReportFigure()
    panel_columns = min(len(panels), 2)
    panel_rows = math.ceil(len(panels) / panel_columns)
    figure.set_figheight(2 + 1.7 * panel_rows)
    for index, panel in enumerate(panels):
        first = figure.axes[0] if index else None
        axes = figure.add_subplot(panel_rows, panel_columns, index + 1, sharex=first, sharey=first)
        label_axes(axes)
        series = _draw_panel(axes, panel.rows, key=key, measure=measure, settings=headline.settings)
        x_label = _mark_values(axes, panel.rows[key], inches=WIDTH / panel_columns - 0.6)
        axes.tick_params(labelleft=index % panel_columns == 0)
        axes.set_title(fill(panel.title, 44 // panel_columns, break_on_hyphens=False), size=10)
    figure.supylabel(y_label, size=10)
    solves = pd.concat([point.reported_solves[["model", "status"]] for point in points])
    explained = [*_interval_entry(table, measure), *map(remark, conditions), *solve_remarks(solves)]
    # The panels' shared x label becomes the title of the legend below them, or the two would overlap.
    add_legend(axes, series, columns=4, key=explained, key_title=x_label)
    return figure


def sweep_on_axes(
    axes: Axes, solves: pd.DataFrame, *, key: str, measure: str, settings: ReportSettings
) -> None:
    """Plot a measure against the column `key` of a user's solves, as a mean over their cells."""
    replicate = solves["replicate" if "replicate" in solves else "instance"]
    table = intervals(solves.assign(point=solves[key], replicate=replicate), reference=None)
    table = over_all_cells(table).rename(columns={"point": key})
    measure, y_label = _following_objective(measure, solves, settings)
    label_axes(axes, y=y_label)
    series = _draw_panel(axes, table, key=key, measure=measure, settings=settings)
    axes.set_xlabel(_mark_values(axes, table[key], inches=WIDTH))
    if measure == "loss":
        conditions = _loss_conditions(solves["strategy"].iloc[0])
    else:
        conditions = [f"With {cell_name(next(solves.itertuples()))}"] if key not in CELL else []
    explained = [*_interval_entry(table, measure), *map(remark, conditions), *solve_remarks(solves)]
    add_legend(axes, series, key=explained)


def _following_objective(measure: str, solves: pd.DataFrame, settings: ReportSettings) -> tuple[str, str]:
    """Return the measure to show for the objective of some solves, and the label of its axis."""
    if not maximises_profit(solves):
        return measure, Y_LABELS[measure]
    measure = PROFIT_MEASURES[measure]
    return measure, PROFIT_Y_LABELS[measure].format(currency=in_currency(settings))


def _loss_conditions(baseline: str) -> list[str]:
    return [f"Baseline: {baseline}", "Averaged over every budget tried"]


def _at_values(table: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    for key, value in values.items():
        table = table[table[key].isna() if value is None else table[key] == value]
    return table


def _panels(table: pd.DataFrame, key: str) -> list[Panel]:
    panels = []
    by_value = table.groupby(key, sort=_is_numeric(table[key]), dropna=False)
    for position, (value, rows) in enumerate(by_value, 1):
        text = written(value) if len(written(value)) <= LONGEST_VALUE else f"value {position}"
        panels.append(Panel(f"{key} = {text}", rows))
    return pick_evenly(panels, MOST_PANELS)


def _draw_panel(
    axes: Axes, table: pd.DataFrame, *, key: str, measure: str, settings: ReportSettings
) -> list[LegendEntry]:
    """Plot each strategy's means with their intervals, and the goal that the config sets for the measure."""
    table = table.assign(x=_x_positions(table[key]))
    curves = list(table.groupby("strategy", observed=True, sort=False))
    colours = ordered_colours(len(curves))
    line_width = 1.4 if _is_numeric(table[key]) else 0
    # Strategies stand a little apart, so that their intervals do not hide each other.
    gap = 0.05 * (np.ptp(table["x"]) or 1) / len(curves)
    columns = columns_of(measure)
    series = []
    for rank, ((strategy, rows), marker) in enumerate(zip(curves, cycle(MARKERS))):
        if measure == "loss" and rank == 0:
            continue  # The baseline loses nothing against itself.
        curve = rows.sort_values("x")
        x = curve["x"] + gap * (rank - (len(curves) - 1) / 2)
        colour = colours[rank]
        axes.vlines(x, curve[columns.low], curve[columns.high], colour, lw=1.2)
        (line,) = axes.plot(x, curve[columns.mean], marker=marker, color=colour, lw=line_width)
        series.append(LegendEntry(line, fitted(str(strategy), LABEL_INCHES)))

    if measure == "share":
        series.append(_goal(axes, "Target", settings.service_level))
    elif measure == "loss":
        series.append(_goal(axes, "Tolerated", settings.tolerated_loss))
        axes.update_datalim([(table["x"].min(), 0)])
    else:
        axes.axhline(0, **DASHED_LINE)
    return series


def _goal(axes: Axes, name: str, share: float) -> LegendEntry:
    return LegendEntry(axes.axhline(100 * share, **DASHED_LINE), f"{name}: {chosen_percent(share)}")


def _interval_entry(table: pd.DataFrame, measure: str) -> list[LegendEntry]:
    if table[columns_of(measure).low].isna().all():
        return []
    bar = Line2D([], [], marker="|", markersize=10, markeredgewidth=1.2, color=GREY, linestyle="none")
    return [LegendEntry(bar, "95% confidence interval")]


def _mark_values(axes: Axes, values: pd.Series, *, inches: float) -> str:
    """Mark the swept values on an x axis of this width, and return the label that it then needs."""
    label = str(values.name)
    is_numeric = _is_numeric(values)
    positions = np.unique(_x_positions(values))
    texts = tick_texts(positions) if is_numeric else [written(value) for value in values.unique()]
    longest = max(map(len, texts))
    letters_across = LETTERS_PER_INCH * inches
    narrowest_gap = np.diff(positions).min() / np.ptp(positions) if len(positions) > 1 else 1

    if is_numeric and longest > narrowest_gap * letters_across:
        number_ticks(axes.xaxis, most=int(1.6 * inches))
    elif longest > LONGEST_VALUE or len(texts) > 6 * inches:
        shown = pick_evenly(range(len(texts)), int(4 * inches))
        axes.set_xticks(positions[shown], [texts[index] if is_numeric else str(index + 1) for index in shown])
        label += "" if is_numeric else " (place in the config's list)"
    else:
        fit_side_by_side = is_numeric or (longest + 1) * len(texts) < letters_across
        axes.set_xticks(positions, texts, rotation=0 if fit_side_by_side else 90)
    margin = 0.14 * np.ptp(positions) if is_numeric and len(positions) > 1 else 0.5
    axes.set_xlim(positions[0] - margin, positions[-1] + margin)
    return label


def _x_positions(values: pd.Series) -> Floats:
    """Place numbers at their values, and anything else at 0, 1, 2 and so on, in the order of the config."""
    if _is_numeric(values):
        return values.to_numpy(float)
    codes, _ = pd.factorize(values, use_na_sentinel=False)
    return codes.astype(float)


def _is_numeric(values: pd.Series) -> bool:
    is_number = pd.api.types.is_integer_dtype(values) or pd.api.types.is_float_dtype(values)
    return is_number and bool(values.notna().all())

"""Curves of the share served or the profit, and of what one more vehicle or relocation adds."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from carshare.common.limits import MAX_BUDGET
from carshare.report.figures.legends import LegendEntry, add_legend, solve_remarks, subject_remarks
from carshare.report.figures.style import (
    DASHED_LINE,
    GREY,
    MARKERS,
    FigureContext,
    in_currency,
    label_axes,
    ordered_colours,
    pick_evenly,
    set_height,
)
from carshare.report.figures.ticks import budget_ticks, number_ticks
from carshare.report.measures import marginal_gains, maximises_profit, sum_up
from carshare.report.words import chosen_percent, written

MOST_CURVES = 5
MOST_MARKERS = 15
# A figure of gains has at most this many lines, and its last is always solid.
GAIN_LINE_STYLES = (":", "--", "-")


def service_curves(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, by: str) -> None:
    """Plot the objective against fleet size for each value of `by`, with the range over instances."""
    table = sum_up(solves, [by, "max_vehicles"])
    series = share_curves(axes, table, context, by=by)
    band = band_entry(table, f"Worst to best {context.instance_noun}")
    key = [*band, *subject_remarks(solves, context), *solve_remarks(solves)]
    add_legend(axes, series, columns=len(series), title=context.title(by), key=key)


def share_curves(axes: Axes, table: pd.DataFrame, context: FigureContext, *, by: str) -> list[LegendEntry]:
    """Plot a table from `sum_up` against fleet size, with a curve for as many values of `by` as fit."""
    for_profit = maximises_profit(table)
    y_label = context.profit_label if for_profit else "Requests served (%)"
    label_axes(axes, x=context.title("max_vehicles"), y=y_label)
    fleets = sorted(set(table["max_vehicles"]))
    if MAX_BUDGET in fleets:
        # No limit has no place on a scale, so the fleets are evenly spaced.
        table = table.assign(max_vehicles=table["max_vehicles"].map(fleets.index))
    set_height(axes, 3.9)
    most = MOST_CURVES if pd.api.types.is_numeric_dtype(table[by]) else len(MARKERS)
    curves = pick_evenly(list(table.groupby(by, observed=True, sort=False)), most)
    series = []
    for (value, curve), colour, marker in zip(curves, ordered_colours(len(curves)), MARKERS, strict=False):
        series.append(LegendEntry(share_curve(axes, curve, colour=colour, marker=marker), written(value)))
    if MAX_BUDGET in fleets:
        budget_ticks(axes.xaxis, fleets)
    if for_profit:
        axes.axhline(0, color=GREY, linewidth=0.8)
    else:
        mark_service_level(axes, context.settings.service_level)
    return series


def share_curve(axes: Axes, curve: pd.DataFrame, *, colour: Any, marker: str) -> Line2D:
    """Plot the share served, or any profit, against fleet size, and shade its range."""
    fleets = curve["max_vehicles"]
    low, mean, high = _low_mean_high(curve)
    if len(curve) > 1:
        axes.fill_between(fleets, low, high, color=colour, alpha=0.16, linewidth=0)
    else:
        axes.vlines(fleets, low, high, color=colour, alpha=0.3, linewidth=8)
        axes.set_xlim(fleets.min() - 0.9, fleets.max() + 0.9)
    (line,) = axes.plot(fleets, mean, marker=marker, color=colour)
    line.set(clip_on=False, in_layout=False, markevery=pick_evenly(range(len(curve)), MOST_MARKERS))
    number_ticks(axes.xaxis, whole=True)
    return line


def _low_mean_high(table: pd.DataFrame) -> tuple[pd.Series, pd.Series, pd.Series]:
    if maximises_profit(table):
        return table["profit_low"], table["profit"], table["profit_high"]
    return 100 * table["low"], 100 * table["share"], 100 * table["high"]


def band_entry(table: pd.DataFrame, label: str) -> list[LegendEntry]:
    """Explain the shading of `share_curve`, if there is any."""
    low, _, high = _low_mean_high(table)
    is_shaded = (high > low).any()
    return [LegendEntry(Patch(color=GREY, alpha=0.3, linewidth=0), label)] if is_shaded else []


def mark_service_level(axes: Axes, level: float) -> None:
    """Let the y axis run to 100%, and mark the service level on it."""
    axes.axhline(100 * level, clip_on=False, **DASHED_LINE)
    axes.annotate(
        f"Target\n{chosen_percent(level)}",
        xy=(1, 100 * level),
        xycoords=axes.get_yaxis_transform(),
        xytext=(4, 0),
        textcoords="offset points",
        va="center",
    )
    axes.set(ylim=(0, 104), yticks=range(0, 101, 20))


def vehicle_worth(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, by: str) -> None:
    """Plot the trips or the profit that one more vehicle adds, for each value of `by`."""
    gain = f"Gain per vehicle (trips {context.per_period})"
    if maximises_profit(solves):
        gain = f"Profit per added vehicle{in_currency(context.settings)}"
    label_axes(axes, x=context.title("max_vehicles"), y=gain)
    _gains(axes, solves, context, along="max_vehicles", by=by)


def relocation_worth(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, by: str) -> None:
    """Plot the trips or the profit that one more relocation adds, for each value of `by`."""
    gain = "Gain per relocation (trips)"
    if maximises_profit(solves):
        gain = f"Profit per added relocation{in_currency(context.settings)}"
    label_axes(axes, x=context.title("max_relocations"), y=gain)
    with_vehicles = solves[solves["max_vehicles"] > 0]  # With no vehicle there is nothing to move.
    _gains(axes, with_vehicles if len(with_vehicles) else solves, context, along="max_relocations", by=by)


def _gains(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, along: str, by: str) -> None:
    """Draw the gain between neighbouring budgets as steps, with the budgets evenly spaced."""
    set_height(axes, 3.4)
    cells = sum_up(solves, [by, along])
    budgets = sorted(set(cells[along]) - {MAX_BUDGET})
    if len(budgets) < 2:  # A grid that was fitted to the data may have a single value.
        besides = ", besides no limit" if cells[along].nunique() > 1 else ""
        axes.text(0.5, 0.5, f"Only one value was tried{besides}.", ha="center", transform=axes.transAxes)
        return
    gains = marginal_gains(cells, along=along, by=by)
    curves = pick_evenly(list(gains.groupby(by, observed=True, sort=False)), len(GAIN_LINE_STYLES))
    series = []
    for (value, curve), colour, line_style in zip(
        curves, ordered_colours(len(curves)), GAIN_LINE_STYLES[-len(curves) :], strict=False
    ):
        edges = [budgets.index(budget) for budget in (*curve[along], curve["next"].iloc[-1])]
        heights = [*curve["gain"], curve["gain"].iloc[-1]]
        (line,) = axes.plot(edges, heights, line_style, drawstyle="steps-post", color=colour, linewidth=2)
        series.append(LegendEntry(line, written(value)))
    bottom = min(0, axes.dataLim.ymin)
    extent = axes.dataLim.ymax - bottom
    if extent <= 1e-6:
        extent = 1
    axes.set_ylim(bottom - 0.03 * extent, bottom + 1.06 * extent)
    budget_ticks(axes.xaxis, budgets)
    key = [*subject_remarks(solves, context), *solve_remarks(solves)]
    add_legend(axes, series, columns=len(series), title=context.title(by), key=key)

"""Curves of the share served, and of what one more vehicle or relocation adds."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from carshare.report.figures.style import (
    INK,
    MARKERS,
    Context,
    Entries,
    add_legend,
    evenly,
    ordered_colours,
    prepare,
)
from carshare.report.figures.ticks import budget_ticks, number_ticks
from carshare.report.measures import summary, worth
from carshare.report.words import chosen_percent, written

MOST_CURVES = 5
MOST_MARKERS = 15


def service_curves(axes: Axes, solves: pd.DataFrame, context: Context, by: str = "max_relocations") -> None:
    """Plot the share served against fleet size for each value of `by`, with the range over its rows."""
    table = summary(solves, [by, "max_vehicles"])
    prepare(axes, context.title("max_vehicles"), "Requests served (%)", 3.9)
    most = MOST_CURVES if pd.api.types.is_numeric_dtype(table[by]) else len(MARKERS)
    values, tables = zip(*evenly(list(table.groupby(by, observed=True, sort=False)), most), strict=True)
    lines = curves(axes, tables, ordered_colours(len(tables)))
    target(axes, context)
    add_legend(axes, list(zip(lines, map(written, values), strict=True)), len(lines), context.title(by))


def curves(axes: Axes, tables: Sequence[pd.DataFrame], colours: Sequence[Any]) -> list[Artist]:
    """Plot the share of each summary against fleet size, shade its range, and return the lines."""
    lines: list[Artist] = []
    for curve, colour, marker in zip(tables, colours, MARKERS, strict=False):
        fleets, low, high = curve["max_vehicles"], 100 * curve["low"], 100 * curve["high"]
        if len(curve) > 1:
            axes.fill_between(fleets, low, high, color=colour, alpha=0.16, linewidth=0)
        else:
            axes.vlines(fleets, low, high, color=colour, alpha=0.3, linewidth=8)
            axes.set_xlim(fleets.min() - 0.9, fleets.max() + 0.9)
        lines += axes.plot(fleets, 100 * curve["share"], marker=marker, color=colour)
        lines[-1].set(clip_on=False, in_layout=False, markevery=evenly(range(len(curve)), MOST_MARKERS))
    number_ticks(axes.xaxis, whole=True)
    return lines


def target(axes: Axes, context: Context) -> None:
    """Let the y axis run to 100%, and mark the service level on it."""
    level = context.settings.service_level
    axes.axhline(100 * level, color=INK, linewidth=0.9, linestyle=(0, (4, 3)), clip_on=False)
    label = f"Target\n{chosen_percent(level)}"
    axes.annotate(label, (1, 100 * level), (4, 0), axes.get_yaxis_transform(), "offset points", va="center")
    axes.set(ylim=(0, 104), yticks=range(0, 101, 20))


def vehicle_worth(axes: Axes, solves: pd.DataFrame, context: Context, by: str = "max_relocations") -> None:
    """Plot the trips that one more vehicle adds, for each value of `by`."""
    _worth(axes, solves, context, "max_vehicles", by, f"Gain per vehicle (trips {context.per_period})")


def relocation_worth(axes: Axes, solves: pd.DataFrame, context: Context, by: str = "max_vehicles") -> None:
    """Plot the trips that one more relocation adds, for each value of `by`."""
    moving = solves[solves["max_vehicles"] > 0]  # With no vehicle there is nothing to move.
    label = "Gain per relocation (trips)"
    _worth(axes, moving if len(moving) else solves, context, "max_relocations", by, label)


def _worth(axes: Axes, solves: pd.DataFrame, context: Context, along: str, by: str, label: str) -> None:
    prepare(axes, context.title(along), label, 3.4)
    cells = summary(solves, [by, along])
    steps = evenly(list(worth(cells, along, by).groupby(by, observed=True, sort=False)), 3)
    if not steps:  # A grid that was fitted to the data may have a single value.
        axes.text(0.5, 0.5, "Only one value was tried.", ha="center", transform=axes.transAxes)
        return
    entries: Entries = []
    styles = zip(ordered_colours(len(steps)), (":", "--", "-")[-len(steps) :], strict=False)
    for (value, curve), (colour, dashes) in zip(steps, styles, strict=True):
        heights = [*curve["worth"], curve["worth"].iloc[-1]]
        (line,) = axes.plot(heights, dashes, drawstyle="steps-post", color=colour, linewidth=2)
        entries.append((line, written(value)))
    low, high = min(0, axes.dataLim.ymin), axes.dataLim.ymax
    span = high - low if high - low > 1e-6 else 1
    axes.set_ylim(low - 0.03 * span, low + 1.06 * span)
    budget_ticks(axes.xaxis, sorted(set(cells[along])))
    add_legend(axes, entries, len(entries), context.title(by))

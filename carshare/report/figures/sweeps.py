"""Figures of a sweep: a measure against one swept key, with a panel for each value of a second."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from carshare.report.figures.fonts import fitted
from carshare.report.figures.style import (
    INK,
    MARKERS,
    WIDTH,
    Context,
    Entries,
    ReportFigure,
    add_legend,
    evenly,
    ordered_colours,
    prepare,
)
from carshare.report.figures.ticks import number_ticks, tick_texts
from carshare.report.words import chosen_percent, written

MOST_PANELS = 6
LONGEST_VALUE = 14  # Letters. A longer value is named by its place in the list.
Y_LABELS = {
    "share": "Requests served (%)",
    "loss": "Trips lost against the baseline (%)",
    "share_change": "Change in requests served (points)",
}


def sweep_figure(
    table: pd.DataFrame, key: str, measure: str, context: Context, reference: Mapping[str, Any]
) -> ReportFigure:
    """Plot a measure against `key`, in panels by the next key. Any further keys keep their `reference`."""
    second, *further = [other for other in reference if other != key] or [""]
    for other in further:
        table = table[table[other].isna() if reference[other] is None else table[other] == reference[other]]
    numeric = bool(second) and _numeric(table[second])
    panels = evenly(
        list(enumerate(table.groupby(second or "source", sort=numeric, dropna=False))), MOST_PANELS
    )
    figure, columns = ReportFigure(), min(len(panels), 2)
    rows = -(-len(panels) // columns)
    for place, (position, (value, panel)) in enumerate(panels):
        first = figure.axes[0] if place else None
        axes = figure.add_subplot(rows, columns, place + 1, sharex=first, sharey=first)
        prepare(axes, "", "", 2 + 1.7 * rows)
        entries, x_label = sweep_panel(axes, panel, key, measure, context, WIDTH / columns - 0.6)
        axes.tick_params(labelleft=place % columns == 0)
        if second:
            text = written(value) if len(written(value)) <= LONGEST_VALUE else f"value {position + 1}"
            axes.set_title(fill(f"{second} = {text}", 44 // columns, break_on_hyphens=False), size=10)
    figure.supxlabel(x_label, size=10)
    figure.supylabel(Y_LABELS[measure], size=10)
    add_legend(axes, entries, 4)
    return figure


def sweep_panel(
    axes: Axes, table: pd.DataFrame, key: str, measure: str, context: Context, inches: float = WIDTH
) -> tuple[Entries, str]:
    """Plot each strategy's means with their intervals. Return the legend, and the label of the x axis."""
    numeric, x_label = _numeric(table[key]), key
    codes, values = pd.factorize(table[key], sort=numeric, use_na_sentinel=False)
    places = values.to_numpy(float) if numeric else np.arange(len(values), dtype=float)
    curves = list(table.assign(x=places[codes]).groupby("strategy", observed=True, sort=False))
    styles = zip(curves, ordered_colours(len(curves)), MARKERS * len(curves), strict=False)
    # Strategies stand a little apart, so that their intervals do not hide each other.
    apart = 0.05 * (np.ptp(places) or 1) / len(curves)
    entries: Entries = []
    for rank, ((strategy, curve), colour, marker) in list(enumerate(styles))[measure == "loss" :]:
        curve = curve.sort_values("x")
        x = curve["x"] + apart * (rank - (len(curves) - 1) / 2)
        axes.vlines(x, curve[f"{measure}_low_percent"], curve[f"{measure}_high_percent"], colour, lw=1.2)
        (line,) = axes.plot(x, curve[f"{measure}_percent"], marker=marker, color=colour, lw=1.4 * numeric)
        entries.append((line, fitted(str(strategy), WIDTH - 0.7)))
    goals = {
        "share": ("Target", context.settings.service_level),
        "loss": ("Tolerated", context.settings.tolerated_loss),
    }
    word, level = goals.get(measure, ("", 0))
    goal = axes.axhline(100 * level, color=INK, linewidth=0.9, linestyle=(0, (4, 3)))
    if measure == "loss":
        axes.update_datalim([(places[0], 0)])
    entries += [(goal, f"{word}: {chosen_percent(level)}")] if word else []

    texts = tick_texts(places) if numeric else [written(value) for value in values]
    room = 11 * inches * (np.diff(places).min() / np.ptp(places) if len(places) > 1 else 1)
    longest = max(map(len, texts))
    if numeric and longest > room:
        number_ticks(axes.xaxis, most=int(1.6 * inches))
    elif longest > LONGEST_VALUE or len(texts) > 6 * inches:
        shown = evenly(range(len(texts)), int(4 * inches))
        axes.set_xticks(shown, [str(place + 1) for place in shown])
        x_label += " (place in the config's list)"
    else:
        axes.set_xticks(
            places, texts, rotation=0 if numeric or (longest + 1) * len(texts) < 11 * inches else 90
        )
    margin = (0.14 * np.ptp(places) if numeric else 0) or 0.5
    axes.set_xlim(places[0] - margin, places[-1] + margin)
    return entries, x_label


def _numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(values.notna().all())

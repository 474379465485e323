"""Figures that compare strategies: the trips they lose and the solver time they save."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from carshare.report.figures.fonts import fitted
from carshare.report.figures.style import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    RED,
    SKY,
    WIDTH,
    Context,
    Entries,
    add_legend,
    prepare,
)
from carshare.report.figures.ticks import log_ticks
from carshare.report.measures import with_loss
from carshare.report.words import chosen_percent, percent


def strategy_loss(axes: Axes, solves: pd.DataFrame, context: Context, by: str = "strategy") -> None:
    """Plot each strategy's mean distance to the first, with its range over instances."""
    tolerated = context.settings.tolerated_loss
    each = 100 * with_loss(solves, by).groupby([by, "instance"], observed=True, sort=False)["loss"].mean()
    losses = each.groupby(level=by, observed=True, sort=False).agg(["mean", "min", "max"]).iloc[1:]
    places = np.arange(len(losses))
    prepare(axes, "Trips lost against the baseline (%)", context.title(by), 1.3 + 0.56 * len(places))
    entries: Entries = [(axes.barh(places, losses["mean"], 0.34, color=SKY)[0], "Mean loss")]
    if solves["instance"].nunique() > 1:
        spread = axes.hlines(places, losses["min"], losses["max"], INK, linewidth=1.2)
        entries.append((spread, f"Best to worst {context.noun}"))
    limit = axes.vlines([100 * tolerated] * len(places), places - 0.24, places + 0.3, RED, linewidth=2)
    entries.append((limit, f"Tolerated: {chosen_percent(tolerated)}"))
    if context.printed:
        (marks,) = axes.plot(context.printed, places, "D", color=ORANGE, markeredgecolor=INK, markersize=5.5)
        entries.append((marks, "The paper's mean"))
    for place, (name, mean) in enumerate(losses["mean"].items()):
        label = fitted(context.labels.get(name, str(name)), WIDTH - 1.3)
        text = axes.text(0.012, place - 0.27, f"{label}: {percent(mean / 100, 2, beside=tolerated)}")
        box = {"facecolor": "white", "linewidth": 0, "pad": 0.8}
        text.set(transform=axes.get_yaxis_transform(), va="bottom", bbox=box, zorder=4)
    axes.set(yticks=[], ylim=(len(places) - 0.6, -0.8))
    axes.spines["left"].set_visible(False)
    add_legend(axes, entries, 2)


def solver_time(axes: Axes, solves: pd.DataFrame, arcs: pd.Series) -> None:
    """Plot each model's mean time per solve against the `arcs` of each strategy."""
    times = 1000 * solves.groupby(["model", "strategy"], observed=True, sort=False)["seconds"].mean()
    markers = dict(zip(arcs.index, cycle(MARKERS)))
    labels = [fitted(name, WIDTH - 0.7) for name in markers]
    legend_rows = (len(labels) + 2) / max(1, 45 // (max(map(len, labels)) + 7))
    y_label = f"Mean time per cell (ms),\n{' and '.join(solves['method'].unique())} method"
    prepare(axes, "Size of the graph (arcs)", y_label, 3.1 + 0.2 * legend_rows)
    entries: Entries = []
    for model in times.index.unique("model"):
        colour, dashes = (BLUE, "-") if model == "ilp" else (ORANGE, "--")
        points = pd.DataFrame({"arcs": arcs, "time": times[model]}).dropna().sort_values("arcs")
        entries.append((axes.plot(points["arcs"], points["time"], dashes, color=colour)[0], model.upper()))
        for name, size, time in points.itertuples():
            axes.plot(size, time, markers[name], color=colour, markersize=7, markeredgecolor="white", mew=0.5)
    for marker, label in zip(markers.values(), labels, strict=True):
        entries.append((Line2D([], [], marker=marker, color=GREY, linestyle="none", markersize=6), label))

    if arcs.max() > 8 * arcs.min() and times.max() > 5 * times.min() > 0:
        axes.set(xscale="log", yscale="log")
        log_ticks(axes.xaxis, arcs.max() / arcs.min())
        log_ticks(axes.yaxis, times.max() / times.min())
    else:
        axes.set(xlim=(0, 1.1 * arcs.max()), ylim=(0, 1.1 * times.max() or 1))
    add_legend(axes, entries, 4)

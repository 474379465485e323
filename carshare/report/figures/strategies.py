"""Figures that compare strategies: the trips or profit that they lose and the solver time they save."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import (
    LABEL_INCHES,
    LegendEntry,
    add_legend,
    remark,
    scope_remarks,
    solve_remarks,
)
from carshare.report.figures.style import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    RED,
    SKY,
    WIDTH,
    FigureContext,
    label_axes,
    set_height,
)
from carshare.report.figures.ticks import log_ticks
from carshare.report.measures import objective_noun, with_loss
from carshare.report.results import Results
from carshare.report.tables import density
from carshare.report.words import chosen_percent, percent, some

MODEL_LINES = {"lp": (ORANGE, "--"), "ilp": (BLUE, "-")}


def strategy_loss(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, by: str) -> None:
    """Plot each strategy's mean distance to the first, with its range over instances."""
    tolerated = context.settings.tolerated_loss
    by_instance = with_loss(solves, by).groupby([by, "instance"], observed=True, sort=False)["loss"].mean()
    losses = (100 * by_instance).groupby(level=by, observed=True, sort=False).agg(["mean", "min", "max"])
    baseline = losses.index[0]
    losses = losses.drop(index=baseline)
    rows = np.arange(len(losses))
    label_axes(
        axes, x=f"{objective_noun(solves).capitalize()} lost against the baseline (%)", y=context.title(by)
    )
    set_height(axes, 1.3 + 0.56 * len(rows))

    bars = axes.barh(rows, losses["mean"], height=0.34, color=SKY)
    series = [LegendEntry(bars[0], "Mean loss")]
    if solves["instance"].nunique() > 1:
        spread = axes.hlines(rows, losses["min"], losses["max"], colors=INK, linewidth=1.2)
        series.append(LegendEntry(spread, f"Best to worst {context.instance_noun}"))
    limit = axes.vlines([100 * tolerated] * len(rows), rows - 0.24, rows + 0.3, colors=RED, linewidth=2)
    series.append(LegendEntry(limit, f"Tolerated: {chosen_percent(tolerated)}"))
    if context.paper_losses:
        (marks,) = axes.plot(context.paper_losses, rows, "D", color=ORANGE, mec=INK, markersize=5.5)
        series.append(LegendEntry(marks, "The paper's mean"))

    for row, (name, mean) in enumerate(losses["mean"].items()):
        label = fitted(context.strategy_labels.get(name, str(name)), WIDTH - 1.3)
        axes.text(
            0.012,
            row - 0.27,
            f"{label}: {percent(mean / 100, 2, beside=tolerated)}",
            transform=axes.get_yaxis_transform(),
            va="bottom",
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8},
            zorder=4,
        )
    axes.set(yticks=[], ylim=(len(rows) - 0.6, -0.8))
    axes.spines["left"].set_visible(False)
    key = [
        remark(f"Baseline: {context.strategy_labels.get(baseline, baseline)}"),
        remark("Averaged over every budget tried"),
        *scope_remarks(context),
        *solve_remarks(solves),
    ]
    add_legend(axes, series, columns=2, key=key)


def solver_time(axes: Axes, results: Results) -> None:
    """Plot each model's mean processor time for a cell against the number of arcs of each strategy."""
    solves = results.solves
    arcs = density(results.graphs)["arcs"]
    times = 1000 * solves.groupby(["model", "strategy"], observed=True, sort=False)["seconds"].mean()
    markers = dict(zip(arcs.index, cycle(MARKERS)))
    labels = [fitted(strategy, LABEL_INCHES) for strategy in markers]
    methods = " and ".join(solves["method"].unique())
    label_axes(axes, x="Size of the graph (arcs)", y=f"Mean processor time per cell (ms),\n{methods} method")
    # About 45 letters fit across the legend, and an entry's mark takes the room of 7.
    legend_columns = max(1, 45 // (max(map(len, labels)) + 7))
    set_height(axes, 3.1 + 0.2 * (len(labels) + len(MODEL_LINES)) / legend_columns)

    # Planning drivers is another problem, whose time does not follow from the number of arcs.
    staffed = [strategy.name for strategy in results.strategies if strategy.shifts]
    series = []
    for model in times.index.unique("model"):
        colour, line_style = MODEL_LINES[model]
        points = pd.DataFrame({"arcs": arcs, "time": times[model]}).dropna().sort_values("arcs")
        joined = points.drop(index=staffed, errors="ignore")
        (line,) = axes.plot(joined["arcs"], joined["time"], line_style, color=colour)
        series.append(LegendEntry(line, model.upper()))
        for strategy, size, time in points.itertuples():
            axes.plot(size, time, markers[strategy], color=colour, markersize=7, mec="white", mew=0.5)
    for marker, label in zip(markers.values(), labels, strict=True):
        mark = Line2D([], [], marker=marker, color=GREY, linestyle="none", markersize=6)
        series.append(LegendEntry(mark, label))

    if arcs.max() > 8 * arcs.min() and times.min() > 0 and times.max() > 5 * times.min():
        axes.set(xscale="log", yscale="log")
        log_ticks(axes.xaxis, arcs.max() / arcs.min())
        log_ticks(axes.yaxis, times.max() / times.min())
    else:
        axes.set(xlim=(0, 1.1 * arcs.max()), ylim=(0, 1.1 * times.max() or 1))
    key = [remark("An ILP's time includes that of its LP")] if "ilp" in times else []
    if staffed:
        key.append(remark(f"With the planning of drivers: {some(staffed)}"))
    if (solves["status"] == "time_limit").any():
        key.append(remark("The time limit cut some solves short"))
    add_legend(axes, series, columns=4, key=[*key, *scope_remarks(FigureContext.of(results))])

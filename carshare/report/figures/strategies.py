"""Figures that compare strategies: the trips they lose and the solver time they save."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from carshare.report.catalogue import MODEL_TABLES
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
    add_legend,
    new_figure,
)
from carshare.report.figures.ticks import log_ticks
from carshare.report.paper import PRINTED, is_paper_study
from carshare.report.results import Results
from carshare.report.words import chosen_percent, percent


def strategy_loss(results: Results) -> Figure:
    """Plot each strategy's mean distance to the baseline, with its range over instances."""
    tolerated = results.config.report.tolerated_loss
    by_instance = 100 * results.main.distances()[:, 1:].mean(axis=(2, 3))
    means, places = by_instance.mean(axis=0), np.arange(by_instance.shape[1])
    figure, axes = new_figure("Trips lost against the baseline (%)", "Strategy", 1.3 + 0.56 * len(places))
    entries: list[tuple[Artist, str]] = [(axes.barh(places, means, 0.34, color=SKY)[0], "Mean loss")]
    if len(by_instance) > 1:
        spread = axes.hlines(places, by_instance.min(axis=0), by_instance.max(axis=0), INK, linewidth=1.2)
        entries.append((spread, f"Best to worst {results.noun}"))
    limit = axes.vlines([100 * tolerated] * len(places), places - 0.24, places + 0.3, RED, linewidth=2)
    entries.append((limit, f"Tolerated: {chosen_percent(tolerated)}"))
    if is_paper_study(results.config):
        printed = PRINTED[MODEL_TABLES[results.model]]["mean_distance_percent"][1:]
        (marks,) = axes.plot(printed, places, "D", color=ORANGE, markeredgecolor=INK, markersize=5.5)
        entries.append((marks, "The paper's mean"))
    for place, label, mean in zip(places, results.strategy_labels[1:], means, strict=True):
        axes.text(
            0.012,
            place - 0.27,
            f"{fitted(label, WIDTH - 1.3)}: {percent(mean / 100, 2, beside=tolerated)}",
            transform=axes.get_yaxis_transform(),
            va="bottom",
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8},
            zorder=4,
        )
    axes.set(yticks=[], ylim=(len(places) - 0.6, -0.8))
    axes.spines["left"].set_visible(False)
    add_legend(figure, entries, 2)
    return figure


def solver_time(results: Results) -> Figure:
    """Plot the mean time of a solve against the size of the graph, for each model."""
    arcs, names = results.graph_sizes["arcs"].to_numpy(), results.strategy_names
    entries: list[tuple[Artist, str]] = []
    markers = [MARKERS[index % len(MARKERS)] for index in range(len(names))]
    labels = [fitted(name, WIDTH - 0.7) for name in names]
    legend_rows = (len(names) + 2) / max(1, 45 // (max(map(len, labels)) + 7))
    y_label = f"Mean time per cell (ms),\n{results.method} method"
    figure, axes = new_figure("Size of the graph (arcs)", y_label, 3.1 + 0.2 * legend_rows)
    order, times = np.argsort(arcs), []
    for model, solves in results.solves.items():
        colour, dashes = (BLUE, "-") if model == "ilp" else (ORANGE, "--")
        times.append(1000 * solves.seconds.mean(axis=(0, 2, 3)))
        (line,) = axes.plot(arcs[order], times[-1][order], dashes, color=colour)
        entries.append((line, model.upper()))
        for size, time, marker in zip(arcs, times[-1], markers, strict=True):
            axes.plot(size, time, marker, color=colour, markersize=7, markeredgecolor="white", mew=0.5)
    for marker, label in zip(markers, labels, strict=True):
        entries.append((Line2D([], [], marker=marker, color=GREY, linestyle="none", markersize=6), label))

    if arcs.max() > 8 * arcs.min() and np.min(times) > 0 and np.max(times) > 5 * np.min(times):
        axes.set(xscale="log", yscale="log")
        log_ticks(axes.xaxis, arcs.max() / arcs.min())
        log_ticks(axes.yaxis, np.max(times) / np.min(times))
    else:
        axes.set(xlim=(0, 1.1 * arcs.max()), ylim=(0, 1.1 * np.max(times) or 1))
    add_legend(figure, entries, 4)
    return figure

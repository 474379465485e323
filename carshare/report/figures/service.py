"""Curves of the service that the baseline gives, and of what one more vehicle or relocation adds."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from carshare.common.arrays import Floats, Ints
from carshare.report.figures.style import INK, MARKERS, add_legend, evenly, new_figure, ordered_colours
from carshare.report.figures.ticks import budget_ticks, number_ticks
from carshare.report.results import Results
from carshare.report.words import chosen_percent, number

MOST_CURVES = 5
MOST_MARKERS = 15


def service_curves(results: Results) -> Figure:
    """Plot the share served against fleet size, by relocation budget, with the range over instances."""
    grid, level = results.baseline, results.config.report.service_level
    figure, axes = new_figure("Fleet size (vehicles)", "Requests served (%)", 3.9)
    rows = evenly(len(grid.relocations), MOST_CURVES)
    colour, shares = ordered_colours(len(rows)), 100 * grid.shares
    marked = evenly(len(grid.vehicles), MOST_MARKERS)
    entries: list[tuple[Artist, str]] = []
    for rank, row in enumerate(rows):
        low, high = shares[:, row].min(axis=0), shares[:, row].max(axis=0)
        if len(grid.vehicles) > 1:
            axes.fill_between(grid.vehicles, low, high, color=colour(rank), alpha=0.16, linewidth=0)
        else:
            axes.vlines(grid.vehicles, low, high, color=colour(rank), alpha=0.3, linewidth=8)
        style = f"-{MARKERS[rank]}"
        (line,) = axes.plot(grid.vehicles, 100 * grid.share[row], style, color=colour(rank), markevery=marked)
        line.set(clip_on=False, in_layout=False)
        entries.append((line, number(grid.relocations[row])))
    axes.axhline(100 * level, color=INK, linewidth=0.9, linestyle=(0, (4, 3)), clip_on=False)
    label = f"Target\n{chosen_percent(level)}"
    axes.annotate(label, (1, 100 * level), (4, 0), axes.get_yaxis_transform(), "offset points", va="center")
    axes.set(ylim=(0, 104), yticks=range(0, 101, 20))
    if len(grid.vehicles) == 1:
        axes.set_xlim(grid.vehicles[0] - 0.9, grid.vehicles[0] + 0.9)
    number_ticks(axes.xaxis, whole=True)
    add_legend(figure, entries, len(entries), f"Relocations {results.per_period}")
    return figure


def vehicle_worth(results: Results) -> Figure:
    """Plot the trips that one more vehicle adds, by relocation budget."""
    grid, per_period = results.baseline, results.per_period
    labels = ("Fleet size (vehicles)", f"Gain per vehicle (trips {per_period})", f"Relocations {per_period}")
    return _worth(grid.vehicle_worth(), grid.vehicles, grid.relocations, *labels)


def relocation_worth(results: Results) -> Figure:
    """Plot the trips that one more relocation adds, by fleet size."""
    grid = results.baseline
    labels = (f"Budget (relocations {results.per_period})", "Gain per relocation (trips)", "Vehicles")
    first = int(len(grid.vehicles) > 1 and grid.vehicles[0] == 0)  # With no vehicle there is nothing to move.
    return _worth(grid.relocation_worth()[first:], grid.relocations, grid.vehicles[first:], *labels)


def _worth(worth: Floats, edges: Ints, others: Ints, x_label: str, y_label: str, title: str) -> Figure:
    figure, axes = new_figure(x_label, y_label, 3.4)
    shown = evenly(len(others), 3)
    colour = ordered_colours(len(shown))
    entries: list[tuple[Artist, str]] = []
    for rank, other in enumerate(shown):
        heights = np.append(worth[other], worth[other, -1])
        dashes = ("-", "--", ":")[len(shown) - 1 - rank]
        (line,) = axes.plot(heights, dashes, drawstyle="steps-post", color=colour(rank), linewidth=2)
        entries.append((line, number(others[other])))
    low, high = min(0, worth[shown].min()), worth[shown].max()
    span = high - low if high - low > 1e-6 else 1
    axes.set_ylim(low - 0.03 * span, low + 1.06 * span)
    budget_ticks(axes.xaxis, edges)
    add_legend(figure, entries, len(entries), title)
    return figure

"""Heat maps over the grid of budgets: the share served, and profit."""

from collections.abc import Callable, Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from carshare.common.arrays import Bools, Floats
from carshare.report.figures.style import INK, RED, new_figure
from carshare.report.figures.ticks import LETTERS_ACROSS, MOST_ROWS, ShortNumbers, budget_ticks
from carshare.report.grid import ROUNDING, best_cell, reaches
from carshare.report.results import Results


def service_heat_map(results: Results) -> Figure:
    """Shade each cell by the share served, and outline those that reach the service level."""
    share = results.baseline.share
    figure, axes = _heat_map(
        results,
        100 * share,
        "Requests served (%)",
        ("Blues", Normalize(0, 100)),
        lambda value: str(int(value + 100 * ROUNDING)),
    )
    _outline(axes, reaches(share, results.config.report.service_level))
    return figure


def profit(results: Results) -> Figure:
    """Shade each cell by its profit or loss, and outline the best."""
    prices = results.config.report.prices
    assert prices is not None
    values = results.baseline.profit(prices)
    largest = float(np.abs(values).max()) or 1.0
    scale = 1000 ** max(0, int(np.log10(largest) // 3))
    if largest < 1e5 and _fit([f"{value:.0f}" for value in values.flat], values.shape):
        scale = 1
    unit = " ".join(filter(None, (f"{scale:,}" if scale > 1 else "", prices.currency or "currency units")))
    decimals = int(largest / scale < 10)
    figure, axes = _heat_map(
        results,
        values / scale,
        f"Profit {results.per_period} ({unit})",
        ("RdBu", Normalize(-1.15 * largest / scale, 1.15 * largest / scale)),
        lambda value: f"{value:z.{decimals}f}".replace("-", "−"),
    )
    best = np.zeros(values.shape, bool)
    best[best_cell(values)] = True
    _outline(axes, best)
    return figure


def _heat_map(
    results: Results, values: Floats, label: str, shades: tuple[str, Normalize], text: Callable[[float], str]
) -> tuple[Figure, Axes]:
    rows, columns = values.shape
    height = float(np.clip(1.5 + 0.3 * rows, 2.9, 4.4))
    figure, axes = new_figure("Fleet size (vehicles)", f"Relocations {results.per_period}", height)
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    fine = max(rows, columns) > 25
    mesh = axes.pcolormesh(
        values, cmap=shades[0], norm=shades[1], edgecolors="none" if fine else "white", linewidth=0.5
    )
    mesh.set_rasterized(fine)
    bar = figure.colorbar(mesh, location="top", label=label, aspect=35, shrink=0.9, pad=0.03)
    bar.locator, bar.formatter = MaxNLocator(5, steps=[1, 2, 5, 10]), ShortNumbers()
    bar.ax.spines[:].set_visible(False)
    budget_ticks(axes.xaxis, results.vehicles, 0.5)
    budget_ticks(axes.yaxis, results.relocations, 0.5)

    unproven = np.asarray(~results.main.proven[:, 0].all(axis=0))
    texts = {cell: text(value) + "?" * int(unproven[cell]) for cell, value in np.ndenumerate(values)}
    if _fit(texts.values(), values.shape):
        brightness = mesh.to_rgba(values)[..., :3] @ [0.3, 0.6, 0.1]
        for (row, column), shown in texts.items():
            colour = INK if brightness[row, column] > 0.52 else "white"
            axes.text(
                column + 0.5, row + 0.5, shown, ha="center", va="center", size=9.5, c=colour, in_layout=False
            )
    elif unproven.any():
        row_of, column_of = np.nonzero(unproven)
        size = min(30, (150 / max(rows, columns)) ** 2)
        axes.scatter(column_of + 0.5, row_of + 0.5, size, INK, edgecolors="white", linewidths=0.3)
    return figure, axes


def _fit(texts: Iterable[str], shape: tuple[int, ...]) -> bool:
    """Tell whether the cells of a grid are large enough for these texts."""
    return shape[0] <= MOST_ROWS and shape[1] * (max(map(len, texts)) + 0.6) <= LETTERS_ACROSS


def _outline(axes: Axes, inside: Bools) -> None:
    padded = np.pad(inside, 1)
    upright = [[(x, y), (x, y + 1)] for y, x in np.argwhere(np.diff(padded[1:-1], axis=1))]
    level = [[(x, y), (x + 1, y)] for y, x in np.argwhere(np.diff(padded[:, 1:-1], axis=0))]
    for colour, width in (("white", 3.6), (RED, 2.0)):
        lines = LineCollection(upright + level, colors=colour, linewidths=width, capstyle="projecting")
        lines.set(clip_on=False, in_layout=False, zorder=3)
        axes.add_collection(lines, autolim=False)

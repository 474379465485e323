"""Heat maps over the grid of budgets: the share served, and profit."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from carshare.common.arrays import Bools, Floats
from carshare.report.figures.style import INK, RED, Context, prepare
from carshare.report.figures.ticks import LETTERS_ACROSS, MOST_ROWS, ShortNumbers, budget_ticks
from carshare.report.measures import reaches, smallest_cell, summary, with_profit
from carshare.report.words import number


def service_heat_map(axes: Axes, solves: pd.DataFrame, context: Context, by: str = "max_relocations") -> None:
    """Shade each cell by the share served, and outline those that reach the service level."""
    cells = summary(solves, [by, "max_vehicles"]).pivot(index=by, columns="max_vehicles")
    share, shades = cells["share"].to_numpy(float), ("Blues", Normalize(0, 100))
    label = "Requests served (%)"
    _heat_map(axes, cells, context, 100 * share, label, shades, lambda value: f"{(value + 1e-7) // 1:.0f}")
    _outline(axes, reaches(share, context.settings.service_level))


def profit(axes: Axes, solves: pd.DataFrame, context: Context, by: str = "max_relocations") -> None:
    """Shade each cell by its profit or loss, and outline the best."""
    prices = context.settings.prices
    assert prices is not None
    rows = with_profit(summary(solves), prices)
    rows["best"] = rows.index == smallest_cell(rows, "profit").Index
    cells = rows.pivot(index=by, columns="max_vehicles")
    values = cells["profit"].to_numpy(float)
    largest = float(np.abs(values).max()) or 1.0
    scale = 1000 ** max(0, int(np.log10(largest) // 3))
    if largest < 1e5 and _fit([f"{value:.0f}" for value in values.flat], values.shape):
        scale = 1
    unit = " ".join(filter(None, (f"{scale:,}" if scale > 1 else "", prices.currency or "currency units")))
    label, decimals = f"Profit {context.per_period} ({unit})", int(largest / scale < 10)
    shades = ("RdBu", Normalize(-1.15 * largest / scale, 1.15 * largest / scale))
    _heat_map(axes, cells, context, values / scale, label, shades, lambda value: number(value, decimals))
    _outline(axes, cells["best"].to_numpy(bool))


def _heat_map(
    axes: Axes,
    cells: pd.DataFrame,
    context: Context,
    values: Floats,
    label: str,
    shades: tuple[str, Normalize],
    text: Callable[[float], str],
) -> None:
    rows, columns = values.shape
    height = float(np.clip(1.5 + 0.3 * rows, 2.9, 4.4))
    prepare(axes, context.title("max_vehicles"), context.title(str(cells.index.name)), height)
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    fine = max(rows, columns) > 25
    mesh = axes.pcolormesh(
        values, cmap=shades[0], norm=shades[1], edgecolors="none" if fine else "white", linewidth=0.5
    )
    mesh.set_rasterized(fine)
    bar = axes.figure.colorbar(mesh, location="top", label=label, aspect=35, shrink=0.9, pad=0.03)
    bar.locator, bar.formatter = MaxNLocator(5, steps=[1, 2, 5, 10]), ShortNumbers()
    bar.ax.spines[:].set_visible(False)
    budget_ticks(axes.xaxis, cells.columns.unique("max_vehicles"), 0.5)
    budget_ticks(axes.yaxis, cells.index, 0.5)

    unproven = ~cells["proven"].to_numpy(bool)
    texts = {
        cell: text(value).replace(",", "") + "?" * int(unproven[cell])
        for cell, value in np.ndenumerate(values)
    }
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

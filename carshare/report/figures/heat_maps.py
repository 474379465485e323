"""Heat maps over the grid of budgets: the share served, and profit."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from carshare.common.arrays import Bools, Floats
from carshare.report.figures.legends import LegendEntry, add_legend, model_remarks, remark, subject_remarks
from carshare.report.figures.style import INK, RED, FigureContext, label_axes, set_height
from carshare.report.figures.ticks import LETTERS_ACROSS, MOST_ROWS, ShortNumbers, budget_ticks
from carshare.report.measures import maximises_profit, reaches, smallest_cell, sum_up, with_profit
from carshare.report.words import chosen_percent, number

# With more rows or columns than this, the cells are drawn as a picture, and without lines between them.
FINE_GRID = 25
# How much red, green and blue add to the brightness that the eye sees.
BRIGHTNESS_WEIGHTS = [0.3, 0.6, 0.1]


def service_heat_map(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, by: str) -> None:
    """Shade each cell by the share served, and outline those that reach the service level."""
    level = context.settings.service_level
    grid = sum_up(solves, [by, "max_vehicles"]).pivot(index=by, columns="max_vehicles")
    share = grid["share"].to_numpy(float)
    _set_up_grid(axes, grid, context)
    mesh = _shade(axes, 100 * share, colours="Blues", scale=Normalize(0, 100))
    # Rounding down keeps a cell that misses the level from showing the level's own number.
    unproven = _mark_cells(axes, mesh, grid, write=lambda percent: f"{np.floor(percent + 1e-7):.0f}")
    _add_colour_bar(axes, mesh, "Requests served (%, rounded down)" if axes.texts else "Requests served (%)")
    enough = reaches(share, level)
    if maximises_profit(solves):
        # More could be served, so these shares do not tell whether a budget can reach the target.
        outline = remark("The objective is profit, not the requests served")
    elif enough.any():
        outline = _outline(axes, enough, f"Reaches the target of {chosen_percent(level)}")
    else:
        outline = remark(f"No budget reaches the target of {chosen_percent(level)}")
    add_legend(axes, key=[outline, *unproven, *subject_remarks(solves, context), *model_remarks(solves)])


def profit(axes: Axes, solves: pd.DataFrame, context: FigureContext, *, by: str) -> None:
    """Shade each cell by its profit or loss, and outline the best."""
    prices = context.settings.prices
    cells = with_profit(sum_up(solves), prices)
    cells["best"] = cells.index == smallest_cell(cells, "profit").Index
    grid = cells.pivot(index=by, columns="max_vehicles")
    amounts = grid["profit"].to_numpy(float)
    unit = _money_unit(amounts)
    largest = (float(np.nanmax(np.abs(amounts))) or 1.0) / unit
    decimals = 1 if largest < 10 else 0

    _set_up_grid(axes, grid, context)
    mesh = _shade(axes, amounts / unit, colours="RdBu", scale=Normalize(-1.15 * largest, 1.15 * largest))
    unproven = _mark_cells(axes, mesh, grid, write=lambda amount: number(amount, decimals).replace(",", ""))
    currency = (prices and prices.currency) or "currency units"
    unit_name = f"{unit:,} {currency}" if unit > 1 else currency
    _add_colour_bar(axes, mesh, f"Profit {context.per_period} ({unit_name})")
    best = "Highest profit" if np.nanmax(amounts) >= 0 else "Smallest loss"
    # A cell that was not solved holds NaN, which `eq` turns into False.
    outline = _outline(axes, grid["best"].eq(other=True).to_numpy(), best)
    add_legend(axes, key=[outline, *unproven, *subject_remarks(solves, context), *model_remarks(solves)])


def _money_unit(amounts: Floats) -> int:
    """Choose 1 if the cells have room for whole amounts, and otherwise thousands, millions and so on."""
    largest = float(np.nanmax(np.abs(amounts)))
    longest = max(len(f"{amount:.0f}") for amount in amounts.flat)
    if largest < 1000 or (largest < 1e5 and _has_room(amounts.shape, letters=longest)):
        return 1
    return int(1000 ** (np.log10(largest) // 3))


def _set_up_grid(axes: Axes, grid: pd.DataFrame, context: FigureContext) -> None:
    label_axes(axes, x=context.title("max_vehicles"), y=context.title(str(grid.index.name)))
    set_height(axes, float(np.clip(1.5 + 0.3 * len(grid), 2.9, 4.4)))
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    budget_ticks(axes.xaxis, grid.columns.unique("max_vehicles"), offset=0.5)
    budget_ticks(axes.yaxis, grid.index, offset=0.5)


def _shade(axes: Axes, values: Floats, *, colours: str, scale: Normalize) -> QuadMesh:
    is_fine = max(values.shape) > FINE_GRID
    edges = "none" if is_fine else "white"
    return axes.pcolormesh(
        values, cmap=colours, norm=scale, edgecolors=edges, linewidth=0.5, rasterized=is_fine
    )


def _add_colour_bar(axes: Axes, mesh: QuadMesh, label: str) -> None:
    bar = axes.figure.colorbar(mesh, location="top", label=label, aspect=35, shrink=0.9, pad=0.03)
    bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    bar.formatter = ShortNumbers()
    bar.ax.spines[:].set_visible(False)


def _mark_cells(
    axes: Axes, mesh: QuadMesh, grid: pd.DataFrame, *, write: Callable[[float], str]
) -> list[LegendEntry]:
    """Print the value of each solved cell if there is room. Mark those not proven, and explain the mark."""
    values: Floats = np.ma.asarray(mesh.get_array()).filled(np.nan)
    unproven = grid["proven"].eq(other=False).to_numpy()
    texts = {
        cell: write(value) + ("?" if unproven[cell] else "")
        for cell, value in np.ndenumerate(values)
        if not np.isnan(value)
    }
    if _has_room(values.shape, letters=max(map(len, texts.values()))):
        brightness = mesh.to_rgba(values)[..., :3] @ BRIGHTNESS_WEIGHTS
        for (row, column), text in texts.items():
            colour = INK if brightness[row, column] > 0.52 else "white"
            axes.text(
                column + 0.5, row + 0.5, text, ha="center", va="center", size=9.5, c=colour, in_layout=False
            )
        return [remark("? is not proven to be the best")] if unproven.any() else []
    if not unproven.any():
        return []
    rows, columns = np.nonzero(unproven)
    size = min(30, (150 / max(values.shape)) ** 2)
    dots = axes.scatter(columns + 0.5, rows + 0.5, s=size, c=INK, edgecolors="white", linewidths=0.3)
    return [LegendEntry(dots, "Not proven to be the best")]


def _has_room(shape: tuple[int, ...], *, letters: int) -> bool:
    """Tell whether the cells of a grid are large enough for texts of this length."""
    rows, columns = shape
    return rows <= MOST_ROWS and columns * (letters + 0.6) <= LETTERS_ACROSS


def _outline(axes: Axes, inside: Bools, label: str) -> LegendEntry:
    """Draw a line wherever a cell that is `inside` borders on one that is not, or on the grid's edge."""
    differs_from_left = np.diff(inside, axis=1, prepend=False, append=False)
    differs_from_below = np.diff(inside, axis=0, prepend=False, append=False)
    vertical = [[(x, y), (x, y + 1)] for y, x in np.argwhere(differs_from_left)]
    horizontal = [[(x, y), (x + 1, y)] for y, x in np.argwhere(differs_from_below)]
    for colour, width in (("white", 3.6), (RED, 2.0)):
        lines = LineCollection(vertical + horizontal, colors=colour, linewidths=width, capstyle="projecting")
        lines.set(clip_on=False, in_layout=False, zorder=3)
        axes.add_collection(lines, autolim=False)
    return LegendEntry(Patch(fill=False, edgecolor=RED, linewidth=2), label)

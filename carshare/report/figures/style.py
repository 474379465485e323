"""The style that all figures share: one column wide, with colours safe for colour-blind readers."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from carshare.io.files import atomic_file
from carshare.report.figures.ticks import number_ticks

WIDTH = 4.5  # Inches. Text of 10 points can then still be read on a phone.
INK, GREY, PALE = "#1c2733", "#66717e", "#d5dbe1"
BLUE, ORANGE, RED, SKY = "#0072b2", "#e69f00", "#d55e00", "#56b4e9"  # From Okabe and Ito's palette.
MARKERS = "osD^vP<>Xph*"

STYLE: dict[Any, Any] = {
    "font.size": 10,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e9edf1",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.8,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.borderpad": 0.1,
    "legend.labelspacing": 0.35,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "carshare",
}


def new_figure(x_label: str, y_label: str, height: float = 3.6) -> tuple[Figure, Axes]:
    """Start a figure with one pair of labelled axes."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        number_ticks(axis)
    return figure, axes


def evenly(count: int, most: int) -> list[int]:
    """Pick at most `most` of `count` positions, with the first and the last among them."""
    return sorted({round(position) for position in np.linspace(0, count - 1, min(count, most))})


def ordered_colours(count: int) -> Callable[[int], tuple[float, float, float, float]]:
    """Return the colour of each of `count` ordered series, from light to dark."""
    return lambda rank: colormaps["viridis"](0.78 * (1 - rank / (count - 1)) if count > 1 else 0.3)


def add_legend(
    figure: Figure, entries: Sequence[tuple[Artist, str]], columns: int, title: str | None = None
) -> None:
    """Put a legend above the axes, where it covers nothing, with fewer columns if it would be too wide."""
    while True:
        legend = figure.legend(
            [artist for artist, _ in entries],
            ["label"] * len(entries),
            loc="outside upper center",
            ncols=columns,
            title=title,
        )
        # Set afterwards, since some versions of Matplotlib leave out labels that start with an underscore.
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(label)
        if columns == 1 or legend.get_window_extent().width < 0.97 * figure.bbox.width:
            return
        legend.remove()
        columns -= 1


def save_figure(figure: Figure, folder: Path, name: str) -> str:
    """Write a figure as PNG and PDF, and return it as SVG, whose text the reader's browser sets."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        # With no engine left, saving does not lay the figure out again for each format.
        figure.set_layout_engine(None)
    with atomic_file(folder / f"{name}.png") as temporary:
        figure.savefig(temporary, dpi=250)
    with atomic_file(folder / f"{name}.pdf") as temporary:
        figure.savefig(temporary, dpi=250, metadata={"CreationDate": None})
    picture = io.StringIO()
    figure.savefig(picture, format="svg", dpi=200, metadata={"Date": None})
    return picture.getvalue()

"""The style that all figures share: one column wide, with colours safe for colour-blind readers."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from carshare.io.files import atomic_file
from carshare.planning.goals import ReportSettings
from carshare.report.figures.ticks import number_ticks

WIDTH = 4.5  # Inches. Text of 10 points can then still be read on a phone.
INK, GREY, PALE = "#1c2733", "#66717e", "#d5dbe1"
BLUE, ORANGE, RED, SKY, GREEN = "#0072b2", "#e69f00", "#d55e00", "#56b4e9", "#009e73"  # Okabe and Ito's.
MARKERS = "osD^vP<>Xph*"
Entries = list[tuple[Artist, str]]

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


class ReportFigure(Figure):
    """A figure that we size and lay out ourselves, unlike one whose Axes a user hands us."""

    def __init__(self) -> None:
        super().__init__(figsize=(WIDTH, 3.6), layout="constrained")
        FigureCanvasAgg(self)


@dataclass(frozen=True)
class Context:
    """What a figure needs beside its table: the study's goals and words, and any losses from the paper."""

    settings: ReportSettings
    per_period: str = "per period"
    noun: str = "instance"
    labels: Mapping[Any, str] = field(default_factory=dict)
    printed: Sequence[float] = ()

    def title(self, column: str) -> str:
        """Name a column for people."""
        known = {"max_vehicles": "Fleet size (vehicles)", "max_relocations": f"Relocations {self.per_period}"}
        return known.get(column, column.replace("_", " ").capitalize())


def prepare(axes: Axes, x_label: str, y_label: str, height: float) -> None:
    """Label a pair of axes, and give a figure of ours its height in inches."""
    axes.set(xlabel=x_label, ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        number_ticks(axis)
    if isinstance(axes.figure, ReportFigure):
        axes.figure.set_figheight(height)


def evenly(values: Sequence[Any], most: int) -> list[Any]:
    """Pick at most `most` values, with the first and the last among them."""
    return [values[round(place)] for place in np.linspace(0, len(values) - 1, min(len(values), most))]


def ordered_colours(count: int) -> Any:
    """Return the colours of `count` ordered series, from light to dark."""
    return colormaps["viridis"](np.linspace(0.78, 0, count) if count > 1 else [0.3])


def add_legend(axes: Axes, entries: Entries, columns: int, title: str | None = None) -> None:
    """Put a legend above a figure of ours, in as many columns as fit, or else within the axes."""
    figure, handles = axes.figure, ([artist for artist, _ in entries], ["label"] * len(entries))
    for count in range(columns, 0, -1):
        if ours := isinstance(figure, ReportFigure):
            legend = figure.legend(*handles, loc="outside upper center", ncols=count, title=title)
        else:
            legend = axes.legend(*handles, title=title)
        # Set afterwards, since some versions of Matplotlib leave out labels that start with an underscore.
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(label)
        if not ours or count == 1 or legend.get_window_extent().width < 0.97 * figure.bbox.width:
            return
        legend.remove()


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

"""The style that all figures share: one column wide, with colours safe for colour-blind readers."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from carshare.answers.goals import ReportSettings
from carshare.io.files import atomic_file
from carshare.report.figures.ticks import number_ticks
from carshare.report.paper import MODEL_TABLES, PRINTED
from carshare.report.results import Results

WIDTH = 4.5  # Inches. Text of 10 points can then still be read on a phone.
INK = "#1c2733"
GREY = "#66717e"
PALE = "#d5dbe1"
# These five are from Okabe and Ito's palette.
BLUE = "#0072b2"
ORANGE = "#e69f00"
RED = "#d55e00"
SKY = "#56b4e9"
GREEN = "#009e73"
MARKERS = "osD^vP<>Xph*"
DASHED_LINE: dict[str, Any] = {"color": INK, "linewidth": 0.9, "linestyle": (0, (4, 3))}

Value = TypeVar("Value")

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
    "savefig.dpi": 250,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "carshare",
}


class ReportFigure(Figure):
    """A figure that we size and lay out ourselves, unlike one whose Axes a user hands us."""

    def __init__(self) -> None:
        super().__init__(figsize=(WIDTH, 3.6), layout="constrained")
        FigureCanvasAgg(self)


@dataclass(frozen=True, kw_only=True)
class FigureContext:
    """What a figure needs beside its table: the goals, the study's words, and any losses from the paper.

    `paper_losses` are the paper's mean distances in percent, for the strategies after the baseline.
    `scope` names the instances that are shown, if the study has others too.
    """

    settings: ReportSettings
    per_period: str = "per period"
    instance_noun: str = "instance"
    strategy_labels: Mapping[Any, str] = field(default_factory=dict)
    paper_losses: Sequence[float] = ()
    scope: str | None = None

    @classmethod
    def of(cls, results: Results) -> Self:
        """Take the context from a study."""
        table = MODEL_TABLES[results.reported_solves["model"].iloc[0]]
        _of_baseline, *paper_losses = PRINTED[table]["mean_distance_percent"]
        return cls(
            settings=results.settings,
            per_period=results.per_period,
            instance_noun=results.instance_noun,
            strategy_labels=results.strategy_labels,
            paper_losses=paper_losses if results.is_paper_study else (),
            scope=None if results.is_whole_study else results.scope,
        )

    @property
    def profit_label(self) -> str:
        """The label of an axis of profit."""
        return f"Profit {self.per_period}{in_currency(self.settings)}"

    def title(self, column: str) -> str:
        """Name a column for people."""
        known = {"max_vehicles": "Fleet size (vehicles)", "max_relocations": f"Relocations {self.per_period}"}
        return known.get(column, column.replace("_", " ").capitalize())


def in_currency(settings: ReportSettings) -> str:
    """Return what follows the label of an amount: the currency in parentheses, if there is one."""
    return f" ({settings.prices.currency})" if settings.prices and settings.prices.currency else ""


def label_axes(axes: Axes, *, x: str = "", y: str = "") -> None:
    """Label a pair of axes, and give both round ticks."""
    axes.set(xlabel=x, ylabel=y)
    number_ticks(axes.xaxis)
    number_ticks(axes.yaxis)


def set_height(axes: Axes, inches: float) -> None:
    """Give a figure of ours its height. A user's figure keeps its own."""
    if isinstance(axes.figure, ReportFigure):
        axes.figure.set_figheight(inches)


def pick_evenly(values: Sequence[Value], most: int) -> list[Value]:
    """Pick at most `most` values, with the first and the last among them."""
    positions = np.linspace(0, len(values) - 1, min(len(values), most))
    return [values[round(position)] for position in positions]


def ordered_colours(count: int) -> Any:
    """Return the colours of `count` ordered series, from light to dark."""
    return colormaps["viridis"](np.linspace(0.78, 0, count) if count > 1 else [0.3])


def save_figure(figure: Figure, folder: Path, name: str) -> str:
    """Write a figure as PNG and PDF, and return it as SVG, whose text the reader's browser sets."""
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
        # With no engine left, saving does not lay the figure out again for each format.
        figure.set_layout_engine(None)
    with atomic_file(folder / f"{name}.png") as temporary:
        figure.savefig(temporary)
    with atomic_file(folder / f"{name}.pdf") as temporary:
        figure.savefig(temporary, metadata={"CreationDate": None})
    picture = io.StringIO()
    figure.savefig(picture, format="svg", dpi=200, metadata={"Date": None})
    return picture.getvalue()

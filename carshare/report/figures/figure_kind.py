"""What an entry of the table in `kinds.py` holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

# This measure of a sweep comes from `live.parquet`.
LIVE_SHARE = "live_share"


@dataclass(frozen=True, kw_only=True)
class StudyShape:
    """What decides which figures a study gets.

    The first three fields are counts. `swept_keys` pairs each source with each key that it sweeps.
    """

    fleet_sizes: int
    relocation_budgets: int
    strategies: int
    maximises_profit: bool = False
    has_prices: bool
    has_shifts: bool
    has_live_service: bool
    has_batteries: bool
    has_designs: bool
    has_options: bool
    has_history: bool
    swept_keys: Sequence[tuple[str, str]]


@dataclass(frozen=True, kw_only=True)
class SolvesColumns:
    """How a figure uses a solves table.

    Parameters
    ----------
    shown
        The columns that it has on an axis, or averages on purpose. Unless `strategy` is one of these or is
        `by`, the figure gets only the baseline's rows.
    by
        The column that gives its curves or rows, unless the user names another. A sweep has no default.
    compared
        The column of which it needs two values or more. The word "by" here means the column in `by`.
    """

    shown: tuple[str, ...]
    by: str | None
    compared: str | None = None


class ProfitWording(NamedTuple):
    """What a figure is called in a study that maximises profit. The summary is its caption too."""

    heading: str
    summary: str


@dataclass(frozen=True, kw_only=True)
class FigureKind:
    """One entry of the table.

    Parameters
    ----------
    name
        The name of its files, and in `carshare.plot`.
    drawn_by
        Its function in this package, as `module.function`. If `columns` is given, the function takes the
        Axes, the solves, a `FigureContext` and `by`. Otherwise it takes the Axes and the `Results`. This is
        empty for the figure of a sweep, which `sweeps.py` draws.
    section
        The section of the page that shows it. There, figures stand in the order of the table.
    heading
        Its heading on the page.
    summary
        What it shows. This is its caption in Snakemake's own report.
    caption
        Its caption on the page, if that is not the summary. It is a Jinja template with the page's variables.
    wanted
        Whether a study gets it.
    columns
        Given for a figure that needs only a solves table. `carshare.plot` offers these.
    sweep_measure
        Given for a figure that is drawn once for each swept key: the measure of `sweep.csv` that it shows.
    shows_headline
        Whether it shows a cell or a policy that `answers.json` names, and so must wait for that file.
    for_profit
        Given for a figure that follows the objective: its wording where that is profit.
    """

    name: str
    drawn_by: str = ""
    section: Literal[
        "options", "today", "places", "live", "crews", "sweep", "evidence", "money", "data", "technical"
    ]
    heading: str
    summary: str
    caption: str | None = None
    wanted: Callable[[StudyShape], bool] = lambda _study: True
    columns: SolvesColumns | None = None
    sweep_measure: str | None = None
    shows_headline: bool = False
    for_profit: ProfitWording | None = None

    def worded(self, *, for_profit: bool) -> "FigureKind":
        """Return the entry with the heading and captions that fit a study's objective."""
        wording = self.for_profit
        if not (for_profit and wording):
            return self
        return replace(self, heading=wording.heading, summary=wording.summary, caption=None)

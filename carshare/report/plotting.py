"""The report's figures, drawn from Python."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from carshare.answers.goals import ReportSettings
from carshare.common.errors import InputError
from carshare.common.limits import MAX_BUDGET
from carshare.common.settings import checked
from carshare.common.typecheck import typechecked
from carshare.model.objective import PRICE_NAMES
from carshare.report.figures.figure_kind import FigureKind
from carshare.report.figures.kinds import FIGURE_KINDS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# The figures that need only a solves table.
FIGURES = {kind.name: kind for kind in FIGURE_KINDS if kind.columns}
NEEDED_COLUMNS = (
    "instance",
    "strategy",
    "model",
    "max_relocations",
    "max_vehicles",
    "served",
    "bound",
    "status",
    "demands",
)


@typechecked
def plot(
    solves: "pd.DataFrame",
    figure: str = "service_curves",
    *,
    ax: "Axes | None" = None,
    by: str | None = None,
    service_level: float = 0.8,
    tolerated_loss: float = 0.02,
    prices: Mapping[str, Any] | None = None,
) -> "Axes":
    """Draw one of the report's figures from a solves table, and return its Axes.

    The table's instances are summed up together. Its ILP rows are used if it has any, and its first
    strategy unless the figure compares strategies. The figures of solves for profit show profit.

    Parameters
    ----------
    figure
        The name of a figure of the grid or of a sweep, as in a study's `figures` folder: for instance
        "service_heat_map", "strategy_loss", "profit" or "sweep_share". An unknown name lists them all.
    ax
        The Matplotlib Axes to draw on. By default a new figure is made with pyplot.
    by
        The column that gives the curves or rows, such as "strategy". For the figures of a sweep it is the
        swept key, from `instances.parquet` merged into the table.
    service_level, tolerated_loss, prices
        As in a study's `report` section. "profit" needs `prices`, unless the solves maximise profit.
        Then only the currency is used.
    """
    import matplotlib

    from carshare.report.figures.draw import draw_from_solves
    from carshare.report.figures.style import FigureContext
    from carshare.report.figures.sweeps import sweep_on_axes

    for_profit = _maximises_profit(solves)
    if prices and for_profit:
        # As in `solve`, a price that is left out is 0.
        prices = dict.fromkeys(PRICE_NAMES, 0) | dict(prices)
    goals = {"service_level": service_level, "tolerated_loss": tolerated_loss, "prices": prices}
    settings = checked(ReportSettings, goals, "plot")
    if figure not in FIGURES:
        raise InputError(f"there is no figure {figure!r}. Choose from {', '.join(FIGURES)}.")
    if figure == "profit" and (by or not (prices or for_profit)):
        raise InputError(
            "the figure 'profit' needs prices, and takes no by. Give the prices as a study does."
        )
    kind = FIGURES[figure]
    if figure == "profit" and settings.prices and not for_profit:
        priced_minutes = {
            "trip_minutes": settings.prices.revenue_per_minute,
            "relocation_minutes": settings.prices.cost_per_relocation_minute,
        }
        _require_columns(solves, [column for column, price in priced_minutes.items() if price])
    by = _column_of_curves(kind, by)
    solves = _rows_for(kind, solves, by)
    _refuse_misleading(kind, solves, by)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    with matplotlib.rc_context({"text.parse_math": False}):
        if kind.sweep_measure:
            sweep_on_axes(ax, solves, key=by, measure=kind.sweep_measure, settings=settings)
        else:
            draw_from_solves(ax, kind, solves, FigureContext(settings=settings), by=by)
    return ax


def _maximises_profit(solves: "pd.DataFrame") -> bool:
    """Tell the objective of a user's table, and refuse one that mixes both."""
    from carshare.report.measures import maximises_profit

    if not maximises_profit(solves):
        return False
    _require_columns(solves, ["profit"])
    if solves["profit"].isna().any():
        raise InputError(
            "solves has rows for profit and rows for the trips served. "
            "Keep one kind, as in solves[solves.profit.notna()]."
        )
    return True


def _column_of_curves(kind: FigureKind, asked: str | None) -> str:
    assert kind.columns is not None
    by = asked or kind.columns.by
    if by is None or by in kind.columns.shown:
        shown = " and ".join(kind.columns.shown)
        raise InputError(f"the figure {kind.name!r} needs by, a column other than {shown}.")
    return by


def _rows_for(kind: FigureKind, solves: "pd.DataFrame", by: str) -> "pd.DataFrame":
    """Keep the rows that a figure shows, and refuse a table that lacks them."""
    from carshare.report.figures.draw import rows_shown
    from carshare.report.measures import best_model

    _require_columns(solves, [*NEEDED_COLUMNS, by])
    if kind.name == "profit" and (solves["max_relocations"] == MAX_BUDGET).any():
        _require_columns(solves, ["relocations"])  # With no limit, the relocations made are paid for.
    solves = solves[solves[by].notna()]
    if solves.empty:
        raise InputError(f"solves has no rows with a value of {by!r}. Give a table that has.")
    return rows_shown(kind, best_model(solves).reset_index(drop=True), by=by)


def _require_columns(solves: "pd.DataFrame", columns: list[str]) -> None:
    for column in columns:
        if column not in solves:
            raise InputError(f"solves has no column {column!r}. Its columns are {list(solves.columns)}.")


def _refuse_misleading(kind: FigureKind, solves: "pd.DataFrame", by: str) -> None:
    """Refuse a table of which a figure would blend several budgets, or have nothing to compare."""
    assert kind.columns is not None
    for budget in ("max_vehicles", "max_relocations"):
        if budget not in (*kind.columns.shown, by) and solves[budget].nunique() > 1:
            keep = f"solves[solves.{budget} == {solves[budget].max()}]"
            raise InputError(
                f"the figure {kind.name!r} would blend several {budget}. Keep one, as in {keep}."
            )
    compared = by if kind.columns.compared == "by" else kind.columns.compared
    if compared and solves[compared].nunique() < 2:
        raise InputError(f"the figure {kind.name!r} compares values of {compared}. Solve two or more.")

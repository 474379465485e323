"""The report's figures, drawn from Python."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.common.typecheck import typechecked
from carshare.planning.goals import ReportSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# What each figure has on its axes, or averages on purpose, and the column that it compares by default.
FIGURES = {
    "service_curves": (["max_vehicles"], "max_relocations"),
    "service_heat_map": (["max_vehicles"], "max_relocations"),
    "vehicle_worth": (["max_vehicles"], "max_relocations"),
    "relocation_worth": (["max_relocations"], "max_vehicles"),
    "strategy_loss": (["max_vehicles", "max_relocations"], "strategy"),
    "profit": (["max_vehicles"], "max_relocations"),
    "sweep_share": (["strategy"], None),
    "sweep_loss": (["strategy", "max_vehicles", "max_relocations"], None),
}
COLUMNS = (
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
    strategy unless the figure compares strategies.

    Parameters
    ----------
    figure
        "service_curves", "service_heat_map", "vehicle_worth", "relocation_worth", "strategy_loss",
        "profit", "sweep_share" or "sweep_loss".
    ax
        The Matplotlib Axes to draw on. By default a new figure is made with pyplot.
    by
        The column that gives the curves or rows, such as "strategy". For the figures of a sweep it is the
        swept key, from `instances.parquet` merged into the table.
    service_level, tolerated_loss, prices
        As in a study's `report` section. "profit" needs `prices`.
    """
    import matplotlib

    from carshare.report.figures.draw import GRID_FIGURES
    from carshare.report.figures.style import Context, add_legend, prepare
    from carshare.report.figures.sweeps import Y_LABELS, sweep_panel
    from carshare.report.sweep import intervals

    goals = {"service_level": service_level, "tolerated_loss": tolerated_loss, "prices": prices}
    context = Context(checked(ReportSettings, goals, "plot"))
    if figure == "profit" and (prices is None or by):
        raise InputError(
            "the figure 'profit' needs prices, and takes no by. Give the prices as a study does."
        )
    solves, by = _rows_for(solves, figure, by)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    with matplotlib.rc_context({"text.parse_math": False}):
        if figure in GRID_FIGURES:
            GRID_FIGURES[figure](ax, solves, context, by)
            return ax
        measure = figure.removeprefix("sweep_")
        replicate = solves["replicate" if "replicate" in solves else "instance"]
        table = intervals(solves.assign(point=solves[by], replicate=replicate), None)
        prepare(ax, "", Y_LABELS[measure], 0)
        means = table[table["max_vehicles"].isna()].rename(columns={"point": by})
        entries, x_label = sweep_panel(ax, means, by, measure, context)
        ax.set_xlabel(x_label)
        add_legend(ax, entries, 1)
    return ax


def _rows_for(solves: "pd.DataFrame", figure: str, by: str | None) -> tuple["pd.DataFrame", str]:
    """Keep the rows that a figure shows, and refuse a table that does not suit it."""
    from carshare.report.measures import CELL, best_model, first_of

    if figure not in FIGURES:
        raise InputError(f"there is no figure {figure!r}. Choose from {', '.join(FIGURES)}.")
    shown, default = FIGURES[figure]
    if not (by := by or default) or by in shown:
        raise InputError(f"the figure {figure!r} needs by, a column other than {' and '.join(shown)}.")
    if missing := [column for column in (*COLUMNS, by) if column not in solves]:
        raise InputError(f"solves has no column {missing[0]!r}. Its columns are {list(solves.columns)}.")
    if (solves := solves[solves[by].notna()]).empty:
        raise InputError(f"solves has no rows with a value of {by!r}. Give a table that has.")
    solves = best_model(solves).reset_index(drop=True)
    if "strategy" not in (*shown, by):
        solves = first_of(solves)
    for budget in CELL:
        if budget not in (*shown, by) and solves[budget].nunique() > 1:
            keep = f"solves[solves.{budget} == {solves[budget].max()}]"
            raise InputError(f"the figure {figure!r} would blend several {budget}. Keep one, as in {keep}.")
    compared = {
        "vehicle_worth": shown[0],
        "relocation_worth": shown[0],
        "strategy_loss": by,
        "sweep_loss": "strategy",
    }
    if figure in compared and solves[compared[figure]].nunique() < 2:
        raise InputError(f"the figure {figure!r} compares values of {compared[figure]}. Solve two or more.")
    return solves, by

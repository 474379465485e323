"""Figures of drivers: the trips that each crew serves, and each driver's day."""

import math

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from carshare.report.crews import crew_table, objective_with_unlimited_staff, objective_without_relocation
from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import (
    LABEL_INCHES,
    LegendEntry,
    add_legend,
    model_remarks,
    remark,
    scope_remarks,
)
from carshare.report.figures.style import (
    BLUE,
    DASHED_LINE,
    GREY,
    MARKERS,
    ORANGE,
    PALE,
    FigureContext,
    label_axes,
    ordered_colours,
    set_height,
)
from carshare.report.figures.ticks import clock_ticks, number_ticks
from carshare.report.plans import PlannedCell
from carshare.report.results import Results
from carshare.report.words import budgets

# The legs are drawn over the shift, and what is left to see of that is waiting.
ACTIVITIES = {"shift": ("Waiting", PALE), "travel": ("Travelling alone", ORANGE), "drive": ("Driving", BLUE)}
MOST_DRIVERS_LABELLED = 14


def crew_size(axes: Axes, results: Results) -> None:
    """Plot the objective against the number of drivers, with the proven bound where there is a gap."""
    table = crew_table(results)
    context = FigureContext.of(results)
    objective = results.objective_noun
    bound = "profit_bound" if results.maximises_profit else "bound"
    y_label = context.profit_label if results.maximises_profit else f"Trips served {results.per_period}"
    label_axes(axes, x="Drivers", y=y_label)
    set_height(axes, 3.9)
    with_no_driver = objective_without_relocation(results)
    groups = list(table.groupby("series", sort=False))
    series = []
    for (name, crews), colour, marker in zip(groups, ordered_colours(len(groups)), MARKERS, strict=False):
        drivers = [0, *crews["drivers"]]
        (line,) = axes.plot(drivers, [with_no_driver, *crews[objective]], marker=marker, color=colour)
        series.append(LegendEntry(line, fitted(str(name), LABEL_INCHES)))

    unproven = table[~table["proven"]]
    if len(unproven):
        axes.vlines(unproven["drivers"], unproven[objective], unproven[bound], colors=GREY, linewidth=1)
        (marks,) = axes.plot(unproven["drivers"], unproven[bound], "_", color=GREY, markersize=9)
        series.append(LegendEntry(marks, "Proven bound"))
    most = objective_with_unlimited_staff(results)
    if math.isfinite(most):
        series.append(LegendEntry(axes.axhline(most, **DASHED_LINE), "No limit on staff"))
    axes.set_xlim(-0.3, 1.05 * table["drivers"].max() + 0.3)
    number_ticks(axes.xaxis, whole=True)
    cell = budgets(results.comparison_cell.max_vehicles, table["max_relocations"].max())
    key = [remark(f"With {cell}"), *scope_remarks(context), *model_remarks(results.reported_solves)]
    if results.maximises_profit:
        key.append(remark("Before the drivers' pay"))
    add_legend(axes, series, columns=3, key=key)


def drivers_day(axes: Axes, plan: PlannedCell) -> None:
    """Draw a bar for each driver: when they drive, travel to the next vehicle, and wait."""
    spans = plan.driver_spans()
    period = plan.instance.steps * plan.instance.step_minutes / 60
    drivers = int(spans["driver"].max())
    label_axes(axes, y="Driver")
    set_height(axes, min(1.5 + 0.3 * drivers, 5))
    series = []
    for kind, (label, colour) in ACTIVITIES.items():
        of_kind = spans[spans["kind"] == kind]
        for driver in of_kind["driver"].unique():
            own = of_kind[of_kind["driver"] == driver]
            bars = list(zip(own["start"], own["hours"], strict=True))
            # What runs past the end of the period shows at its start.
            bars += [(start - period, hours) for start, hours in bars]
            axes.broken_barh(bars, (driver - 0.35, 0.7), facecolor=colour, edgecolor="white", linewidth=0.3)
        if len(of_kind):
            series.append(LegendEntry(Patch(color=colour), label))
    axes.set_ylim(drivers + 0.6, 0.4)
    axes.set_yticks(range(1, drivers + 1, math.ceil(drivers / MOST_DRIVERS_LABELLED)))
    axes.grid(visible=False, axis="y")
    clock_ticks(axes, period)
    add_legend(axes, series[::-1], columns=3)

"""Figures of drivers: the trips that each crew serves, and each driver's day."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from carshare.report.crews import any_crew, crew_table, no_crew
from carshare.report.figures.fonts import fitted
from carshare.report.figures.style import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    PALE,
    WIDTH,
    Context,
    Entries,
    add_legend,
    ordered_colours,
    prepare,
)
from carshare.report.figures.ticks import clock_ticks, number_ticks
from carshare.report.plans import PlannedCell
from carshare.report.results import Results

ACTIVITIES = {"shift": ("Waiting", PALE), "travel": ("Travelling alone", ORANGE), "drive": ("Driving", BLUE)}


def crew_size(axes: Axes, results: Results, context: Context) -> None:
    """Plot the trips served against the number of drivers, with the proven bound where there is a gap."""
    table, without = crew_table(results), no_crew(results)
    prepare(axes, "Drivers", f"Trips served {context.per_period}", 3.9)
    series = list(table.groupby("series", sort=False))
    entries: Entries = []
    for (name, crews), colour, marker in zip(series, ordered_colours(len(series)), MARKERS, strict=False):
        (line,) = axes.plot([0, *crews["drivers"]], [without, *crews["trips"]], marker=marker, color=colour)
        entries.append((line, fitted(str(name), WIDTH - 0.7)))
    if len(gaps := table[~table["proven"]]):
        axes.vlines(gaps["drivers"], gaps["trips"], gaps["bound"], GREY, linewidth=1)
        (marks,) = axes.plot(gaps["drivers"], gaps["bound"], "_", color=GREY, markersize=9)
        entries.append((marks, "Proven bound"))
    if np.isfinite(most := any_crew(results)):
        entries.append(
            (axes.axhline(most, color=INK, linewidth=0.9, linestyle=(0, (4, 3))), "No limit on staff")
        )
    axes.set_xlim(-0.3, 1.05 * table["drivers"].max() + 0.3)
    number_ticks(axes.xaxis, whole=True)
    add_legend(axes, entries, 3)


def drivers_day(axes: Axes, plan: PlannedCell) -> None:
    """Draw a bar for each driver: when they drive, travel to the next vehicle, and wait."""
    spans, period = plan.driver_spans(), plan.instance.steps * plan.instance.step_minutes / 60
    drivers = int(spans["driver"].max())
    prepare(axes, "", "Driver", min(1.5 + 0.3 * drivers, 5))
    entries: Entries = []
    for kind, (label, colour) in ACTIVITIES.items():
        for driver, own in spans[spans["kind"] == kind].groupby("driver"):
            # What runs past the end of the period shows at its start.
            bars = [
                (start - back, hours)
                for start, hours in own[["start", "hours"]].to_numpy()
                for back in (0, period)
            ]
            axes.broken_barh(
                bars, (int(str(driver)) - 0.35, 0.7), facecolor=colour, edgecolor="white", lw=0.3
            )
        entries += [(Patch(color=colour), label)] if (spans["kind"] == kind).any() else []
    axes.set_ylim(drivers + 0.6, 0.4)
    axes.set_yticks(range(1, drivers + 1, -(-drivers // 14)))
    axes.grid(visible=False, axis="y")
    clock_ticks(axes, period)
    add_legend(axes, entries[::-1], 3)

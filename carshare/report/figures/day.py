"""Figures over the time of day: the requests, and what the fleet is doing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from carshare.report.figures.style import BLUE, ORANGE, PALE, SKY, Context, Entries, add_legend, prepare
from carshare.report.figures.ticks import clock_ticks, number_ticks
from carshare.report.plans import PlannedCell
from carshare.report.results import Outline

STATE_COLOURS = {"Rented": BLUE, "Relocating": ORANGE, "Parked": PALE}


def demand_profile(axes: Axes, outlines: Sequence[Outline], context: Context) -> None:
    """Plot the requests in each hour, with their range over instances."""
    hours, rates = outlines[0].period_minutes / 60, np.array([outline.hourly for outline in outlines])
    edges = np.append(np.arange(hours), hours)
    low, high, mean = rates.min(axis=0), rates.max(axis=0), rates.mean(axis=0)
    prepare(axes, "", "Demand (requests per hour)", 3.2)
    line = axes.stairs(mean, edges, baseline=None, color=BLUE, linewidth=1.8, zorder=2)
    band = axes.stairs(high, edges, baseline=low if len(rates) > 1 else 0, fill=True, color=SKY, alpha=0.35)
    if len(rates) > 1:
        add_legend(axes, [(line, "Mean"), (band, f"Quietest to busiest {context.noun}")], 2)
    axes.set_ylim(0, 1.05 * high.max() or 1)
    clock_ticks(axes, hours)


def fleet_day(axes: Axes, plan: PlannedCell) -> None:
    """Stack the vehicles that are rented, relocating and parked in each step."""
    edges = np.arange(plan.instance.steps + 1) * plan.instance.step_minutes / 60
    prepare(axes, "", "Fleet (vehicles)", 3.9)
    below = np.zeros(plan.instance.steps)
    entries: Entries = []
    for state, count in plan.fleet_states().items():
        area = axes.stairs(below + count, edges, baseline=below, fill=True, color=STATE_COLOURS[state], lw=0)
        entries.append((area, state))
        below = below + count
    axes.set_ylim(0, 1.03 * below.max() or 1)
    number_ticks(axes.yaxis, whole=True)
    clock_ticks(axes, edges[-1])
    add_legend(axes, entries, 3)

"""Service against fleet for each crew, with today and the options marked."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes

from carshare.answers.decision.result import FleetCurve
from carshare.report.decision.choice import Choice, crew_hours, crew_size
from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import LABEL_INCHES, LegendEntry, add_legend
from carshare.report.figures.style import INK, RED, label_axes, ordered_colours, set_height
from carshare.report.figures.ticks import number_ticks
from carshare.report.results import Results

LINE_STYLES = ("-", "--", "-.", ":")
# The plot reaches this many points below the lowest mark, and this many times as far as the largest fleet.
POINTS_BELOW = 20
FLEETS_BEYOND = 1.35


def options(axes: Axes, results: Results) -> None:
    """Plot the share that each crew serves against the fleet."""
    label_axes(axes, x="Vehicles", y=f"{results.requests_noun.capitalize()} served (%)")
    set_height(axes, 3.2)
    choice = Choice.of(results)
    if choice is None:
        axes.text(0.5, 0.5, "The study found no option.", ha="center", transform=axes.transAxes)
        return
    curves = choice.basis.curves
    series = []
    for position, (curve, colour) in enumerate(zip(curves, ordered_colours(len(curves)), strict=True)):
        percents = [100 * share for share in curve.shares]
        line_style = LINE_STYLES[position % len(LINE_STYLES)]
        (line,) = axes.plot(curve.vehicles, percents, color=colour, linestyle=line_style)
        series.append(LegendEntry(line, _crew_label(curve, curves)))
    series += [*_mark_today(axes, choice), *_mark_options(axes, choice)]
    _frame_the_marks(axes, choice)
    add_legend(axes, series, columns=3)


def _crew_label(curve: FleetCurve, curves: Sequence[FleetCurve]) -> str:
    """Name a crew by its size, and by its hours too if another has the same size."""
    label = crew_size(curve.drivers).capitalize()
    if Counter(each.drivers for each in curves)[curve.drivers] > 1:
        label += f", {crew_hours(curve.shifts)}"
    return fitted(label, LABEL_INCHES)


def _mark_today(axes: Axes, choice: Choice) -> list[LegendEntry]:
    """Mark today as a point, or as a level if its fleet is unknown."""
    today = choice.basis.baseline
    share = choice.todays_share
    if today is None or share is None:
        return []
    if today.vehicles is None:
        level = axes.axhline(100 * share, color=RED, linewidth=1.2)
        return [LegendEntry(level, "Today")]
    (mark,) = axes.plot(today.vehicles, 100 * share, "D", color=RED, markersize=8, mec="white", zorder=4)
    return [LegendEntry(mark, "Today")]


def _mark_options(axes: Axes, choice: Choice) -> list[LegendEntry]:
    best = choice.recommended
    axes.vlines(best.vehicles, 100 * best.share_low, 100 * best.share_high, color=INK, linewidth=1.2)
    (star,) = axes.plot(best.vehicles, 100 * best.share, "*", color=INK, markersize=15, mec="white", zorder=6)
    entries = [LegendEntry(star, "Recommended")]
    others = [option for _name, option in choice.distinct if not option.recommended]
    if others:
        fleets = [option.vehicles for option in others]
        percents = [100 * option.share for option in others]
        (rings,) = axes.plot(fleets, percents, "o", color=INK, mfc="white", markersize=6, zorder=5)
        entries.append(LegendEntry(rings, "Other option"))
    return entries


def _frame_the_marks(axes: Axes, choice: Choice) -> None:
    """Show the part of the curves around today and the options."""
    today = choice.basis.baseline
    fleets = [option.vehicles for option in choice.options]
    shares = [option.share_low for option in choice.options]
    if today and today.vehicles is not None:
        fleets.append(today.vehicles)
    if choice.todays_share is not None:
        shares.append(choice.todays_share)
    furthest_curve = max(max(curve.vehicles) for curve in choice.basis.curves)
    right = max(1.05 * max(fleets), min(FLEETS_BEYOND * max(fleets) + 1, furthest_curve))
    axes.set_xlim(0, right or 1)
    axes.set_ylim(max(0, 100 * min(shares) - POINTS_BELOW), 102)
    number_ticks(axes.xaxis, whole=True)

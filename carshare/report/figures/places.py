"""What designs of places bring, and where one of them builds."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from carshare.common.arrays import Floats
from carshare.live.places.result import Design
from carshare.report.design_text import unlimited_best_case_gain
from carshare.report.figures import maps
from carshare.report.figures.areas import Area, positions_km, sketch_positions
from carshare.report.figures.legends import LegendEntry, add_legend, remark
from carshare.report.figures.style import (
    BLUE,
    DASHED_LINE,
    GREY,
    MARKERS,
    RED,
    label_axes,
    ordered_colours,
)
from carshare.report.places import best_case_gain, budget_name, trips_gained
from carshare.report.results import Results
from carshare.report.words import budgets, signed

# The stations with the largest changes get a number on the map, and their name under it.
MOST_NAMED = 8
ERROR_BARS: dict[str, Any] = {"linestyle": "none", "linewidth": 1, "capsize": 2.5}


def places_gain(axes: Axes, results: Results) -> None:
    """Plot the trips gained against the places added, or against those moved if only that budget varies."""
    assert results.places
    designs = results.places.designs
    first = designs[0]
    adds = {design.add for design in designs}
    moves = {design.move for design in designs}
    by_moved = len(adds) == 1 and (len(moves) > 1 or not first.add)
    where = "live" if first.live else "best case"
    label_axes(axes, x="Places moved" if by_moved else "Places added", y=f"Trips gained {results.per_period}")
    if by_moved or len(moves) == 1:
        series = _compare_with_even_spread(axes, designs, by_moved=by_moved)
    else:
        series = _compare_moves(axes, designs)
        axes.set_ylabel(f"{axes.get_ylabel()}, {where}")

    if first.live:
        unlimited = first.live.unlimited.gain_over(first.live.today).mean
    else:
        unlimited = unlimited_best_case_gain(first)
    axes.axhline(0, color=GREY, linewidth=0.8)
    most_places = max(4, *_places(designs, moved=by_moved))
    axes.set_xlim(-0.04 * most_places, 1.04 * most_places)
    key = [
        LegendEntry(axes.axhline(unlimited, **DASHED_LINE), f"Unlimited places, {where}: {signed(unlimited)}")
    ]
    if first.live and first.live.today.has_intervals:
        key.append(remark("Bars: 95% interval over the test days"))
    key.append(remark(f"With {budgets(first.max_vehicles, first.max_relocations)} {results.per_period}"))
    add_legend(axes, series, columns=3, key=key)


def _compare_with_even_spread(axes: Axes, designs: Sequence[Design], *, by_moved: bool) -> list[LegendEntry]:
    # Today's places are a point of the curve, unless the other budget changes them in any case.
    other_budget = designs[0].add if by_moved else designs[0].move
    origin = [] if other_budget else [0]
    x = _places(designs, moved=by_moved)
    best_case = [best_case_gain(design) for design in designs]
    (line,) = axes.plot([*origin, *x], [*origin, *best_case], color=RED, linestyle=":", marker="x")
    series = [LegendEntry(line, "Best case")]
    if not designs[0].live:
        return series
    (line,) = axes.plot([*origin, *x], [*origin, *map(trips_gained, designs)], color=BLUE, marker="o")
    _draw_intervals(axes, x, designs, colour=BLUE)
    series.insert(0, LegendEntry(line, "Design, live"))
    even = {
        places: design.live.even.gain_over(design.live.today).mean
        for places, design in zip(x, designs, strict=True)
        if design.live and design.live.even
    }
    if even and not by_moved:
        (line,) = axes.plot([0, *even], [0, *even.values()], color=GREY, marker="s")
        series.insert(1, LegendEntry(line, "Even spread, live"))
    return series


def _compare_moves(axes: Axes, designs: Sequence[Design]) -> list[LegendEntry]:
    """Draw a curve for each budget of places to move."""
    curves = {move: list(alike) for move, alike in groupby(designs, key=attrgetter("move"))}
    series = []
    for number, (move, colour) in enumerate(zip(curves, ordered_colours(len(curves)), strict=True)):
        x = _places(curves[move], moved=False)
        gains = [trips_gained(design) for design in curves[move]]
        origin = [] if move else [0]
        (line,) = axes.plot(
            [*origin, *x], [*origin, *gains], color=colour, marker=MARKERS[number % len(MARKERS)]
        )
        _draw_intervals(axes, x, curves[move], colour=colour)
        series.append(LegendEntry(line, f"Move up to {move:,}" if move else "Move none"))
    return series


def _places(designs: Sequence[Design], *, moved: bool) -> list[int]:
    """Count the places that each design moves, or else adds. That may be fewer than its budget."""
    return [design.removed if moved else design.built - design.removed for design in designs]


def _draw_intervals(axes: Axes, x: Sequence[int], designs: Sequence[Design], *, colour: Any) -> None:
    for places, design in zip(x, designs, strict=True):
        gain = design.live.design.gain_over(design.live.today) if design.live else None
        if gain and gain.high is not None:
            axes.errorbar(places, gain.mean, yerr=gain.high - gain.mean, color=colour, **ERROR_BARS)


def places_map(axes: Axes, results: Results) -> None:
    """Mark the stations that the shown design enlarges, and those that it makes smaller."""
    assert results.places
    design = results.places.shown
    day = results.places.first_day
    change = np.subtract(design.new_capacity, design.capacity)
    known = positions_km(day.stations)
    positions = sketch_positions(day) if known is None else known
    area = _area_of_changes(positions, positions[change != 0])
    on_map = area.holds(positions)
    maps.frame_map(axes, area)
    x, y = positions.T
    dots = axes.scatter(x[on_map], y[on_map], s=8, color=GREY, linewidths=0)
    series = [LegendEntry(dots, "Station")]
    for sign, marker, colour, label in ((1, "^", BLUE, "More places"), (-1, "v", RED, "Fewer places")):
        marked = on_map & (sign * change > 0)
        if marked.any():
            style: dict[str, Any] = {"marker": marker, "color": colour, "alpha": 0.8, "zorder": 2}
            sizes = 25 + 275 * np.abs(change[marked]) / max(np.abs(change).max(), 4)
            axes.scatter(x[marked], y[marked], s=sizes, edgecolors="white", **style)
            series.append(LegendEntry(Line2D([], [], markersize=8, linestyle="none", **style), label))

    largest_first = np.argsort(-np.abs(change), kind="stable").tolist()
    named = [station for station in largest_first if change[station] and on_map[station]][:MOST_NAMED]
    footnotes = [
        maps.Footnote(
            str(tag), station, f": from {design.capacity[station]:,} to {design.new_capacity[station]:,}"
        )
        for tag, station in enumerate(named, 1)
    ]
    maps.tag_stations(axes, footnotes, positions, area)
    maps.write_footnotes(axes, footnotes, design.names)
    key = [remark(f"Budget: {budget_name(design)}" if design.changes else "No station changes")]
    if known is None:
        key.append(remark("A sketch from driving times, not to scale"))
    else:
        maps.draw_scale(axes, area)
    add_legend(axes, series, columns=3, key=key)


def _area_of_changes(positions: Floats, changed: Floats) -> Area:
    """Show all stations, unless the changes lie in a small part of their area, such as one town."""
    whole = Area.around(positions)
    located = changed[np.isfinite(changed).all(axis=1)]
    if len(located) < 2:
        return whole
    part = Area.around(located)
    return part._replace(half_side=1.3 * part.half_side) if part.half_side < whole.half_side / 4 else whole

"""Maps of a plan: where vehicles run out and pile up, and the largest flows of relocations."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Rectangle

from carshare.common.arrays import Bools, Floats, Ints
from carshare.report.figures.areas import Area, close_ups, positions_km, sketch_positions
from carshare.report.figures.fonts import fitted
from carshare.report.figures.style import BLUE, GREY, INK, RED, WIDTH, Entries, ReportFigure, add_legend
from carshare.report.plans import PlannedCell
from carshare.report.words import counted, span

MAP_POINTS = 300  # About the width of the axes.
MOST_MARKED, MOST_NAMED, MOST_FLOWS = 12, 2, 5  # In one panel; the first two are for each sign.
SIGNS = {-1: ("v", RED, "Runs out", "short"), 1: ("^", BLUE, "Piles up", "too many")}


def plan_maps(plan: PlannedCell) -> dict[str, Figure]:
    """Draw the whole area as `map`, and its towns or crowded parts as `map-A` and so on.

    Stations without any coordinates get a `sketch` instead.
    """
    positions = positions_km(plan.instance.stations)
    if positions is None:
        positions = sketch_positions(plan.instance)
        return {"sketch": _draw_map(plan, positions, Area.around(1.2 * positions), {})}
    areas = dict(zip(ascii_uppercase, close_ups(plan.instance.stations, positions), strict=False))
    maps = {}
    for letter, area in ({"": Area.around(positions)} | areas).items():
        name = f"map-{letter}".rstrip("-")
        maps[name] = _draw_map(plan, positions, area, {} if letter else areas)
        _draw_scale(maps[name].axes[0], area)
    return maps


def _draw_map(plan: PlannedCell, positions: Floats, area: Area, areas: Mapping[str, Area]) -> Figure:
    """Draw an area, in which each of `areas` counts as one place, as it has its own panel."""
    figure = ReportFigure()
    low, high = area.centre - area.reach, area.centre + area.reach
    axes = figure.add_subplot(
        xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xticks=[], yticks=[]
    )
    axes.spines[:].set(visible=True, color="#c3cad2")
    shown = area.holds(positions)
    east, north = positions[shown].T
    entries: Entries = [(axes.scatter(east, north, 12 if len(east) < 150 else 4, "#98a3af", lw=0), "Station")]
    moves = plan.flows[shown[plan.flows["origin"]] & shown[plan.flows["destination"]]]
    key = []  # Under the map: each tag, its station, and what follows the name.
    stands_for = np.arange(len(positions))
    for letter, close_up in areas.items():
        inside = close_up.holds(positions)
        stands_for[inside] = busiest = int(np.where(inside, plan.stations["requests"], -1).argmax())
        shown &= ~inside
        key.append((letter, busiest, f" and {counted(inside.sum() - 1, 'more station')}"))
    _mark_close_ups(axes, area, areas)

    marks, named = _mark_stations(axes, plan.stations["imbalance"].to_numpy(), shown, positions)
    _number_stations(axes, {rank: positions[station] for rank, station in enumerate(named, 1)}, area)
    key += [(str(rank), station, words) for rank, (station, words) in enumerate(named.items(), 1)]
    names = [" ".join(name.split()) for name in plan.instance.stations.labels]
    lines = [
        f"{tag}. {fitted(names[station], WIDTH - 0.5 - 0.07 * len(end))}{end}" for tag, station, end in key
    ]
    axes.set_xlabel("\n".join(lines), loc="left", multialignment="left", linespacing=1.5, size=9.5)
    figure.set_figheight(WIDTH + 0.5 + 0.22 * len(lines))

    ends = [stands_for[moves[end]] for end in ("origin", "destination")]
    flows = moves.groupby(ends, sort=False)["vehicles"].sum()
    flows = flows[[origin != destination for origin, destination in flows.index]].nlargest(MOST_FLOWS)
    add_legend(axes, entries + marks + _draw_flows(axes, flows, positions), 4)
    return figure


def _mark_stations(
    axes: Axes, imbalance: Ints, shown: Bools, positions: Floats
) -> tuple[Entries, dict[int, str]]:
    """Draw a triangle for the worst stations of each sign. Return the legend, and words for a few."""
    entries: Entries = []
    named: dict[int, str] = {}
    largest = max(np.abs(imbalance).max(), 4)  # One scale holds for all of a plan's maps.
    for sign, (marker, colour, label, words) in SIGNS.items():
        sizes = sign * imbalance * shown
        worst = np.argsort(-sizes, kind="stable")[: min(MOST_MARKED, (sizes > 0).sum())]
        style: dict[str, Any] = {"marker": marker, "color": colour, "alpha": 0.8, "zorder": 2}
        east, north = positions[worst].T
        axes.scatter(east, north, 25 + 275 * sizes[worst] / largest, edgecolors="white", **style)
        entries += [(Line2D([], [], markersize=8, linestyle="none", **style), label)] if len(worst) else []
        named |= {station: f": {sizes[station]:,} {words}" for station in worst[:MOST_NAMED].tolist()}
    if shown.sum() < 5:
        named |= dict.fromkeys(np.flatnonzero(shown & (imbalance == 0)).tolist(), ": in balance")
    return entries, named


def _draw_flows(axes: Axes, flows: pd.Series, positions: Floats) -> Entries:
    """Draw a curved arrow for each flow, thicker where more vehicles are moved."""
    for (origin, destination), vehicles in zip(flows.index, flows, strict=True):
        arrow = FancyArrowPatch(
            positions[origin], positions[destination], arrowstyle="-|>", connectionstyle="arc3,rad=0.18"
        )
        width = 0.6 + 1.8 * vehicles / max(flows.max(), 3)
        arrow.set(mutation_scale=12, linewidth=width, color=INK, alpha=0.8, zorder=3, in_layout=False)
        axes.add_patch(arrow)
    line = Line2D([], [], marker=">", markevery=[-1], markersize=5, color=INK, linewidth=1.2)
    return [(line, f"{span(flows)} moved")] if len(flows) else []


def _draw_scale(axes: Axes, area: Area) -> None:
    """Draw a bar of a round length, and say where north is."""
    decade = 10 ** np.floor(np.log10(area.reach / 2))
    length = max(factor * decade for factor in (1, 2, 5) if factor * decade <= area.reach / 2 + 1e-9)
    x, y = area.centre - 0.95 * area.reach
    axes.plot([x, x + length], [y, y], color=INK, linewidth=2.5, solid_capstyle="butt")
    label = f"{length:,g} km" if length >= 1 else f"{1000 * length:g} m"
    axes.text(x + length + 0.03 * area.reach, y, f"{label}, north is up", va="center", size=9)


def _mark_close_ups(axes: Axes, area: Area, areas: Mapping[str, Area]) -> None:
    for letter, (centre, reach) in areas.items():
        reach = max(reach, area.reach / 30)
        corner = (centre[0] - reach, centre[1] - reach)
        axes.add_patch(Rectangle(corner, 2 * reach, 2 * reach, fill=False, edgecolor=GREY, zorder=5))
        side = -1 if centre[0] > area.centre[0] else 1
        x = centre[0] + side * (reach + area.reach / 16)
        tag = axes.text(x, centre[1], letter, ha="center", va="center", size=12, weight="bold", zorder=6)
        tag.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 1})


def _number_stations(axes: Axes, places: Mapping[int, Floats], area: Area) -> None:
    """Put a numbered tag beside each place, in the direction with most room."""
    points = {rank: (place - area.centre) / area.reach * MAP_POINTS / 2 for rank, place in places.items()}
    angles = np.radians(np.arange(45, 405, 30))
    offsets = np.concatenate(
        [length * np.column_stack([np.cos(angles), np.sin(angles)]) for length in (18, 32)]
    )
    taken = list(points.values())
    for rank, point in points.items():
        spots = point + offsets
        room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1).clip(max=17.5)
        best = int(np.where((np.abs(spots) < MAP_POINTS / 2 - 24).all(axis=1), room, -1).argmax())
        taken.append(spots[best])
        axes.annotate(
            str(rank),
            (places[rank][0], places[rank][1]),
            (offsets[best, 0], offsets[best, 1]),
            textcoords="offset points",
            ha="center",
            va="center",
            color="white",
            size=9.5,
            weight="bold",
            bbox={"boxstyle": "circle,pad=0.18", "facecolor": INK, "edgecolor": "white", "linewidth": 0.6},
            arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0},
            zorder=7,
            in_layout=False,
        )

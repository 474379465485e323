"""Maps of a plan: stations, declined requests and relocations, drawn from coordinates alone."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from carshare.common.arrays import Floats
from carshare.report.figures.areas import Area, crowded_areas, positions_km
from carshare.report.figures.style import BLUE, GREY, INK, ORANGE, Entries, ReportFigure, add_legend, prepare
from carshare.report.plans import PlannedCell

MAP_POINTS = 270  # About the width of the axes.
CIRCLES: dict[str, Any] = {"facecolor": (ORANGE, 0.6), "edgecolor": "#9a6400", "linewidth": 0.6}


def plan_maps(plan: PlannedCell) -> dict[str, Figure]:
    """Draw the whole area as `map`, and close-ups as `map-A` and so on; nothing without coordinates."""
    positions = positions_km(plan.instance.stations)
    if positions is None:
        return {}
    close_ups = dict(zip(ascii_uppercase, crowded_areas(positions), strict=False))
    maps = {"map": _draw_map(plan, positions, Area.around(positions), close_ups)}
    return maps | {
        f"map-{letter}": _draw_map(plan, positions, area, {}) for letter, area in close_ups.items()
    }


def _draw_map(plan: PlannedCell, positions: Floats, area: Area, close_ups: Mapping[str, Area]) -> Figure:
    figure = ReportFigure()
    prepare(axes := figure.add_subplot(), "West to east (km)", "South to north (km)", 4.85)
    low, high = area.centre - area.reach, area.centre + area.reach
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.spines[:].set(visible=True, color="#c3cad2")
    shown = area.holds(positions)
    crowding = min(1.0, max(0.25, 60 / shown.sum()))
    east, north = positions[shown].T
    axes.scatter(east, north, 9 * crowding**0.5, INK, linewidths=0, zorder=4)

    # One scale holds for a plan's maps, so that circles can be compared between them.
    most = max(1, int(plan.unserved.max()))
    largest = min(300 * crowding, 70 * most)
    sizes = largest * plan.unserved / most
    axes.scatter(east, north, sizes[shown], zorder=2, **CIRCLES)
    _draw_relocations(axes, plan, positions, area)
    _mark_close_ups(axes, area, close_ups)
    for close_up in close_ups.values():
        shown &= ~close_up.holds(positions)
    ranked = [(rank, station) for rank, station in enumerate(plan.most_unserved(), 1) if shown[station]]
    _number_stations(axes, {rank: positions[station] for rank, station in ranked}, area)

    entries: Entries = [
        (Line2D([], [], marker="o", markersize=3, color=INK, linestyle="none"), "Station"),
        (Line2D([], [], marker=">", markersize=5, color=BLUE, linewidth=1), "Relocation"),
    ]
    if plan.unserved.any():
        entries.append((axes.scatter([], [], largest, **CIRCLES), f"{most:,} unserved"))
    add_legend(axes, entries, 3)
    return figure


def _draw_relocations(axes: Axes, plan: PlannedCell, positions: Floats, area: Area) -> None:
    """Draw an arrow for each pair of stations, darker where more vehicles are moved."""
    pairs = plan.relocations[["origin", "destination"]].to_numpy(np.int64)
    pairs, counts = np.unique(pairs, axis=0, return_counts=True)
    start, end = positions[pairs[:, 0]], positions[pairs[:, 1]]
    seen = (area.holds(start) | area.holds(end)) & (np.hypot(*(end - start).T) > 0)
    faint = float(np.clip(4.5 / max(1, seen.sum()) ** 0.5, 0.12, 0.8))
    thickness = np.minimum(counts, 4)
    for count in np.unique(thickness[seen]):
        chosen, width = seen & (thickness == count), 0.002 + 0.0018 * count
        axes.quiver(
            *start[chosen].T,
            *(end - start)[chosen].T,
            color=(BLUE, max(faint, (count - 1) / 3.5)),
            angles="xy",
            scale_units="xy",
            scale=1,
            width=width,
            headwidth=0.014 / width + 1.5,
            headlength=0.022 / width + 1,
            headaxislength=0.019 / width + 1,
            zorder=3,
        )


def _mark_close_ups(axes: Axes, area: Area, close_ups: Mapping[str, Area]) -> None:
    for letter, (centre, reach) in close_ups.items():
        reach = max(reach, area.reach / 14)
        corner = (centre[0] - reach, centre[1] - reach)
        axes.add_patch(Rectangle(corner, 2 * reach, 2 * reach, fill=False, edgecolor=GREY, zorder=5))
        side = -1 if centre[0] > area.centre[0] else 1
        x = centre[0] + side * (reach + area.reach / 16)
        axes.text(x, centre[1], letter, ha="center", va="center", size=12, weight="bold", zorder=6)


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
        best = int(np.where((np.abs(spots) < MAP_POINTS / 2 - 10).all(axis=1), room, -1).argmax())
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

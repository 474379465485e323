"""Maps of a plan: where vehicles run out and pile up, and the largest flows of relocations."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle

from carshare.common.arrays import Bools, Floats, Ints
from carshare.report.figures.areas import Area, close_ups, positions_km, sketch_positions
from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import LegendEntry, add_legend, remark
from carshare.report.figures.style import BLUE, GREY, INK, RED, WIDTH, ReportFigure, set_height
from carshare.report.plans import PlannedCell
from carshare.report.words import counted, span

MAP_POINTS = 300  # About the width of the axes.
# On one map, this many stations get a triangle, and this many a footnote, for each kind of imbalance.
MOST_MARKED = 12
MOST_NAMED = 2
MOST_FLOWS = 5


class Imbalance(NamedTuple):
    """How one sign of a station's `imbalance` is shown. `words` follow the number of vehicles."""

    sign: int
    marker: str
    colour: str
    label: str
    words: str


IMBALANCES = (
    Imbalance(sign=-1, marker="v", colour=RED, label="Runs out", words="short"),
    Imbalance(sign=1, marker="^", colour=BLUE, label="Piles up", words="too many"),
)


class Footnote(NamedTuple):
    """A line under a map: the `tag` that the map shows, a station's name, and the words after it."""

    tag: str
    station: int
    after_name: str


def plan_maps(plan: PlannedCell) -> dict[str, Figure]:
    """Draw the whole area as `map`, and its towns or crowded parts as `map-A` and so on.

    Stations without any coordinates get a `sketch` instead.
    """
    positions = positions_km(plan.instance.stations)
    if positions is None:
        positions = sketch_positions(plan.instance)
        return {"sketch": _draw_map(plan, positions, Area.around(1.2 * positions), {}, to_scale=False)}
    lettered = dict(zip(ascii_uppercase, close_ups(plan.instance.stations, positions), strict=False))
    maps = {"map": _draw_map(plan, positions, Area.around(positions), lettered, to_scale=True)}
    for letter, area in lettered.items():
        maps[f"map-{letter}"] = _draw_map(plan, positions, area, {}, to_scale=True)
    return maps


def _draw_map(
    plan: PlannedCell, positions: Floats, area: Area, lettered: Mapping[str, Area], *, to_scale: bool
) -> Figure:
    """Draw an area. Each `lettered` part has a map of its own, and its busiest station stands for it."""
    figure = ReportFigure()
    axes = figure.add_subplot()
    frame_map(axes, area)
    on_map = area.holds(positions)
    x, y = positions[on_map].T
    dots = axes.scatter(x, y, s=12 if on_map.sum() < 150 else 4, c="#98a3af", linewidths=0)

    footnotes = []
    # Both are by station: the station that stands for it in flows, and whether it is shown as itself.
    counted_as = np.arange(len(positions))
    shown_alone = on_map.copy()
    for letter, close_up in lettered.items():
        inside = close_up.holds(positions)
        busiest = int(np.where(inside, plan.stations["requests"], -1).argmax())
        counted_as[inside] = busiest
        shown_alone[inside] = False
        footnotes.append(Footnote(letter, busiest, f" and {counted(inside.sum() - 1, 'more station')}"))
        _mark_close_up(axes, close_up, letter, within=area)

    imbalance = plan.stations["imbalance"].to_numpy()
    triangles = _mark_imbalances(axes, imbalance, shown_alone, positions)
    numbered = _station_footnotes(imbalance, shown_alone)
    tag_stations(axes, numbered, positions, area)
    footnotes += numbered
    write_footnotes(axes, footnotes, plan.instance.stations.labels)
    arrows = _draw_flows(axes, _largest_flows(plan.flows, on_map, counted_as), positions)
    if to_scale:
        draw_scale(axes, area)

    key = []
    if triangles:
        key.append(remark("Triangles: if all were served and nothing relocated"))
    if arrows:
        key.append(remark("Arrows: the plan's largest flows of relocations"))
    if lettered:
        key.append(LegendEntry(Patch(fill=False, edgecolor=GREY), "Has a map of its own"))
    if not to_scale:
        key.append(remark("A sketch from driving times, not to scale"))
    add_legend(axes, [LegendEntry(dots, "Station"), *triangles, *arrows], columns=4, key=key)
    return figure


def frame_map(axes: Axes, area: Area) -> None:
    """Make a pair of axes show an area, to scale and without ticks."""
    west, south = area.centre - area.half_side
    east, north = area.centre + area.half_side
    axes.set(aspect="equal", anchor="N", xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color="#c3cad2")


def _worst_stations(imbalance: Ints, shown: Bools, *, sign: int) -> Ints:
    """List the shown stations whose imbalance has this sign, the largest first."""
    sizes = np.where(shown, sign * imbalance, 0)
    return np.argsort(-sizes, kind="stable")[: (sizes > 0).sum()]


def _mark_imbalances(axes: Axes, imbalance: Ints, shown: Bools, positions: Floats) -> list[LegendEntry]:
    """Draw a triangle on the worst stations of each kind, larger where more vehicles are concerned."""
    entries = []
    largest = max(np.abs(imbalance).max(), 4)  # One scale holds for all of a plan's maps.
    for kind in IMBALANCES:
        worst = _worst_stations(imbalance, shown, sign=kind.sign)[:MOST_MARKED]
        style: dict[str, Any] = {"marker": kind.marker, "color": kind.colour, "alpha": 0.8, "zorder": 2}
        sizes = 25 + 275 * np.abs(imbalance[worst]) / largest
        x, y = positions[worst].T
        axes.scatter(x, y, s=sizes, edgecolors="white", **style)
        if len(worst):
            entries.append(LegendEntry(Line2D([], [], markersize=8, linestyle="none", **style), kind.label))
    return entries


def _station_footnotes(imbalance: Ints, shown: Bools) -> list[Footnote]:
    """Number the worst stations of each kind. On a map of very few, number those in balance too."""
    words = {}
    for kind in IMBALANCES:
        for station in _worst_stations(imbalance, shown, sign=kind.sign)[:MOST_NAMED]:
            words[int(station)] = f": {abs(imbalance[station]):,} {kind.words}"
    if shown.sum() < 5:
        for station in np.flatnonzero(shown & (imbalance == 0)):
            words[int(station)] = ": in balance"
    return [Footnote(str(number), station, words[station]) for number, station in enumerate(words, 1)]


def write_footnotes(axes: Axes, footnotes: Sequence[Footnote], names: Sequence[str]) -> None:
    """Write the footnotes under a map, and make its figure tall enough for them."""
    lines = []
    for footnote in footnotes:
        on_one_line = " ".join(names[footnote.station].split())
        name = fitted(on_one_line, WIDTH - 0.5 - 0.07 * len(footnote.after_name))
        lines.append(f"{footnote.tag}. {name}{footnote.after_name}")
    axes.set_xlabel("\n".join(lines), loc="left", multialignment="left", linespacing=1.5, size=9.5)
    set_height(axes, WIDTH + 0.35 + 0.22 * len(footnotes))


def _largest_flows(flows: pd.DataFrame, on_map: Bools, counted_as: Ints) -> pd.Series:
    """Give the vehicles of the largest flows within the map, by the stations that stand for their ends."""
    flows = flows[on_map[flows["origin"]] & on_map[flows["destination"]]]
    flows = flows.assign(origin=counted_as[flows["origin"]], destination=counted_as[flows["destination"]])
    flows = flows[flows["origin"] != flows["destination"]]
    return flows.groupby(["origin", "destination"], sort=False)["vehicles"].sum().nlargest(MOST_FLOWS)


def _draw_flows(axes: Axes, flows: pd.Series, positions: Floats) -> list[LegendEntry]:
    """Draw a curved arrow for each flow, thicker where more vehicles are moved."""
    if flows.empty:
        return []
    for (origin, destination), vehicles in zip(flows.index, flows, strict=True):
        arrow = FancyArrowPatch(
            positions[origin], positions[destination], arrowstyle="-|>", connectionstyle="arc3,rad=0.18"
        )
        width = 0.6 + 1.8 * vehicles / max(flows.max(), 3)
        arrow.set(mutation_scale=12, linewidth=width, color=INK, alpha=0.8, zorder=3, in_layout=False)
        axes.add_patch(arrow)
    line = Line2D([], [], marker=">", markevery=[-1], markersize=5, color=INK, linewidth=1.2)
    return [LegendEntry(line, f"{span(flows)} moved")]


def draw_scale(axes: Axes, area: Area) -> None:
    """Draw a bar of a round length, and say where north is."""
    longest = area.half_side / 2
    decade = 10 ** np.floor(np.log10(longest))
    length = max(factor * decade for factor in (1, 2, 5) if factor * decade <= longest + 1e-9)
    x, y = area.centre - 0.95 * area.half_side
    axes.plot([x, x + length], [y, y], color=INK, linewidth=2.5, solid_capstyle="butt")
    label = f"{length:,g} km" if length >= 1 else f"{1000 * length:g} m"
    axes.text(x + length + 0.03 * area.half_side, y, f"{label}, north is up", va="center", size=9)


def _mark_close_up(axes: Axes, close_up: Area, letter: str, *, within: Area) -> None:
    """Draw a square that is large enough to see, with its letter on the side towards the map's middle."""
    x, y = close_up.centre
    half_side = max(close_up.half_side, within.half_side / 30)
    corner = (x - half_side, y - half_side)
    axes.add_patch(Rectangle(corner, 2 * half_side, 2 * half_side, fill=False, edgecolor=GREY, zorder=5))
    middle_x, _ = within.centre
    distance = half_side + within.half_side / 16
    letter_x = x - distance if x > middle_x else x + distance
    tag = axes.text(letter_x, y, letter, ha="center", va="center", size=12, weight="bold", zorder=6)
    tag.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 1})


def tag_stations(axes: Axes, footnotes: Sequence[Footnote], positions: Floats, area: Area) -> None:
    """Put each footnote's tag beside its station, in the direction with most room."""
    # These positions are in typographic points from the middle of the map, as a tag's size is.
    in_points = (positions - area.centre) / area.half_side * MAP_POINTS / 2
    angles = np.radians(np.arange(45, 405, 30))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.concatenate([18 * directions, 32 * directions])
    occupied = [in_points[footnote.station] for footnote in footnotes]
    for footnote in footnotes:
        spots = in_points[footnote.station] + offsets
        to_nearest_occupied = np.linalg.norm(spots[:, None] - np.array(occupied), axis=2).min(axis=1)
        # Any room beyond a tag's width is as good, so the first such spot wins, which is the nearest.
        room = to_nearest_occupied.clip(max=17.5)
        is_on_map = (np.abs(spots) < MAP_POINTS / 2 - 24).all(axis=1)
        best = int(np.where(is_on_map, room, -1).argmax())
        occupied.append(spots[best])
        axes.annotate(
            footnote.tag,
            xy=tuple(positions[footnote.station]),
            xytext=tuple(offsets[best]),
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

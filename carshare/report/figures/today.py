"""Where and when today's service loses requests."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from carshare.common.arrays import Floats
from carshare.model.instance import Stations
from carshare.model.towns import towns
from carshare.report.figures.areas import Area, positions_km
from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import LegendEntry, add_legend, remark
from carshare.report.figures.maps import Footnote, draw_scale, frame_map, tag_stations, write_footnotes
from carshare.report.figures.style import GREY, RED, SKY, WIDTH, label_axes, set_height
from carshare.report.figures.ticks import clock_ticks
from carshare.report.results import Results
from carshare.report.today import lost_requests
from carshare.report.words import number, percent
from carshare.today.result import History

MOST_NAMED = 3
MOST_BARS = 8
LARGEST_CIRCLE = 420  # In square points.
CAUSES = {"no_vehicle": ("No vehicle to take", RED), "no_place": ("No place to return it", SKY)}
NO_ESTIMATE = "These files cannot show the lost requests"


def lost_by_hour(axes: Axes, results: Results) -> None:
    """Stack the lost requests of each hour, by their cause."""
    history = results.history
    assert history is not None
    label_axes(axes, y="Requests lost in the hour, on a mean day")
    set_height(axes, 4.5)
    hours = np.array([row.hour for row in history.hours], int)
    below = np.zeros(24)
    series = []
    for cause, (label, colour) in CAUSES.items():
        totals = np.bincount(hours, [getattr(row, cause) or 0 for row in history.hours], minlength=24)
        above = below + totals / max(1, history.today.days)
        area = axes.stairs(above, np.arange(25), baseline=below, fill=True, color=colour, linewidth=0)
        series.append(LegendEntry(area, label))
        below = above
    axes.set_ylim(0, 1.05 * below.max() or 1)
    clock_ticks(axes, 24)
    add_legend(axes, series, columns=2)
    if history.today.requests is None:
        axes.set_title(NO_ESTIMATE, size=10)


def lost_map(axes: Axes, results: Results) -> None:
    """Map the requests that each station loses. Stations without coordinates get bars instead."""
    history = results.history
    assert history is not None
    stations = _stations_of(history)
    lost = np.array([lost_requests(station) for station in history.stations]) / max(1, history.today.days)
    positions = positions_km(stations)
    if positions is None:
        _draw_bars(axes, stations, lost)
    else:
        _draw_circles(axes, stations, lost, positions)
    if history.today.requests is None:
        axes.set_title(NO_ESTIMATE, size=10)


def _stations_of(history: History) -> Stations:
    rows = history.stations
    return Stations(
        ids=tuple(row.station for row in rows),
        capacity=np.zeros(len(rows), int),
        names=tuple(row.name or row.station for row in rows),
        coordinates=np.array([(row.lon, row.lat) for row in rows], float),
        geographic=True,
    )


def _draw_bars(axes: Axes, stations: Stations, lost: Floats) -> None:
    worst = np.argsort(-lost, kind="stable")[:MOST_BARS]
    label_axes(axes, x="Requests lost on a mean day")
    axes.barh(range(len(worst)), lost[worst], height=0.6, color=RED)
    axes.set_yticks(range(len(worst)), [fitted(stations.labels[station], WIDTH / 2.5) for station in worst])
    axes.set_xlim(0, 1.05 * lost.max(initial=0) or 1)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)


def _draw_circles(axes: Axes, stations: Stations, lost: Floats, positions: Floats) -> None:
    """Draw the town that loses most, since far-flung towns would each shrink to a spot."""
    town_of_station = towns(stations)
    located = town_of_station >= 0
    lost_by_town = np.bincount(town_of_station[located], lost[located])
    shown = town_of_station == lost_by_town.argmax()
    area = Area.around(positions[shown])
    frame_map(axes, area)
    x, y = positions[shown].T
    dots = axes.scatter(x, y, s=8, color=GREY, linewidths=0)
    most = lost[shown].max()
    axes.scatter(x, y, s=LARGEST_CIRCLE * lost[shown] / (most or 1), color=RED, alpha=0.5, edgecolors="white")

    worst = [station for station in np.argsort(-lost, kind="stable") if shown[station] and lost[station] > 0]
    footnotes = [
        Footnote(str(rank), int(station), f": {number(lost[station], 1)} a day")
        for rank, station in enumerate(worst[:MOST_NAMED], 1)
    ]
    tag_stations(axes, footnotes, positions, area)
    write_footnotes(axes, footnotes, stations.labels)
    draw_scale(axes, area)

    circle = Line2D([], [], marker="o", linestyle="none", color=RED, alpha=0.5, markersize=10)
    key = []
    if not shown.all():
        share = f" and {percent(lost[shown].sum() / lost.sum(), 0)} of the loss" if lost.any() else ""
        key.append(remark(f"This part has {shown.sum():,} of {len(shown):,} stations{share}"))
    series = [LegendEntry(dots, "Station"), LegendEntry(circle, "Requests lost (by area)")]
    add_legend(axes, series, columns=2, key=key)

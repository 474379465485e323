"""Live service across a sweep."""

from collections.abc import Sequence
from itertools import cycle
from numbers import Real
from typing import Any

from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import LABEL_INCHES, LegendEntry, add_legend, remark
from carshare.report.figures.style import (
    DASHED_LINE,
    MARKERS,
    ReportFigure,
    label_axes,
    ordered_colours,
    pick_evenly,
)
from carshare.report.live_sweep import LivePoint, live_sweep, name_value, name_values
from carshare.report.results import Results

MOST_CURVES = 6
MOST_TICKS = 7
TICK_INCHES = 0.9


def live_sweep_figure(points: Sequence[Results], *, key: str) -> ReportFigure:
    """Plot the share served live against `key`, with a curve for each value of the next key.

    Further keys keep their reference values.
    """
    figure = ReportFigure()
    axes = figure.add_subplot()
    label_axes(axes, x=key, y="Requests served live (%)")
    sweep = live_sweep(points)
    if sweep is None:
        add_legend(axes, key=[remark("This source has too few days to be simulated")])
        return figure

    reference = sweep.reference.values
    curve_key, *held_keys = [other for other in reference if other != key] or [key]
    has_curves = curve_key != key
    held = {other: reference[other] for other in held_keys}
    shown = [point for point in sweep.points if all(point.values[other] == held[other] for other in held)]
    values = _distinct(shown, key)
    is_numeric = all(isinstance(value, Real) for value in values)
    positions = values if is_numeric else list(range(len(values)))

    curves = pick_evenly(_distinct(shown, curve_key), MOST_CURVES) if has_curves else [None]
    series = []
    for curve, colour, marker in zip(curves, ordered_colours(len(curves)), cycle(MARKERS)):
        own = [point for point in shown if not has_curves or point.values[curve_key] == curve]
        marks = sorted((positions[values.index(point.values[key])], 100 * point.share) for point in own)
        has_no_batteries = has_curves and curve_key == "range_km" and curve is None
        style = DASHED_LINE if has_no_batteries else {"color": colour, "marker": marker}
        (line,) = axes.plot(*zip(*marks, strict=True), **style)
        series.append(LegendEntry(line, fitted(name_value(curve_key, curve), LABEL_INCHES)))

    if not is_numeric or len(values) <= MOST_TICKS:
        ticks = pick_evenly(range(len(values)), MOST_TICKS)
        texts = [fitted(name_value(key, values[tick]), TICK_INCHES) for tick in ticks]
        axes.set_xticks([positions[tick] for tick in ticks], texts)
    conditions = [*sweep.conditions, *([f"With {name_values(held)}"] if held else [])]
    add_legend(axes, series if has_curves else [], columns=6, title=curve_key, key=[*map(remark, conditions)])
    return figure


def _distinct(points: Sequence[LivePoint], key: str) -> list[Any]:
    """List a key's values: the numbers in their order, and then the others as the config has them."""
    values = list(dict.fromkeys(point.values[key] for point in points))
    numbers = sorted(value for value in values if isinstance(value, Real))
    return [*numbers, *(value for value in values if not isinstance(value, Real))]

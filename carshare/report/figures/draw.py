"""Drawing the figures of a study or of a plan into a folder."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import pandas as pd
from matplotlib.axes import Axes

from carshare.report.figures import crews, day, heat_maps, live, options, places, service, strategies, today
from carshare.report.figures.figure_kind import LIVE_SHARE, FigureKind
from carshare.report.figures.fonts import choose_fonts
from carshare.report.figures.live_sweep import live_sweep_figure
from carshare.report.figures.maps import plan_maps
from carshare.report.figures.selection import StudyFigure
from carshare.report.figures.style import STYLE, FigureContext, ReportFigure, save_figure
from carshare.report.figures.style_file import read_style
from carshare.report.figures.sweeps import sweep_figure
from carshare.report.geojson import write_geojson
from carshare.report.measures import baseline_rows
from carshare.report.plans import PlannedCell
from carshare.report.results import Results, headline_of, with_live_service
from carshare.report.sweep import sweeps

# The modules that a figure's `drawn_by` may name. They are imported here so that the code's digest sees them.
MODULES = {
    "crews": crews,
    "day": day,
    "heat_maps": heat_maps,
    "live": live,
    "options": options,
    "places": places,
    "service": service,
    "strategies": strategies,
    "today": today,
}


def draw_study(groups: Sequence[Results], figures: Iterable[StudyFigure], folder: Path) -> dict[str, str]:
    """Write a study's figures, and return each as SVG, by its name."""
    results = headline_of(groups)
    users_texts = [*results.strategy_labels, *(str(each.group.point) for each in groups)]
    users_texts += [each.scope for each in groups if not each.is_whole_study]
    if results.settings.prices:
        users_texts.append(results.settings.prices.currency)
    if results.history:
        users_texts += [station.name or station.station for station in results.history.stations]
    if results.places:
        users_texts += [station.name for station in results.places.shown.changes]
    style = results.settings.style
    with _styled(users_texts, Path(style) if style else None):
        return {
            figure.name: save_figure(draw_figure(figure, groups), folder, figure.name) for figure in figures
        }


def draw_figure(figure: StudyFigure, groups: Sequence[Results]) -> ReportFigure:
    """Draw one of a study's figures."""
    kind = figure.kind
    results = headline_of(groups)
    if kind.sweep_measure:
        points = sweeps(groups)[figure.source]
        if kind.sweep_measure == LIVE_SHARE:
            return live_sweep_figure(points, key=figure.swept_key)
        return sweep_figure(points, key=figure.swept_key, measure=kind.sweep_measure, headline=results)
    if kind.name == "live_charge":
        # The headline of a sweep may be the point without batteries.
        groups = [each for each in groups if each.live_rules.has_batteries]
    if kind.section == "live":
        results = with_live_service(groups) or results
    drawn = ReportFigure()
    axes = drawn.add_subplot()
    if kind.columns and kind.columns.by:
        draw_from_solves(axes, kind, results.reported_solves, FigureContext.of(results), by=kind.columns.by)
    else:
        _function_of(kind)(axes, results)
    return drawn


def draw_from_solves(
    axes: Axes, kind: FigureKind, solves: pd.DataFrame, context: FigureContext, *, by: str
) -> None:
    """Draw a figure that needs only the solves of one model."""
    _function_of(kind)(axes, rows_shown(kind, solves, by=by), context, by=by)


def rows_shown(kind: FigureKind, solves: pd.DataFrame, *, by: str) -> pd.DataFrame:
    """Keep the baseline's solves, unless the figure compares strategies."""
    assert kind.columns is not None
    return solves if "strategy" in (*kind.columns.shown, by) else baseline_rows(solves)


def draw_plan(plan: PlannedCell, folder: Path, style: Path | None = None) -> dict[str, str]:
    """Write a plan's figures and its GeoJSON, and return each figure as SVG."""
    write_geojson(plan, folder / f"{plan.key}.map.geojson")
    with _styled(plan.instance.stations.labels, style):
        figures = plan_maps(plan)
        figures["fleet"] = ReportFigure()
        day.fleet_day(figures["fleet"].add_subplot(), plan)
        if len(plan.driver_spans()):
            figures["drivers"] = ReportFigure()
            crews.drivers_day(figures["drivers"].add_subplot(), plan)
        return {name: save_figure(figure, folder, f"{plan.key}.{name}") for name, figure in figures.items()}


def _function_of(kind: FigureKind) -> Callable[..., None]:
    module, name = kind.drawn_by.split(".")
    function: Callable[..., None] = getattr(MODULES[module], name)
    return function


@contextmanager
def _styled(users_texts: Iterable[str], style_file: Path | None) -> Iterator[None]:
    """Apply the report's style and then the user's, with fonts that have the letters of the users' names."""
    fonts = choose_fonts(users_texts)
    if fonts.missing_letters:
        print(
            f"No installed font has the letters {fonts.missing_letters!a}, so the PNG and PDF figures show "
            "boxes for them. Install one that has, such as Noto Sans, delete the figures and run again.",
            file=sys.stderr,
        )
    style = STYLE | {"font.family": fonts.families}
    if style_file:
        style |= read_style(style_file)
        # Letters that the user's font lacks still come from ours.
        style["font.family"] = list(dict.fromkeys([*style["font.family"], *fonts.families]))
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield

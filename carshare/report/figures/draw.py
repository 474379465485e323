"""Drawing the figures of a study or of a plan into a folder."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, product
from pathlib import Path

import matplotlib.style

from carshare.report.figures import crews, day, heat_maps, live, service, strategies
from carshare.report.figures.fonts import font_families
from carshare.report.figures.maps import plan_maps
from carshare.report.figures.style import STYLE, Context, ReportFigure, save_figure
from carshare.report.figures.sweeps import sweep_figure
from carshare.report.geojson import write_geojson
from carshare.report.measures import at_cell, first_of
from carshare.report.names import sweep_figure_name, sweep_measures
from carshare.report.paper import MODEL_TABLES, PRINTED
from carshare.report.plans import PlannedCell
from carshare.report.results import Results, headline_of, simulated
from carshare.report.sweep import sweep_table, sweeps
from carshare.report.tables import density

# Each takes an Axes, the solves of one model, and a Context.
GRID_FIGURES: dict[str, Callable[..., None]] = {
    "service_curves": service.service_curves,
    "service_heat_map": heat_maps.service_heat_map,
    "vehicle_worth": service.vehicle_worth,
    "relocation_worth": service.relocation_worth,
    "strategy_loss": strategies.strategy_loss,
    "profit": heat_maps.profit,
}


def study_figure(name: str, results: Results) -> ReportFigure:
    """Draw one of a study's figures."""
    printed = PRINTED[MODEL_TABLES[results.main["model"].iloc[0]]]["mean_distance_percent"][1:]
    words = (results.per_period, results.noun, results.labels)
    context, figure = Context(results.settings, *words, printed if results.paper else ()), ReportFigure()
    if name == "demand_profile":
        day.demand_profile(figure.add_subplot(), results.outlines, context)
    elif name == "crew_size":
        crews.crew_size(figure.add_subplot(), results, context)
    elif name == "solver_time":
        strategies.solver_time(figure.add_subplot(), results.solves, density(results.graphs)["arcs"])
    else:
        solves = results.main if name == "strategy_loss" else first_of(results.main)
        GRID_FIGURES[name](figure.add_subplot(), solves, context)
    return figure


def live_figures(results: Results | None) -> Iterator[tuple[str, ReportFigure]]:
    """Draw the figures of live service, if any was simulated."""
    if results is None:
        return
    for draw in (live.live_service, live.live_relocations):
        figure = ReportFigure()
        draw(figure.add_subplot(), results, Context(results.settings, results.per_period))
        yield draw.__name__, figure


def sweep_figures(groups: Sequence[Results]) -> Iterator[tuple[str, ReportFigure]]:
    """Draw every sweep's figures: shares in the headline's cell, and losses as a mean over all cells."""
    results, sources = headline_of(groups), sweeps(groups)
    context = Context(results.settings)
    for number, points in enumerate(sources.values()):
        table, reference = sweep_table(points), headline_of(points).group.point
        for key, measure in product(reference, sweep_measures(len(results.strategies))):
            rows = table[table["max_vehicles"].isna()] if measure == "loss" else at_cell(table, results.near)
            rows = first_of(rows) if measure == "share_change" else rows
            yield (
                sweep_figure_name(measure, key, number),
                sweep_figure(rows, key, measure, context, reference),
            )


def draw_study(groups: Sequence[Results], names: Iterable[str], folder: Path) -> dict[str, str]:
    """Write the headline's named figures and of any sweep or live service, and return SVGs."""
    results = headline_of(groups)
    texts = [*results.labels, *(str(each.group.point) for each in groups)]
    with _styled([*texts, results.settings.prices.currency if results.settings.prices else ""]):
        named = ((name, study_figure(name, results)) for name in names)
        figures = chain(named, sweep_figures(groups), live_figures(simulated(groups)))
        return {name: save_figure(figure, folder, name) for name, figure in figures}


def draw_plan(plan: PlannedCell, folder: Path) -> dict[str, str]:
    """Write a plan's figures and its GeoJSON, and return each figure as SVG."""
    write_geojson(plan, folder / f"{plan.key}.map.geojson")
    with _styled(plan.instance.stations.labels):
        figures = plan_maps(plan) | {"fleet": ReportFigure()}
        day.fleet_day(figures["fleet"].add_subplot(), plan)
        if len(plan.driver_spans()):
            figures["drivers"] = ReportFigure()
            crews.drivers_day(figures["drivers"].add_subplot(), plan)
        return {name: save_figure(figure, folder, f"{plan.key}.{name}") for name, figure in figures.items()}


@contextmanager
def _styled(texts: Iterable[str]) -> Iterator[None]:
    """Apply the report's style, with fonts that have the letters of the users' `texts`."""
    families, missing = font_families(texts)
    if missing:
        print(
            f"No installed font has the letters {missing!a}, so the PNG and PDF figures show boxes for them. "
            "Install one that has, such as Noto Sans, delete the figures and run again.",
            file=sys.stderr,
        )
    with matplotlib.style.context(["default", STYLE, {"font.family": families}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield

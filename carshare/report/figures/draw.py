"""Drawing the figures of a study or of a plan into a folder."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style

from carshare.report.figures import day, heat_maps, service, strategies
from carshare.report.figures.fonts import font_families
from carshare.report.figures.maps import plan_maps
from carshare.report.figures.style import STYLE, Context, ReportFigure, save_figure
from carshare.report.measures import first_of
from carshare.report.paper import MODEL_TABLES, PRINTED
from carshare.report.plans import PlannedCell
from carshare.report.results import Results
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
    elif name == "solver_time":
        strategies.solver_time(figure.add_subplot(), results.solves, density(results.graphs)["arcs"])
    else:
        solves = results.main if name == "strategy_loss" else first_of(results.main)
        GRID_FIGURES[name](figure.add_subplot(), solves, context)
    return figure


def draw_study(results: Results, names: Iterable[str], folder: Path) -> dict[str, str]:
    """Write the named figures of a study, and return each as SVG."""
    prices = results.settings.prices
    with _styled([*results.labels, prices.currency if prices else ""]):
        return {name: save_figure(study_figure(name, results), folder, name) for name in names}


def draw_plan(plan: PlannedCell, folder: Path) -> dict[str, str]:
    """Write the maps and the fleet's day of a plan, and return each as SVG."""
    with _styled([]):
        figures = plan_maps(plan) | {"fleet": ReportFigure()}
        day.fleet_day(figures["fleet"].add_subplot(), plan)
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

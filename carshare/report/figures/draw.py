"""Drawing every figure of a study or of its plans into the results folder."""

import json
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from carshare.io.files import write_text
from carshare.report import catalogue
from carshare.report.figures import day, heat_maps, service, strategies
from carshare.report.figures.fonts import font_families
from carshare.report.figures.maps import plan_maps
from carshare.report.figures.style import STYLE, save_figure
from carshare.report.plans import PlannedCell
from carshare.report.results import Results
from carshare.study.layout import Layout

STUDY_FIGURES: dict[str, Callable[[Results], Figure]] = {
    "service_curves": service.service_curves,
    "service_heat_map": heat_maps.service_heat_map,
    "vehicle_worth": service.vehicle_worth,
    "relocation_worth": service.relocation_worth,
    "strategy_loss": strategies.strategy_loss,
    "profit": heat_maps.profit,
    "demand_profile": day.demand_profile,
    "solver_time": strategies.solver_time,
}


def draw_study(root: Path) -> None:
    """Write the figures of the study in `root`, and remove those for which it has nothing to show."""
    results = Results(root)
    layout, names = results.layout, catalogue.figure_names(results.config)
    for name in STUDY_FIGURES.keys() - names:
        for ending in ("png", "pdf"):
            (layout.figures / f"{name}.{ending}").unlink(missing_ok=True)
    prices = results.config.report.prices
    families, missing = font_families([*results.strategy_names, prices.currency if prices else ""])
    if missing:
        print(
            f"No installed font has the letters {missing!a}, so the PNG and PDF figures show boxes for them. "
            "Install one that has, such as Noto Sans, delete the figures and run again.",
            file=sys.stderr,
        )
    with matplotlib.style.context(["default", STYLE, {"font.family": families}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        pictures = {name: save_figure(STUDY_FIGURES[name](results), layout.figures, name) for name in names}
    write_text(catalogue.page_pictures(layout, "study"), json.dumps(pictures))


def draw_plans(root: Path, *summaries: Path) -> None:
    """Write the maps and the fleet's day of each plan, given by its `plan.json`."""
    layout = Layout(root)
    target, pictures = catalogue.plan_figures(layout), {}
    with matplotlib.style.context(["default", STYLE]):
        for summary in summaries:
            plan = PlannedCell.read(layout, summary)
            figures = plan_maps(plan) | {"fleet": day.fleet_day(plan)}
            pictures[plan.key] = {
                name: save_figure(figure, target, f"{plan.key}.{name}") for name, figure in figures.items()
            }
    write_text(catalogue.page_pictures(layout, "plans"), json.dumps(pictures))

"""Which tables and figures a study gets. The Snakefile reads this, so it imports nothing heavy."""

from collections.abc import Iterable
from pathlib import Path

from carshare.planning.groups import Row, sweep_axes
from carshare.report.names import sweep_figure_name, sweep_measures
from carshare.report.paper import MODEL_TABLES
from carshare.sources.generator import GeneratorSettings
from carshare.study.config import StudyConfig
from carshare.study.layout import Layout


def table_names(config: StudyConfig) -> list[str]:
    """List the tables: the paper's Table 1, and its Table 2 or 3 for each model that was solved."""
    no_lp = config.strategies[0].build().shifts and config.method != "direct"
    models = [model for model in config.models if not (model == "lp" and no_lp)]
    return ["table1", *(name for model, name in MODEL_TABLES.items() if model in models)]


def figure_names(config: StudyConfig) -> list[str]:
    """List the figures for which the study has something to show."""
    wanted = {
        "service_curves": True,
        "service_heat_map": True,
        "vehicle_worth": len(config.budgets().vehicles) > 1,
        "relocation_worth": len(config.budgets().relocations) > 1,
        "strategy_loss": len(config.strategies) > 1,
        "profit": config.report.prices is not None,
        "crew_size": any(strategy.build().shifts for strategy in config.strategies),
        "demand_profile": True,
        "solver_time": True,
    }
    return [name for name, shown in wanted.items() if shown]


def sweep_figure_names(config: StudyConfig, instances: Iterable[Row]) -> list[str]:
    """List the figures of the sweeps, given the rows of `instances.parquet`."""
    axes = sweep_axes(instances)
    sources = list(dict.fromkeys(source for source, _ in axes))
    measures = sweep_measures(len(config.strategies))
    return [
        sweep_figure_name(measure, key, sources.index(source)) for source, key in axes for measure in measures
    ]


def plan_figures(layout: Layout) -> Path:
    """Return the folder of the plans' figures."""
    return layout.figures / "plans"


def page_pictures(layout: Layout, group: str) -> Path:
    """Return the file that hands the pictures of a group, `study` or `plans`, to the page."""
    return layout.root / "work" / f"{group}-pictures.json"


def is_paper_study(config: StudyConfig) -> bool:
    """Tell whether a study has the paper's 30 generated instances (of any seed), strategies and grid."""
    return _design(config) == _design(StudyConfig())


def _design(config: StudyConfig) -> object:
    series = [source.generate for source in config.instances]
    cities = {
        one and tuple(getattr(one, key) for key in GeneratorSettings.model_fields if key != "seed")
        for one in series
    }
    return (
        cities,
        sum(one.count for one in series if one),
        [strategy.build().describe() for strategy in config.strategies],
        set(config.relocations),
        set(config.vehicles),
    )

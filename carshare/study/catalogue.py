"""Which tables and figures a study gets. The Snakefile reads this, so it imports nothing heavy."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from carshare.answers.groups import Row, sweep_axes
from carshare.report.figures.figure_kind import FigureKind, StudyShape
from carshare.report.figures.selection import StudyFigure, figures_for
from carshare.report.paper import MODEL_TABLES
from carshare.sources.generator import GeneratorSettings
from carshare.study.config import StudyConfig
from carshare.study.layout import Layout


def table_names(config: StudyConfig) -> list[str]:
    """List the paper's tables of solves that the study gets: Table 2 for the LP, and Table 3 for the ILP."""
    models = set(config.models)
    # Distances need the baseline's rows, and only the direct method solves the LP of a strategy with shifts.
    if config.strategies[0].shifts and config.options.method != "direct":
        models.discard("lp")
    return [name for model, name in MODEL_TABLES.items() if model in models]


def study_figures(
    config: StudyConfig, instances: Iterable[Row], *, live: bool, options: bool = False, history: bool = False
) -> list[StudyFigure]:
    """List a study's figures, given the rows of `instances.parquet`.

    The flags say whether it has `live.parquet`, searches for options, and has the history of a trip log.
    """
    budgets = config.budgets()
    swept_keys = sweep_axes(instances)
    sweeps_range = any(key == "range_km" for _, key in swept_keys)
    shape = StudyShape(
        fleet_sizes=len(budgets.vehicles),
        relocation_budgets=len(budgets.relocations),
        strategies=len(config.strategies),
        maximises_profit=config.objective == "profit",
        has_prices=config.report.prices is not None,
        has_shifts=any(strategy.shifts for strategy in config.strategies),
        has_live_service=live,
        has_batteries=sweeps_range or bool(config.live and config.live.range_km),
        has_designs=config.design is not None,
        has_options=options,
        has_history=history,
        swept_keys=swept_keys,
    )
    return figures_for(shape)


def caption_file(folder: Path, kind: FigureKind) -> Path:
    """Return the file from which Snakemake's own report takes the caption of a kind of figure."""
    return folder / f"{kind.name}.rst"


def plan_figures(layout: Layout) -> Path:
    """Return the folder of the plans' figures."""
    return layout.figures / "plans"


def page_pictures(layout: Layout, group: str) -> Path:
    """Return the file that hands SVG pictures to the page. `group` is `study` or `plans`."""
    return layout.root / "work" / f"{group}-pictures.json"


def is_paper_study(config: StudyConfig) -> bool:
    """Tell whether a study has the paper's 30 generated instances (of any seed), strategies and grid."""
    paper = StudyConfig()
    return (
        config.objective == paper.objective
        and _generated_cities(config) == _generated_cities(paper)
        and _strategy_rules(config) == _strategy_rules(paper)
        and set(config.relocations) == set(paper.relocations)
        and set(config.vehicles) == set(paper.vehicles)
    )


def _generated_cities(config: StudyConfig) -> Counter[tuple[object, ...]] | None:
    """Count the cities by the generator's settings, apart from the seed. None if a source is no generator."""
    keys = [key for key in GeneratorSettings.model_fields if key != "seed"]
    cities: Counter[tuple[object, ...]] = Counter()
    for source in config.instances:
        if source.generate is None:
            return None
        cities[tuple(getattr(source.generate, key) for key in keys)] += source.generate.count
    return cities


def _strategy_rules(config: StudyConfig) -> list[str]:
    return [strategy.build().describe() for strategy in config.strategies]

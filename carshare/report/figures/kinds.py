"""The table of a study's figures.

The workflow's outputs, the drawing, the page, `carshare.plot` and Snakemake's own report all follow from
`FIGURE_KINDS`. The Snakefile imports this module, so it imports neither pandas nor matplotlib.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from carshare.model.live_rules import RULE_KEYS

# This measure of a sweep comes from `live.parquet`.
LIVE_SHARE = "live_share"
# The best case knows neither walking nor batteries, so it has no figure against these keys.
LIVE_ONLY_KEYS = (*RULE_KEYS, "chargers", "total_chargers")


@dataclass(frozen=True, kw_only=True)
class StudyShape:
    """What decides which figures a study gets.

    The first three fields are counts. `swept_keys` pairs each source with each key that it sweeps.
    """

    fleet_sizes: int
    relocation_budgets: int
    strategies: int
    maximises_profit: bool = False
    has_prices: bool
    has_shifts: bool
    has_live_service: bool
    has_batteries: bool
    has_designs: bool
    has_options: bool
    has_history: bool
    swept_keys: Sequence[tuple[str, str]]


@dataclass(frozen=True, kw_only=True)
class SolvesColumns:
    """How a figure uses a solves table.

    Parameters
    ----------
    shown
        The columns that it has on an axis, or averages on purpose. Unless `strategy` is one of these or is
        `by`, the figure gets only the baseline's rows.
    by
        The column that gives its curves or rows, unless the user names another. A sweep has no default.
    compared
        The column of which it needs two values or more. The word "by" here means the column in `by`.
    """

    shown: tuple[str, ...]
    by: str | None
    compared: str | None = None


class ProfitWording(NamedTuple):
    """What a figure is called in a study that maximises profit. The summary is its caption too."""

    heading: str
    summary: str


@dataclass(frozen=True, kw_only=True)
class FigureKind:
    """One entry of the table.

    Parameters
    ----------
    name
        The name of its files, and in `carshare.plot`.
    drawn_by
        Its function in this package, as `module.function`. If `columns` is given, the function takes the
        Axes, the solves, a `FigureContext` and `by`. Otherwise it takes the Axes and the `Results`. This is
        empty for the figure of a sweep, which `sweeps.py` draws.
    section
        The section of the page that shows it. There, figures stand in the order of the table.
    heading
        Its heading on the page.
    summary
        What it shows. This is its caption in Snakemake's own report.
    caption
        Its caption on the page, if that is not the summary. It is a Jinja template with the page's variables.
    wanted
        Whether a study gets it.
    columns
        Given for a figure that needs only a solves table. `carshare.plot` offers these.
    sweep_measure
        Given for a figure that is drawn once for each swept key: the measure of `sweep.csv` that it shows.
    shows_headline
        Whether it shows a cell or a policy that `answers.json` names, and so must wait for that file.
    for_profit
        Given for a figure that follows the objective: its wording where that is profit.
    """

    name: str
    drawn_by: str = ""
    section: Literal[
        "options", "today", "places", "live", "crews", "sweep", "evidence", "money", "data", "technical"
    ]
    heading: str
    summary: str
    caption: str | None = None
    wanted: Callable[[StudyShape], bool] = lambda _study: True
    columns: SolvesColumns | None = None
    sweep_measure: str | None = None
    shows_headline: bool = False
    for_profit: ProfitWording | None = None

    def worded(self, *, for_profit: bool) -> "FigureKind":
        """Return the entry with the heading and captions that fit a study's objective."""
        wording = self.for_profit
        if not (for_profit and wording):
            return self
        return replace(self, heading=wording.heading, summary=wording.summary, caption=None)


FIGURE_KINDS = (
    FigureKind(
        name="options",
        drawn_by="options.options",
        section="options",
        heading="Service against fleet, for each crew",
        summary="The share that each crew serves against the fleet, with today and the options marked.",
        caption="What each crew serves. The upright line is the star's range.",
        wanted=lambda study: study.has_options,
        shows_headline=True,
    ),
    FigureKind(
        name="lost_map",
        drawn_by="today.lost_map",
        section="today",
        heading="Where requests are lost",
        summary="The requests lost on a mean day, at the station where they would have started.",
        wanted=lambda study: study.has_history,
    ),
    FigureKind(
        name="lost_by_hour",
        drawn_by="today.lost_by_hour",
        section="today",
        heading="When requests are lost",
        summary="The estimate of the requests that found no vehicle at the origin, or no free place at the "
        "destination.",
        wanted=lambda study: study.has_history,
    ),
    FigureKind(
        name="service_curves",
        drawn_by="service.service_curves",
        section="evidence",
        heading="Service by fleet size",
        summary="The share of requests served against fleet size, by relocation budget. Shading is the range "
        "over instances.",
        caption="""
            The share of requests served
            {{- ", for five of the relocation budgets" if cells.max_relocations.nunique() > 5 }}.
            {% if several %}Shading runs from the worst {{ results.instance_noun }} to the best.{% endif %}
        """,
        columns=SolvesColumns(shown=("max_vehicles",), by="max_relocations"),
        for_profit=ProfitWording(
            heading="Profit by fleet size",
            summary="The most profit against the largest fleet allowed, by relocation budget. Any shading is "
            "the range over instances.",
        ),
    ),
    FigureKind(
        name="service_heat_map",
        drawn_by="heat_maps.service_heat_map",
        section="evidence",
        heading="Service for every budget",
        summary="The percentage of requests served in each cell, rounded down. Cells that reach the service "
        "level are outlined.",
        caption="""
            The percentage of requests served, rounded down. Any budgets that reach
            {{ settings.service_level | chosen_percent }} are outlined. {{ unproven_cells_note }}
        """,
        columns=SolvesColumns(shown=("max_vehicles",), by="max_relocations"),
        for_profit=ProfitWording(
            heading="Service where profit is highest",
            summary="The percentage of requests that the most profitable schedule serves in each cell, "
            "rounded down. Other schedules may serve more.",
        ),
    ),
    FigureKind(
        name="vehicle_worth",
        drawn_by="service.vehicle_worth",
        section="evidence",
        heading="What one more vehicle is worth",
        summary="The trips that each vehicle adds, on average, between one fleet size tried and the next.",
        wanted=lambda study: study.fleet_sizes > 1,
        columns=SolvesColumns(shown=("max_vehicles",), by="max_relocations", compared="max_vehicles"),
        for_profit=ProfitWording(
            heading="What one more vehicle is worth",
            summary="The profit that each vehicle adds after its own cost, on average, between one fleet "
            "size tried and the next.",
        ),
    ),
    FigureKind(
        name="relocation_worth",
        drawn_by="service.relocation_worth",
        section="evidence",
        heading="What one more relocation is worth",
        summary="The trips that each relocation adds, on average, between one budget tried and the next. "
        "Where a line is at zero, more relocations serve no more trips.",
        wanted=lambda study: study.relocation_budgets > 1,
        columns=SolvesColumns(shown=("max_relocations",), by="max_vehicles", compared="max_relocations"),
        for_profit=ProfitWording(
            heading="What one more relocation is worth",
            summary="The profit that each relocation adds after its own cost, on average, between one "
            "budget tried and the next. Where a line is at zero, more relocations do not pay.",
        ),
    ),
    FigureKind(
        name="strategy_loss",
        drawn_by="strategies.strategy_loss",
        section="evidence",
        heading="Trips lost by each strategy",
        summary="The share of the baseline's trips that each strategy loses, as a mean over all instances "
        "and cells.",
        caption="""
            Against the baseline, {{ baseline }}, averaged over every budget tried.
            {% if 0 in (cells.max_vehicles.min(), cells.max_relocations.min()) %}
            Budgets with no vehicle or no relocation lose nothing, which lowers the average.
            {% endif %}
        """,
        wanted=lambda study: study.strategies > 1,
        columns=SolvesColumns(shown=("max_vehicles", "max_relocations"), by="strategy", compared="by"),
        for_profit=ProfitWording(
            heading="Profit lost by each strategy",
            summary="The share of the baseline's profit that each strategy loses, as a mean over all "
            "instances and cells. A cell in which the baseline earns nothing counts as no loss.",
        ),
    ),
    FigureKind(
        name="profit",
        drawn_by="heat_maps.profit",
        section="money",
        heading="Profit for every budget",
        summary="The profit in each cell, as a mean over instances. The best cell is outlined.",
        caption="""
            Blue is a profit and red a loss
            {{- ", as a mean over the " ~ results.instance_noun ~ "s" if several }}.
            The best budget is outlined. {{ unproven_cells_note }}
        """,
        wanted=lambda study: study.has_prices,
        columns=SolvesColumns(shown=("max_vehicles",), by="max_relocations"),
    ),
    FigureKind(
        name="crew_size",
        drawn_by="crews.crew_size",
        section="crews",
        heading="Trips served by crew size",
        summary="The trips served against the number of drivers, for each strategy with shifts.",
        caption="""
            A line joins crews with the same hours and rules
            {{- ", as a mean over the " ~ results.instance_noun ~ "s" if several }}.
            Each may make {{ crews[0].max_relocations | counted("relocation") }} {{ results.per_period }}.
        """,
        wanted=lambda study: study.has_shifts,
        shows_headline=True,
        for_profit=ProfitWording(
            heading="Profit by crew size",
            summary="The profit before the drivers' pay against the number of drivers, for each strategy "
            "with shifts.",
        ),
    ),
    FigureKind(
        name="places_gain",
        drawn_by="places.places_gain",
        section="places",
        heading="What more places bring",
        summary="The trips that each design gains, against the places that it adds or moves.",
        caption="""
            Against today's places. The best case is on the days that chose the designs
            {{- ", and live service on later ones" if results.places.is_live }}.
        """,
        wanted=lambda study: study.has_designs,
    ),
    FigureKind(
        name="places_map",
        drawn_by="places.places_map",
        section="places",
        heading="Where the places go",
        summary="The stations that gain or lose places. A larger triangle is a larger change.",
        wanted=lambda study: study.has_designs,
    ),
    FigureKind(
        name="live_service",
        drawn_by="live.live_service",
        section="live",
        heading="Live service beside the best case",
        summary="The share that each policy serves first come, first served, beside the best case and the "
        "hindsight bound.",
        caption="""
            With {{ live.relocations | counted("relocation") }} {{ live.results.per_period }}, under
            {{ live.strategy_label }}. Shading runs from the worst day and order to the best, for no
            relocation and for the best policy.
            {% if live.runs.run_bound.notna().any() %}No policy can exceed the hindsight bound.{% endif %}
            {% if not results.maximises_profit %}
            The best case must end each day as it began, which a live service need not.
            {% if live.results.live_rules.description %}It knows neither walking nor batteries.{% endif %}
            {% endif %}
        """,
        wanted=lambda study: study.has_live_service,
        shows_headline=True,
    ),
    FigureKind(
        name="live_relocations",
        drawn_by="live.live_relocations",
        section="live",
        heading="What relocating brings live",
        summary="The share that the best policy serves against fleet size, by relocation budget.",
        caption="""
            {{ live.policy_label }}, by relocation budget. Shading runs from the worst day and order to the
            best.
        """,
        wanted=lambda study: study.has_live_service,
        shows_headline=True,
    ),
    FigureKind(
        name="live_charge",
        drawn_by="live.live_charge",
        section="live",
        heading="The fleet's charge over the day",
        summary="A vehicle's mean charge at each hour, under each policy. Every vehicle starts the first "
        "test day full.",
        wanted=lambda study: study.has_live_service and study.has_batteries,
        shows_headline=True,
    ),
    FigureKind(
        name="sweep_live",
        section="sweep",
        heading="Requests served live",
        summary="The share that the best policy serves first come, first served, against a swept key.",
        wanted=lambda study: study.has_live_service,
        sweep_measure=LIVE_SHARE,
        shows_headline=True,
    ),
    FigureKind(
        name="sweep_loss",
        section="sweep",
        heading="Trips lost",
        summary="The share of the baseline's trips that each strategy loses, against a swept key, as a mean "
        "over all cells.",
        caption="Each strategy against {{ baseline }} on the same instances, averaged over every budget "
        "tried.",
        wanted=lambda study: study.strategies > 1,
        columns=SolvesColumns(
            shown=("strategy", "max_vehicles", "max_relocations"), by=None, compared="strategy"
        ),
        sweep_measure="loss",
        for_profit=ProfitWording(
            heading="Profit lost",
            summary="The share of the baseline's profit that each strategy loses, against a swept key, as a "
            "mean over all cells.",
        ),
    ),
    FigureKind(
        name="sweep_share",
        section="sweep",
        heading="Requests served",
        summary="The share of requests served against a swept key, with 95% confidence intervals over "
        "replicates.",
        caption="""
            With {{ results.comparison_cell | cell_name }}. The bars include the differences between
            replicates.
        """,
        columns=SolvesColumns(shown=("strategy",), by=None),
        sweep_measure="share",
        shows_headline=True,
        for_profit=ProfitWording(
            heading="Profit",
            summary="The profit with the largest budgets against a swept key, with 95% confidence intervals "
            "over replicates.",
        ),
    ),
    FigureKind(
        name="sweep_share_change",
        section="sweep",
        heading="Change in service",
        summary="The change in the share served against the same replicate at the sweep's reference point.",
        caption="""
            The baseline with {{ results.comparison_cell | cell_name }}, in percentage points against the same
            replicate with {{ sweep.reference | point_name }}. These paired differences show the effect of the
            sweep alone.
        """,
        sweep_measure="share_change",
        shows_headline=True,
        for_profit=ProfitWording(
            heading="Change in profit",
            summary="The change in the baseline's profit with the largest budgets, against the same "
            "replicate at the sweep's reference point.",
        ),
    ),
    FigureKind(
        name="demand_profile",
        drawn_by="day.demand_profile",
        section="data",
        heading="When people want to travel",
        summary="Requests by the hour in which they start.",
    ),
    FigureKind(
        name="solver_time",
        drawn_by="strategies.solver_time",
        section="technical",
        heading="Solver time against graph size",
        summary="The mean processor time for a cell against the number of arcs. Each mark is a strategy.",
        caption="""
            Each mark is a strategy. Times are processor time, and an ILP's includes that of its LP.
            {% if "decomposed" in results.solves.method.unique() %}
            The decomposed method shares work between cells, so these are not the times of solving one alone.
            {% endif %}
        """,
    ),
)


@dataclass(frozen=True)
class StudyFigure:
    """One figure of a study. That of a sweep also has its `source` and its `swept_key`."""

    kind: FigureKind
    name: str
    source: str = ""
    swept_key: str = ""


def figures_for(study: StudyShape) -> list[StudyFigure]:
    """List the figures for which a study has something to show."""
    figures = []
    for kind in FIGURE_KINDS:
        if not kind.wanted(study):
            continue
        worded = kind.worded(for_profit=study.maximises_profit)
        if kind.sweep_measure:
            figures += _one_for_each_swept_key(worded, study.swept_keys)
        else:
            figures.append(StudyFigure(worded, kind.name))
    return figures


def _one_for_each_swept_key(kind: FigureKind, swept_keys: Sequence[tuple[str, str]]) -> list[StudyFigure]:
    """Name the figures `<kind>.<key>`, with `.2` after those of the second source, and so on."""
    sources = list(dict.fromkeys(source for source, _ in swept_keys))
    figures = []
    for source, key in swept_keys:
        if key in LIVE_ONLY_KEYS and kind.sweep_measure != LIVE_SHARE:
            continue
        ending = "" if source == sources[0] else f".{sources.index(source) + 1}"
        figures.append(StudyFigure(kind, f"{kind.name}.{key}{ending}", source=source, swept_key=key))
    return figures

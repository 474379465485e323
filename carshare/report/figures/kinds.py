"""The table of a study's figures.

The workflow's outputs, the drawing, the page, `carshare.plot` and Snakemake's own report all follow from
`FIGURE_KINDS`. The Snakefile imports this module, so it imports neither pandas nor matplotlib.
"""

from carshare.report.figures.figure_kind import LIVE_SHARE, FigureKind, ProfitWording, SolvesColumns

FIGURE_KINDS = (
    FigureKind(
        name="options",
        drawn_by="options.options",
        section="options",
        heading="Service against fleet, for each crew",
        summary="The share that each crew serves against the fleet, with today and the options marked.",
        caption="Each line is one size of crew. The star's bar is its range.",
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

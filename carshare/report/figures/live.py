"""Live service beside the best case."""

import math
from collections.abc import Iterable
from itertools import cycle

from matplotlib.axes import Axes

from carshare.live.events import CHARGE_COLUMNS
from carshare.report.figures.fonts import fitted
from carshare.report.figures.legends import LABEL_INCHES, LegendEntry, add_legend, remark, subject_remarks
from carshare.report.figures.service import band_entry, mark_service_level, share_curve, share_curves
from carshare.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    RED,
    SKY,
    FigureContext,
    label_axes,
    set_height,
)
from carshare.report.live import (
    best_case_shares,
    best_policy,
    chosen_runs,
    compared_fleet,
    hindsight_shares,
    policy_label,
    up_to_the_answer,
)
from carshare.report.measures import sum_up
from carshare.report.results import Results
from carshare.report.words import budgets, counted

POLICY_COLOURS = {"none": GREY, "plan": ORANGE, "threshold": GREEN, "learned": BLUE}
# The users' own policies take these in turn.
OTHER_COLOURS = ("#cc79a7", SKY, "#8c510a", "#5e3c99")
BAND_LABEL = "Worst to best day and order of requests"


def live_service(axes: Axes, results: Results) -> None:
    """Plot each policy's share against fleet size, with the best case and the bound on the same days."""
    context = FigureContext.of(results)
    runs = up_to_the_answer(results, chosen_runs(results))
    label_axes(axes, x=context.title("max_vehicles"), y="Requests served (%)")
    set_height(axes, 4.3)
    table = sum_up(runs, ["policy", "max_vehicles"])
    # More than two ranges would hide each other.
    is_shaded = table["policy"].isin(["none", best_policy(results)])
    table.loc[~is_shaded, ["low", "high"]] = math.nan
    series = []
    colours = _colours(runs["policy"].unique())
    for (policy, curve), marker in zip(table.groupby("policy", sort=False), cycle(MARKERS)):
        line = share_curve(axes, curve, colour=colours[str(policy)], marker=marker)
        series.append(LegendEntry(line, fitted(policy_label(policy), LABEL_INCHES)))

    best_case = best_case_shares(results, runs)
    if len(best_case):
        (line,) = axes.plot(best_case.index, 100 * best_case, color=RED, linestyle=":", marker="x")
        series.append(LegendEntry(line, "Best case"))
    bound = hindsight_shares(runs)
    if len(bound):
        (line,) = axes.plot(bound.index, 100 * bound, color=INK, linewidth=1.1, marker="_")
        series.append(LegendEntry(line, "Hindsight bound"))
    mark_service_level(axes, results.settings.service_level)

    relocations = counted(runs["max_relocations"].iloc[0], "relocation")
    key = [
        *band_entry(table, BAND_LABEL),
        remark(f"With {relocations} {results.per_period}"),
        *_rule_remarks(results),
        *subject_remarks(runs, context),
    ]
    if len(best_case) and results.live_rules.description:
        key.append(remark("The best case knows neither walking nor batteries"))
    add_legend(axes, series, columns=3, key=key)


def live_relocations(axes: Axes, results: Results) -> None:
    """Plot the best policy's share against fleet size, by relocation budget."""
    context = FigureContext.of(results)
    strategy = chosen_runs(results)["strategy"].iloc[0]
    policy = best_policy(results)
    runs = up_to_the_answer(results, results.live)
    runs = runs[(runs["strategy"] == strategy) & (runs["policy"] == policy)]
    table = sum_up(runs, ["max_relocations", "max_vehicles"])
    series = share_curves(axes, table, context, by="max_relocations")
    key = [
        *band_entry(table, BAND_LABEL),
        remark(f"{policy_label(policy)}, first come, first served"),
        *_rule_remarks(results),
        *subject_remarks(runs, context),
    ]
    add_legend(axes, series, columns=len(series), title=context.title("max_relocations"), key=key)


def live_charge(axes: Axes, results: Results) -> None:
    """Plot a vehicle's mean charge over the day, for each policy."""
    runs = chosen_runs(results)
    fleet = compared_fleet(results)
    runs = runs[runs["max_vehicles"] == fleet]
    label_axes(axes, x="Time of day", y="Mean charge of a vehicle (km)")
    columns = [column for column in CHARGE_COLUMNS if column in runs and runs[column].notna().any()]
    if not columns:
        add_legend(axes, key=[remark("No days with batteries were simulated")])
        return
    hours = range(len(columns))
    colours = _colours(runs["policy"].unique())
    series = []
    for policy, own in runs.groupby("policy", sort=False):
        charge = own[columns]
        colour = colours[str(policy)]
        (line,) = axes.plot(hours, charge.mean(), color=colour)
        band = axes.fill_between(hours, charge.min(), charge.max(), color=colour, alpha=0.15, linewidth=0)
        series.append(LegendEntry(line, fitted(policy_label(policy), LABEL_INCHES)))
    axes.set_xticks(range(0, 25, 6), [f"{hour:02d}:00" for hour in range(0, 25, 6)])
    axes.set_ylim(0, 1.03 * runs["range_km"].max())
    key = [
        LegendEntry(band, "Lowest to highest day and order of requests"),
        remark(f"With {budgets(fleet, runs['max_relocations'].iloc[0])}"),
        *_rule_remarks(results),
        *subject_remarks(runs, FigureContext.of(results)),
    ]
    add_legend(axes, series, columns=3, key=key)


def _colours(policies: Iterable[str]) -> dict[str, str]:
    own = [policy for policy in policies if policy not in POLICY_COLOURS]
    return POLICY_COLOURS | dict(zip(own, cycle(OTHER_COLOURS)))


def _rule_remarks(results: Results) -> list[LegendEntry]:
    description = results.live_rules.description
    return [remark(f"With {description}")] if description else []

"""Live service beside the best case."""

from matplotlib.axes import Axes

from carshare.report.figures.service import curves, service_curves, target
from carshare.report.figures.style import BLUE, GREEN, GREY, INK, ORANGE, RED, Context, add_legend, prepare
from carshare.report.live import (
    POLICIES,
    best_policy,
    chosen_runs,
    hindsight_shares,
    periodic_shares,
    up_to_the_answer,
)
from carshare.report.measures import summary
from carshare.report.results import Results

COLOURS = {"none": GREY, "plan": ORANGE, "threshold": GREEN, "learned": BLUE}


def live_service(axes: Axes, results: Results, context: Context) -> None:
    """Plot each policy's share against fleet size, with the best case and the bound on the same days."""
    runs = up_to_the_answer(results, chosen_runs(results))
    prepare(axes, context.title("max_vehicles"), "Requests served (%)", 4.3)
    table = summary(runs, ["policy", "max_vehicles"])
    # More than two ranges would hide each other.
    table.loc[~table["policy"].isin(["none", best_policy(results)]), ["low", "high"]] = float("nan")
    policies = list(table.groupby("policy", sort=False))
    lines = curves(
        axes, [curve for _, curve in policies], [COLOURS.get(str(name), RED) for name, _ in policies]
    )
    entries = [
        (line, POLICIES.get(str(name), str(name))) for line, (name, _) in zip(lines, policies, strict=True)
    ]
    for label, shares, style in (
        ("Best case", periodic_shares(results, runs), {"color": RED, "linestyle": ":", "marker": "x"}),
        ("Hindsight bound", hindsight_shares(runs), {"color": INK, "linewidth": 1.1, "marker": "_"}),
    ):
        if len(shares):
            (line,) = axes.plot(shares.index, 100 * shares)
            line.set(**style)
            entries.append((line, label))
    target(axes, context)
    add_legend(axes, entries, 3)


def live_relocations(axes: Axes, results: Results, context: Context) -> None:
    """Plot the best policy's share against fleet size, by relocation budget."""
    runs, strategy = up_to_the_answer(results, results.live), chosen_runs(results)["strategy"].iloc[0]
    service_curves(
        axes, runs[(runs["strategy"] == strategy) & (runs["policy"] == best_policy(results))], context
    )

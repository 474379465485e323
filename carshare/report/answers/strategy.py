"""How rarely relocations may start without losing many trips, or much profit."""

from dataclasses import replace

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.measures import ROUNDING, at_cell, with_loss
from carshare.report.results import Results
from carshare.report.tables import density
from carshare.report.words import cell_name, chosen_percent, percent

QUESTION = "How rarely can staff set out to relocate?"


def strategy_answer(results: Results) -> Answer | None:
    """Name the strategy with the fewest relocation arcs whose mean loss is within the tolerated one.

    There is no answer unless some strategy with the baseline's crew is sparser than the baseline.
    """
    labels = results.strategy_labels
    tolerated = results.settings.tolerated_loss
    baseline, *others = results.strategies
    same_crew = [strategy for strategy in others if strategy.shifts == baseline.shifts]
    arcs = density(results.graphs)["relocation_arcs"]
    sparser = [strategy for strategy in same_crew if arcs[strategy.name] < arcs[baseline.name]]
    if not sparser:
        return None

    solves = with_loss(results.reported_solves)
    solves = solves[solves["strategy"].isin([strategy.name for strategy in (baseline, *sparser)])]
    mean_loss = solves.groupby("strategy", observed=True)["loss"].mean()
    tolerable = [strategy for strategy in sparser if _is_tolerable(mean_loss[strategy.name], tolerated)]
    limit = f"within {chosen_percent(tolerated)} of the baseline, {labels[baseline.name]}"
    if tolerable:
        named = min(tolerable, key=lambda strategy: (arcs[strategy.name], mean_loss[strategy.name]))
        finding = f"The sparsest strategy that stays {limit}, is {labels[named.name]}"
    else:
        named = min(sparser, key=lambda strategy: mean_loss[strategy.name])
        finding = f"No sparser strategy stays {limit}. The closest is {labels[named.name]}"
    answer = Answer(
        QUESTION,
        f"{finding}: on average it {_difference(mean_loss[named.name], results)}.",
        provisional=bool((solves["status"] != "optimal").any()),
    )
    return _with_what_the_mean_hides(answer, results, solves[solves["strategy"] == named.name])


def _with_what_the_mean_hides(answer: Answer, results: Results, solves: pd.DataFrame) -> Answer:
    """Add the loss of a strategy's `solves` in the comparison cell, and their worst loss."""
    tolerated = results.settings.tolerated_loss
    worst = f"In the worst single case it {_difference(solves['loss'].max(), results)}."
    if len(results.baseline_cells) == 1:
        return replace(answer, details=[worst]) if len(solves) > 1 else answer
    cell = results.comparison_cell
    loss_in_cell = at_cell(solves, cell)["loss"].mean()
    average = "That average is over every budget tried."
    in_cell = f"With {cell_name(cell)} it {_difference(loss_in_cell, results)}"
    if _is_tolerable(solves["loss"].mean(), tolerated) and not _is_tolerable(loss_in_cell, tolerated):
        warning = f"{in_cell}, which is beyond the tolerated loss."
        return replace(answer, details=[f"{average} {worst}"], warnings=[warning])
    return replace(answer, details=[f"{average} {in_cell}.", worst])


def _is_tolerable(loss: float, tolerated: float) -> bool:
    return loss <= tolerated + ROUNDING


def _difference(loss: float, results: Results) -> str:
    """Write `serves 2.00% fewer trips`, or `earns 2.00% less`."""
    if abs(loss) <= ROUNDING:
        return "earns just as much" if results.maximises_profit else "serves just as many trips"
    share = percent(abs(loss), 2, beside=results.settings.tolerated_loss)
    if results.maximises_profit:
        return f"earns {share} {'less' if loss > 0 else 'more'}"
    return f"serves {share} {'fewer' if loss > 0 else 'more'} trips"

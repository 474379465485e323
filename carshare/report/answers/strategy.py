"""How rarely relocations may start without losing many trips."""

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.measures import ROUNDING, at_cell, with_loss
from carshare.report.results import Results
from carshare.report.tables import density
from carshare.report.words import cell_name, chosen_percent, percent

QUESTION = "How rarely can staff set out to relocate?"


def strategy_answer(results: Results) -> Answer:
    """Name the strategy with the fewest relocation arcs whose mean distance is within the tolerated loss."""
    labels, tolerated = results.labels, results.settings.tolerated_loss
    baseline, *others = (each for each in results.strategies if each.shifts == results.strategies[0].shifts)
    if not others:
        crew = (
            " with this crew"
            if len(labels) > 1 and baseline.shifts
            else " without shifts" * (len(labels) > 1)
        )
        sentence = f"Only one strategy{crew} was tried, {labels[baseline.name]}, so there is none to compare."
        return Answer(QUESTION, "Not compared", sentence)
    arcs = density(results.graphs)["relocation_arcs"]
    if not (sparser := [each for each in others if arcs[each.name] < arcs[baseline.name]]):
        sentence = f"The baseline, {labels[baseline.name]}, is already the sparsest strategy tried."
        return Answer(QUESTION, "Keep the baseline", sentence)

    solves = with_loss(results.main)
    solves = solves[solves["strategy"].isin([baseline.name, *(each.name for each in sparser)])]
    loss = solves.groupby("strategy", observed=True)["loss"].mean()
    limit = f"within {chosen_percent(tolerated)} of the baseline, {labels[baseline.name]}"
    if within := [each for each in sparser if loss[each.name] <= tolerated + ROUNDING]:
        chosen = min(within, key=lambda each: (arcs[each.name], loss[each.name]))
        short = chosen.describe()[0].upper() + chosen.describe()[1:]
        sentence = f"The sparsest strategy that stays {limit}, is {labels[chosen.name]}"
    else:
        chosen = min(sparser, key=lambda each: loss[each.name])
        short = "Keep the baseline"
        sentence = f"No sparser strategy stays {limit}. The closest is {labels[chosen.name]}"
    sentence += f": on average it serves {_difference(loss[chosen.name], tolerated)}."
    caveats = _caveats(results, solves[solves["strategy"] == chosen.name])
    return Answer(QUESTION, short, sentence, *caveats, bool((solves["status"] != "optimal").any()))


def _caveats(results: Results, solves: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Say what a strategy's mean hides: the loss with the recommended budgets, and the worst loss."""
    tolerated = results.settings.tolerated_loss
    worst = f"In the worst single case it serves {_difference(solves['loss'].max(), tolerated)}."
    if len(results.cells) == 1:
        return [worst] if len(solves) > 1 else [], []
    there = at_cell(solves, results.near)["loss"].mean()
    average = "That average is over every budget tried."
    local = f"With {cell_name(results.near)} it serves {_difference(there, tolerated)}"
    if there > tolerated + ROUNDING >= solves["loss"].mean():
        return [f"{average} {worst}"], [f"{local}, which is beyond the tolerated loss."]
    return [f"{average} {local}.", worst], []


def _difference(loss: float, tolerated: float) -> str:
    if abs(loss) <= ROUNDING:
        return "just as many trips"
    return f"{percent(abs(loss), 2, beside=tolerated)} {'fewer' if loss > 0 else 'more'} trips"

"""The paper's own question: what each strategy loses against the baseline."""

from dataclasses import replace

import pandas as pd

from carshare.report.answers.answer import Answer, FirstScreen, TextCell, TextTable
from carshare.report.answers.strategy import strategy_answer
from carshare.report.measures import with_loss
from carshare.report.paper import MODEL_TABLES, PRINTED
from carshare.report.results import Results
from carshare.report.tables import density
from carshare.report.words import NOTHING, counted, percent

QUESTION = "What does each strategy lose?"
MODEL_HEADINGS = {"lp": "Lost, fractions of vehicles (LP)", "ilp": "Lost, whole vehicles (ILP)"}


def strategies_screen(results: Results) -> FirstScreen:
    """Open a study of two strategies or more with the mean loss of each."""
    model = results.reported_solves["model"].iloc[0]
    baseline = results.strategy_labels[results.strategies[0].name]
    sentence = f"Against {baseline}, {_loss_range(_mean_losses(results, model), results.objective_noun)}."
    if results.is_paper_study:
        printed = _printed_losses(model)
        sentence += f" The paper found {percent(min(printed), 2)} to {percent(max(printed), 2)}."
    instances = counted(len(results.instances), results.instance_noun)
    answer = Answer(
        QUESTION,
        sentence,
        details=[f"These are best cases, as means over {instances} with {results.budgets_tried}."],
        provisional=bool((results.reported_solves["status"] != "optimal").any()),
    )
    sparsest = None if results.grid_warnings else strategy_answer(results)
    if sparsest:
        details = [*answer.details, sparsest.sentence, *sparsest.details]
        answer = replace(answer, details=details, warnings=sparsest.warnings)
    return FirstScreen(answer=answer, table=_losses_table(results), figure="strategy_loss")


def _mean_losses(results: Results, model: str) -> pd.Series:
    """Give the mean loss of each strategy after the baseline, by its name. It is empty without a baseline."""
    solves = results.solves[results.solves["model"] == model]
    baseline = results.strategies[0].name
    if not (solves["strategy"] == baseline).any():
        return pd.Series(dtype=float)
    return with_loss(solves).groupby("strategy", observed=True, sort=False)["loss"].mean().drop(baseline)


def _printed_losses(model: str) -> list[float]:
    _of_baseline, *percents = PRINTED[MODEL_TABLES[model]]["mean_distance_percent"]
    return [loss / 100 for loss in percents]


def _loss_range(losses: pd.Series, noun: str) -> str:
    least = percent(losses.min(), 2)
    most = percent(losses.max(), 2)
    lost = least if least == most else f"{least} to {most}"
    subject = "the other strategy loses" if len(losses) == 1 else "the other strategies lose"
    gain = ", where a negative loss is a gain" if losses.min() < 0 else ""
    return f"{subject} {lost} of the {noun}{gain}"


def _losses_table(results: Results) -> TextTable:
    labels = results.strategy_labels
    arcs = density(results.graphs)["arcs_of_baseline_percent"]
    _baseline, *others = labels
    columns = {
        "Strategy": [labels[name] for name in others],
        "Arcs, share of baseline": [percent(arcs[name] / 100) for name in others],
    }
    for model, heading in MODEL_HEADINGS.items():
        losses = _mean_losses(results, model)
        if losses.empty:
            continue
        columns[heading] = [percent(losses[name], 2) if name in losses else NOTHING for name in others]
        if results.is_paper_study:
            columns[f"The paper's {model.upper()}"] = [percent(loss, 2) for loss in _printed_losses(model)]
    notes = []
    if arcs.min() < arcs.iloc[0]:
        notes.append("A strategy with fewer arcs gives staff fewer chances to relocate.")
    if results.is_paper_study:
        notes.append("The paper's figures are for its own 30 instances, which had the same settings.")
    return TextTable(
        label=f"{results.objective_noun.capitalize()} lost by each strategy",
        headings=list(columns),
        rows=[list(map(TextCell, row)) for row in zip(*columns.values(), strict=True)],
        note=" ".join(notes),
    )

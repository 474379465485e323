"""Budgets that serve every request."""

from typing import NamedTuple

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.measures import baseline_rows
from carshare.report.results import Results
from carshare.report.words import NOTHING, budgets, counted, number, span

QUESTION = "What would it take to serve everyone, at best?"


class EveryoneRow(NamedTuple):
    """On how many instances all requests can be served, and the range of the budgets that these need."""

    possible: str
    vehicles: str
    relocations: str


def everyone_answer(results: Results) -> Answer | None:
    """Name budgets with which the first strategy without shifts serves all requests of every instance."""
    if results.all_demands.empty:
        return None
    needs = baseline_rows(results.all_demands)
    strategy = results.strategy_labels[needs["strategy"].iloc[0]]
    if needs["feasible"].all():
        return _always_possible(results, needs, strategy)
    return _not_always_possible(results, needs, strategy)


def everyone_in_brief(results: Results) -> str:
    """Give the same answer in a few words, for a table."""
    if results.all_demands.empty:
        return NOTHING
    needs = baseline_rows(results.all_demands)
    if needs["feasible"].all():
        return _enough_for_all(needs, joint=",")
    return "Not always possible" if needs["feasible"].any() else "Not possible"


def everyone_rows(all_demands: pd.DataFrame, by: str = "strategy") -> dict[object, EveryoneRow]:
    """Sum up the table `all_demands` for each value of the column `by`."""
    table: dict[object, EveryoneRow] = {}
    for value, needs in all_demands.groupby(by, observed=True, sort=False):
        feasible = needs[needs["feasible"]]
        if len(needs) > 1:
            possible = f"{len(feasible):,} of {len(needs):,}"
        else:
            possible = "no" if feasible.empty else "yes"
        table[value] = EveryoneRow(
            possible, span(feasible["min_vehicles"]), span(feasible["min_relocations"])
        )
    return table


def _always_possible(results: Results, needs: pd.DataFrame, strategy: str) -> Answer:
    noun = results.instance_noun
    must_relocate = needs["min_relocations"].max() > 0
    is_baseline = needs["strategy"].iloc[0] == results.strategies[0].name
    details = [] if is_baseline else [f"This is under {strategy}, with no limit on staff."]
    if len(needs) == 1:
        everywhere = ""
        if must_relocate:
            details.append("A larger fleet may need fewer relocations.")
    else:
        everywhere = f" {results.preposition} every {noun}"
        by_instance = needs.set_index("instance")
        fleets = by_instance["min_vehicles"]
        smallest = counted(fleets.min(), "vehicle")
        details.append(f"The fleet is set by {fleets.idxmax()}. The easiest {noun} needs {smallest}.")
        if must_relocate:
            details.append(
                f"The relocations are what {by_instance['min_relocations'].idxmax()} needs with its own "
                "smallest fleet. With more vehicles, fewer may do."
            )
    enough = f"{_enough_for_all(needs)} {results.per_period}"
    return Answer(
        QUESTION,
        f"{enough} serve all {results.requests_noun}{everywhere}. No smaller fleet does.",
        details=details,
    )


def _not_always_possible(results: Results, needs: pd.DataFrame, strategy: str) -> Answer:
    feasible = needs[needs["feasible"]]
    infeasible = needs[~needs["feasible"]]
    example = infeasible.iloc[0]
    how_often = ""
    in_example = ""
    if len(needs) > 1:
        instances = counted(len(needs), results.instance_noun)
        how_often = f" {results.preposition} {number(len(infeasible))} of the {instances}"
        in_example = f" {results.preposition} {example['instance']}"
    details = []
    if not feasible.empty:
        details.append(f"{_enough_for_all(feasible)} {results.per_period} serve all of the rest.")
    if isinstance(example["bottleneck"], str):
        details.append(f"The obstacle{in_example}: {example['bottleneck']}")
    return Answer(
        QUESTION,
        f"No repeating schedule, however large its fleet, serves all {results.requests_noun}{how_often} "
        f"under {strategy}.",
        details=details,
    )


def _enough_for_all(needs: pd.DataFrame, joint: str = " and") -> str:
    """Name the largest fleet and the most relocations, which are seldom those of the same instance."""
    return budgets(needs["min_vehicles"].max(), needs["min_relocations"].max(), joint)

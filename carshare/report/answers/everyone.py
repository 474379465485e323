"""Budgets that serve every request."""

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.measures import first_of
from carshare.report.results import Results
from carshare.report.words import budgets, counted, number, span

QUESTION = "What would it take to serve everyone?"
NEEDS = ["min_vehicles", "min_relocations"]


def everyone_answer(results: Results) -> Answer:
    """Name budgets with which the first strategy without shifts serves all requests of every instance."""
    if results.all_demands.empty:
        return Answer(QUESTION, "Not computed", "This needs a strategy without shifts. Add one to the study.")
    rows = first_of(results.all_demands)
    label = results.labels[rows["strategy"].iloc[0]]
    possible, impossible = rows[rows["feasible"]], rows[~rows["feasible"]]
    noun, on, several = results.noun, results.on, len(rows) > 1
    # The instance that needs most vehicles is seldom the one that needs most relocations.
    vehicles, relocations = possible[NEEDS].max()
    needs = f"{budgets(vehicles, relocations)} {results.per_period}" if len(possible) else ""

    if impossible.empty:
        sentence = f"{needs} serve every request{f' {on} every {noun}' * several}. No smaller fleet does."
        details = ["A larger fleet may need fewer relocations."] if relocations else []
        if several:
            fleets, moves = rows.set_index("instance")[NEEDS].idxmax()
            easiest = counted(rows["min_vehicles"].min(), "vehicle")
            details = [f"The fleet is set by {fleets}. The easiest {noun} needs {easiest}."]
            if relocations:
                details.append(
                    f"The relocations are what {moves} needs with its own smallest fleet. "
                    "With more vehicles, fewer may do."
                )
        if results.strategies[0].shifts:
            details.insert(0, f"This is under {label}, with no limit on staff.")
        return Answer(QUESTION, budgets(vehicles, relocations, ","), sentence, details)

    first = impossible.iloc[0]
    where = f" {on} {number(len(impossible))} of the {counted(len(rows), noun)}" if several else ""
    sentence = f"No fleet, however large, can serve every request{where} under {label}."
    details = [f"{needs} serve all of the rest."] if needs else []
    if isinstance(reason := first["bottleneck"], str):
        details.append(f"The obstacle{f' {on} ' + first['instance'] if several else ''}: {reason}")
    return Answer(QUESTION, "Not always possible" if needs else "Not possible", sentence, details)


def everyone_rows(all_demands: pd.DataFrame, by: str = "strategy") -> dict[object, tuple[str, str, str]]:
    """For each value of `by`: how often all can be served, and the fleets and relocations needed."""
    table: dict[object, tuple[str, str, str]] = {}
    for value, rows in all_demands.groupby(by, observed=True, sort=False):
        possible = rows[rows["feasible"]]
        how_often = (
            f"{len(possible):,} of {len(rows):,}" if len(rows) > 1 else "yes" if len(possible) else "no"
        )
        table[value] = (how_often, span(possible["min_vehicles"]), span(possible["min_relocations"]))
    return table

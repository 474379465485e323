"""The smallest fleet that serves every request."""

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.results import Results
from carshare.report.words import NOTHING, budgets, counted, number

QUESTION = "What would it take to serve everyone?"
NEEDS = ("min_vehicles", "min_relocations")


def everyone_answer(results: Results) -> Answer:
    """Name budgets with which the baseline serves all requests of every instance."""
    rows = _rows_of(results, results.strategy_names[0])
    possible, impossible = rows[rows["feasible"]], rows[~rows["feasible"]]
    noun, several = results.noun, len(rows) > 1
    on = "on" if noun == "day" else "in"
    needs = ""
    if len(possible):
        # The instance that needs most vehicles is seldom the one that needs most relocations.
        vehicles, relocations = possible["min_vehicles"].max(), possible["min_relocations"].max()
        needs = f"{budgets(vehicles, relocations)} {results.per_period}"

    if impossible.empty:
        where = f" {on} every {noun}" if several else ""
        sentence = f"{needs} serve every request{where}. No smaller fleet does."
        details = ["A larger fleet may need fewer relocations."] if relocations else []
        if several:
            fleets, moves = (rows.loc[rows[key].idxmax(), "instance"] for key in NEEDS)
            details = [
                f"The fleet is set by {fleets}. The easiest {noun} needs "
                f"{counted(rows['min_vehicles'].min(), 'vehicle')}."
            ]
            if relocations:
                details.append(
                    f"The relocations are what {moves} needs with its own smallest fleet. "
                    "With more vehicles, fewer may do."
                )
        short = f"{counted(vehicles, 'vehicle')}, {counted(relocations, 'relocation')}"
        return Answer(QUESTION, short, sentence, details)

    where = f" {on} {number(len(impossible))} of the {counted(len(rows), noun)}" if several else ""
    sentence = f"No fleet, however large, can serve every request{where} under {results.strategy_labels[0]}."
    details = [f"{needs} serve all of the rest."] if needs else []
    first = impossible.iloc[0]
    if isinstance(reason := first["bottleneck"], str):
        details.append(f"The obstacle{f' {on} ' + first['instance'] if several else ''}: {reason}")
    short = "Not always possible" if needs else "Not possible"
    return Answer(QUESTION, short, sentence, details)


def everyone_rows(results: Results) -> list[tuple[str, str, str]]:
    """For each strategy: in how many instances all can be served, and the fleets and relocations needed."""
    table = []
    for strategy in results.strategy_names:
        rows = _rows_of(results, strategy)
        possible = rows[rows["feasible"]]
        how_often = (
            f"{len(possible):,} of {len(rows):,}" if len(rows) > 1 else "yes" if len(possible) else "no"
        )
        table.append((how_often, _span(possible["min_vehicles"]), _span(possible["min_relocations"])))
    return table


def _rows_of(results: Results, strategy: str) -> pd.DataFrame:
    return results.all_demands[results.all_demands["strategy"] == strategy].astype({"feasible": bool})


def _span(values: pd.Series) -> str:
    if values.empty:
        return NOTHING
    low, high = number(values.min()), number(values.max())
    return low if low == high else f"{low} to {high}"

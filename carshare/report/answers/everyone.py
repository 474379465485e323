"""The smallest fleet that serves every request."""

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.results import Results
from carshare.report.words import NOTHING, counted, number

QUESTION = "What would it take to serve everyone?"


def everyone_answer(results: Results) -> Answer:
    """Name the smallest fleet with which the baseline serves all requests of every instance."""
    rows = _rows_of(results, results.strategy_names[0])
    possible, impossible = rows[rows["feasible"]], rows[~rows["feasible"]]
    noun, several = results.noun, len(rows) > 1
    on = "on" if noun == "day" else "in"
    needs = ""
    if len(possible):
        hardest = _hardest(possible)
        fleet = counted(hardest["min_vehicles"], "vehicle")
        needs = f"{fleet}, with {counted(hardest['min_relocations'], 'relocation')} {results.per_period}"

    if impossible.empty:
        sentence, details = f"The smallest fleet that serves every request is {needs}", []
        if several:
            sentence += f" {on} the hardest {noun}"
            easiest = counted(possible["min_vehicles"].min(), "vehicle")
            details.append(f"The hardest {noun} is {hardest['instance']}. The easiest needs {easiest}.")
            if (most := possible["min_relocations"].max()) > hardest["min_relocations"]:
                more = counted(most, "relocation")
                details.append(f"Another {noun} can do with fewer vehicles, but then needs {more}.")
        return Answer(QUESTION, fleet, f"{sentence}.", details)

    where = f" {on} {number(len(impossible))} of the {counted(len(rows), noun)}" if several else ""
    sentence = f"No fleet, however large, can serve every request{where} under {results.strategy_labels[0]}."
    details = [f"The hardest of the rest takes {needs}."] if needs else []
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


def _hardest(rows: pd.DataFrame) -> pd.Series:
    return rows.sort_values(["min_vehicles", "min_relocations"], ascending=False, kind="stable").iloc[0]


def _span(values: pd.Series) -> str:
    if values.empty:
        return NOTHING
    low, high = number(values.min()), number(values.max())
    return low if low == high else f"{low} to {high}"

"""What the page says of the cells that python-mip solved again on the whole model."""

import pandas as pd

from carshare.report.measures import CELL, maximises_profit
from carshare.report.words import counted, number

# A solver reports an LP's optimum only to about this many trips, or this much money.
TOLERANCE = 1e-3
# A large profit may also be off by this share.
PROFIT_TOLERANCE = 1e-8


def cross_check_sentences(checks: pd.DataFrame, *, all_direct: bool) -> str:
    """Sum up `cross_check.csv`, which has a row for each model of a cell.

    `all_direct` tells whether the study itself used the direct method for every solve.
    """
    if checks.empty and all_direct:
        return (
            "The direct method solved every cell on the whole model in python-mip, so none was solved again."
        )
    if checks.empty:
        return "No cell was checked by python-mip on the whole model. The key `cross_check` asks for that."
    finished = checks.dropna(subset="served_direct")
    sentences = [_agreement(finished) if len(finished) else "No cell was checked."]
    if len(finished) < len(checks):
        unfinished = counted(len(checks) - len(finished), "solve")
        sentences.append(f"In {unfinished}, python-mip did not finish in its time, so nothing was compared.")
    return " ".join(sentences)


def _agreement(finished: pd.DataFrame) -> str:
    # Where the study's own solve is not proven, the optimum may lie anywhere up to its bound.
    if maximises_profit(finished):
        tolerance = TOLERANCE + PROFIT_TOLERANCE * finished["profit_bound"].abs()
        least = finished["profit"] - tolerance
        agrees = finished["profit_direct"].between(least, finished["profit_bound"] + tolerance)
        subject = " on the profit"
    else:
        least = finished["served"] - TOLERANCE
        agrees = finished["served_direct"].between(least, finished["bound"] + TOLERANCE)
        subject = ""
    cell_agrees = finished.assign(agrees=agrees).groupby(["instance", "strategy", *CELL])["agrees"].all()
    sentence = (
        f"python-mip solved {counted(len(cell_agrees), 'cell')} again on the whole model, "
        f"and {number(cell_agrees.sum())} of {number(len(cell_agrees))} agreed{subject}."
    )
    return sentence if cell_agrees.all() else f"{sentence} `cross_check.csv` has both results of each."

"""Which budgets of the grid earn most."""

from typing import Any, NamedTuple

import pandas as pd

from carshare.answers.goals import Prices
from carshare.common.limits import MAX_BUDGET
from carshare.report.answers.answer import Answer
from carshare.report.crews import crew_table
from carshare.report.measures import CELL, profit_items, reaches, smallest_cell, with_profit
from carshare.report.results import Results
from carshare.report.words import cell_name, chosen_percent, counted, listed, money, percent

QUESTION = "Which budget earns most, at best?"


class AccountLine(NamedTuple):
    """One item of a cell's profit. The price and the amount of a cost are negative."""

    item: str
    quantity: float
    price: float
    amount: float


def profit_answer(results: Results, prices: Prices) -> Answer:
    """Name the baseline's most profitable cell, and warn if a better one may lie outside the grid."""
    cells = with_profit(results.baseline_cells, prices)
    best = smallest_cell(cells, "profit")
    level = results.settings.service_level

    def per_period(amount: float) -> str:
        return f"{money(amount, prices.currency)} {results.per_period}"

    if best.profit > 0:
        sentence = (
            f"Of the budgets tried, profit is highest with {cell_name(best)}: {per_period(best.profit)}."
        )
    else:
        outcome = f"a loss of {per_period(-best.profit)}" if best.profit else "neither profit nor loss"
        sentence = f"No budget tried makes a profit. The best is {cell_name(best)}, with {outcome}."

    trips = counted(best.trips, "trip") + (" on average" if len(results.instances) > 1 else "")
    details = [f"That serves {trips}, or {percent(best.share, beside=level)} of {results.requests_noun}."]
    sufficient = cells[reaches(cells["share"], level)]
    if not sufficient.empty and not reaches(best.share, level):
        best_sufficient = smallest_cell(sufficient, "profit")
        details.append(
            f"Of the budgets that serve {chosen_percent(level)}, the best is "
            f"{cell_name(best_sufficient)}: {per_period(best_sufficient.profit)}."
        )
    warnings = _edge_warnings(cells, best)
    if prices.cost_per_driver_hour:
        if not results.strategies[0].shifts:
            warnings.append("This leaves out the drivers' pay, which only a strategy with shifts can count.")
        crews = crew_table(results).to_dict("records")
        if crews:
            crew = max(crews, key=lambda crew: crew["best"].profit)
            details.append(
                f"With its drivers paid, the best crew tried is {results.strategy_labels[crew['strategy']]}, "
                f"with {cell_name(crew['best'])}: {per_period(crew['best'].profit)}."
            )
    provisional = not cells["proven"].all()
    return Answer(QUESTION, sentence, details=details, warnings=warnings, provisional=provisional)


def best_account(cells: pd.DataFrame, prices: Prices) -> list[AccountLine]:
    """Itemise the profit of the most profitable cell."""
    # A cell comes from `itertuples`, whose field `Index` is the row's label.
    row = smallest_cell(with_profit(cells, prices), "profit").Index
    return [
        AccountLine(item.name, item.count[row], item.price, amount=item.count[row] * item.price)
        for item in profit_items(cells, prices)
    ]


def _edge_warnings(cells: pd.DataFrame, best: Any) -> list[str]:
    """Warn if the best cell has no neighbour on some side, though a budget there is possible."""
    untried = []
    for column in CELL:
        budget = getattr(best, column)
        noun = column.removeprefix("max_")
        if budget == MAX_BUDGET:
            continue
        if budget == cells[column].max():
            untried.append(f"more {noun}")
        if budget == cells[column].min() and budget > 0:
            untried.append(f"fewer {noun}")
    if not untried:
        return []
    return [f"This lies on the edge of the budgets tried: {listed(untried, 'or')} may earn more."]

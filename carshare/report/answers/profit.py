"""Which budgets of the grid earn most."""

from typing import Any, NamedTuple

import pandas as pd

from carshare.answers.goals import Prices
from carshare.common.limits import MAX_BUDGET
from carshare.model.check import TOLERANCE
from carshare.report.answers.answer import Answer
from carshare.report.crews import crew_table
from carshare.report.measures import (
    CELL,
    at_cell,
    baseline_rows,
    profit_items,
    reaches,
    smallest_cell,
    with_profit,
)
from carshare.report.results import Results
from carshare.report.words import budgets, cell_name, chosen_percent, counted, listed, money, percent

QUESTION = "Which budget earns most, at best?"
MOST_PROFIT_QUESTION = "What is the most profit, at best?"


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

    if results.maximises_profit:
        sentence = _most_profit(results, best)
    elif best.profit > 0:
        sentence = (
            f"Of the budgets tried, profit is highest with {cell_name(best)}: {per_period(best.profit)}."
        )
    else:
        outcome = f"a loss of {per_period(-best.profit)}" if best.profit else "neither profit nor loss"
        sentence = f"No budget tried makes a profit. The best is {cell_name(best)}, with {outcome}."

    trips = counted(best.trips, "trip") + (" on average" if len(results.instances) > 1 else "")
    details = [f"That serves {trips}, or {percent(best.share, beside=level)} of {results.requests_noun}."]
    sufficient = cells[reaches(cells["share"], level)]
    if results.maximises_profit:
        details += _objective_details(results, best)
    elif not sufficient.empty and not reaches(best.share, level):
        best_sufficient = smallest_cell(sufficient, "profit")
        details.append(
            f"Of the budgets that serve {chosen_percent(level)}, the best is "
            f"{cell_name(best_sufficient)}: {per_period(best_sufficient.profit)}."
        )
    warnings = _binding_warnings(results) if results.maximises_profit else _edge_warnings(cells, best)
    if prices.cost_per_driver_hour:
        if not results.strategies[0].shifts:
            warnings.append("This leaves out the drivers' pay, which only a strategy with shifts can count.")
        crews = crew_table(results).to_dict("records")
        if crews:
            crew = max(crews, key=lambda crew: crew["best"].profit)
            needs = budgets_used(crew["best"]) if results.maximises_profit else cell_name(crew["best"])
            details.append(
                f"With its drivers paid, the best crew tried is {results.strategy_labels[crew['strategy']]}, "
                f"with {needs}: {per_period(crew['best'].profit)}."
            )
    question = MOST_PROFIT_QUESTION if results.maximises_profit else QUESTION
    provisional = not cells["proven"].all()
    return Answer(question, sentence, details=details, warnings=warnings, provisional=provisional)


def budgets_used(cell: Any) -> str:
    """Name the vehicles and relocations that the schedules of a cell from `sum_up` use on average."""
    return budgets(cell.vehicles, cell.relocations)


def _most_profit(results: Results, best: Any) -> str:
    profit = f"{money(best.profit, results.currency)} {results.per_period}"
    if not best.trips:
        return f"At these prices and within the budgets tried, the best found is to serve nobody: {profit}."
    return f"With every request known in advance, the most profit is {profit}, with {budgets_used(best)}."


def _objective_details(results: Results, best: Any) -> list[str]:
    """Say what was maximised, and how the instances differ."""
    baseline = results.strategy_labels[results.strategies[0].name]
    details = [f"The objective is profit, under {baseline}, and within budgets of {results.budgets_tried}."]
    if len(results.instances) > 1:
        instances = counted(len(results.instances), results.instance_noun)
        details.append(
            f"These are means over {instances}, each with the fleet that suits it best. One fleet for all of "
            "them may earn less."
        )
    if not best.proven:
        most = results.baseline_cells["profit_bound"].max()
        details.append(f"No schedule within these budgets earns more than {money(most, results.currency)}.")
    return details


def _binding_warnings(results: Results) -> list[str]:
    """Warn of a largest budget that a most profitable schedule uses up."""
    solves = at_cell(baseline_rows(results.reported_solves), results.comparison_cell)
    used_up = [
        f"more {noun}"
        for noun in ("vehicles", "relocations")
        if (solves[noun] >= solves[f"max_{noun}"] - TOLERANCE).any()
    ]
    if not used_up:
        return []
    return [
        f"The largest budget tried is used up, so {listed(used_up, 'or')} may earn more. "
        "Leave the budget out of the config to lift its limit."
    ]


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

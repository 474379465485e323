"""Which budgets earn most."""

import numpy as np

from carshare.planning.goals import Prices
from carshare.report.answers.answer import Answer
from carshare.report.grid import Grid, GridIndex, best_cell, reaches
from carshare.report.results import Results
from carshare.report.words import budgets, chosen_percent, counted, listed, money, percent


def profit_answer(results: Results, prices: Prices) -> Answer:
    """Name the baseline's most profitable cell, and warn if a better one may lie outside the grid."""
    grid, level = results.baseline, results.config.report.service_level
    profit = grid.profit(prices)
    cell = best_cell(profit)
    means = budgets(*grid.budgets(cell))

    def amount(value: float) -> str:
        return f"{money(value, prices.currency)} {results.per_period}"

    if profit[cell] > 0:
        short, sentence = amount(profit[cell]), f"Profit is highest with {means}: {amount(profit[cell])}."
    else:
        outcome = f"a loss of {amount(-profit[cell])}" if profit[cell] else "neither profit nor loss"
        short, sentence = "No profit", f"No budget tried makes a profit. The best is {means}, with {outcome}."
    trips = counted(grid.trips[cell], "trip") + (" on average" if len(results.instances) > 1 else "")
    details = [f"That serves {trips}, or {percent(grid.share[cell], beside=level)} of requests."]
    reaching = reaches(grid.share, level)
    if reaching.any() and not reaching[cell]:
        other = best_cell(np.where(reaching, profit, -np.inf))
        details.append(
            f"Of the budgets that serve {chosen_percent(level)}, the best is "
            f"{budgets(*grid.budgets(other))}: {amount(profit[other])}."
        )
    warnings = []
    if untried := _beyond(grid, cell):
        warnings.append(f"This lies on the edge of the budgets tried: {listed(untried, 'or')} may earn more.")
    provisional = not results.main.proven[:, 0].all()
    return Answer("Which budget earns most?", short, sentence, details, warnings, provisional)


def best_account(grid: Grid, prices: Prices) -> list[tuple[str, float, float, float]]:
    """Itemise the most profitable cell: each item's count, price and amount. Costs are negative."""
    cell = best_cell(grid.profit(prices))
    vehicles, relocations = grid.budgets(cell)
    items = (
        ("Trips", float(grid.trips[cell]), prices.revenue_per_trip),
        ("Vehicles", vehicles, -prices.cost_per_vehicle),
        ("Relocations", relocations, -prices.cost_per_relocation),
    )
    return [(item, count, price, count * price) for item, count, price in items]


def _beyond(grid: Grid, cell: GridIndex) -> list[str]:
    """Name the directions in which the grid ends at a cell. Below a budget of 0 there is nothing to try."""
    vehicles, relocations = grid.budgets(cell)
    edges = {
        "more vehicles": vehicles == grid.vehicles[-1],
        "fewer vehicles": vehicles == grid.vehicles[0] > 0,
        "more relocations": relocations == grid.relocations[-1],
        "fewer relocations": relocations == grid.relocations[0] > 0,
    }
    return [direction for direction, at_edge in edges.items() if at_edge]

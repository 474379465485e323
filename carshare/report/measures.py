"""What the report measures in a tidy table of solves: shares served, losses, profit, and the best cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from carshare.answers.goals import Prices
from carshare.common.limits import MAX_BUDGET

# Shares and losses that differ by no more than this count as equal.
ROUNDING = 1e-9
# An LP that serves or earns nothing may report this much.
NOTHING_GAINED = 1e-6
# The columns that name a cell of the grid: its fleet size and its relocation budget.
CELL = ["max_vehicles", "max_relocations"]
# The columns that `sum_up` averages where a table has them.
OPTIONAL_MEANS = ("relocations", "vehicles", "trip_minutes", "relocation_minutes", "driver_hours")


def maximises_profit(solves: pd.DataFrame) -> bool:
    """Tell whether the objective of some solves is profit, and not the trips served."""
    return "profit_bound" in solves and bool(solves["profit_bound"].notna().any())


def objective_column(solves: pd.DataFrame) -> str:
    """Name the column that some solves maximise."""
    return "profit" if maximises_profit(solves) else "served"


def objective_noun(solves: pd.DataFrame) -> str:
    """Name for people what some solves maximise, and so what a strategy loses."""
    return "profit" if maximises_profit(solves) else "trips"


def best_model(solves: pd.DataFrame) -> pd.DataFrame:
    """Keep the solves with whole vehicles, if there are any."""
    is_ilp = solves["model"] == "ilp"
    return solves[is_ilp] if is_ilp.any() else solves


def rows_of_first(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Keep the rows that have the same value in `column` as the first row."""
    return table[table[column].eq(table[column].iloc[0])]


def baseline_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of the first strategy."""
    return rows_of_first(table, "strategy")


def at_cell(table: pd.DataFrame, cell: Any) -> pd.DataFrame:
    """Keep the rows that have the budgets of `cell`, which is a row of any table."""
    same_fleet = table["max_vehicles"].eq(cell.max_vehicles)
    same_relocations = table["max_relocations"].eq(cell.max_relocations)
    return table[same_fleet & same_relocations]


def share_of(served: pd.Series, requests: pd.Series) -> pd.Series:
    """Divide trips by requests. With no requests, all are served."""
    return (served / requests).where(requests > 0, 1.0)


def sum_up(solves: pd.DataFrame, by: Sequence[str] = CELL) -> pd.DataFrame:
    """Give one row for the solves that agree in the columns `by`. Numbers ascend; names keep their order.

    `trips`, `bound`, `requests` and any of `OPTIONAL_MEANS` are means. `share` is that of all requests
    together, and `low` and `high` are the least and the greatest share of a single solve. `proven` tells
    whether all were solved to optimality. Solves for profit also give the means `profit` and `profit_bound`,
    and the range from `profit_low` to `profit_high`.
    """
    rows = solves.assign(
        own_share=share_of(solves["served"], solves["demands"]),
        proven=solves["status"] == "optimal",
    )
    optional = {
        column: (column, "mean") for column in OPTIONAL_MEANS if column in solves and column not in by
    }
    if maximises_profit(solves):
        optional |= {
            "profit": ("profit", "mean"),
            "profit_bound": ("profit_bound", "mean"),
            "profit_low": ("profit", "min"),
            "profit_high": ("profit", "max"),
        }
    table = rows.groupby(list(by), observed=True, sort=False, as_index=False).agg(
        trips=("served", "mean"),
        bound=("bound", "mean"),
        requests=("demands", "mean"),
        low=("own_share", "min"),
        high=("own_share", "max"),
        proven=("proven", "all"),
        **optional,
    )
    numeric = [column for column in by if pd.api.types.is_numeric_dtype(table[column])]
    table = table.sort_values(numeric, kind="stable", ignore_index=True)
    return table.assign(share=share_of(table["trips"], table["requests"]))


def with_loss(solves: pd.DataFrame, by: str = "strategy") -> pd.DataFrame:
    """Add `loss`: the share of the baseline's trips or profit that a solve loses, or 0 if that has none.

    The baseline is the first value of `by`, on the same instance, model and cell. A user's own model can
    force it to lose money, and a solve that loses more still has a positive loss.
    """
    objective = solves[objective_column(solves)]
    is_baseline = solves[by] == solves[by].iloc[0]
    same_problem = [solves[column] for column in ("instance", "model", *CELL)]
    baseline = objective.where(is_baseline).groupby(same_problem, observed=True).transform("max")
    loss = (baseline - objective) / baseline.abs()
    return solves.assign(loss=loss.mask(baseline.abs() <= NOTHING_GAINED, 0.0))


@dataclass(frozen=True, eq=False)
class ProfitItem:
    """Something that earns or costs: its count in each cell, and its price, which is negative for a cost."""

    name: str
    count: pd.Series
    price: float


def profit_items(cells: pd.DataFrame, prices: Prices) -> list[ProfitItem]:
    """List what makes up the profit of the cells from `sum_up`.

    Solves for profit pay for what they use. The others do not try to use little, so they pay for their
    budgets in full, unless relocations have no limit. Shifts are always paid for in full.
    """
    if maximises_profit(cells):
        paid_vehicles = cells["vehicles"]
        paid_relocations = cells["relocations"]
    else:
        paid_vehicles = cells["max_vehicles"]
        budget = cells["max_relocations"]
        paid_relocations = budget.where(budget < MAX_BUDGET, cells.get("relocations"))
    items = [ProfitItem("Trips", cells["trips"], prices.revenue_per_trip)]
    if prices.revenue_per_minute:
        items.append(ProfitItem("Minutes of trips", cells["trip_minutes"], prices.revenue_per_minute))
    items.append(ProfitItem("Vehicles", paid_vehicles, -prices.cost_per_vehicle))
    items.append(ProfitItem("Relocations", paid_relocations, -prices.cost_per_relocation))
    if prices.cost_per_relocation_minute:
        minutes = cells["relocation_minutes"]
        items.append(ProfitItem("Minutes of relocations", minutes, -prices.cost_per_relocation_minute))
    has_shifts = "driver_hours" in cells and cells["driver_hours"].any()
    if has_shifts and prices.cost_per_driver_hour:
        items.append(ProfitItem("Drivers' hours", cells["driver_hours"], -prices.cost_per_driver_hour))
    return items


def with_profit(cells: pd.DataFrame, prices: Prices | None) -> pd.DataFrame:
    """Give the cells from `sum_up` their mean `profit` per period, after any drivers' pay.

    Solves for profit have their own, and need no prices.
    """
    if maximises_profit(cells):
        hourly_pay = (prices and prices.cost_per_driver_hour) or 0
        return cells.assign(profit=cells["profit"] - hourly_pay * cells.get("driver_hours", 0))
    assert prices is not None
    return cells.assign(profit=sum(item.count * item.price for item in profit_items(cells, prices)))


def marginal_gains(cells: pd.DataFrame, *, along: str, by: str) -> pd.DataFrame:
    """Add the `next` value of the budget `along`, and the `gain` in trips or profit for each unit up to it.

    Rows are compared within each value of `by`. Those with no next value are left out. An unlimited budget
    does not count as a next value, since a gain spread over it would read as no gain at all.
    """
    objective = objective_noun(cells)
    limited = cells[cells[along] < MAX_BUDGET]
    following = limited.groupby(by, observed=True)[[along, objective]].shift(-1)
    gain = (following[objective] - limited[objective]) / (following[along] - limited[along])
    return limited.assign(next=following[along], gain=gain).dropna(subset="next")


def reaches(values: Any, level: float) -> Any:
    """Tell where values are at least `level`, give or take rounding errors."""
    return values >= level - ROUNDING * max(1, abs(level))


def pareto_front(cells: pd.DataFrame, column: str, level: float) -> list[Any]:
    """List the cells that reach a level and that no other beats on both budgets, the smallest fleet first."""
    front: list[Any] = []
    for cell in cells[reaches(cells[column], level)].sort_values(CELL).itertuples():
        if not front or cell.max_relocations < front[-1].max_relocations:
            front.append(cell)
    return front


def smallest_cell(cells: pd.DataFrame, column: str, level: float = math.inf) -> Any:
    """Return the cell with the fewest vehicles, then relocations, that reaches a level or comes closest."""
    attainable = min(level, cells[column].max())
    return pareto_front(cells, column, attainable)[0]

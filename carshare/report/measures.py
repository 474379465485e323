"""What the report measures in a tidy table of solves: shares served, losses, profit, and the best cells."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from carshare.common.limits import MAX_BUDGET
from carshare.planning.goals import Prices

ROUNDING = 1e-9
CELL = ["max_vehicles", "max_relocations"]


def best_model(solves: pd.DataFrame) -> pd.DataFrame:
    """Keep the solves with whole vehicles, if there are any."""
    whole = solves["model"] == "ilp"
    return solves[whole] if whole.any() else solves


def first_of(table: pd.DataFrame, column: str = "strategy") -> pd.DataFrame:
    """Keep the rows with a column's first value: by default those of the baseline."""
    return table[table[column].eq(table[column].iloc[0])]


def share_of(served: pd.Series, requests: pd.Series) -> pd.Series:
    """Divide trips by requests. With no requests, all are served."""
    return (served / requests).where(requests > 0, 1.0)


def summary(solves: pd.DataFrame, by: Sequence[str] = CELL) -> pd.DataFrame:
    """Sum up the rows that agree in the columns `by`. Numbers among these ascend; names keep their order.

    `trips`, `bound`, `requests` and any `relocations` and `driver_hours` are means.
    `share` is that of all requests together, and `low` and `high`
    are the least and the greatest share of a single row.
    """
    rows = solves.assign(
        own=share_of(solves["served"], solves["demands"]), proven=solves["status"] == "optimal"
    )
    table = rows.groupby(list(by), observed=True, sort=False, as_index=False).agg(
        trips=("served", "mean"),
        bound=("bound", "mean"),
        requests=("demands", "mean"),
        low=("own", "min"),
        high=("own", "max"),
        proven=("proven", "all"),
        **{column: (column, "mean") for column in ("relocations", "driver_hours") if column in solves},
    )
    numbers = [key for key in by if pd.api.types.is_numeric_dtype(table[key])]
    table = table.sort_values(numbers, kind="stable", ignore_index=True)
    return table.assign(share=share_of(table["trips"], table["requests"]))


def with_loss(solves: pd.DataFrame, by: str = "strategy") -> pd.DataFrame:
    """Add `loss`: the share of the trips of the first value of `by` that a row loses, or 0 if it has none."""
    full = solves["served"].where(solves[by] == solves[by].iloc[0])
    full = full.groupby([solves[key] for key in ("instance", "model", *CELL)], observed=True).transform("max")
    return solves.assign(loss=((full - solves["served"]) / full).mask(full <= 1e-6, 0.0))


def account(cells: pd.DataFrame, prices: Prices) -> dict[str, tuple[pd.Series, float]]:
    """Give each item's count in each cell of a summary, and its price. Costs are negative.

    Budgets and shifts are paid for in full. Where relocations have no limit, those made are paid for.
    """
    budget = cells["max_relocations"]
    items = {
        "Trips": (cells["trips"], prices.revenue_per_trip),
        "Vehicles": (cells["max_vehicles"], -prices.cost_per_vehicle),
        "Relocations": (
            budget.where(budget < MAX_BUDGET, cells.get("relocations")),
            -prices.cost_per_relocation,
        ),
    }
    if prices.cost_per_driver_hour and "driver_hours" in cells and cells["driver_hours"].any():
        items["Drivers' hours"] = (cells["driver_hours"], -prices.cost_per_driver_hour)
    return items


def with_profit(cells: pd.DataFrame, prices: Prices) -> pd.DataFrame:
    """Add the mean `profit` per period to a summary by cell."""
    return cells.assign(profit=sum(count * price for count, price in account(cells, prices).values()))


def worth(cells: pd.DataFrame, along: str, by: str) -> pd.DataFrame:
    """Give the trips gained per unit of `along` (`worth`), from each row of a summary to the `next` value."""
    following = cells.groupby(by)[[along, "trips"]].shift(-1)
    gain = (following["trips"] - cells["trips"]) / (following[along] - cells[along])
    return cells.assign(next=following[along], worth=gain).dropna(subset="next")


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


def smallest_cell(cells: pd.DataFrame, column: str, level: float = float("inf")) -> Any:
    """Return the cell with the fewest vehicles, then relocations, that reaches a level or comes closest."""
    return pareto_front(cells, column, min(level, cells[column].max()))[0]


def at_cell(table: pd.DataFrame, cell: Any) -> pd.DataFrame:
    """Keep the rows with a cell's budgets."""
    return table[(table[CELL] == [cell.max_vehicles, cell.max_relocations]).all(axis=1)]

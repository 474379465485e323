"""What each crew serves and earns: the strategies with shifts, side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from carshare.model.shifts import parse_shifts
from carshare.model.strategy import Strategy
from carshare.report.measures import objective_column, reaches, smallest_cell, sum_up, with_profit
from carshare.report.results import Results


def crew_table(results: Results) -> pd.DataFrame:
    """Give a row for each strategy with shifts, the smallest crew first.

    It has the columns of `sum_up`, for the fleet of the comparison cell and the most relocations, and:

    - `series`, a name shared by the strategies that differ only in their numbers of `drivers`;
    - `gain`, the trips or profit that each driver adds to the next smaller crew of the series, or to no
      relocation;
    - `fleet`, the smallest tried that reaches the service level;
    - `best`, the most profitable cell, if there are prices.
    """
    staffed = [strategy for strategy in results.strategies if strategy.shifts]
    if not staffed:
        return pd.DataFrame()
    table = pd.DataFrame([_crew_row(results, strategy) for strategy in staffed])
    table["series"] = _series_names(staffed)
    table = table.sort_values("drivers", kind="stable", ignore_index=True)

    objective = results.objective_noun
    smaller = table.groupby("series")[["drivers", objective]].shift()
    smaller = smaller.fillna({"drivers": 0, objective: objective_without_relocation(results)})
    added_drivers = table["drivers"] - smaller["drivers"]
    added = table[objective] - smaller[objective]
    return table.assign(gain=added / added_drivers.where(added_drivers > 0))


def objective_without_relocation(results: Results) -> float:
    """Return what the comparison cell's fleet serves or earns with no relocation, or NaN if not tried."""
    solves = _with_comparison_fleet(results)
    return float(solves.loc[solves["max_relocations"] == 0, objective_column(solves)].mean())


def objective_with_unlimited_staff(results: Results) -> float:
    """Return the most that the comparison fleet serves or earns without shifts, or NaN if not tried."""
    without_shifts = [strategy.name for strategy in results.strategies if not strategy.shifts]
    if not without_shifts:
        return math.nan
    solves = _with_comparison_fleet(results)
    solves = solves[solves["strategy"].isin(without_shifts)]
    return float(sum_up(solves, ["strategy", "max_relocations"])[results.objective_noun].max())


def _crew_row(results: Results, strategy: Strategy) -> dict[Any, Any]:
    solves = results.reported_solves
    prices = results.settings.prices
    cells = sum_up(solves[solves["strategy"] == strategy.name])
    by_fleet = cells[cells["max_relocations"] == cells["max_relocations"].max()].set_index("max_vehicles")
    enough = reaches(by_fleet["share"], results.settings.service_level)
    return {
        "strategy": strategy.name,
        "drivers": strategy.drivers,
        "fleet": min(by_fleet.index[enough], default=math.nan),
        "best": smallest_cell(with_profit(cells, prices), "profit") if prices else None,
        **dict(by_fleet.loc[results.comparison_cell.max_vehicles]),
    }


def _series_names(staffed: Sequence[Strategy]) -> list[str]:
    """Name each strategy's series by its hours, or by its first strategy if those hours name another."""
    name_of_rules: dict[Strategy, str] = {}
    names: list[str] = []
    for strategy in staffed:
        hours = [shift.hours for shift in parse_shifts(strategy.shifts)]
        # Without their names and with one driver in each shift, the strategies of a series are equal.
        rules = replace(strategy, name="", shifts=[f"1@{each}" for each in hours])
        if rules not in name_of_rules:
            name = " and ".join(hours)
            name_of_rules[rules] = f"as {strategy.name}" if name in names else name
        names.append(name_of_rules[rules])
    return names


def _with_comparison_fleet(results: Results) -> pd.DataFrame:
    solves = results.reported_solves
    return solves[solves["max_vehicles"].eq(results.comparison_cell.max_vehicles)]

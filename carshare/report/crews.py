"""What each crew serves and earns: the strategies with shifts, side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from carshare.model.shifts import parse_shifts
from carshare.report.measures import reaches, smallest_cell, summary, with_profit
from carshare.report.results import Results


def crew_table(results: Results) -> pd.DataFrame:
    """Give a row for each strategy with shifts, with the fleet of `results.near` and the most relocations.

    Strategies that differ only in their numbers of drivers have the same `series`. Within it, `gain` is the
    trips that each driver adds to the next smaller crew, or to no relocation if that was tried. `fleet` is
    the smallest tried that reaches the service level, and `best` the most profitable cell.
    """
    prices, rows, series = results.settings.prices, [], dict[object, str]()
    for strategy in (each for each in results.strategies if each.shifts):
        cells = summary(results.main[results.main["strategy"] == strategy.name])
        fleets = cells[cells["max_relocations"] == cells["max_relocations"].max()].set_index("max_vehicles")
        hours = [shift.hours for shift in parse_shifts(strategy.shifts)]
        rules = replace(strategy, name="", shifts=[f"1@{each}" for each in hours])
        label = " and ".join(hours)
        series.setdefault(rules, f"as {strategy.name}" if label in series.values() else label)
        own = {
            "strategy": strategy.name,
            "series": series[rules],
            "drivers": strategy.drivers,
            "fleet": fleets.index.to_series()[reaches(fleets["share"], results.settings.service_level)].min(),
            "best": smallest_cell(with_profit(cells, prices), "profit") if prices else None,
        }
        rows.append(own | dict(fleets.loc[results.near.max_vehicles]))
    if not rows:
        return pd.DataFrame()
    table = pd.DataFrame(rows).sort_values("drivers", kind="stable", ignore_index=True)
    before = (
        table.groupby("series")[["drivers", "trips"]]
        .shift()
        .fillna({"drivers": 0, "trips": no_crew(results)})
    )
    added = table["drivers"] - before["drivers"]
    return table.assign(gain=(table["trips"] - before["trips"]) / added.where(added > 0))


def no_crew(results: Results) -> float:
    """Return the trips that the fleet of `results.near` serves with no relocation, or NaN if not tried."""
    solves = _with_fleet(results)
    return float(solves["served"][solves["max_relocations"] == 0].mean())


def any_crew(results: Results) -> float:
    """Return the most trips that this fleet serves without shifts, or NaN if that was not tried."""
    solves = _with_fleet(results)
    solves = solves[solves["strategy"].isin([each.name for each in results.strategies if not each.shifts])]
    return float(summary(solves, ["strategy", "max_relocations"])["trips"].max()) if len(solves) else np.nan


def _with_fleet(results: Results) -> pd.DataFrame:
    return results.main[results.main["max_vehicles"].eq(results.near.max_vehicles)]

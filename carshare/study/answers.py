"""A study's headline figures, found by search and not read off its grid."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from carshare.io.packed import load_instance
from carshare.model.flow import Cell
from carshare.model.graph import build_graph
from carshare.model.strategy import Strategy
from carshare.planning.plans import Plan, plan
from carshare.planning.sizing import (
    NO_LIMIT,
    VEHICLES,
    TotalServed,
    packed_graph,
    recommend,
    saturation,
    solving,
)
from carshare.solver.options import Options
from carshare.study.grid import round_budgets
from carshare.study.layout import Layout

USE_AUTO = "Set `vehicles: auto` and `relocations: auto` in the config, which fits the grid to the data."


def find_answers(
    layout: Layout,
    packed: Sequence[Path],
    strategy: Strategy,
    level: float,
    vehicle_worth: float,
    options: Options,
    threads: int = 1,
) -> tuple[dict[str, Any], Plan]:
    """Answer for the instances in these files, and plan the busiest of them with the recommended budgets."""
    requests = {(instance := load_instance(file)).name: (instance.requests, file) for file in packed}
    demands = sum(count for count, _ in requests.values())
    target = math.ceil(Fraction(str(level)) * demands)
    chosen = [("strategy", "==", strategy.name), ("instance", "in", list(requests))]
    solves = pd.read_parquet(layout.solves, filters=chosen)
    solves = solves[solves.model == solves.model.min()]  # The ILP, where the study has it.
    exact = (solves.status == "optimal") & (solves.model == "ilp")
    cells = (
        solves.assign(exact=exact)
        .groupby(["max_relocations", "max_vehicles"])
        .agg({"served": "sum", "exact": "all"})
    )
    grid = {Cell(*cell): served for cell, served in zip(cells.index.tolist(), cells.served, strict=True)}
    known = {cell: round(grid[cell]) for cell, is_exact in zip(grid, cells.exact, strict=True) if is_exact}
    budgets = sorted({cell.max_relocations for cell in grid})

    named = {"strategy": strategy.name, "every_minutes": strategy.every_minutes}
    answers: dict[str, Any] = {"service_level": level, "best_case": None, "best_case_note": None}
    graphs = [partial(packed_graph, file, strategy) for file in packed]
    with solving(graphs, options, threads) as solve:
        total = TotalServed(solve, known)
        if budgets[-1] == NO_LIMIT or total.fewest(VEHICLES, budgets[-1], target) is None:
            # The grid gives no scale for the relocations, so take that of `auto`.
            budgets = round_budgets(
                max(saturation(graph()).max_relocations for graph in graphs), "relocations"
            )
        best = recommend(total, target, budgets, vehicle_worth)
        if best:
            found = {"served": total(best), "demands": demands, "proven": total.proven}
            answers["best_case"] = named | _budgets(best) | found
            more = [each for each in budgets if each > best.max_relocations]
            others = sorted({0, best.max_relocations, *more[:2], *more[-1:]})
            answers["fleets"] = [
                {"relocations": each, "vehicles": total.fewest(VEHICLES, each, target)} for each in others
            ]
        else:
            most = _percent(total(Cell(NO_LIMIT, NO_LIMIT)) / demands)
            answers["fleets"] = []
            answers["best_case_note"] = (
                f"With any number of vehicles and relocations, at most {most} of requests can be served: "
                "the stations have too few places for more."
                if total.proven
                else f"The unproven search found no budget that serves more than {most} of requests."
            )
    answers["grid_warnings"] = _grid_warnings(grid, target, demands, best)
    if answers["grid_warnings"] and (solves.status == "time_limit").any():
        answers["grid_warnings"] = ["The grid's solves fall short at their time limit. Raise `time_limit`."]
    answers["everyone"] = _everyone(pd.read_parquet(layout.all_demands, filters=chosen), named)

    busiest = load_instance(max(requests.values(), key=lambda each: each[0])[1])
    cell = best or saturation(build_graph(busiest, strategy))
    answers["plan"] = {"instance": busiest.name, "strategy": strategy.name} | _budgets(cell)
    return answers, plan(
        busiest, strategy, *cell, solver=options.solver, time_limit=options.time_limit, gap=options.gap
    )


def _budgets(cell: Cell) -> dict[str, Any]:
    return {"relocations": cell.max_relocations, "vehicles": cell.max_vehicles}


def _percent(share: float) -> str:
    return f"{math.floor(share * 1000) / 10:g}%"


def _everyone(rows: pd.DataFrame, named: dict[str, Any]) -> dict[str, Any] | None:
    """Take the largest fleet and the most relocations that any instance needs, so that all are served."""
    if not rows.feasible.all():
        return None
    return named | _budgets(Cell(int(rows.min_relocations.max()), int(rows.min_vehicles.max())))


def _grid_warnings(grid: dict[Cell, float], target: int, demands: int, best: Cell | None) -> list[str]:
    reaching = [cell.max_vehicles for cell, served in grid.items() if served >= target - 1e-6]
    if not reaching:
        advice = USE_AUTO if best else "Choose a lower `service_level`, or sweep `extra_places`."
        most = _percent(max(grid.values()) / demands)
        return [f"The grid misses the service level: its budgets serve at most {most} of requests. {advice}"]
    if best and min(reaching) >= max(2 * best.max_vehicles, best.max_vehicles + 3):
        return [
            f"The grid is too coarse: its smallest fleet that reaches the service level is "
            f"{min(reaching):,}, and {best.max_vehicles:,} would do. {USE_AUTO}"
        ]
    return []

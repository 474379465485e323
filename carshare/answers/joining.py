"""Joining the searches' results, and what the study's tables add to them, into `answers.json`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from carshare.answers.decision.result import DecisionOutcome
from carshare.answers.headline import BestCaseOutcome, Headline, LiveOutcome, StrategyBudgets
from carshare.answers.level import percent_served, requests_to_serve
from carshare.model.flow import Cell
from carshare.today.result import read_history

ALL_HAVE_SHIFTS = (
    "Every strategy has shifts or a model of its own. Add one without, and its fleet is searched for exactly."
)
NOT_SIMULATED = (
    "Live service was not simulated. That takes the key `live`, and three or more single days of one city."
)
USE_AUTO = "Set `vehicles: auto` and `relocations: auto` in the config, which fits the grid to the data."
# A sum of LP optima may fall this far short of the whole number that it stands for.
LP_ROUNDING = 1e-6
# A grid is too coarse if its smallest sufficient fleet is at least COARSE_FACTOR times the best case's, and
# also exceeds it by at least COARSE_EXCESS vehicles.
COARSE_FACTOR = 2
COARSE_EXCESS = 3

TableRow = dict[str, Any]


def join_answers(
    *,
    service_level: float,
    best_case: Path | None,
    live_fleet: Path | None,
    solves: Path,
    all_demands: Path,
    history: Path | None = None,
    options: Path | None = None,
    options_note: str | None = None,
    grid_is_for_profit: bool = False,
    out: Path,
) -> None:
    """Write `answers.json`.

    Parameters
    ----------
    best_case
        The file of `find_best_case`, or None if every strategy has shifts.
    live_fleet
        The file of `find_live_fleet`, or None if the headline's instances are not simulated.
    solves, all_demands
        The study's Parquet tables. They are read only with a `best_case`.
    history
        The folder with the history of the headline's log, if it has one.
    options, options_note
        The file of `find_options`, or else why the study's real days have no options.
    """
    live = LiveOutcome.read(live_fleet) if live_fleet else LiveOutcome(fleet=None, note=NOT_SIMULATED)
    decided = DecisionOutcome.read(options) if options else DecisionOutcome(note=options_note)
    headline = Headline(
        service_level=service_level,
        live=live.fleet,
        best_case_note=ALL_HAVE_SHIFTS,
        live_note=live.note,
        today=read_history(history).today if history else None,
        options=decided.options,
        options_note=decided.note,
        decision=decided.decision,
    )
    if best_case:
        outcome = BestCaseOutcome.read(best_case)
        # The solves of a grid for profit do not serve as many as they could.
        rows = [] if grid_is_for_profit else _searched_rows(solves, outcome)
        grid_warning = _grid_warning(rows, outcome, service_level) if rows else None
        of_best_case = {
            "best_case": outcome.best_case,
            "everyone": _budgets_for_everyone(_searched_rows(all_demands, outcome), outcome),
            "best_case_note": outcome.note,
            "fleets": outcome.fleets,
            "grid_warnings": (grid_warning,) if grid_warning else (),
            "plan": outcome.plan,
        }
        headline = headline.model_copy(update=of_best_case)
    headline.write(out)


def _searched_rows(table: Path, outcome: BestCaseOutcome) -> list[TableRow]:
    """Read the rows of the instances and the strategy that the best case was searched for."""
    from pyarrow import parquet

    # Arrow's own filters would import pandas, which takes longer than all else that this job does.
    instances = set(outcome.instances)
    with parquet.ParquetFile(table) as file:
        return [
            row
            for batch in file.iter_batches()
            for row in batch.to_pylist()
            if row["strategy"] == outcome.plan.strategy and row["instance"] in instances
        ]


def _budgets_for_everyone(
    all_demands: Sequence[TableRow], outcome: BestCaseOutcome
) -> StrategyBudgets | None:
    """Take the largest fleet and the most relocations that any instance needs, so that all are served."""
    if not all(row["feasible"] for row in all_demands):
        return None
    return StrategyBudgets(
        strategy=outcome.plan.strategy,
        every_minutes=outcome.every_minutes,
        relocations=max(row["min_relocations"] for row in all_demands),
        vehicles=max(row["min_vehicles"] for row in all_demands),
    )


def _grid_warning(solves: Sequence[TableRow], outcome: BestCaseOutcome, service_level: float) -> str | None:
    """Say if the grid misses the service level, or reaches it only with far too large a fleet."""
    model = "ilp" if any(row["model"] == "ilp" for row in solves) else "lp"
    solves = [row for row in solves if row["model"] == model]
    served: defaultdict[Cell, float] = defaultdict(float)
    for row in solves:
        served[Cell(row["max_relocations"], row["max_vehicles"])] += row["served"]
    target = requests_to_serve(service_level, outcome.demands)
    enough = [cell.max_vehicles for cell, total in served.items() if total >= target - LP_ROUNDING]

    best = outcome.best_case
    if not enough:
        most = percent_served(max(served.values()), outcome.demands)
        advice = USE_AUTO if best else "Choose a lower `service_level`, or sweep `extra_places`."
        warning = f"The grid misses the service level: its budgets serve at most {most} of requests. {advice}"
    elif best and min(enough) >= max(COARSE_FACTOR * best.vehicles, best.vehicles + COARSE_EXCESS):
        warning = (
            "The grid is too coarse: its smallest fleet that reaches the service level is "
            f"{min(enough):,}, and {best.vehicles:,} would do. {USE_AUTO}"
        )
    else:
        return None
    if any(row["status"] == "time_limit" for row in solves):
        return "The grid's solves fall short at their time limit. Raise `time_limit`."
    return warning

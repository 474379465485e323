"""`design`: choosing the places for some days, and judging them on others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from carshare.common.errors import InputError
from carshare.common.progress import Interrupted
from carshare.common.typecheck import typechecked
from carshare.live.days import aligned
from carshare.live.evaluator import Evaluator
from carshare.live.order import MAX_SEED
from carshare.live.places.choosing import choose_design
from carshare.live.places.result import Design, PlaceTrials
from carshare.live.places.trials import Judge, TrialDays
from carshare.model.flow import checked_cell
from carshare.model.instance import Instance
from carshare.model.live_rules import LiveRules
from carshare.model.strategy import Strategy
from carshare.planning.places.problem import refuse_shifts
from carshare.solver.options import Options
from carshare.solver.progress import SolveProgress, progress_lines


@typechecked
def design(
    days: Instance | Sequence[Instance],
    strategy: Strategy,
    relocations: int | None = None,
    vehicles: int | None = None,
    *,
    add: int = 0,
    move: int = 0,
    test: Sequence[Instance] = (),
    seeds: Sequence[int] = (0, 1, 2),
    method: str = "decomposed",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.0,
    progress: bool = False,
    walk_metres: float = 0.0,
    return_metres: float | None = None,
    range_km: float | None = None,
    km_per_hour: float | None = None,
    charge_km_per_hour: float | None = None,
) -> Design:
    """Choose one capacity for each station, so that the most requests are served on all days.

    Of designs that tie, one with the fewest changes is preferred. Ctrl-C raises a `KeyboardInterrupt`, whose
    `partial` is the best design so far once today's places have been solved.

    Parameters
    ----------
    days
        The days that choose the design. All have the same stations, capacities and steps. No station grows
        beyond its `max_capacity`.
    strategy, relocations, vehicles
        When relocations may leave, and the budgets R and C of each day. A strategy with shifts is refused.
    add, move
        By how many the places of all stations may grow, and how many of today's may be taken away.
    test, seeds
        Other days, on which the design is judged in live service, and the orders of their requests.
    method, solver
        "decomposed" for Benders cuts, or "direct" for the whole program, and what python-mip calls.
    time_limit, gap
        The search stops after so many seconds, or once `served` is at least (1 - gap) times `bound`.
    progress
        Show the best value and the bound on standard error, now and then.
    walk_metres, return_metres, range_km, km_per_hour, charge_km_per_hour
        The rules of live service on the test days, as in `simulate`. They do not change the design.

    Raises
    ------
    InputError
        If the days do not fit together, a budget is negative, or the strategy has shifts.
    """
    refuse_shifts(strategy)
    cell = checked_cell(relocations, vehicles)
    options = Options(method=method, solver=solver, time_limit=time_limit, gap=gap)
    rules = LiveRules(
        walk_metres=walk_metres,
        return_metres=return_metres,
        range_km=range_km,
        km_per_hour=km_per_hour,
        charge_km_per_hour=charge_km_per_hour,
    )
    days = [days] if isinstance(days, Instance) else list(days)
    if not days:
        raise InputError("there is no day to design for. Give at least one.")
    if not seeds or not all(0 <= seed <= MAX_SEED for seed in seeds):
        raise InputError(f"seeds: give one or more whole numbers from 0 to {MAX_SEED}.")
    split = TrialDays(train=aligned(days, days[0]), test=aligned(test, days[0]))
    if test:
        # This also refuses, before the long search, rules of live service that the days do not allow.
        Evaluator(split.test, split.train, strategy, rules=rules).warn_of_seen_days()

    with progress_lines(shown=progress):
        chosen = choose_design(split.train, strategy, cell, add=add, move=move, options=options)
        if not test:
            return chosen
        judge = Judge(splits=[split], strategy=strategy, cell=cell, seeds=list(map(int, seeds)), rules=rules)
        try:
            with SolveProgress().tracking("Judging the design in live service"):
                return replace(chosen, live=_trials(judge, chosen))
        except KeyboardInterrupt:
            raise Interrupted(chosen) from None


def _trials(judge: Judge, chosen: Design) -> PlaceTrials:
    today = judge.today()
    capacity = np.array(chosen.new_capacity)
    return PlaceTrials(
        today=today,
        unlimited=judge.unlimited(),
        even=judge.even(capacity),
        design=judge.design(capacity) if chosen.changes else today,
    )

"""The smallest fleet with which a policy reaches a service level on days that it has not seen."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from carshare.answers.headline import BestCase, BestCaseOutcome, LiveFleet, LiveOutcome, SplitNames
from carshare.answers.level import requests_to_serve
from carshare.common.limits import MAX_BUDGET
from carshare.live.days import load_days
from carshare.live.evaluator import Evaluator
from carshare.model.flow import Cell
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options

# One more vehicle does not always serve more live, so the search goes on downwards until this many fleets
# in a row fall short.
SHORT_IN_A_ROW = 3
# The fleets that are tried first, as shares of all parking places. A fleet that crowds the stations may
# serve less than a smaller fleet, so the search starts with the smallest.
FIRST_FLEETS = (1 / 32, 1 / 16, 1 / 8, 2 / 8, 3 / 8, 4 / 8, 5 / 8, 6 / 8, 7 / 8, 1)


class SplitFiles(NamedTuple):
    """The stored instances of the days on which a policy is trained, and of those on which it is tested."""

    train: Sequence[Path]
    test: Sequence[Path]


def find_live_fleet(
    *,
    splits: Sequence[SplitFiles],
    strategy: Strategy,
    relocations: Sequence[int],
    service_level: float,
    policy: str,
    seed: int,
    options: Options,
    rules: LiveRules = PLAIN_RULES,
    best_case: Path | None,
    out: Path,
) -> None:
    """Search for the live fleet, and write a `LiveOutcome`.

    Parameters
    ----------
    splits
        The service level is that of the requests of all their test days together.
    relocations
        The grid's relocation budgets. The answer has one of them, so that it lies on the report's curves.
    options
        How the policy `plan` solves.
    best_case
        The file of `find_best_case`, whose relocations say which budget to try first.
    """
    evaluators = [_evaluator(split, strategy, options, rules) for split in splits]
    search = LiveSearch(evaluators, service_level, policy, seed)
    best = BestCaseOutcome.read(best_case).best_case if best_case else None
    cell = _recommend(search, relocations, best)
    if cell is None:
        LiveOutcome(fleet=None, note=_why_not_reached(strategy, max(relocations), service_level)).write(out)
        return
    fleet = LiveFleet(
        strategy=strategy.name,
        every_minutes=strategy.every_minutes,
        relocations=cell.max_relocations,
        vehicles=cell.max_vehicles,
        served=search.served(cell),
        demands=search.demands,
        policy=policy,
        seed=seed,
        runs=tuple(map(_names_of_days, evaluators)),
    )
    LiveOutcome(fleet=fleet).write(out)


class LiveSearch:
    """Finds the fleets with which a policy reaches a service level on the test days of some evaluators.

    The policy is trained anew for each cell, so `simulate` gives the same figures.
    """

    def __init__(self, evaluators: Sequence[Evaluator], service_level: float, policy: str, seed: int) -> None:
        self.demands = sum(day.requests for evaluator in evaluators for day in evaluator.test_days)
        self._target = requests_to_serve(service_level, self.demands)
        self._evaluators = evaluators
        self._policy = policy
        self._seed = seed
        self._served: dict[Cell, int] = {}

    def served(self, cell: Cell) -> int:
        """Count the requests that the policy serves on all test days."""
        if cell not in self._served:
            self._served[cell] = sum(self._simulate(evaluator, cell) for evaluator in self._evaluators)
        return self._served[cell]

    def fewest_vehicles(self, relocations: int) -> int | None:
        """Find a fleet that reaches the level where the next smaller ones do not, or None if none does."""
        places = max(evaluator.places for evaluator in self._evaluators)
        return _smallest_fleet(partial(self._reaches, relocations), places)

    def _reaches(self, relocations: int, vehicles: int) -> bool:
        return self.served(Cell(relocations, vehicles)) >= self._target

    def _simulate(self, evaluator: Evaluator, cell: Cell) -> int:
        # A fleet above the places of all stations is run as one that fills them.
        fitting = evaluator.cell(cell.max_relocations, min(cell.max_vehicles, evaluator.places))
        policy = evaluator.train(self._policy, fitting)
        return evaluator.simulate(policy, fitting, seed=self._seed).served


def _smallest_fleet(is_enough: Callable[[int], bool], places: int) -> int | None:
    """Go up through the first fleets, bisect below the first that is enough, and then look further down."""
    too_few = -1  # Even a fleet of 0 may be enough.
    for enough in (int(share * places) for share in FIRST_FLEETS):
        if is_enough(enough):
            break
        too_few = enough
    else:
        return None
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if is_enough(middle):
            enough = middle
        else:
            too_few = middle
    while True:
        just_below = range(max(0, enough - SHORT_IN_A_ROW), enough)
        smaller = next(filter(is_enough, just_below), None)
        if smaller is None:
            return enough
        enough = smaller


def _recommend(search: LiveSearch, relocations: Sequence[int], best_case: BestCase | None) -> Cell | None:
    """Find the least fleets without relocation and with the best case's relocations, and take the smaller.

    The best case's relocations are rounded up to a budget of the grid above 0. If no fleet is enough with
    that budget, the grid's largest is tried.
    """
    most = max(relocations)
    wanted = max(1, best_case.relocations) if best_case else most
    rounded_up = min((budget for budget in relocations if budget >= wanted), default=most)
    fleets = {rounded_up: search.fewest_vehicles(rounded_up)}
    if fleets[rounded_up] is None:
        fleets[most] = search.fewest_vehicles(most)
    if 0 in relocations:
        fleets[0] = search.fewest_vehicles(0)
    enough = [Cell(budget, vehicles) for budget, vehicles in fleets.items() if vehicles is not None]
    # Relocating is advised only where it saves a vehicle.
    return min(enough, key=lambda cell: (cell.max_vehicles, cell.max_relocations), default=None)


def _evaluator(split: SplitFiles, strategy: Strategy, options: Options, rules: LiveRules) -> Evaluator:
    # Days that are loaded together share their driving times.
    days = load_days([*split.train, *split.test])
    first_test_day = len(split.train)
    return Evaluator(
        test_days=days[first_test_day:],
        training_days=days[:first_test_day],
        strategy=strategy,
        options=options,
        rules=rules,
    )


def _names_of_days(evaluator: Evaluator) -> SplitNames:
    return SplitNames(
        train=tuple(day.name for day in evaluator.training_days),
        test=tuple(day.name for day in evaluator.test_days),
    )


def _why_not_reached(strategy: Strategy, most_relocations: int, service_level: float) -> str:
    budget = "any number of" if most_relocations == MAX_BUDGET else f"up to {most_relocations:,}"
    crew = " and the drivers of these shifts" if strategy.shifts else ""
    return (
        f"Live, no fleet serves {100 * service_level:g}% of requests with {budget} relocations a day{crew}."
    )

"""The training days as all policies and budgets share them, and tuning a policy by simulating them."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.clock import MINUTES_PER_DAY
from carshare.live.policies.greedy import GreedyPolicy, in_proportion
from carshare.live.policies.rates import RequestRates, Smoother, TripDurations, request_rates, trip_durations
from carshare.live.scenario import Scenario
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options

# Few training days are repeated, so that the start matters little. Of very many, the latest are simulated.
SIMULATED_DAYS = 20
MAX_SIMULATED_NODES = 10_000_000
# Stations have a level for each stock, unless that makes more levels in a period than this.
MAX_LEVELS = 3_000_000
LEVELS_AT_LEAST = 40
# A policy learns from one order of the requests and is tuned on another, so that it fits neither too closely.
LEARNING_SEED = 0
TUNING_SEED = 1

# The values to try for each argument of a policy. The search starts from the first of each.
Choices = Mapping[str, Sequence[float]]


class Merit(NamedTuple):
    """Ranks policies: the best serves the most on the training days, and then relocates the least."""

    served: int
    negated_relocations: int


class Training:
    """The training days under one strategy.

    Attributes
    ----------
    options
        How a policy solves, if it uses the solver.
    scenario
        The days on which policies are tried out.
    """

    def __init__(
        self, days: Sequence[Instance], strategy: Strategy, options: Options, rules: LiveRules = PLAIN_RULES
    ) -> None:
        self.days = days
        self.strategy = strategy
        self.options = options
        self.steps = days[0].steps
        self.step_minutes = days[0].step_minutes
        self.stations = len(days[0].stations)
        self.scenario = Scenario(self._days_to_simulate(), strategy, rules)
        self.capacity = self.scenario.capacity
        self.smoother = Smoother(days)

    def _days_to_simulate(self) -> list[Instance]:
        """Repeat the days as often as needed, so that the last one comes last."""
        period_minutes = max(MINUTES_PER_DAY, self.steps * self.step_minutes)
        wanted = max(len(self.days), math.ceil(SIMULATED_DAYS * MINUTES_PER_DAY / period_minutes))
        count = min(wanted, MAX_SIMULATED_NODES // (self.steps * self.stations))
        return [self.days[back % len(self.days)] for back in range(-count, 0)]

    @cached_property
    def rates(self) -> RequestRates:
        """The requests to expect."""
        return request_rates(self.days, self.smoother)

    @cached_property
    def durations(self) -> TripDurations:
        """How long those requests last."""
        return trip_durations(self.scenario.requests(LEARNING_SEED), self.smoother)

    def first_levels(self, vehicles: int) -> Ints:
        """Return the `first_level` of preferences for a fleet."""
        affordable = max(LEVELS_AT_LEAST, MAX_LEVELS // (self.steps * self.stations))
        # The lower half of a station's levels need not go further than the whole fleet.
        top = np.minimum(self.capacity, min(2 * vehicles + 2, affordable))
        return np.append(0, np.cumsum(top + 1))

    def fleets(self, vehicles: int) -> list[int]:
        """List the fleet sizes worth trying. A crowded service serves more with fewer vehicles."""
        sizes = [self.scenario.places * tenths // 10 for tenths in range(9, 2, -1)]
        return [vehicles, *(size for size in sizes if size < vehicles)]

    def parked(self, vehicles: int) -> Ints:
        """Park a fleet in proportion to capacity."""
        return in_proportion(self.capacity, vehicles)

    def merit(self, policy: GreedyPolicy, cell: Cell) -> Merit:
        """Try a policy out on the training days."""
        simulator = policy.simulate(self.scenario, max_relocations=cell.max_relocations, seed=TUNING_SEED)
        return Merit(simulator.served, negated_relocations=-int(simulator.relocations.sum()))

    def tune(
        self, make_policy: Callable[..., GreedyPolicy], choices: Choices, cell: Cell, *, rounds: int = 1
    ) -> dict[str, Any]:
        """Choose the arguments of `make_policy` by coordinate search: one at a time, with the others held."""
        tried: dict[tuple[float, ...], Merit] = {}

        def merit_of(arguments: dict[str, Any]) -> Merit:
            key = tuple(arguments.values())
            if key not in tried:
                tried[key] = self.merit(make_policy(**arguments), cell)
            return tried[key]

        best = {name: values[0] for name, values in choices.items()}
        for _ in range(rounds):
            for name, values in choices.items():
                if len(values) > 1:
                    variants = [best | {name: value} for value in values]
                    best = max([best, *variants], key=merit_of)
        return best


def choices_that_matter(choices: Choices, cell: Cell) -> Choices:
    """Where no relocation is allowed, leave a choice only of the `fleet`."""
    if cell.max_relocations:
        return choices
    return {name: values if name == "fleet" else values[:1] for name, values in choices.items()}

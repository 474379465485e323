"""Training policies on some days, and simulating them on others."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from carshare.common.errors import InputError, warn
from carshare.common.limits import MAX_BUDGET
from carshare.live.days import aligned, check_same_column, check_total_size
from carshare.live.events import EventLog
from carshare.live.policies.built_in import TRAINERS
from carshare.live.policies.greedy import GreedyPolicy, in_proportion, never_relocating
from carshare.live.policies.names import POLICIES
from carshare.live.policies.training import Training
from carshare.live.policy import Policy, Service
from carshare.live.referee import simulate_refereed
from carshare.live.replay import replay_events
from carshare.live.scenario import Scenario
from carshare.model.flow import Cell, checked_cell
from carshare.model.instance import Instance
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options


class Evaluator:
    """Test days and training days under one strategy, for any number of policies, budgets and seeds.

    The `options` are those with which a policy solves, as `plan` does. The `rules` hold in training too.
    """

    def __init__(
        self,
        test_days: Sequence[Instance],
        training_days: Sequence[Instance],
        strategy: Strategy,
        options: Options | None = None,
        *,
        rules: LiveRules = PLAIN_RULES,
    ) -> None:
        if not test_days:
            raise InputError("there is no day to simulate. Give at least one.")
        check_total_size(training_days, "training days")
        check_total_size(test_days, "test days")
        self.test_days = aligned(test_days, test_days[0])
        self.training_days = aligned(training_days, test_days[0])
        self.strategy = strategy
        self.options = options or Options()
        self.rules = rules
        all_days = [*test_days, *training_days]
        if rules.has_batteries:
            check_same_column(all_days, "chargers", lambda stations: stations.chargers_or_places().tolist())
        if strategy.routes or strategy.within_zones:
            check_same_column(all_days, "zone", lambda stations: stations.zones or [""] * len(stations))
        self.scenario = Scenario(self.test_days, strategy, rules)
        self.places = self.scenario.places

    @cached_property
    def training(self) -> Training:
        """What the built-in policies learn from. All policies and budgets share it."""
        return Training(self.training_days, self.strategy, self.options, self.rules)

    def cell(self, relocations: int | None, vehicles: int) -> Cell:
        """Check a user's budgets."""
        if relocations is None and not self.strategy.shifts:
            raise InputError("the most relocations in a day are not given. Give them, or give shifts.")
        cell = checked_cell(MAX_BUDGET if relocations is None else relocations, vehicles)
        if cell.max_vehicles > self.places:
            raise InputError(
                f"vehicles: a fleet of {vehicles:,} is larger than all {self.places:,} places. In live "
                f"service each vehicle always holds a place, so give at most {self.places:,}."
            )
        return cell

    def warn_of_seen_days(self) -> None:
        """Warn if a test day is a training day too, under whatever name."""
        trained_on = {_requests_as_bytes(day) for day in self.training_days if day.requests}
        seen = [day.name for day in self.test_days if _requests_as_bytes(day) in trained_on]
        if seen:
            which = f"{seen[0]} is" if len(seen) == 1 else f"{seen[0]} and {len(seen) - 1} more are"
            warn(
                f"test day {which} among the training days too, so the result flatters the policy. "
                "Test on days that it has not seen."
            )

    def train(self, name: str, cell: Cell) -> GreedyPolicy | Policy:
        """Make a built-in policy. It knows the stations, but no request of the test days."""
        if name not in POLICIES:
            raise InputError(f"there is no policy {name!r}. Choose from {', '.join(POLICIES)}.")
        if name == "none":
            capacity = self.scenario.capacity
            return never_relocating(capacity, start=in_proportion(capacity, cell.max_vehicles))
        if not self.training_days:
            raise InputError(
                f"the policy {name} learns from training days, and none is given. "
                "Name some with --train (train= in Python), or choose the policy none."
            )
        return TRAINERS[name](self.training, cell)

    def simulate(self, policy: GreedyPolicy | Policy, cell: Cell, *, seed: int) -> EventLog:
        """Simulate the test days, and return the events once they have passed their replay."""
        if isinstance(policy, GreedyPolicy):
            log = policy.event_log(self.scenario, max_relocations=cell.max_relocations, seed=seed)
        else:
            log = simulate_refereed(policy, self._service(cell), self.scenario, seed=seed)
        replay_events(log, days=self.test_days, strategy=self.strategy, cell=cell, rules=self.rules)
        return log

    def _service(self, cell: Cell) -> Service:
        return Service(
            stations=self.scenario.stations,
            steps=self.scenario.steps,
            step_minutes=self.scenario.step_minutes,
            strategy=self.strategy,
            max_relocations=cell.max_relocations,
            max_vehicles=cell.max_vehicles,
            training=tuple(self.training_days),
            rules=self.rules,
        )


def _requests_as_bytes(day: Instance) -> bytes:
    demands = day.demands
    columns = [demands.step, demands.origin, demands.destination, demands.duration, demands.count]
    return np.array(columns, np.int64).tobytes()

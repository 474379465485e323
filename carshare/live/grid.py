"""Live service in a study: a policy in each cell of a grid, and the table of all its simulations."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from carshare.common.clock import MINUTES_PER_DAY
from carshare.live.bound import CellBound
from carshare.live.evaluator import Evaluator
from carshare.live.events import CHARGE_COLUMNS, EventLog
from carshare.live.policy import Policy
from carshare.live.replay import check_bound
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.live_rules import PLAIN_RULES, RULE_KEYS, LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options

if TYPE_CHECKING:
    import pandas as pd


class SimulatedDay(NamedTuple):
    """The counts of one test `day`, from 1, in one cell and with one seed's order of the requests.

    `hourly_charge_km` is a vehicle's mean charge at each full hour from midnight on, if there are batteries.
    """

    max_relocations: int
    max_vehicles: int
    seed: int
    day: int
    demands: int
    served: int
    relocations: int
    no_vehicle: int
    no_place: int
    no_charge: int = 0
    walked: int = 0
    walked_metres: int = 0
    hourly_charge_km: Sequence[float] = ()

    @property
    def cell(self) -> Cell:
        """The budgets that were asked for."""
        return Cell(self.max_relocations, self.max_vehicles)


@dataclass(frozen=True, kw_only=True)
class SimulatedGrid:
    """What a study has worked out for one strategy on one series of days.

    Attributes
    ----------
    series, source, day_type, training_days, strategy, every_minutes
        The labels of the days and the strategy in the table.
    test_days
        The names of the test days' instances, in their order.
    policies
        The rows of `simulate_grid`, by the name of the policy.
    bounds
        The rows of `bound_grid`, or none if the study has no bound.
    rules
        How far customers walked, and the vehicles' batteries.
    """

    series: str
    source: str
    day_type: str
    training_days: int
    strategy: str
    every_minutes: int | None
    test_days: Sequence[str]
    policies: Mapping[str, Sequence[SimulatedDay]]
    bounds: Sequence[CellBound] = ()
    rules: LiveRules = PLAIN_RULES


def simulate_grid(
    *,
    test_days: Sequence[Instance],
    training_days: Sequence[Instance],
    strategy: Strategy,
    policy: str | Callable[[], Policy],
    cells: Sequence[Cell],
    seeds: Sequence[int],
    options: Options,
    rules: LiveRules = PLAIN_RULES,
) -> list[SimulatedDay]:
    """Train a policy for each cell, and simulate the test days with each seed.

    The rows are in the order of the cells, then the seeds, then the days. A row does not depend on which
    other cells and seeds are asked for. A fleet above the places of all stations is one that fills them.
    `policy` is the name of a built-in one, or makes a user's own anew for each cell and seed.
    """
    evaluator = Evaluator(
        test_days=test_days, training_days=training_days, strategy=strategy, options=options, rules=rules
    )

    @cache
    def simulated_days(cell: Cell) -> list[SimulatedDay]:
        if isinstance(policy, str):
            policies = [evaluator.train(policy, cell)] * len(seeds)
        else:
            policies = [policy() for _ in seeds]
        days = []
        for seed, simulated in zip(seeds, policies, strict=True):
            log = evaluator.simulate(simulated, cell, seed=seed)
            charges = _hourly_charges(log, evaluator.scenario.step_minutes)
            for day, counts in enumerate(log.daily_counts()):
                days.append(
                    SimulatedDay(
                        **cell._asdict(),
                        seed=seed,
                        day=day + 1,
                        **counts._asdict(),
                        hourly_charge_km=charges[day],
                    )
                )
        return days

    rows = []
    for cell in cells:
        # Cells that must give the same result share one simulation.
        can_relocate = policy != "none" and cell.max_vehicles > 0
        equivalent = Cell(
            max_relocations=cell.max_relocations if can_relocate else 0,
            max_vehicles=min(cell.max_vehicles, evaluator.places),
        )
        rows += [day._replace(**cell._asdict()) for day in simulated_days(equivalent)]
    return rows


def _hourly_charges(log: EventLog, step_minutes: int) -> list[list[float]]:
    """Sample each day's mean charge at the full hours. A period of several days gives their mean."""
    charge = log.mean_charge_km()
    minutes = np.arange(0, charge.shape[1] * step_minutes, 60)
    hour_of_day = minutes % MINUTES_PER_DAY // 60
    samples = np.bincount(hour_of_day)
    sums = [np.bincount(hour_of_day, weights=day[minutes // step_minutes]) for day in charge]
    return [(day / samples).round(2).tolist() for day in sums]


def gather_live(grids: Sequence[SimulatedGrid]) -> "pd.DataFrame":
    """Make the table `live.parquet`, once every simulation is known to keep to its hindsight bound."""
    import pandas as pd

    rows = [row for grid in grids for policy in grid.policies for row in _table_rows(grid, policy)]
    return pd.DataFrame(rows).astype(
        {"every_minutes": "Int64", "run_bound": "Int64"} | dict.fromkeys(RULE_KEYS, "float64")
    )


def _table_rows(grid: SimulatedGrid, policy: str) -> list[dict[str, object]]:
    days = grid.policies[policy]
    bounds = {row.cell: row.hindsight_bound for row in grid.bounds}
    served: Counter[tuple[Cell, int]] = Counter()
    for day in days:
        served[day.cell, day.seed] += day.served
    for (cell, _seed), total in served.items():
        check_bound(total, bounds.get(cell))
    rules = asdict(grid.rules) | {"return_metres": grid.rules.dropoff_metres}
    return [
        {
            "series": grid.series,
            "source": grid.source,
            "day_type": grid.day_type,
            "training_days": grid.training_days,
            "strategy": grid.strategy,
            "every_minutes": grid.every_minutes,
            "policy": policy,
            "max_relocations": day.max_relocations,
            "max_vehicles": day.max_vehicles,
            "seed": day.seed,
            "day": day.day,
            "instance": grid.test_days[day.day - 1],
            "demands": day.demands,
            "served": day.served,
            "relocations": day.relocations,
            "no_vehicle": day.no_vehicle,
            "no_place": day.no_place,
            "run_bound": bounds.get(day.cell),
            "no_charge": day.no_charge,
            "walked": day.walked,
            "walked_metres": day.walked_metres,
            **rules,
            **dict(zip(CHARGE_COLUMNS, day.hourly_charge_km, strict=False)),
        }
        for day in days
    ]

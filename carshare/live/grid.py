"""Live service in a study: a policy in each cell of a grid, and the table of all its simulations."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from carshare.live.bound import CellBound
from carshare.live.evaluator import Evaluator
from carshare.live.events import Counts
from carshare.live.replay import check_bound
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options

if TYPE_CHECKING:
    import pandas as pd


class SimulatedDay(NamedTuple):
    """The counts of one test `day`, from 1, in one cell and with one seed's order of the requests."""

    max_relocations: int
    max_vehicles: int
    seed: int
    day: int
    demands: int
    served: int
    relocations: int
    no_vehicle: int
    no_place: int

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


def simulate_grid(
    *,
    test_days: Sequence[Instance],
    training_days: Sequence[Instance],
    strategy: Strategy,
    policy: str,
    cells: Sequence[Cell],
    seeds: Sequence[int],
    options: Options,
    rules: LiveRules = PLAIN_RULES,
) -> list[SimulatedDay]:
    """Train a policy for each cell, and simulate the test days with each seed.

    The rows are in the order of the cells, then the seeds, then the days. A row does not depend on which
    other cells and seeds are asked for. A fleet above the places of all stations is one that fills them.
    """
    evaluator = Evaluator(
        test_days=test_days, training_days=training_days, strategy=strategy, options=options, rules=rules
    )

    @cache
    def daily_counts_by_seed(cell: Cell) -> dict[int, list[Counts]]:
        trained = evaluator.train(policy, cell)
        return {seed: evaluator.simulate(trained, cell, seed=seed).daily_counts() for seed in seeds}

    rows = []
    for cell in cells:
        # Cells that must give the same result share one simulation.
        can_relocate = policy != "none" and cell.max_vehicles > 0
        equivalent = Cell(
            max_relocations=cell.max_relocations if can_relocate else 0,
            max_vehicles=min(cell.max_vehicles, evaluator.places),
        )
        for seed, daily_counts in daily_counts_by_seed(equivalent).items():
            for day, counts in enumerate(daily_counts, start=1):
                rows.append(SimulatedDay(**cell._asdict(), seed=seed, day=day, **counts._asdict()))
    return rows


def gather_live(grids: Sequence[SimulatedGrid]) -> "pd.DataFrame":
    """Make the table `live.parquet`, once every simulation is known to keep to its hindsight bound."""
    import pandas as pd

    rows = [row for grid in grids for policy in grid.policies for row in _table_rows(grid, policy)]
    return pd.DataFrame(rows).astype({"every_minutes": "Int64", "run_bound": "Int64"})


def _table_rows(grid: SimulatedGrid, policy: str) -> list[dict[str, object]]:
    days = grid.policies[policy]
    bounds = {row.cell: row.hindsight_bound for row in grid.bounds}
    served: Counter[tuple[Cell, int]] = Counter()
    for day in days:
        served[day.cell, day.seed] += day.served
    for (cell, _seed), total in served.items():
        check_bound(total, bounds.get(cell))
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
        }
        for day in days
    ]

"""`simulate`: one policy on some days, with its tables and its bound."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.io.files import Rows, write_csv, write_json
from carshare.io.outputs import OutputFolder
from carshare.live.bound import hindsight_bounds
from carshare.live.evaluator import Evaluator
from carshare.live.order import MAX_SEED
from carshare.live.policies.built_in import STOCK_PRICES
from carshare.live.policies.greedy import GreedyPolicy
from carshare.live.policies.levels import stock_levels
from carshare.live.policy import Policy
from carshare.live.replay import check_bound
from carshare.live.sheets import FOR_PEOPLE, HEADERS, event_sheets
from carshare.model.instance import Instance
from carshare.model.live_rules import LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options

if TYPE_CHECKING:
    import pandas as pd

SIMULATION_FOLDER = OutputFolder("summary.json", [f"{name}.csv" for name in HEADERS])


@dataclass(frozen=True)
class Simulation:
    """What a policy achieved on some days. An independent replay has checked every event of it.

    Attributes
    ----------
    policy, strategy
        Their names. A policy of your own has the name of its class.
    max_relocations, max_vehicles, seed
        The most relocations in a day, the most vehicles, and the seed of the requests' order.
    days, training_days
        How many days were simulated, and how many the policy could learn from.
    vehicles
        The vehicles that the policy parked, which may be fewer than `max_vehicles`.
    demands, served
        The requests of all days, and how many of them were served.
    no_vehicle, no_place, no_charge
        The other requests, by the cause for which they were lost.
    relocations
        The relocations of all days.
    hindsight_bound
        The most that any policy could have served, or None if that was not asked for or walking makes its
        graph too large.
    walked, walked_metres
        How many served customers walked at either end, and how far all of them walked together.
    walk_metres, return_metres, range_km, km_per_hour, charge_km_per_hour
        The rules, as `simulate` was given them.
    """

    policy: str
    strategy: str
    max_relocations: int
    max_vehicles: int
    seed: int
    days: int
    training_days: int
    vehicles: int
    demands: int
    served: int
    no_vehicle: int
    no_place: int
    relocations: int
    hindsight_bound: int | None
    _sheets: dict[str, Rows] = field(repr=False)
    no_charge: int = 0
    walked: int = 0
    walked_metres: int = 0
    walk_metres: float = 0.0
    return_metres: float | None = None
    range_km: float | None = None
    km_per_hour: float | None = None
    charge_km_per_hour: float | None = None

    @typechecked
    def table(
        self, name: Literal["start", "events", "days", "lost", "stock_levels", "staff", "charge"]
    ) -> "pd.DataFrame":
        """Return one of the tables that `write` stores.

        Only the threshold and learned policies have "stock_levels", only a run with shifts has "staff", and
        only one with batteries has "charge".
        """
        import pandas as pd

        if name not in self._sheets:
            raise InputError(f"this simulation has no table {name!r}. Choose from {', '.join(self._sheets)}.")
        return pd.DataFrame(self._sheets[name], columns=list(HEADERS[name]))

    @typechecked
    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write each table as a CSV file, and the totals as `summary.json`."""
        totals = {key.name: getattr(self, key.name) for key in fields(self) if key.repr}
        with SIMULATION_FOLDER.write(Path(folder)) as temporary:
            for name, rows in self._sheets.items():
                write_csv(temporary / f"{name}.csv", HEADERS[name], rows, for_people=name in FOR_PEOPLE)
            write_json(temporary / "summary.json", totals)


@typechecked
def simulate(
    days: Sequence[Instance],
    strategy: Strategy,
    relocations: int | None,
    vehicles: int,
    *,
    policy: str | Policy = "learned",
    train: Sequence[Instance] = (),
    seed: int = 0,
    bound: bool = True,
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.0,
    walk_metres: float = 0.0,
    return_metres: float | None = None,
    range_km: float | None = None,
    km_per_hour: float | None = None,
    charge_km_per_hour: float | None = None,
) -> Simulation:
    """Run days back to back, answering requests first come, first served.

    Parameters
    ----------
    days
        The days to simulate, in order. All have the same stations and steps.
    strategy
        When relocations may leave, how long they may last, and who drives them.
    relocations, vehicles
        The most relocations in each day, and the most vehicles. With shifts, `relocations` may be None.
    policy
        "none", "plan", "threshold", "learned", or a `Policy` of your own.
    train
        The days that the policy learns from.
    seed
        Sets the order of the requests within each step. Training does not depend on it.
    bound
        Whether to work out `hindsight_bound`, which takes most of the time in a large city.
    solver, time_limit, gap
        How the "plan" policy makes its plan, as in `plan`. They change neither another policy nor the bound.
    walk_metres, return_metres
        How far from the origin a customer may pick a vehicle up, and how far from the destination drop it
        off. The second follows the first unless it is given. Walking needs the stations' coordinates.
    range_km, km_per_hour, charge_km_per_hour
        What a full battery holds, what an hour on the way uses, and what an hour at a charger adds. Without
        a range, vehicles need no charge.

    Raises
    ------
    InputError
        If the days do not fit together or are too many, or the policy makes an illegal move.
    """
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"seed: {seed} is not allowed. Give a whole number from 0 to {MAX_SEED}.")
    if isinstance(policy, type):
        raise InputError(
            f"policy: {policy.__name__} is a class. Give an object of it, as in {policy.__name__}()."
        )
    options = Options(solver=solver, time_limit=time_limit, gap=gap)
    rules = LiveRules(
        walk_metres=walk_metres,
        return_metres=return_metres,
        range_km=range_km,
        km_per_hour=km_per_hour,
        charge_km_per_hour=charge_km_per_hour,
    )
    evaluator = Evaluator(
        test_days=list(days), training_days=list(train), strategy=strategy, options=options, rules=rules
    )
    cell = evaluator.cell(relocations, vehicles)
    name = policy if isinstance(policy, str) else type(policy).__name__
    trained = evaluator.train(policy, cell) if isinstance(policy, str) else policy
    if policy != "none":
        evaluator.warn_of_seen_days()

    log = evaluator.simulate(trained, cell, seed=int(seed))
    totals = log.totals()
    hindsight_bound = hindsight_bounds(evaluator.scenario, [cell])[0] if bound else None
    check_bound(totals.served, hindsight_bound)

    sheets = event_sheets(log, evaluator.scenario)
    if isinstance(trained, GreedyPolicy) and name in STOCK_PRICES:
        sheets["stock_levels"] = stock_levels(trained, evaluator.training, cell, STOCK_PRICES[name])
    return Simulation(
        policy=name,
        strategy=strategy.name,
        max_relocations=cell.max_relocations,
        max_vehicles=cell.max_vehicles,
        seed=int(seed),
        days=len(days),
        training_days=len(train),
        vehicles=int(log.start.sum()),
        **totals._asdict(),
        hindsight_bound=hindsight_bound,
        _sheets=sheets,
        **asdict(rules),
    )

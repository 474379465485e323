"""The moves that a trained policy would make now, from the stock on the street."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import InputError
from carshare.live import greedy
from carshare.live.experiment import Experiment
from carshare.live.replay import LEG_KINDS
from carshare.live.simulator import Greedy, Horizon, Run
from carshare.live.stock import Stock
from carshare.model.flow import Cell

HEADER = ("kind", "origin", "destination", "from_station", "to_station", "minutes", "driver")


class Advice(NamedTuple):
    """The moves, as rows under `HEADER`, and the relocations that were taken to be left before them.

    `next_departure` is the clock time at which a relocation can next leave, if that is not now.
    """

    rows: list[tuple[object, ...]]
    relocations_left: int
    next_departure: str | None


def advise(
    experiment: Experiment,
    policy: str,
    cell: Cell,
    minute: int,
    stock: Stock,
    relocations_left: int | None = None,
    drivers_at: Sequence[str] = (),
) -> Advice:
    """Train a policy, and let it act in the step that holds `minute`, counted from the period's start.

    Unless it is told otherwise, it has used as many relocations as it usually has by then. `drivers_at` holds
    the station of each free driver. Without it, all drivers on duty may start anywhere.
    """
    day = experiment.train[-1]
    step, horizon = minute // day.step_minutes, Horizon([day], experiment.strategy)
    ids, labels = day.stations.ids, day.stations.labels
    if step >= day.steps:
        length = day.steps * day.step_minutes
        end = f"{format_clock(length)} on day {1 + length // MINUTES_PER_DAY}"
        raise InputError(f"--time and --day: the training days' period ends at {end}. Give an earlier time.")
    if (relocations_left or 0) > cell.max_relocations:
        raise InputError(f"--relocations-left: {relocations_left} is more than --relocations. Lower it.")
    run = Run(horizon, cell.max_relocations, stock.parked, seed=0)
    _place_drivers(run, step, drivers_at)
    trained = experiment.trained(policy, cell)
    assert isinstance(trained, Greedy)
    if relocations_left is None:
        made = trained.run(experiment.training.horizon, cell.max_relocations, seed=0).record.relocations
        relocations_left = cell.max_relocations - int(
            made.reshape(-1, day.steps)[:, :step].sum(axis=1).mean()
        )
    run.fleet.left[0] = relocations_left
    run.fleet.taken[:] += stock.inbound
    run.fleet.last_arrival[:] = step + 1
    rules = run.rules._replace(capacity=run.fleet.taken + stock.free)
    room = min(relocations_left, int(stock.parked.sum())) + len(run.drivers.shift)
    run.record = run.record._replace(legs=np.zeros((room, 6), np.int64))
    greedy.relocate_greedily(
        rules, run.fleet, run.drivers, run.record, trained.preferences, run.appraisal(), step
    )

    rows: list[tuple[object, ...]] = [
        (
            LEG_KINDS[kind],
            ids[start],
            ids[end],
            labels[start],
            labels[end],
            steps * day.step_minutes,
            driver + 1 or "",
        )
        for _, kind, start, end, steps, driver in run.legs.tolist()
    ]
    later = (step + np.arange(day.steps)) % day.steps
    possible = later[horizon.departures[later]]
    waits = len(possible) and possible[0] != step
    return Advice(
        rows, relocations_left, format_clock(int(possible[0]) * day.step_minutes) if waits else None
    )


def _place_drivers(run: Run, step: int, stations: Sequence[str]) -> None:
    """Put the first drivers on duty at these stations, and take the others to be busy."""
    if not stations:
        return
    known = run.horizon.days[0].stations
    position = {name: at for names in (known.labels, known.ids) for at, name in enumerate(names)}
    on_duty = np.flatnonzero(run.rules.on_duty[run.drivers.shift, step])
    if len(stations) > len(on_duty):
        raise InputError(
            f"--driver-at: {len(stations)} given, but {len(on_duty)} on duty now. Check --shift and --time."
        )
    if unknown := [station for station in stations if station not in position]:
        raise InputError(
            f"--driver-at: there is no station {unknown[0]!r}. Give an id, such as {known.ids[0]!r}."
        )
    run.drivers.station[on_duty[: len(stations)]] = [position[station] for station in stations]
    run.drivers.free[on_duty[len(stations) :]] = step + 1

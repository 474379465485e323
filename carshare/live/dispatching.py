"""The moves that a trained policy would make now, from the stock on the street."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.common.errors import InputError
from carshare.live.evaluator import Evaluator
from carshare.live.events import LEG_KINDS, Legs
from carshare.live.policies.greedy import GreedyPolicy
from carshare.live.scenario import Scenario
from carshare.live.simulator import Simulator
from carshare.live.stepping import NOBODY
from carshare.live.stock import Stock
from carshare.model.flow import Cell


class AdvisedMove(NamedTuple):
    """A row of the table of moves. The `driver` counts from 1, and is empty without shifts."""

    kind: str
    origin: str
    destination: str
    from_station: str
    to_station: str
    minutes: int
    driver: int | str


HEADER = AdvisedMove._fields


class Advice(NamedTuple):
    """The moves to start now, the best first, and the relocations that were taken to be left before them.

    `next_departure` is the clock time at which a relocation can next leave, if that is not now.
    """

    rows: list[AdvisedMove]
    relocations_left: int
    next_departure: str | None


def advise(
    evaluator: Evaluator,
    *,
    policy: str,
    cell: Cell,
    minute: int,
    stock: Stock,
    relocations_left: int | None = None,
    drivers_at: Sequence[str] = (),
) -> Advice:
    """Train a policy, and let it act in the step that holds `minute`, counted from the period's start.

    Without `relocations_left`, it has used as many relocations as it usually has by then. `drivers_at` holds
    the station of each free driver. Without it, all drivers on duty may start anywhere.
    """
    # The stock tells no charges, so the policy acts as if every vehicle had enough.
    scenario = Scenario(evaluator.training_days[-1:], evaluator.strategy, evaluator.rules.without_batteries())
    step = _step_of(minute, scenario)
    if relocations_left is not None and relocations_left > cell.max_relocations:
        raise InputError(f"--relocations-left: {relocations_left} is more than --relocations. Lower it.")
    simulator = _simulator_with(stock, scenario, cell, step)
    if drivers_at:
        _place_drivers(simulator, step, drivers_at)

    trained = evaluator.train(policy, cell)
    assert isinstance(trained, GreedyPolicy)
    if relocations_left is None:
        usual = trained.simulate(evaluator.training.scenario, max_relocations=cell.max_relocations, seed=0)
        spent = usual.relocations[:, :step].sum(axis=1).mean()
        relocations_left = cell.max_relocations - int(spent)
    simulator.state.fleet.relocations_left[0] = relocations_left
    # Each move takes a relocation and a parked vehicle, or else a driver.
    most_drives = min(relocations_left, int(stock.parked.sum()))
    simulator.make_room_for_legs(most_drives + len(simulator.state.drivers.shift))
    trained.relocate_once(simulator, step)
    return Advice(_moves(simulator.legs(), scenario), relocations_left, _next_departure(scenario, step))


def _step_of(minute: int, scenario: Scenario) -> int:
    length = scenario.steps * scenario.step_minutes
    if minute >= length:
        end = f"{format_clock(length)} on day {1 + length // MINUTES_PER_DAY}"
        raise InputError(f"--time and --day: the training days' period ends at {end}. Give an earlier time.")
    return minute // scenario.step_minutes


def _simulator_with(stock: Stock, scenario: Scenario, cell: Cell, step: int) -> Simulator:
    """Set up the present stock. A station has only the places that are taken or reported as free."""
    simulator = Simulator(scenario, start=stock.parked, max_relocations=cell.max_relocations, seed=0)
    state = simulator.state
    state.fleet.taken[:] += stock.inbound
    # Nobody knows when the vehicles on their way arrive, so they are expected in the next step.
    state.fleet.last_arrival[:] = step + 1
    simulator.state = state._replace(rules=state.rules._replace(capacity=state.fleet.taken + stock.free))
    return simulator


def _place_drivers(simulator: Simulator, step: int, stations: Sequence[str]) -> None:
    """Put the first drivers on duty at these stations, and take the others to be busy."""
    drivers = simulator.state.drivers
    on_duty = np.flatnonzero(simulator.state.rules.steps_on_duty[drivers.shift, step])
    if len(stations) > len(on_duty):
        raise InputError(
            f"--driver-at: {len(stations)} given, but {len(on_duty)} on duty now. Check --shift and --time."
        )
    known = simulator.scenario.stations
    position = {label: index for index, label in enumerate(known.labels)}
    position |= {station: index for index, station in enumerate(known.ids)}
    for station in stations:
        if station not in position:
            raise InputError(
                f"--driver-at: there is no station {station!r}. Give an id, such as {known.ids[0]!r}."
            )
    free, busy = np.split(on_duty, [len(stations)])
    drivers.station[free] = [position[station] for station in stations]
    drivers.free_from[busy] = step + 1


def _moves(legs: Legs, scenario: Scenario) -> list[AdvisedMove]:
    ids = scenario.stations.ids
    labels = scenario.stations.labels
    return [
        AdvisedMove(
            kind=LEG_KINDS[legs.kind[row]],
            origin=ids[legs.origin[row]],
            destination=ids[legs.destination[row]],
            from_station=labels[legs.origin[row]],
            to_station=labels[legs.destination[row]],
            minutes=int(legs.duration[row]) * scenario.step_minutes,
            driver="" if legs.driver[row] == NOBODY else int(legs.driver[row]) + 1,
        )
        for row in range(len(legs))
    ]


def _next_departure(scenario: Scenario, step: int) -> str | None:
    """Return when a relocation can next leave, or None if that is now or never."""
    if scenario.may_relocate[step] or not scenario.may_relocate.any():
        return None
    wait = int(np.roll(scenario.may_relocate, -step).argmax())
    return format_clock((step + wait) % scenario.steps * scenario.step_minutes)

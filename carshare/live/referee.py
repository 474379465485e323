"""Running a policy written in Python, and refusing each move of it that breaks a rule."""

from collections.abc import Iterable
from numbers import Integral

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.live import stepping
from carshare.live.policy import AnsweredRequest, FreeDriver, Policy, SendDriver, Service, Situation
from carshare.live.replay import OUTCOMES
from carshare.live.simulator import Horizon, Run
from carshare.live.stepping import ANYWHERE, DRIVE, NOBODY, TRAVEL


class _Illegal(Exception):
    """Says why a move is not allowed."""


def run_policy(policy: Policy, service: Service, horizon: Horizon, seed: int) -> Run:
    """Simulate the days, asking the policy at each step."""
    name = f"policy {type(policy).__name__}"
    run = Run(horizon, service.max_relocations, _checked_start(name, policy.start(service), service), seed, 1)
    for now in range(len(run.rules.table_of_step)):
        stepping.answer_requests(run.rules, run.requests, run.fleet, run.drivers, run.record, now)
        situation = _situation(run, now)
        place = f"{name}, day {situation.day}, step {situation.step}"
        moves = policy.relocate(situation)
        if not isinstance(moves, Iterable):
            raise InputError(f"{place}: relocate gave {moves!r:.60}. Give a list of moves, or [] for none.")
        for move in moves:
            try:
                leg = _checked_leg(run, now, move)
            except _Illegal as illegal:
                raise InputError(f"{place}: the move {move!r:.60} is illegal, as {illegal}") from None
            if run.record.leg_count[0] == len(run.record.legs):
                run.record = run.record._replace(legs=np.tile(run.record.legs, (2, 1)))
            stepping.start_leg(run.rules, run.fleet, run.drivers, run.record, now, *leg)
    return run


def _whole_numbers(values: object) -> list[int] | None:
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        return None
    listed = list(values)
    whole = all(isinstance(value, Integral) and not isinstance(value, bool) for value in listed)
    return [int(value) for value in listed] if whole else None


def _checked_start(name: str, given: object, service: Service) -> Ints:
    start, stations = _whole_numbers(given), service.stations
    if start is None or len(start) != len(stations):
        raise InputError(
            f"{name}: start gave {given!r:.60}. Give a whole number for each of the {len(stations)} stations."
        )
    for station, vehicles, capacity in zip(stations.ids, start, stations.capacity, strict=True):
        if not 0 <= vehicles <= capacity:
            raise InputError(f"{name}: start parks {vehicles} at station {station!r}. Give 0 to {capacity}.")
    if sum(start) > service.max_vehicles:
        raise InputError(f"{name}: start parks {sum(start)} vehicles. Park at most {service.max_vehicles}.")
    return np.array(start, np.int64)


def _situation(run: Run, now: int) -> Situation:
    """Describe a step. It holds copies, so that a policy can neither change the run nor look ahead."""
    rules, asked, (day, step) = run.rules, run.requests, divmod(now, run.horizon.steps)
    rows = slice(asked.first[now], asked.first[now + 1])
    columns = (column[rows].tolist() for column in (*asked[1:], run.record.outcome))
    return Situation(
        day=day + 1,
        step=step,
        parked=run.fleet.parked.copy(),
        free=rules.capacity - run.fleet.taken,
        relocations_left=0 if rules.wait[step] else int(run.fleet.left[0]),
        driving=rules.tables[rules.table_of_step[now]].astype(np.int64),
        requests=[
            AnsweredRequest._make([*trip, OUTCOMES[outcome]]) for *trip, outcome in zip(*columns, strict=True)
        ],
        drivers=_free_drivers(run, now),
    )


def _free_drivers(run: Run, now: int) -> list[FreeDriver]:
    shift, station = run.drivers.shift, run.drivers.station
    on_duty = run.rules.on_duty[shift, now % run.horizon.steps]
    return [
        FreeDriver(
            driver + 1,
            run.horizon.shifts[shift[driver]].hours,
            None if station[driver] == ANYWHERE else int(station[driver]),
            int(on_duty[driver]),
        )
        for driver in np.flatnonzero((on_duty > 0) & (run.drivers.free <= now)).tolist()
    ]


def _checked_leg(run: Run, now: int, move: object) -> tuple[int, int, int, int]:
    """Return a move's kind, origin, destination and driver."""
    rules, fleet, ids = run.rules, run.fleet, run.horizon.days[0].stations.ids
    numbers, sent = _whole_numbers(move), isinstance(move, SendDriver)
    if numbers is None or len(numbers) not in (2, 3):
        raise _Illegal(
            "it is no pair of whole numbers. Give (origin, destination), as positions of stations."
        )
    if not all(0 <= station < len(ids) for station in numbers[sent:2]):
        raise _Illegal(f"it names no station. Count stations from 0 to {len(ids) - 1}.")
    drivers, named = _free_drivers(run, now), numbers[:1] if sent else numbers[2:]
    if named and not (drivers := [driver for driver in drivers if driver.number == named[0]]):
        raise _Illegal(f"driver {named[0]} is not free and on duty. Choose one of the situation's drivers.")
    origin, destination = drivers[0].station if sent else numbers[0], numbers[1]
    if origin is None:
        raise _Illegal("this driver has not started yet. The first drive of a shift needs no travel.")
    if origin == destination:
        raise _Illegal("it ends where it starts. Choose another destination.")
    duration = int(rules.tables[rules.table_of_step[now], origin, destination])
    if sent:
        if rules.alone[duration] > drivers[0].steps_left:
            raise _Illegal("the driver would arrive after the shift's end. Choose a nearer station.")
        return TRAVEL, origin, destination, drivers[0].number - 1

    if rules.wait[now % run.horizon.steps] or not fleet.left[0]:
        cause = "the strategy lets none leave now" if fleet.left[0] else "the period's relocations are spent"
        raise _Illegal(f"{cause}. Make at most relocations_left moves.")
    if not fleet.parked[origin]:
        raise _Illegal(
            f"no vehicle is parked at station {ids[origin]!r}. Allow for this step's earlier moves."
        )
    if fleet.taken[destination] >= rules.capacity[destination]:
        raise _Illegal(
            f"station {ids[destination]!r} has no free place. Allow for this step's earlier moves."
        )
    if duration > rules.max_duration:
        raise _Illegal("it lasts longer than the strategy's max_minutes. Choose a nearer station.")
    if not rules.staffed:
        return DRIVE, origin, destination, NOBODY
    able = [
        driver for driver in drivers if driver.station in (origin, None) and driver.steps_left >= duration
    ]
    if not able:
        raise _Illegal(
            f"no driver at station {ids[origin]!r} can end it within a shift. Send one there first."
        )
    return DRIVE, origin, destination, min(able, key=lambda driver: driver.station is None).number - 1

"""Simulating a policy written in Python, and refusing each move of it that breaks a rule."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.live.batteries import UNITS_PER_KM
from carshare.live.events import DRIVE, OUTCOMES, TRAVEL, EventLog
from carshare.live.policy import (
    AnsweredRequest,
    FreeDriver,
    MoveVehicle,
    Policy,
    SendDriver,
    Service,
    Situation,
)
from carshare.live.scenario import Scenario
from carshare.live.simulator import Simulator
from carshare.live.stepping import ANYWHERE, FULLEST, NOBODY


class _IllegalMoveError(Exception):
    """Says why a move is not allowed."""


def simulate_refereed(policy: Policy, service: Service, scenario: Scenario, *, seed: int) -> EventLog:
    """Simulate the days, asking the policy for its moves at each step."""
    name = f"policy {type(policy).__name__}"
    start = _checked_start(policy.start(service), service, name)
    simulator = Simulator(scenario, start=start, max_relocations=service.max_relocations, seed=seed)
    for now in range(scenario.total_steps):
        simulator.begin_step(now)
        referee = _Referee(simulator, now)
        situation = referee.situation()
        where = f"{name}, day {situation.day}, step {situation.step}"
        moves = policy.relocate(situation)
        if not isinstance(moves, Iterable):
            raise InputError(f"{where}: relocate gave {moves!r:.60}. Give a list of moves, or [] for none.")
        for move in moves:
            try:
                referee.make(move)
            except _IllegalMoveError as reason:
                raise InputError(f"{where}: the move {move!r:.60} is illegal, as {reason}") from None
    return simulator.event_log()


def _whole_numbers(values: object) -> list[int] | None:
    """Read a flat list of whole numbers, or return None if it is anything else."""
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        return None
    listed = list(values)
    if all(isinstance(value, Integral) and not isinstance(value, bool) for value in listed):
        return [int(value) for value in listed]
    return None


def _checked_start(given: object, service: Service, name: str) -> Ints:
    stations = service.stations
    start = _whole_numbers(given)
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


class _Referee:
    """Stands between a policy and the simulator for one step."""

    def __init__(self, simulator: Simulator, now: int) -> None:
        self._simulator = simulator
        self._now = now
        self._scenario = simulator.scenario
        self._rules = simulator.state.rules
        self._fleet = simulator.state.fleet
        self._day, self._step = divmod(now, self._scenario.steps)
        self._driving = self._rules.tables[self._rules.table_of_step[now]]
        self._is_departure_step = self._rules.steps_to_departure[self._step] == 0

    def situation(self) -> Situation:
        """Describe the step. It holds copies, so that a policy can neither cheat nor look ahead."""
        return Situation(
            day=self._day + 1,
            step=self._step,
            parked=self._fleet.parked.copy(),
            free=self._rules.capacity - self._fleet.taken,
            relocations_left=int(self._fleet.relocations_left[0]) if self._is_departure_step else 0,
            driving=self._driving.astype(np.int64),
            requests=self._answered_requests(),
            drivers=self._free_drivers(),
            charges=self._charges() if self._rules.battery.enabled else None,
        )

    def make(self, move: object) -> None:
        """Start a move, or say why it is illegal."""
        charge_km = None
        if isinstance(move, MoveVehicle):
            charge_km = self._checked_charge(move.charge_km)
            stations = (move.origin, move.destination)
            move = stations if move.driver is None else (*stations, move.driver)
        numbers = _whole_numbers(move)
        if numbers is None or len(numbers) not in (2, 3):
            raise _IllegalMoveError(
                "it is no pair of whole numbers. Give (origin, destination), as positions of stations."
            )
        if isinstance(move, SendDriver):
            self._send_driver(*numbers)
        else:
            self._relocate(*numbers, charge_km=charge_km)

    def _checked_charge(self, charge_km: object) -> float:
        if not self._rules.battery.enabled:
            raise _IllegalMoveError("the run has no batteries. Give (origin, destination), or set range_km.")
        if not isinstance(charge_km, Real):
            raise _IllegalMoveError("its charge_km is no number. Give one of the situation's charges.")
        return float(charge_km)

    def _send_driver(self, number: int, destination: int) -> None:
        self._check_stations(destination)
        driver = self._free_driver(number)
        if driver.station is None:
            raise _IllegalMoveError(
                "this driver has not started yet. The first drive of a shift needs no travel."
            )
        duration = self._rules.duration_alone[self._driving_time(driver.station, destination)]
        if duration > driver.steps_left:
            raise _IllegalMoveError("the driver would arrive after the shift's end. Choose a nearer station.")
        self._simulator.start_leg(
            self._now, kind=TRAVEL, origin=driver.station, destination=destination, driver=number - 1
        )

    def _relocate(
        self, origin: int, destination: int, number: int | None = None, *, charge_km: float | None
    ) -> None:
        self._check_stations(origin, destination)
        candidates = self._free_drivers() if number is None else [self._free_driver(number)]
        duration = self._driving_time(origin, destination)
        self._check_relocation(origin, destination, duration)
        driver = (
            self._choose_driver(candidates, origin, duration).number - 1 if self._rules.staffed else NOBODY
        )
        slot = FULLEST if charge_km is None else self._slot_of(origin, charge_km)
        self._simulator.start_leg(
            self._now, kind=DRIVE, origin=origin, destination=destination, driver=driver, slot=slot
        )

    def _slot_of(self, station: int, charge_km: float) -> int:
        """Find the parked vehicle that has a charge."""
        parked = self._parked_charges(station)
        slot = min(parked, key=lambda slot: abs(parked[slot] - charge_km))
        if not math.isclose(parked[slot], charge_km):
            name = self._scenario.stations.ids[station]
            raise _IllegalMoveError(
                f"no vehicle with {charge_km:g} km is parked at station {name!r}. "
                "Give one of the situation's charges, and allow for this step's earlier moves."
            )
        return slot

    def _charges(self) -> list[list[float]]:
        return [
            list(self._parked_charges(station).values()) if parked else []
            for station, parked in enumerate(self._fleet.parked.tolist())
        ]

    def _parked_charges(self, station: int) -> dict[int, float]:
        """Return the kilometres of each vehicle that is parked at a station, by its slot."""
        batteries = self._simulator.state.batteries
        first = int(batteries.first_slot[station])
        return {
            slot: float(batteries.charge[slot]) / UNITS_PER_KM
            for slot in range(first, first + self._fleet.taken[station])
            if batteries.arrival[slot] <= self._now
        }

    def _check_stations(self, *stations: int) -> None:
        last = len(self._scenario.stations) - 1
        if not all(0 <= station <= last for station in stations):
            raise _IllegalMoveError(f"it names no station. Count stations from 0 to {last}.")

    def _driving_time(self, origin: int, destination: int) -> int:
        if origin == destination:
            raise _IllegalMoveError("it ends where it starts. Choose another destination.")
        return int(self._driving[origin, destination])

    def _check_relocation(self, origin: int, destination: int, duration: int) -> None:
        ids = self._scenario.stations.ids
        keep_to_budget = "Make at most relocations_left moves."
        keep_track = "Allow for this step's earlier moves."
        if not self._fleet.relocations_left[0]:
            raise _IllegalMoveError(f"the period's relocations are spent. {keep_to_budget}")
        if not self._is_departure_step:
            raise _IllegalMoveError(f"the strategy lets none leave now. {keep_to_budget}")
        if not self._fleet.parked[origin]:
            raise _IllegalMoveError(f"no vehicle is parked at station {ids[origin]!r}. {keep_track}")
        if self._fleet.taken[destination] >= self._rules.capacity[destination]:
            raise _IllegalMoveError(f"station {ids[destination]!r} has no free place. {keep_track}")
        if not self._rules.allowed[origin, destination]:
            raise _IllegalMoveError(
                "the strategy's routes or within_zones rule it out. "
                "Keep to service.strategy.allowed_pairs(service.stations)."
            )
        if duration > self._rules.max_duration:
            raise _IllegalMoveError(
                "it lasts longer than the strategy's max_minutes. Choose a nearer station."
            )

    def _choose_driver(self, candidates: list[FreeDriver], origin: int, duration: int) -> FreeDriver:
        """Prefer a driver who is at the origin, which saves those who may still start anywhere."""
        for station in (origin, None):
            for driver in candidates:
                if driver.station == station and driver.steps_left >= duration:
                    return driver
        name = self._scenario.stations.ids[origin]
        raise _IllegalMoveError(
            f"no driver at station {name!r} can end it within a shift. Send one there first."
        )

    def _free_driver(self, number: int) -> FreeDriver:
        for driver in self._free_drivers():
            if driver.number == number:
                return driver
        raise _IllegalMoveError(
            f"driver {number} is not free and on duty. Choose one of the situation's drivers."
        )

    def _free_drivers(self) -> list[FreeDriver]:
        drivers = self._simulator.state.drivers
        steps_left = self._rules.steps_on_duty[drivers.shift, self._step]
        is_free = (steps_left > 0) & (drivers.free_from <= self._now)
        return [
            FreeDriver(
                number=driver + 1,
                shift=self._scenario.shifts[drivers.shift[driver]].hours,
                station=None if drivers.station[driver] == ANYWHERE else int(drivers.station[driver]),
                steps_left=int(steps_left[driver]),
            )
            for driver in np.flatnonzero(is_free).tolist()
        ]

    def _answered_requests(self) -> list[AnsweredRequest]:
        requests = self._simulator.state.requests
        rows = slice(requests.first[self._now], requests.first[self._now + 1])
        return [
            AnsweredRequest(origin, destination, duration, OUTCOMES[outcome])
            for origin, destination, duration, outcome in zip(
                requests.origin[rows].tolist(),
                requests.destination[rows].tolist(),
                requests.duration[rows].tolist(),
                self._simulator.state.observed.outcome[rows].tolist(),
                strict=True,
            )
        ]

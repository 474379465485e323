"""What a policy written in Python is told, and what it may answer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from carshare.common.arrays import Ints
from carshare.model.instance import Instance, Stations
from carshare.model.strategy import Strategy


@dataclass(frozen=True, eq=False)
class Service:
    """What is known before the first day: the stations, the period, the limits and the `training` days."""

    stations: Stations
    steps: int
    step_minutes: int
    strategy: Strategy
    max_relocations: int
    max_vehicles: int
    training: Sequence[Instance]


class AnsweredRequest(NamedTuple):
    """A request of this step. Its `outcome` is "served", "no_vehicle" or "no_place"."""

    origin: int
    destination: int
    duration: int
    outcome: str


class FreeDriver(NamedTuple):
    """A driver who is on duty for `steps_left` more steps, and free at `station`.

    Before a driver's first drive of a shift, `station` is None: that drive may start anywhere.
    """

    number: int
    shift: str
    station: int | None
    steps_left: int


@dataclass(frozen=True, eq=False)
class Situation:
    """What a dispatcher knows once a step's requests are answered. Stations are positions in the arrays.

    Attributes
    ----------
    day, step
        The day, from 1, and the step within it, from 0.
    parked, free
        Each station's parked vehicles, and its places that are neither occupied nor reserved.
    relocations_left
        How many relocations may leave now: 0 where the strategy allows none.
    driving
        The driving times now, in steps, by origin and destination.
    requests
        This step's requests, with their outcomes.
    drivers
        With shifts, the drivers who can start a leg now.
    """

    day: int
    step: int
    parked: Ints
    free: Ints
    relocations_left: int
    driving: Ints
    requests: Sequence[AnsweredRequest]
    drivers: Sequence[FreeDriver]


class SendDriver(NamedTuple):
    """An order to a driver, by number, to travel to a station without a vehicle."""

    driver: int
    destination: int


@runtime_checkable
class Policy(Protocol):
    """A relocation policy. Any object with these two methods is one."""

    def start(self, service: Service) -> Iterable[int]:
        """Return how many vehicles to park at each station before the first day."""

    def relocate(self, now: Situation) -> Iterable[tuple[int, ...]]:
        """Return or yield this step's moves, each as `(origin, destination)`. They leave in that order.

        With shifts, a driver at the origin drives it; `(origin, destination, driver)` names one. A
        `SendDriver` brings a driver to a vehicle.
        """

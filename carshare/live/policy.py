"""What a policy written in Python is told, and what it may answer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from carshare.common.arrays import Ints
from carshare.model.instance import Instance, Stations
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy


@dataclass(frozen=True, eq=False)
class Service:
    """What a policy is told before the first day.

    Attributes
    ----------
    stations
        The stations, of which `len(stations)` gives the number. Everywhere else a station is its position
        here, from 0. `stations.ids` has their ids, `stations.labels` their names, and `stations.capacity` is
        an array of their places. `stations.coordinates` is None or has a row for each: longitude and
        latitude if `stations.geographic`, and otherwise x and y in kilometres.
        `stations.chargers_or_places()` gives an array of their chargers.
    steps, step_minutes
        How many steps a day has, and how long each lasts.
    strategy
        The `Strategy`, which says when relocations may leave, how long they may last, and who drives them.
    max_relocations, max_vehicles
        The most relocations in a day, and the most vehicles that the policy may park. Where shifts alone
        limit the relocations, the first is 1,000,000,000.
    training
        The training days, as instances whose stations are in the order of `stations`. There may be none.
    rules
        The `walk_metres`, `return_metres`, `range_km`, `km_per_hour` and `charge_km_per_hour` of the run, as
        attributes of these names.
    """

    stations: Stations
    steps: int
    step_minutes: int
    strategy: Strategy
    max_relocations: int
    max_vehicles: int
    training: Sequence[Instance]
    rules: LiveRules = PLAIN_RULES


class AnsweredRequest(NamedTuple):
    """A request of this step. Its `outcome` is "served", "no_vehicle", "no_place" or "no_charge"."""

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
    """What a policy is told once a step's requests are answered.

    Stations are positions in `Service.stations`. The arrays are copies, so a policy may change them to keep
    track of its own moves, and they do not follow those moves by themselves.

    Attributes
    ----------
    day, step
        The day, from 1, and the step within it, from 0.
    parked
        An array of each station's parked vehicles.
    free
        An array of each station's places that are neither occupied nor reserved.
    relocations_left
        How many relocations may leave now: the rest of the day's budget, or 0 where the strategy allows none.
    driving
        The driving times now, in steps, as an array by origin and destination.
    requests
        This step's requests in turn. Each has an `origin`, a `destination`, a `duration` in steps, and an
        `outcome`, which is "served", "no_vehicle", "no_place" or "no_charge".
    drivers
        With shifts, the drivers who can start a leg now. Each has a `number`, from 1, a `shift` such as
        "06:00-22:00", the `steps_left` until it ends, and a `station`. That is None before the driver's first
        drive of a shift, which may start anywhere.
    charges
        With batteries, a list for each station of its parked vehicles' charges in kilometres, the emptiest
        first. Otherwise None.
    """

    day: int
    step: int
    parked: Ints
    free: Ints
    relocations_left: int
    driving: Ints
    requests: Sequence[AnsweredRequest]
    drivers: Sequence[FreeDriver]
    charges: Sequence[list[float]] | None = None


class MoveVehicle(NamedTuple):
    """A relocation of one chosen vehicle, which `Policy.relocate` may give as a move if there are batteries.

    Attributes
    ----------
    origin, destination
        The positions of the stations.
    charge_km
        The vehicle's charge, which is one of `Situation.charges[origin]`.
    driver
        With shifts, the `number` of the driver. By default a free driver at the origin drives.
    """

    origin: int
    destination: int
    charge_km: float
    driver: int | None = None


class SendDriver(NamedTuple):
    """An order to a driver to travel without a vehicle, which `Policy.relocate` may give as a move.

    Attributes
    ----------
    driver
        The `number` of one of `Situation.drivers`, who has driven in this shift already.
    destination
        The position of the station, which the driver must be able to reach before the shift ends.
    """

    driver: int
    destination: int


@runtime_checkable
class Policy(Protocol):
    """A relocation policy. Any object with these two methods is one."""

    def start(self, service: Service) -> Iterable[int]:
        """Return how many vehicles to park at each station before the first day."""

    def relocate(self, now: Situation) -> Iterable[tuple[int, ...] | MoveVehicle]:
        """Return or yield this step's moves, each as `(origin, destination)`. They leave in that order.

        With shifts, a free driver at the origin drives it, and `(origin, destination, driver)` names one by
        number. A `SendDriver` brings a driver to a vehicle. With batteries the fullest vehicle leaves,
        unless a `MoveVehicle` chooses another. An illegal move raises an `InputError`.
        """

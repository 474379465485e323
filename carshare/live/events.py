"""What happened in a simulation, as the simulator reports it and the replay reads it."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Floats, Ints

# Each column of numbers has the texts that stand for them in the tables.
TRIP, RELOCATION = range(2)
EVENT_KINDS = ("trip", "relocation")
SERVED, NO_VEHICLE, NO_PLACE, NO_CHARGE = range(4)
OUTCOMES = ("served", "no_vehicle", "no_place", "no_charge")
DRIVE, TRAVEL = range(2)
LEG_KINDS = ("drive", "travel")
# This is the pickup and the dropoff of anything but a served trip.
NO_STATION = -1
# With batteries, these columns of `live.parquet` have a vehicle's mean charge at each full hour.
CHARGE_COLUMNS = tuple(f"charge_km_{hour:02d}" for hour in range(24))


@dataclass(frozen=True, eq=False, kw_only=True)
class Departures:
    """The columns that events and legs share. Days and steps count from 0, and stations are positions."""

    day: Ints
    step: Ints
    kind: Ints
    origin: Ints
    destination: Ints
    duration: Ints

    def __len__(self) -> int:
        return len(self.day)

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return all columns by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def select(self, rows: Ints | Bools | slice) -> Self:
        """Keep some of the rows."""
        return type(self)(**{name: column[rows] for name, column in self.columns().items()})

    def followed_by(self, other: Self) -> Self:
        """Append the rows of another table."""
        more = other.columns()
        return type(self)(**{name: np.append(column, more[name]) for name, column in self.columns().items()})


@dataclass(frozen=True, eq=False, kw_only=True)
class Events(Departures):
    """Each request (a TRIP) and each RELOCATION in turn. The outcome of a relocation is always SERVED.

    Attributes
    ----------
    pickup, dropoff, walked_metres
        The stations that a served trip used, and how far its customer walked at both ends together.
    charge_km
        The charge with which a vehicle left. It is 0 if none left, and without batteries.
    """

    outcome: Ints
    pickup: Ints
    dropoff: Ints
    walked_metres: Floats
    charge_km: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Legs(Departures):
    """Each DRIVE of staff with a vehicle, and each TRAVEL without one. Drivers count from 0."""

    driver: Ints


class Counts(NamedTuple):
    """The requests, the relocations and the requests of each outcome, in one day or in all.

    `walked` counts the served customers who walked at either end, and `walked_metres` adds up their walks.
    """

    demands: int
    served: int
    relocations: int
    no_vehicle: int
    no_place: int
    no_charge: int
    walked: int
    walked_metres: int


@dataclass(frozen=True, eq=False, kw_only=True)
class EventLog:
    """A whole simulation of some `days`, which began with `start` vehicles parked at each station.

    `fleet_charge_km` has the charge of all vehicles as each step began. It is empty without batteries.
    """

    days: int
    start: Ints
    events: Events
    legs: Legs
    fleet_charge_km: Floats

    @property
    def served(self) -> int:
        """The requests served on all days."""
        return int(np.count_nonzero(self.events.pickup != NO_STATION))

    def totals(self) -> Counts:
        """Count the events of all days together."""
        return Counts._make(map(sum, zip(*self.daily_counts(), strict=True)))

    def mean_charge_km(self) -> Floats:
        """Return a vehicle's mean charge by day and step. Without batteries there are no steps."""
        return self.fleet_charge_km.reshape(self.days, -1) / max(1, int(self.start.sum()))

    def daily_counts(self) -> list[Counts]:
        """Count the events of each day."""
        return [_counts(events) for events in self.daily_events()]

    def daily_events(self) -> list[Events]:
        """Split the events by day."""
        first_rows = np.searchsorted(self.events.day, np.arange(self.days + 1))
        return [self.events.select(slice(first_rows[day], first_rows[day + 1])) for day in range(self.days)]


def _counts(events: Events) -> Counts:
    outcomes = events.outcome[events.kind == TRIP]
    requests = np.bincount(outcomes, minlength=len(OUTCOMES)).tolist()
    elsewhere = (events.pickup != events.origin) | (events.dropoff != events.destination)
    return Counts(
        demands=len(outcomes),
        served=requests[SERVED],
        relocations=len(events) - len(outcomes),
        no_vehicle=requests[NO_VEHICLE],
        no_place=requests[NO_PLACE],
        no_charge=requests[NO_CHARGE],
        walked=int(np.count_nonzero(elsewhere & (events.pickup != NO_STATION))),
        walked_metres=round(events.walked_metres.sum()),
    )

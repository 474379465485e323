"""The replay's own statement of how customers walk and vehicles charge. It uses none of the simulator."""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.live.events import NO_CHARGE, NO_PLACE, NO_STATION, NO_VEHICLE, SERVED
from carshare.model.instance import Instance, Stations
from carshare.model.live_rules import LiveRules
from carshare.model.reach import metres_between

# Charge is a whole number of these, with the range and the rates rounded to a millimetre.
PARTS_OF_A_KM = 60_000_000


class Departure(NamedTuple):
    """What the rules make of a request or a relocation. Without batteries, `charge_km` is 0."""

    outcome: int
    pickup: int = NO_STATION
    dropoff: int = NO_STATION
    charge_km: float = 0.0


class FleetUnderRules:
    """The vehicles, followed by the rules alone. Without batteries, each is full at a charge of 0."""

    def __init__(self, start: Ints, day: Instance, rules: LiveRules) -> None:
        stations = day.stations
        self._capacity: list[int] = stations.capacity.tolist()
        self._near_origin = cache(lambda station: _nearest_first(stations, station, rules.walk_metres))
        self._near_destination = cache(
            lambda station: _nearest_first(stations, station, rules.dropoff_metres)
        )

        def charge_in(minutes: int, *, km_per_hour: float | None) -> int:
            return round((km_per_hour or 0) * 1e6) * minutes if rules.has_batteries else 0

        # The range is what an hour would use at that many kilometres an hour.
        self._full = charge_in(60, km_per_hour=rules.range_km)
        self._used_in_a_step = charge_in(day.step_minutes, km_per_hour=rules.km_per_hour)
        self._gained_in_a_step = charge_in(day.step_minutes, km_per_hour=rules.charge_km_per_hour)
        chargers = stations.chargers_or_places().tolist() if rules.has_batteries else []
        self._chargers = {station: count for station, count in enumerate(chargers) if count}

        # Each station has the charges of its parked vehicles, the emptiest first.
        self._parked = [[self._full] * vehicles for vehicles in start.tolist()]
        self._coming = [0] * len(start)
        self._arrivals: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._total_charge = self._full * int(start.sum())
        self.now = 0

    @property
    def total_km(self) -> float:
        """The charge of all vehicles."""
        return self._total_charge / PARTS_OF_A_KM

    def next_step(self) -> None:
        """Charge the parked vehicles, move the clock on, and park those that arrive."""
        for station, chargers in self._chargers.items():
            parked = self._parked[station]
            if parked and parked[0] < self._full:
                charged = [min(self._full, charge + self._gained_in_a_step) for charge in parked[:chargers]]
                self._total_charge += sum(charged) - sum(parked[:chargers])
                parked[:chargers] = charged
                parked.sort()
        self.now += 1
        for station, charge in self._arrivals.pop(self.now, ()):
            self._coming[station] -= 1
            insort(self._parked[station], charge)

    def answer(self, origin: int, destination: int, duration: int) -> Departure:
        """Serve a request if the rules allow it."""
        needed = min(self._full, duration * self._used_in_a_step)
        cause = NO_VEHICLE
        for pickup in self._near_origin(origin):
            if self._parked[pickup]:
                if self._parked[pickup][-1] >= needed:
                    break
                cause = NO_CHARGE
        else:
            return Departure(cause)
        for dropoff in self._near_destination(destination):
            if dropoff == pickup or self._has_place(dropoff):
                charge_km = self._leave(pickup, dropoff, duration, vehicle=-1)
                return Departure(SERVED, pickup, dropoff, charge_km)
        return Departure(NO_PLACE)

    def relocate(self, origin: int, destination: int, duration: int, charge_km: float) -> Departure:
        """Move the vehicle whose charge is nearest to `charge_km`, if the rules allow it."""
        parked = self._parked[origin]
        if not parked:
            return Departure(NO_VEHICLE)
        if not self._has_place(destination):
            return Departure(NO_PLACE)
        wanted = charge_km * PARTS_OF_A_KM
        above = min(bisect_left(parked, wanted), len(parked) - 1)
        vehicle = min(above, max(0, above - 1), key=lambda index: math.fabs(parked[index] - wanted))
        return Departure(SERVED, charge_km=self._leave(origin, destination, duration, vehicle=vehicle))

    def _has_place(self, station: int) -> bool:
        return len(self._parked[station]) + self._coming[station] < self._capacity[station]

    def _leave(self, origin: int, destination: int, duration: int, *, vehicle: int) -> float:
        """Send one of the parked vehicles off, and return the kilometres of charge with which it left."""
        charge = self._parked[origin].pop(vehicle)
        used = min(charge, duration * self._used_in_a_step)
        self._total_charge -= used
        self._coming[destination] += 1
        self._arrivals[self.now + duration].append((destination, charge - used))
        return charge / PARTS_OF_A_KM


def _nearest_first(stations: Stations, own: int, metres: float) -> list[int]:
    if not metres:
        return [own]
    distance = metres_between(stations, np.array([own]), np.arange(len(stations)))
    others = [station for station in np.flatnonzero(distance <= metres).tolist() if station != own]
    return [own, *sorted(others, key=distance.tolist().__getitem__)]

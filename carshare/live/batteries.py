"""The simulator's inner loops for batteries, and the arrays that they work on.

Charge is counted in a unit so small that every amount is a whole number, which a float holds exactly. So no
rounding decides whether a vehicle is usable, or full.
"""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.kernels import Kernel
from carshare.model.live_rules import LiveRules

MILLIMETRES_PER_KM = 1_000_000
# The unit is what a minute uses at a millimetre an hour.
UNITS_PER_KM = 60 * MILLIMETRES_PER_KM
NO_SLOT = -1


class BatteryRules(NamedTuple):
    """What a `full` battery holds, and what a step on the way `uses` and a step at a charger `adds`.

    `chargers` is by station. Without batteries `enabled` is 0, and nothing else is read.
    """

    enabled: int
    full: float
    uses: float
    adds: float
    chargers: Ints


class Batteries(NamedTuple):
    """The charges of the fleet. Each vehicle has a *slot* at the station where it holds a place.

    A station's slots start at `first_slot[station]`, and as many are in use as it has places taken. They are
    kept in the order of their charge, the emptiest first.

    Attributes
    ----------
    charge
        By slot, the vehicle's charge. One on its way has used that of its move already.
    arrival
        By slot, the time from which the vehicle is parked.
    """

    first_slot: Ints
    charge: Floats
    arrival: Ints


def battery_rules(rules: LiveRules, *, step_minutes: int, chargers: Ints) -> BatteryRules:
    """Turn a user's kilometres into units."""

    def millimetres(km: float | None) -> float:
        return float(round((km or 0) * MILLIMETRES_PER_KM))

    return BatteryRules(
        enabled=int(rules.has_batteries),
        full=60 * millimetres(rules.range_km),
        uses=step_minutes * millimetres(rules.km_per_hour),
        adds=step_minutes * millimetres(rules.charge_km_per_hour),
        chargers=np.ascontiguousarray(chargers, np.int64),
    )


def full_batteries(rules: BatteryRules, *, capacity: Ints, vehicles: int) -> Batteries:
    """Make the slots of a fleet that is parked and fully charged."""
    slots = np.minimum(capacity, vehicles if rules.enabled else 0)
    first_slot = np.append(0, np.cumsum(slots))
    return Batteries(
        first_slot=first_slot,
        charge=np.full(first_slot[-1], rules.full),
        arrival=np.zeros(first_slot[-1], np.int64),
    )


@Kernel
def fullest_parked(batteries: Batteries, taken: Ints, station: int, now: int) -> int:
    """Return the slot of a station's fullest parked vehicle, or NO_SLOT."""
    first = batteries.first_slot[station]
    for slot in range(first + taken[station] - 1, first - 1, -1):
        if batteries.arrival[slot] <= now:
            return slot
    return NO_SLOT


@Kernel
def emptiest_parked(batteries: Batteries, taken: Ints, station: int, now: int, skip: int) -> int:
    """Return the slot of a station's emptiest parked vehicle but `skip`, or NO_SLOT."""
    first = batteries.first_slot[station]
    for slot in range(first, first + taken[station]):
        if batteries.arrival[slot] <= now:
            if skip == 0:
                return slot
            skip -= 1
    return NO_SLOT


@Kernel
def take_out(batteries: Batteries, taken: Ints, station: int, slot: int) -> None:
    """Free a slot, before the station's places taken are counted down."""
    for later in range(slot + 1, batteries.first_slot[station] + taken[station]):
        batteries.charge[later - 1] = batteries.charge[later]
        batteries.arrival[later - 1] = batteries.arrival[later]


@Kernel
def put_in(batteries: Batteries, taken: Ints, station: int, charge: float, arrival: int) -> None:
    """Give a vehicle a slot, before the station's places taken are counted up."""
    first = batteries.first_slot[station]
    slot = first + taken[station]
    batteries.charge[slot] = charge
    batteries.arrival[slot] = arrival
    _sort_down(batteries, first, slot)


@Kernel
def charge_parked(rules: BatteryRules, batteries: Batteries, taken: Ints, now: int) -> None:
    """End a step: each station's emptiest parked vehicles gain charge, one for each charger."""
    for station in range(len(taken)):
        first = batteries.first_slot[station]
        free_chargers = rules.chargers[station]
        if free_chargers == 0 or taken[station] == 0 or batteries.charge[first] == rules.full:
            continue
        for slot in range(first, first + taken[station]):
            if free_chargers > 0 and batteries.arrival[slot] <= now:
                batteries.charge[slot] = min(rules.full, batteries.charge[slot] + rules.adds)
                free_chargers -= 1
            _sort_down(batteries, first, slot)


@Kernel
def _sort_down(batteries: Batteries, first: int, slot: int) -> None:
    """Move a slot's vehicle to its place among those from `first` up to it, which are in order."""
    charge = batteries.charge[slot]
    arrival = batteries.arrival[slot]
    while slot > first and batteries.charge[slot - 1] > charge:
        batteries.charge[slot] = batteries.charge[slot - 1]
        batteries.arrival[slot] = batteries.arrival[slot - 1]
        slot -= 1
    batteries.charge[slot] = charge
    batteries.arrival[slot] = arrival

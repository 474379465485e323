"""The simulator's inner loops, which carry out one step, and the arrays that they work on.

`now` counts steps from the start of the simulation, and `step` from the start of the day. A kernel can change
nothing but arrays, so a number that changes is an array of one element.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Floats, Ints
from carshare.kernels import Kernel
from carshare.live.batteries import (
    NO_SLOT,
    Batteries,
    BatteryRules,
    charge_parked,
    fullest_parked,
    put_in,
    take_out,
)
from carshare.live.events import DRIVE, NO_CHARGE, NO_PLACE, NO_STATION, NO_VEHICLE, SERVED
from carshare.model.reach import Reach

# This is the driver of a relocation where there are no shifts.
NOBODY = -1
# This is the station of a driver who has not yet driven in this shift, and so may start at any.
ANYWHERE = -1
# In place of a slot, this asks for the fullest vehicle that is parked.
FULLEST = NO_SLOT


class Rules(NamedTuple):
    """What stays the same throughout a simulation.

    Attributes
    ----------
    steps
        The steps of a day.
    capacity
        The places of each station.
    tables, table_of_step
        The driving times are `tables[table_of_step[now], origin, destination]`.
    steps_to_departure
        By step, how long it is until the strategy next lets a relocation leave.
    max_duration, max_relocations
        The most steps that a relocation may last, and the most relocations in a day.
    staffed
        Whether there are shifts, so that each relocation needs a driver.
    duration_alone
        By driving time, how long a driver takes without a vehicle.
    steps_on_duty, shift_begins
        By shift and step, how long it is until the shift ends (0 off duty), and whether it begins then.
    allowed
        By origin and destination, whether the strategy's routes and zones allow a relocation.
    pickups, dropoffs
        The stations within a customer's reach of each origin, and of each destination.
    """

    steps: int
    capacity: Ints
    tables: NDArray[np.uint16]
    table_of_step: Ints
    steps_to_departure: Ints
    max_duration: int
    max_relocations: int
    staffed: int
    duration_alone: Ints
    steps_on_duty: Ints
    shift_begins: Bools
    allowed: Bools
    pickups: Reach
    dropoffs: Reach
    battery: BatteryRules


class Requests(NamedTuple):
    """Requests in the order of answering. Those of a step are the rows `first[now]` to `first[now + 1]`."""

    first: Ints
    origin: Ints
    destination: Ints
    duration: Ints

    def times(self) -> Ints:
        """Return the `now` of each request."""
        per_step = np.diff(self.first)
        return np.repeat(np.arange(len(per_step)), per_step)


class Fleet(NamedTuple):
    """Where the vehicles are.

    Attributes
    ----------
    parked
        By station, the vehicles that stand there.
    taken
        By station, the places that are occupied or reserved: one for each vehicle that is parked there or on
        its way there. This is the station's *stock*.
    arriving
        By step and station, the vehicles on their way that arrive then. No way lasts a whole day.
    last_arrival
        By station, when the last vehicle that is on its way arrives.
    relocations_left
        How many more relocations this day may have.
    """

    parked: Ints
    taken: Ints
    arriving: Ints
    last_arrival: Ints
    relocations_left: Ints


class Drivers(NamedTuple):
    """Each driver works one `shift`, and is free at `station` from the time `free_from` on."""

    shift: Ints
    station: Ints
    free_from: Ints


class LegBuffer(NamedTuple):
    """The legs of staff so far, with the columns of `events.Legs` and the `charge` with which a vehicle left.

    `length[0]` counts all legs, including those for which the columns had no room.
    """

    now: Ints
    kind: Ints
    origin: Ints
    destination: Ints
    duration: Ints
    driver: Ints
    charge: Floats
    length: Ints


class Observed(NamedTuple):
    """What the simulator notes as it goes.

    Attributes
    ----------
    outcome
        The outcome of each request.
    pickup, dropoff, charge
        By request, the stations that it used and the charge with which it left, if it was served.
    fleet_charge
        By `now`, the charge of all vehicles as the step began. It is empty without batteries.
    relocations
        By `now`, how many relocations left.
    parked, taken
        By `now` and station, the stock that the step's requests met. These have no rows unless asked for.
    """

    outcome: NDArray[np.int8]
    pickup: Ints
    dropoff: Ints
    charge: Floats
    fleet_charge: Floats
    relocations: Ints
    parked: Ints
    taken: Ints


class State(NamedTuple):
    """All the arrays of one simulation."""

    rules: Rules
    requests: Requests
    fleet: Fleet
    batteries: Batteries
    drivers: Drivers
    legs: LegBuffer
    observed: Observed


@Kernel
def begin_step(state: State, now: int) -> None:
    """Do all that comes before a step's relocations: vehicles arrive, shifts start, requests are answered."""
    rules = state.rules
    fleet = state.fleet
    step = now % rules.steps
    if step == 0:
        fleet.relocations_left[0] = rules.max_relocations
    if rules.battery.enabled:
        # The step before ends only here, since its relocations had to leave first.
        charge_parked(rules.battery, state.batteries, fleet.taken, now - 1)
        _note_fleet_charge(state, now)

    for station in range(len(fleet.parked)):
        fleet.parked[station] += fleet.arriving[step, station]
        fleet.arriving[step, station] = 0
    if now < len(state.observed.parked):
        for station in range(len(fleet.parked)):
            state.observed.parked[now, station] = fleet.parked[station]
            state.observed.taken[now, station] = fleet.taken[station]

    for driver in range(len(state.drivers.shift)):
        if rules.shift_begins[state.drivers.shift[driver], step]:
            state.drivers.station[driver] = ANYWHERE

    for request in range(state.requests.first[now], state.requests.first[now + 1]):
        state.observed.outcome[request] = _answer(state, request, now)


@Kernel
def _note_fleet_charge(state: State, now: int) -> None:
    total = 0.0
    for station in range(len(state.fleet.taken)):
        first = state.batteries.first_slot[station]
        for slot in range(first, first + state.fleet.taken[station]):
            total += state.batteries.charge[slot]
    state.observed.fleet_charge[now] = total


@Kernel
def _answer(state: State, request: int, now: int) -> int:
    """Serve a request from the nearest station with a usable vehicle, and return its outcome."""
    battery = state.rules.battery
    pickups = state.rules.pickups
    origin = state.requests.origin[request]
    duration = state.requests.duration[request]
    cause = NO_VEHICLE
    for row in range(pickups.first[origin], pickups.first[origin + 1]):
        pickup = pickups.station[row]
        if state.fleet.parked[pickup] == 0:
            continue
        slot = NO_SLOT
        if battery.enabled:
            slot = fullest_parked(state.batteries, state.fleet.taken, pickup, now)
            if state.batteries.charge[slot] < min(battery.full, duration * battery.uses):
                cause = NO_CHARGE
                continue
            state.observed.charge[request] = state.batteries.charge[slot]
        dropoff = _find_dropoff(state.rules, state.fleet, pickup, state.requests.destination[request])
        if dropoff == NO_STATION:
            return NO_PLACE
        state.observed.pickup[request] = pickup
        state.observed.dropoff[request] = dropoff
        _depart(state, now, pickup, dropoff, duration, slot)
        return SERVED
    return cause


@Kernel
def _find_dropoff(rules: Rules, fleet: Fleet, pickup: int, destination: int) -> int:
    """Return the nearest station that has a place for the vehicle, or NO_STATION."""
    for row in range(rules.dropoffs.first[destination], rules.dropoffs.first[destination + 1]):
        dropoff = rules.dropoffs.station[row]
        if dropoff == pickup or fleet.taken[dropoff] < rules.capacity[dropoff]:
            return int(dropoff)
    return NO_STATION


@Kernel
def _depart(state: State, now: int, origin: int, destination: int, duration: int, slot: int) -> None:
    """Send a vehicle on its way, with a place reserved at its destination."""
    fleet = state.fleet
    battery = state.rules.battery
    arrival = now + duration
    charge_left = 0.0
    if battery.enabled:
        charge_left = max(0.0, state.batteries.charge[slot] - duration * battery.uses)
        take_out(state.batteries, fleet.taken, origin, slot)
    fleet.parked[origin] -= 1
    fleet.taken[origin] -= 1
    if battery.enabled:
        put_in(state.batteries, fleet.taken, destination, charge_left, arrival)
    fleet.taken[destination] += 1
    fleet.arriving[arrival % len(fleet.arriving), destination] += 1
    fleet.last_arrival[destination] = max(fleet.last_arrival[destination], arrival)


@Kernel
def start_leg(
    state: State, now: int, kind: int, origin: int, destination: int, driver: int, slot: int
) -> None:
    """Start a relocation, or a driver's travel without a vehicle. The caller knows that it is allowed.

    With batteries, a relocation takes the vehicle in `slot`, or the FULLEST.
    """
    rules = state.rules
    driving_time = rules.tables[rules.table_of_step[now], origin, destination]
    duration = driving_time if kind == DRIVE else rules.duration_alone[driving_time]
    charge = 0.0
    if kind == DRIVE:
        if rules.battery.enabled:
            if slot == FULLEST:
                slot = fullest_parked(state.batteries, state.fleet.taken, origin, now)
            charge = state.batteries.charge[slot]
        _depart(state, now, origin, destination, duration, slot)
        state.fleet.relocations_left[0] -= 1
        state.observed.relocations[now] += 1
    if driver != NOBODY:
        state.drivers.station[driver] = destination
        state.drivers.free_from[driver] = now + duration

    legs = state.legs
    row = legs.length[0]
    legs.length[0] += 1
    if row < len(legs.now):
        legs.now[row] = now
        legs.kind[row] = kind
        legs.origin[row] = origin
        legs.destination[row] = destination
        legs.duration[row] = duration
        legs.driver[row] = driver
        legs.charge[row] = charge

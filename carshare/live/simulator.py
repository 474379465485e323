"""The simulator: it sets up the arrays of a simulation, and reports what happened.

A policy drives it, from Python through the referee or from a kernel of its own.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.live import stepping
from carshare.live.batteries import UNITS_PER_KM, full_batteries
from carshare.live.events import DRIVE, NO_STATION, RELOCATION, SERVED, TRIP, EventLog, Events, Legs
from carshare.live.scenario import Scenario
from carshare.live.stepping import ANYWHERE, FULLEST, Drivers, Fleet, LegBuffer, Observed, State
from carshare.model.reach import metres_between

_LEG_COLUMNS = [name for name in LegBuffer._fields if name != "length"]


class Simulator:
    """Holds the state of one simulation.

    Parameters
    ----------
    start
        The vehicles parked at each station before the first step.
    leg_room
        How many legs to keep. Training keeps none, to save time.
    observe_stock
        Whether to note every step's stock.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        start: Ints,
        max_relocations: int,
        seed: int,
        leg_room: int = 0,
        observe_stock: bool = False,
    ) -> None:
        self.scenario = scenario
        self.start = start
        stations = len(start)
        requests = scenario.requests(seed)
        shift = scenario.shift_of_driver
        battery = scenario.rules.battery
        stock_shape = (scenario.total_steps if observe_stock else 0, stations)
        self.state = State(
            rules=scenario.rules._replace(max_relocations=max_relocations),
            requests=requests,
            fleet=Fleet(
                parked=start.copy(),
                taken=start.copy(),
                arriving=np.zeros((scenario.steps, stations), np.int64),
                last_arrival=np.zeros(stations, np.int64),
                relocations_left=np.array([max_relocations]),
            ),
            batteries=full_batteries(battery, capacity=scenario.capacity, vehicles=int(start.sum())),
            drivers=Drivers(
                shift=shift, station=np.full_like(shift, ANYWHERE), free_from=np.zeros_like(shift)
            ),
            legs=LegBuffer(
                length=np.zeros(1, np.int64),
                **{
                    name: np.zeros(leg_room, float if name == "charge" else np.int64) for name in _LEG_COLUMNS
                },
            ),
            observed=Observed(
                outcome=np.zeros(len(requests.origin), np.int8),
                pickup=np.full(len(requests.origin), NO_STATION),
                dropoff=np.full(len(requests.origin), NO_STATION),
                charge=np.zeros(len(requests.origin)),
                fleet_charge=np.zeros(scenario.total_steps if battery.enabled else 0),
                relocations=np.zeros(scenario.total_steps, np.int64),
                parked=np.zeros(stock_shape, np.int64),
                taken=np.zeros(stock_shape, np.int64),
            ),
        )

    @cached_property
    def _begin_step(self) -> Callable[[int], int]:
        """The kernel with its arrays fixed, which saves time in each step. It does not touch the legs."""
        return stepping.begin_step.partial(self.state)

    @cached_property
    def _start_leg(self) -> Callable[..., int]:
        """The kernel with its arrays fixed, until the legs get new ones."""
        return stepping.start_leg.partial(self.state)

    def begin_step(self, now: int) -> None:
        """Let vehicles arrive, and answer the step's requests."""
        self._begin_step(now)

    def start_leg(
        self, now: int, *, kind: int, origin: int, destination: int, driver: int, slot: int = FULLEST
    ) -> None:
        """Start a leg that is known to be allowed, and keep it. `slot` chooses among the batteries."""
        if self.legs_started == len(self.state.legs.now):
            self.make_room_for_legs(self.legs_started + 1)
        self._start_leg(now, kind, origin, destination, driver, slot)

    def make_room_for_legs(self, more: int) -> None:
        """Lengthen the buffer of legs, which a kernel cannot do."""
        legs = self.state.legs
        longer = {name: np.pad(getattr(legs, name), (0, more)) for name in _LEG_COLUMNS}
        self.state = self.state._replace(legs=legs._replace(**longer))
        self._start_leg = stepping.start_leg.partial(self.state)

    @property
    def legs_started(self) -> int:
        """The number of legs so far, kept or not."""
        return int(self.state.legs.length[0])

    @property
    def served(self) -> int:
        """The requests served, once the last step is over."""
        return int(np.count_nonzero(self.state.observed.outcome == SERVED))

    @property
    def relocations(self) -> Ints:
        """The number of relocations that left, by day and step."""
        return self.state.observed.relocations.reshape(-1, self.scenario.steps)

    def legs(self) -> Legs:
        """Return the legs that were kept."""
        buffer = self.state.legs
        day, step = np.divmod(buffer.now, self.scenario.steps)
        legs = Legs(
            day=day,
            step=step,
            kind=buffer.kind,
            origin=buffer.origin,
            destination=buffer.destination,
            duration=buffer.duration,
            driver=buffer.driver,
        )
        return legs.select(slice(self.legs_started))

    def event_log(self) -> EventLog:
        """Report a simulation that has ended, and has kept all its legs."""
        legs = self.legs()
        charge_km = self.state.legs.charge[: len(legs)] / UNITS_PER_KM
        events = self._trips().followed_by(_relocations(legs, charge_km))
        # A stable sort keeps the order of each step's requests, and leaves its relocations after them.
        in_turn = np.argsort(events.day * self.scenario.steps + events.step, kind="stable")
        return EventLog(
            days=len(self.scenario.days),
            start=self.start,
            events=events.select(in_turn),
            legs=legs,
            fleet_charge_km=self.state.observed.fleet_charge / UNITS_PER_KM,
        )

    def _trips(self) -> Events:
        requests = self.state.requests
        observed = self.state.observed
        day, step = np.divmod(requests.times(), self.scenario.steps)
        return Events(
            day=day,
            step=step,
            kind=np.full_like(day, TRIP),
            origin=requests.origin,
            destination=requests.destination,
            duration=requests.duration,
            outcome=observed.outcome.astype(np.int64),
            pickup=observed.pickup,
            dropoff=observed.dropoff,
            walked_metres=self._walked_metres(),
            charge_km=np.where(observed.outcome == SERVED, observed.charge / UNITS_PER_KM, 0.0),
        )

    def _walked_metres(self) -> Floats:
        requests = self.state.requests
        observed = self.state.observed
        if not self.scenario.live_rules.has_walking:
            return np.zeros(len(requests.origin))
        to_vehicle = metres_between(self.scenario.stations, requests.origin, observed.pickup)
        from_vehicle = metres_between(self.scenario.stations, observed.dropoff, requests.destination)
        return np.where(observed.outcome == SERVED, to_vehicle + from_vehicle, 0.0)


def _relocations(legs: Legs, charge_km: Floats) -> Events:
    drives = legs.select(legs.kind == DRIVE)
    return Events(
        day=drives.day,
        step=drives.step,
        kind=np.full_like(drives.day, RELOCATION),
        origin=drives.origin,
        destination=drives.destination,
        duration=drives.duration,
        outcome=np.full_like(drives.day, SERVED),
        pickup=np.full_like(drives.day, NO_STATION),
        dropoff=np.full_like(drives.day, NO_STATION),
        walked_metres=np.zeros(len(drives)),
        charge_km=charge_km[legs.kind == DRIVE],
    )

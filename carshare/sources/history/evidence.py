"""What a log's ids and snapshots show together of when its customers were stopped."""

from typing import NamedTuple

import numpy as np

from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.reach import within_reach
from carshare.sources.history.exposure import LOW_STOCKS, Blocked, Shortage, Shortages, Stops, blocked_by
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.move_times import MoveSampler
from carshare.sources.history.opening import Opening
from carshare.sources.history.operation import MOVE, Operation
from carshare.sources.history.rates import Exposure, RateModel
from carshare.sources.history.readings import WELL_KNOWN, StatusRecord
from carshare.sources.history.stays import FleetRecord
from carshare.sources.history.timeline import in_hours
from carshare.sources.importer.log import records

# The moves' times and the rates are drawn and fitted in turn. The first turns only settle them.
SETTLING_TURNS = 6
# The others are averaged: as many as it takes to draw so many trips' stays, within these limits.
ENOUGH_TRIPS = 500_000
FEWEST_TURNS = 2
MOST_TURNS = 8
SWEEPS_PER_TURN = 3
# Where snapshots show this much of the stations' time, the ids are not needed for the stock.
NEARLY_ALL = 0.98


class Evidence(NamedTuple):
    """The `stops` of customers, the times of each of `LOW_STOCKS`, and the fleet with its moves."""

    stops: Stops
    low_stock: list[Shortage]
    operation: Operation


class Customers:
    """The customers of a log, who come while stations are open and walk as the `rules` say."""

    def __init__(self, logged: LoggedDays, opening: Opening, rules: LiveRules) -> None:
        self.logged = logged
        self.opening = opening
        self.rules = rules
        self.pickups = within_reach(logged.stations, rules.walk_metres)
        self.dropoffs = within_reach(logged.stations, rules.dropoff_metres)
        self._bookings = logged.by_hour(logged.one_way_trips, "destination")

    def stops(self, shortages: Shortages) -> Stops:
        """Work out how far some shortages stopped them."""
        logged = self.logged
        return Stops(
            empty=blocked_by(
                shortages.empty, logged, trips=logged.pickups, opening=self.opening, reach=self.pickups
            ),
            full=blocked_by(
                shortages.full, logged, trips=self._bookings, opening=self.opening, reach=self.dropoffs
            ),
        )

    def exposure(self, stops: Stops) -> Exposure:
        """Return the time in which they could make trips."""
        return Exposure(
            open=in_hours(self.opening.open), no_vehicle=stops.empty.share, no_place=stops.full.share
        )


def evidence_of(customers: Customers, status: StatusRecord | None, fleet: FleetRecord | None) -> Evidence:
    """Take the stock from the snapshots where they show it, and elsewhere from the ids. One may be absent."""
    if status and (fleet is None or (status.known_share >= NEARLY_ALL and status.shortages.full.known.any())):
        evidence = Evidence(customers.stops(status.shortages), status.low_stock, status.operation)
    else:
        assert fleet is not None
        evidence = _follow_moves(customers, status, fleet)
    operation = status.operation if status and status.known_share >= WELL_KNOWN else evidence.operation
    if fleet:
        operation = operation._replace(vehicles=fleet.vehicles, relocations=fleet.relocations)
    return evidence._replace(operation=operation)


def _follow_moves(customers: Customers, status: StatusRecord | None, fleet: FleetRecord) -> Evidence:
    """Draw the moves' times again and again, and average what the stocks then did to the customers."""
    logged = customers.logged
    sampler = MoveSampler(logged, fleet.stays, np.random.default_rng(0))
    # A vehicle's chances depend on the trips of its own station, wherever those customers set out from.
    on_the_spot = Customers(logged, customers.opening, PLAIN_RULES)
    model = RateModel(logged, on_the_spot.dropoffs)
    shortages = sampler.shortages()
    draws = []
    counted_turns = np.clip(ENOUGH_TRIPS // len(logged.trips), FEWEST_TURNS, MOST_TURNS)
    for turn in range(SETTLING_TURNS + counted_turns):
        stops = on_the_spot.stops(shortages)
        exposure = on_the_spot.exposure(stops)
        model.fit(exposure, rounds=1)
        sampler.redraw(
            pickup_rates=model.pickup_rates(exposure),
            booking_rates=model.booking_rates(exposure),
            leak=stops.full.leak,
            sweeps=SWEEPS_PER_TURN,
        )
        shortages = sampler.shortages()
        if turn >= SETTLING_TURNS:
            both = Shortages(*map(Shortage.filled_from, status.shortages, shortages)) if status else shortages
            draws.append(customers.stops(both))

    low_stock = [sampler.low_stock(at_most=stock) for stock in LOW_STOCKS]
    if status:
        low_stock = list(map(Shortage.filled_from, status.low_stock, low_stock))
    staff = fleet.staff_drives
    driven = records(MOVE, staff["start"] + staff["elapsed"].clip(0), staff["origin"], staff["destination"])
    return Evidence(
        stops=Stops(empty=_mean([draw.empty for draw in draws]), full=_mean([draw.full for draw in draws])),
        low_stock=low_stock,
        operation=Operation(
            vehicles=fleet.vehicles,
            relocations=fleet.relocations,
            stock=sampler.first_stock(),
            moves=np.concatenate([sampler.moves(), driven]),
        ),
    )


def _mean(draws: list[Blocked]) -> Blocked:
    return Blocked(
        share=np.mean([draw.share for draw in draws], axis=0),
        assumed=np.mean([draw.assumed for draw in draws], axis=0),
        minutes=np.bitwise_or.reduce([draw.minutes for draw in draws]),
        hours=np.mean([draw.hours for draw in draws], axis=0),
        leak=np.mean([draw.leak for draw in draws], axis=0),
        defied=np.mean([draw.defied for draw in draws], axis=0),
    )

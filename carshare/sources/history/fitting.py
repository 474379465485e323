"""From a log with vehicle ids, snapshots or both to its `Estimate`."""

import numpy as np

from carshare.common.errors import InputError
from carshare.common.limits import MAX_STATIONS, check_limit
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.reach import within_reach
from carshare.sources.history.doubts import cautions, held_back, little_data_share, range_of_lost
from carshare.sources.history.estimate import Estimate
from carshare.sources.history.exposure import Blocked, Shortages, Stops, blocked_by
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.move_times import MoveSampler
from carshare.sources.history.opening import Opening, opening_of
from carshare.sources.history.operation import MOVE, Operation
from carshare.sources.history.rates import Exposure, RateModel
from carshare.sources.history.readings import WELL_KNOWN, StatusRecord, follow_readings
from carshare.sources.history.stays import FleetRecord, fault_of_ids, follow_vehicles
from carshare.sources.history.timeline import in_hours, other_than
from carshare.sources.importer.log import Log, records
from carshare.sources.importer.messages import Messages, column_option, option

# The moves' times and the rates are drawn and fitted in turn. The first turns only settle them.
SETTLING_TURNS = 8
COUNTED_TURNS = 8
SWEEPS_PER_TURN = 3
FITTING_ROUNDS = 6
# Where snapshots show this much of the stations' time, the ids are not needed for the stock.
NEARLY_ALL = 0.98


def why_no_estimate(log: Log) -> str | None:
    """Say why a log's files cannot show its lost requests, and what would. None if they can."""
    if log.snapshots is not None:
        return None
    snapshots = f"snapshots of the stations' status with {option('status', 'FILE')}"
    if log.drives is None:
        return (
            "the log has no vehicle ids and there are no snapshots, so nothing shows when a station was "
            f"empty or full. Name a column of ids with {column_option('vehicle_id')}, or give {snapshots}."
        )
    fault = fault_of_ids(log)
    if fault is None:
        return None
    return f"{fault}. Name another column with {column_option('vehicle_id')}, or give {snapshots}."


def fit_estimate(log: Log, rules: LiveRules, messages: Messages) -> Estimate:
    """Estimate the lost requests of a log's whole days, with customers who walk as in `rules`."""
    reason = why_no_estimate(log)
    if reason:
        raise InputError(f"{log.place}: {reason}")
    logged = LoggedDays.of(log)
    check_limit(log.place, len(logged.rows), MAX_STATIONS, "stations", "Take one town, or use larger zones.")
    status = None if log.snapshots is None else follow_readings(logged)
    fleet = follow_vehicles(logged) if log.drives is not None and not fault_of_ids(log) else None
    opening = opening_of(logged)
    if status:
        opening = opening._replace(open=opening.open & other_than(status.out_of_service))
    customers = _Customers(logged, opening, rules)

    read_share = float(in_hours(status.shortages.empty.known).mean()) if status else 0
    has_places = status is not None and status.shortages.full.known.any()
    if status and (fleet is None or (read_share >= NEARLY_ALL and has_places)):
        stops = customers.stops(status.shortages)
        operation = status.operation
    else:
        assert fleet is not None
        stops, operation = _follow_moves(logged, fleet, status, customers)
        if status and read_share >= WELL_KNOWN:
            operation = status.operation
    if fleet:
        operation = operation._replace(vehicles=fleet.vehicles, relocations=fleet.relocations)

    exposure = customers.exposure(stops)
    model = RateModel(logged, customers.dropoffs)
    model.fit(exposure, FITTING_ROUNDS)
    lost = held_back(model.lost(exposure), logged)
    surely = model.lost(
        exposure._replace(
            no_vehicle=stops.empty.share - stops.empty.assumed, no_place=stops.full.share - stops.full.assumed
        )
    )
    total = lost.no_vehicle + lost.no_place
    assumed = (total - surely.no_vehicle - surely.no_place).clip(0)
    unseen_moves = fleet.relocations.sum() * (1 - read_share) if fleet else 0
    low, high = range_of_lost(logged, total, assumed=assumed, stops=stops, unseen_moves=unseen_moves)
    warnings = cautions(logged, opening, stops, status=status, fleet=fleet)
    messages.warnings += warnings
    return Estimate(
        days=logged.timeline.days,
        rows=logged.rows,
        no_vehicle=lost.no_vehicle.astype(np.float32),
        no_place=lost.no_place.astype(np.float32),
        low=low,
        high=high,
        little_data_share=little_data_share(logged, total, assumed),
        empty=stops.empty.minutes,
        full=stops.full.minutes,
        full_share=exposure.no_place.astype(np.float32),
        attraction=(model.attraction * (exposure.open > 0)).astype(np.float32),
        pair=model.pair.astype(np.float32),
        needs_place=model.needs_place,
        hours_empty=stops.empty.hours,
        hours_full=stops.full.hours,
        **operation._asdict(),
        from_ids=fleet is not None,
        from_snapshots=status is not None,
        has_stale_capacities=bool(stops.full.is_disproved.any()),
        warnings=tuple(warnings),
    )


class _Customers:
    """The customers of a log, who come while stations are open and walk as the `rules` say."""

    def __init__(self, logged: LoggedDays, opening: Opening, rules: LiveRules) -> None:
        self.logged = logged
        self.opening = opening
        self.rules = rules
        self.pickups = within_reach(logged.stations, rules.walk_metres)
        self.dropoffs = within_reach(logged.stations, rules.dropoff_metres)
        self._bookings = logged.by_hour(logged.one_way_trips, "destination")

    def stops(self, shortages: Shortages) -> Stops:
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
        return Exposure(
            open=in_hours(self.opening.open), no_vehicle=stops.empty.share, no_place=stops.full.share
        )


def _follow_moves(
    logged: LoggedDays, fleet: FleetRecord, status: StatusRecord | None, customers: _Customers
) -> tuple[Stops, Operation]:
    """Draw the moves' times again and again, and average what the stocks then did to the customers."""
    sampler = MoveSampler(logged, fleet.stays, np.random.default_rng(0))
    # A vehicle's chances depend on the trips of its own station, wherever those customers set out from.
    on_the_spot = _Customers(logged, customers.opening, PLAIN_RULES)
    model = RateModel(logged, on_the_spot.dropoffs)
    draws = []
    for turn in range(SETTLING_TURNS + COUNTED_TURNS):
        stops = on_the_spot.stops(sampler.shortages())
        exposure = on_the_spot.exposure(stops)
        model.fit(exposure, rounds=1)
        sampler.redraw(
            pickup_rates=model.pickup_rates(exposure),
            booking_rates=model.booking_rates(exposure),
            leak=stops.full.leak,
            sweeps=SWEEPS_PER_TURN,
        )
        if turn < SETTLING_TURNS:
            continue
        shortages = sampler.shortages()
        if status:
            shortages = Shortages(
                empty=status.shortages.empty.filled_from(shortages.empty),
                full=status.shortages.full.filled_from(shortages.full),
            )
        draws.append(customers.stops(shortages))

    staff = fleet.staff_drives
    driven = records(MOVE, staff["start"] + staff["elapsed"].clip(0), staff["origin"], staff["destination"])
    operation = Operation(
        vehicles=fleet.vehicles,
        relocations=fleet.relocations,
        stock=sampler.first_stock(),
        moves=np.concatenate([sampler.moves(), driven]),
    )
    return Stops(
        empty=_mean([draw.empty for draw in draws]), full=_mean([draw.full for draw in draws])
    ), operation


def _mean(draws: list[Blocked]) -> Blocked:
    return Blocked(
        share=np.mean([draw.share for draw in draws], axis=0),
        assumed=np.mean([draw.assumed for draw in draws], axis=0),
        minutes=np.bitwise_or.reduce([draw.minutes for draw in draws]),
        hours=np.mean([draw.hours for draw in draws], axis=0),
        leak=np.mean([draw.leak for draw in draws], axis=0),
        defied=np.mean([draw.defied for draw in draws], axis=0),
    )

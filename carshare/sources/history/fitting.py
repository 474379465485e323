"""From a log with vehicle ids, snapshots or both to its `Estimate`."""

import numpy as np

from carshare.common.errors import InputError
from carshare.common.limits import MAX_STATIONS, check_limit
from carshare.model.live_rules import LiveRules
from carshare.sources.history.doubts import cautions, held_back, little_data_share, range_of_lost
from carshare.sources.history.estimate import Estimate
from carshare.sources.history.evidence import Customers, evidence_of
from carshare.sources.history.follow_ons import pace_while_empty
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.opening import opening_of
from carshare.sources.history.rates import RateModel
from carshare.sources.history.readings import follow_readings
from carshare.sources.history.stays import fault_of_ids, follow_vehicles
from carshare.sources.history.timeline import other_than, ratio
from carshare.sources.importer.log import Log
from carshare.sources.importer.messages import Messages, column_option, option

FITTING_ROUNDS = 6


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
    if status and not status.known_share and not fleet:
        raise InputError(
            f"{log.status_place}: the snapshots show no vehicle on any whole day of the log. Give those of "
            f"the log's days, or name the column of vehicles with {column_option('status_vehicles')}."
        )
    opening = opening_of(logged)
    if status:
        opening = opening._replace(open=opening.open & other_than(status.out_of_service))
    customers = Customers(logged, opening, rules)
    stops, low_stock, operation = evidence_of(customers, status, fleet)

    exposure = customers.exposure(stops)
    model = RateModel(logged, customers.dropoffs)
    model.fit(exposure, FITTING_ROUNDS)
    pace = pace_while_empty(logged, low_stock, model.pickup_rates(exposure))
    lost = held_back(model.lost(exposure, pace), logged)
    total = lost.no_vehicle + lost.no_place
    assumed = lost.no_vehicle * ratio(stops.empty.assumed, stops.empty.share)
    assumed += lost.no_place * ratio(stops.full.assumed.sum(axis=1), stops.full.share.sum(axis=1))[:, None]
    unseen_moves = fleet.relocations.sum() * (1 - (status.known_share if status else 0)) if fleet else 0
    low, high = range_of_lost(
        logged, total, assumed=assumed, stops=stops, unseen_moves=unseen_moves, pace=pace
    )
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

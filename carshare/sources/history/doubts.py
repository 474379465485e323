"""How sure an estimate is: its range, the part that rests on little data, and what to warn of."""

import numpy as np

from carshare.common.arrays import Bools, Floats
from carshare.sources.history.exposure import Stops
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.opening import Opening
from carshare.sources.history.rates import LostRequests
from carshare.sources.history.readings import WELL_KNOWN, StatusRecord
from carshare.sources.history.stays import FleetRecord, count_overlaps, fault_of_ids
from carshare.sources.history.timeline import in_hours, ratio
from carshare.sources.importer.log import NO_VEHICLE, Log
from carshare.sources.importer.messages import counted, some

# No station, and no hour of the day, is taken to lose more requests than this for each trip that it served.
MOST_LOST_PER_TRIP = 9
# A station's part of the day has little data with fewer trips than this in the whole log.
FEW_TRIPS = 10
# The range reaches this many standard deviations of chance to either side.
DEVIATIONS = 2
# These standard deviations, as shares of the lost requests, allow for the model, and for gaps in snapshots.
MODEL_DEVIATION = 0.025
GAP_DEVIATION = 0.2
# Each move that the ids show, or hide, may have cost so many requests fewer or more than it seems.
FEWER_PER_MOVE = 0.15
MORE_PER_MOVE = 0.4
# A station of unknown stock may lose this many times what the others lose for each trip.
UNSEEN_STATIONS = 2
# One whose capacity is unknown or not believed may turn away so many requests for each trip that goes to it.
MORE_PER_DOUBTED_BOOKING = 0.2
# A smaller share of rows without a vehicle id is not worth a warning.
FEW_MISSING = 0.02
# Snapshots are doubted if the trips lead from one to the next less often than this.
LEAST_AGREEMENT = 0.4


def held_back(lost: LostRequests, logged: LoggedDays) -> LostRequests:
    """Keep a station or an hour of the day that hardly ever had a vehicle from inventing demand."""
    total = lost.no_vehicle + lost.no_place
    pickups = logged.pickups
    of_station = ratio(MOST_LOST_PER_TRIP * pickups.sum(axis=0), total.sum(axis=0)).clip(max=1)
    clock_hour = logged.timeline.clock_hour
    trips_of_hour = np.bincount(clock_hour, pickups.sum(axis=1))
    lost_of_hour = np.bincount(clock_hour, total @ of_station)
    of_hour = ratio(MOST_LOST_PER_TRIP * trips_of_hour, lost_of_hour).clip(max=1)
    kept = of_hour[clock_hour, None] * of_station
    return LostRequests(no_vehicle=lost.no_vehicle * kept, no_place=lost.no_place * kept)


def range_of_lost(
    logged: LoggedDays, lost: Floats, *, assumed: Floats, stops: Stops, unseen_moves: float, pace: Floats
) -> tuple[float, float]:
    """Return the ends of the range of all lost requests, as multiples of their estimate.

    `assumed` is the part of `lost` that falls in gaps, and `unseen_moves` counts those of unknown time.
    Each station's requests were taken to slow down to a `pace` while it was empty.
    """
    total = lost.sum()
    if not total:
        return 1, 1
    trips = logged.timeline.by_part_of_week(logged.pickups)
    of_rates = np.sum(logged.timeline.by_part_of_week(lost) ** 2 / (trips + 1))
    variance = total + of_rates + (MODEL_DEVIATION * total) ** 2 + (GAP_DEVIATION * assumed.sum()) ** 2
    # That slowing down is a line continued beyond the data, and may be off by half either way.
    variance += (np.sum(lost @ (1 / pace - 1)) / 2 / DEVIATIONS) ** 2
    by_chance = DEVIATIONS * np.sqrt(variance)
    moves = min(unseen_moves, total)

    # Nothing is added where the stock is unknown or not believed, but as much may be lost there as elsewhere.
    pickups = logged.pickups.sum(axis=0)
    is_unseen = np.isnan(stops.empty.hours) | stops.empty.is_disproved
    of_unseen = UNSEEN_STATIONS * total * ratio(pickups[is_unseen].sum(), pickups[~is_unseen].sum())
    is_doubted = np.isnan(stops.full.hours) | stops.full.is_disproved
    doubted_bookings = is_doubted[logged.one_way_trips["destination"]].sum()
    of_unseen += min(total, MORE_PER_DOUBTED_BOOKING * doubted_bookings)

    low = 1 - (by_chance + FEWER_PER_MOVE * moves) / total
    high = 1 + (by_chance + MORE_PER_MOVE * moves + of_unseen) / total
    return max(float(low), 0), min(float(high), MOST_LOST_PER_TRIP)


def little_data_share(logged: LoggedDays, lost: Floats, assumed: Floats) -> float:
    """Return the share of the lost requests that fall where trips were few or the stock was not known."""
    trips_of_part = logged.timeline.by_part_of_week(logged.pickups)
    has_few_trips = trips_of_part[logged.timeline.part_of_week] < FEW_TRIPS
    return float(ratio(np.where(has_few_trips, lost, assumed).sum(), lost.sum()))


def cautions_of_ids(log: Log) -> list[str]:
    """Say what is wrong with a log's vehicle ids, if it has any."""
    if log.drives is None:
        return []
    fault = fault_of_ids(log)
    if fault:
        return [f"{fault}. They are not used."]
    warnings = []
    missing = np.mean(log.drives["vehicle"] == NO_VEHICLE)
    if missing > FEW_MISSING:
        warnings.append(
            f"{missing:.0%} of the log's rows have no vehicle id, so the estimate may be too low."
        )
    overlaps = count_overlaps(log.drives)
    if overlaps:
        warnings.append(
            f"vehicle ids overlap in time: {counted(overlaps, 'trip')} began before the same vehicle's last "
            "trip had ended, which is then taken to have ended early."
        )
    return warnings


def cautions(
    logged: LoggedDays,
    opening: Opening,
    stops: Stops,
    *,
    status: StatusRecord | None,
    fleet: FleetRecord | None,
) -> list[str]:
    """Say what in the files was not believed, or was not there."""

    def named(chosen: Bools) -> str:
        labels = np.array(logged.stations.labels)[chosen].tolist()
        return f"{counted(len(labels), 'station')} ({some(labels, 3)})"

    warnings = cautions_of_ids(logged.log)
    if status:
        known = status.shortages.empty.known
        read_share = in_hours(known[:, known.any(axis=0) | bool(fleet)]).mean() if known.any() else 0
        if read_share < WELL_KNOWN:
            rest = (
                "The vehicle ids show the rest"
                if fleet
                else "The rest is taken to be like the hours that they show"
            )
            warnings.append(f"the snapshots show only {read_share:.0%} of the stations' hours. {rest}.")
        is_unread = np.isnan(stops.empty.hours)
        if is_unread.any():
            warnings.append(
                f"the snapshots lack {named(is_unread)}. No request counts as lost for want of a "
                "vehicle there."
            )
        if status.agreement < LEAST_AGREEMENT:
            warnings.append(
                f"the trips explain only {status.agreement:.0%} of the changes from one snapshot to the "
                "next. The snapshots may be in another time zone or have other station ids, or the log may "
                "lack trips."
            )
    if opening.was_closed.any():
        warnings.append(
            f"{named(opening.was_closed)} opened, closed or paused for days within the log. No request "
            "counts as lost at a closed station."
        )
    lacks_capacity = np.isnan(stops.full.hours) & ~np.isnan(stops.empty.hours)
    if lacks_capacity[logged.one_way_trips["destination"]].any():
        warnings.append(
            f"the files give no capacity for {named(lacks_capacity)}. No request counts as lost for want of "
            "a place there."
        )
    if stops.full.is_disproved.any():
        warnings.append(
            f"trips kept going to {named(stops.full.is_disproved)} that seemed full, so the capacity may "
            "be out of date. No request counts as lost for want of a place there."
        )
    if stops.empty.is_disproved.any():
        warnings.append(
            f"trips kept leaving {named(stops.empty.is_disproved)} that seemed empty. No request counts "
            "as lost for want of a vehicle there."
        )
    return warnings

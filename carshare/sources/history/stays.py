"""Where each vehicle stood between its trips, as its id shows."""

from dataclasses import dataclass

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.sources.history.logged import NOWHERE, LoggedDays
from carshare.sources.history.timeline import Timeline
from carshare.sources.importer.log import NO_VEHICLE, Log, Records
from carshare.sources.importer.times.units import DAY, MINUTE

STAY = np.dtype(
    [
        ("vehicle", np.int64),
        ("booked", np.int64),  # when the trip before it began, which reserved the place
        ("start", np.int64),
        ("end", np.int64),
        ("first_station", np.int64),  # where that trip ended, or NOWHERE
        ("last_station", np.int64),  # where the next trip began, or NOWHERE
    ]
)
# Times are often rounded, so a trip may seem to begin this long before the last one has ended.
ROUNDING = 2 * MINUTE
# The ids are not used if a greater share of the trips lack one, overlap, or begin after a move.
MOST_MISSING = 0.2
MOST_OVERLAPPING = 0.1
MOST_MOVED = 0.7
# Nor are they if a smaller share of the trips are by a vehicle that was seen before.
FEWEST_REPEATED = 0.1
# A vehicle is out of service if it stands this long while customers take others, so that it would have been
# taken so many times by chance.
OUT_OF_SERVICE = 2 * DAY
PASSED_OVER = 8
# Where hardly anyone comes, nothing tells a vehicle that has left the fleet from one that waits.
RETIRED = 28 * DAY


def fault_of_ids(log: Log) -> str | None:
    """Say why the vehicle ids of a log, which has some, cannot follow the vehicles. None if they can."""
    assert log.drives is not None
    column = f"the vehicle ids in the column {log.vehicle_column!r}"
    missing = np.mean(log.drives["vehicle"] == NO_VEHICLE) if len(log.drives) else 1
    if missing > MOST_MISSING:
        return f"{column} are missing in {missing:.0%} of the rows"
    earlier, later = _in_succession(log.drives)
    if len(later) < FEWEST_REPEATED * len(log.drives):
        return f"{column} change with nearly every trip, so no vehicle can be followed"
    overlapping = count_overlaps(log.drives) / len(later)
    if overlapping > MOST_OVERLAPPING:
        return (
            f"{column} overlap in time: {overlapping:.0%} of the trips begin while another with the same id "
            "is under way"
        )
    are_known = (earlier["destination"] >= 0) & (later["origin"] >= 0)
    moved = np.mean(are_known & (earlier["destination"] != later["origin"]))
    if moved > MOST_MOVED:
        return f"{column} do not follow vehicles: {moved:.0%} of the trips begin where the last did not end"
    if (log.last_day - log.first_day).days >= 3 and (earlier["start"] // DAY == later["start"] // DAY).all():
        return f"{column} change every day, so no vehicle can be followed"
    return None


def count_overlaps(drives: Records) -> int:
    """Count the trips that begin before the same vehicle's last trip has ended."""
    earlier, later = _in_succession(drives)
    return int(np.sum(later["start"] + ROUNDING < _arrival(earlier)))


def _by_vehicle(drives: Records) -> Records:
    known = drives[drives["vehicle"] != NO_VEHICLE]
    return np.asarray(known[np.argsort(known["vehicle"], kind="stable")])


def _in_succession(drives: Records) -> tuple[Records, Records]:
    """Pair each drive with the next of the same vehicle."""
    drives = _by_vehicle(drives)
    same_vehicle = drives["vehicle"][:-1] == drives["vehicle"][1:]
    return drives[:-1][same_vehicle], drives[1:][same_vehicle]


def _arrival(drives: Records) -> Ints:
    return np.asarray(drives["start"] + drives["elapsed"].clip(0))


@dataclass(frozen=True, eq=False, kw_only=True)
class FleetRecord:
    """What the ids show. The times of `stays` and `staff_drives` are positions on the timeline."""

    stays: Records
    """A `STAY` for each time that a vehicle in service stood, or was moved by staff, between two drives."""
    staff_drives: Records
    """The log's rows that took a vehicle from one station to another and are no customer's trip."""
    vehicles: Floats
    """The vehicles in service on each day."""
    relocations: Floats
    """The moves of each day, which count in the middle of their windows."""


def follow_vehicles(logged: LoggedDays) -> FleetRecord:
    """Follow each vehicle from trip to trip."""
    assert logged.log.drives is not None
    timeline = logged.timeline
    all_drives = logged.renumbered(logged.log.drives)
    drives = _by_vehicle(all_drives)
    # A vehicle that only ever drove in another town is not of this fleet.
    drives = drives[np.isin(drives["vehicle"], drives["vehicle"][drives["is_trip"]])]
    stays = _stays(drives, begin=timeline.days[0] * DAY, end=(timeline.days[-1] + 1) * DAY)

    by_staff = ~drives["is_trip"] & _are_two_stations(drives["origin"], drives["destination"])
    staff_drives = drives[by_staff & timeline.covers(drives["start"])]
    staff_drives["start"] = timeline.position(staff_drives["start"])
    relocations = _moves_by_day(stays, timeline)
    relocations += np.bincount(staff_drives["start"] // DAY, minlength=len(timeline.days))
    # A trip without an id looks like a move of its vehicle.
    nameless = all_drives[(all_drives["vehicle"] == NO_VEHICLE) & timeline.covers(all_drives["start"])]
    seeming_moves = np.sum(_are_two_stations(nameless["origin"], nameless["destination"]))
    relocations *= max(0, 1 - seeming_moves / max(1, relocations.sum()))

    length = stays["end"] - stays["start"]
    is_out = (length >= OUT_OF_SERVICE) & (_times_passed_over(stays, logged) >= PASSED_OVER)
    away = _whole_days_within(stays[is_out | (length > RETIRED)], timeline)
    usual_stay = min(int(np.median(length)), OUT_OF_SERVICE // 2)
    stays = np.concatenate([stays[~is_out], *_ends_only(stays[is_out], usual_stay)])
    for time in ("booked", "start", "end"):
        stays[time] = timeline.position(stays[time])
    vehicles = len(np.unique(drives["vehicle"])) - away.astype(float)
    return FleetRecord(stays=stays, staff_drives=staff_drives, vehicles=vehicles, relocations=relocations)


def _moves_by_day(stays: Records, timeline: Timeline) -> Floats:
    """Count each move with the share of its window that lies on the timeline."""
    moved = stays[_are_two_stations(stays["first_station"], stays["last_station"])]
    start = timeline.position(moved["start"])
    end = timeline.position(moved["end"] + 1)
    share = (end - start) / (moved["end"] + 1 - moved["start"])
    day = ((start + end) // 2 // DAY).clip(max=len(timeline.days) - 1)
    return np.bincount(day, share, minlength=len(timeline.days)).astype(float)


def _whole_days_within(stays: Records, timeline: Timeline) -> Ints:
    """Count for each day the stays, all longer than two days, that hold the whole of it."""
    midnights = timeline.days * DAY
    begun = np.searchsorted(np.sort(stays["start"]), midnights, "right")
    return np.asarray(begun - np.searchsorted(np.sort(stays["end"]), midnights + DAY))


def _are_two_stations(first: Ints, second: Ints) -> Bools:
    return np.asarray((first != second) & (first != NOWHERE) & (second != NOWHERE))


def _stays(drives: Records, *, begin: int, end: int) -> Records:
    """List the stay after each drive, and that before each vehicle's first."""
    is_last = np.append(drives["vehicle"][:-1] != drives["vehicle"][1:], True)
    following = np.roll(drives, -1)
    after = np.zeros(len(drives), STAY)
    after["vehicle"] = drives["vehicle"]
    after["booked"] = drives["start"]
    after["end"] = np.where(is_last, np.maximum(end, _arrival(drives)), following["start"])
    after["start"] = np.minimum(_arrival(drives), after["end"])
    after["first_station"] = drives["destination"]
    after["last_station"] = np.where(is_last, drives["destination"], following["origin"])

    first_drives = drives[np.roll(is_last, 1)]
    before = np.zeros(len(first_drives), STAY)
    before["vehicle"] = first_drives["vehicle"]
    before["booked"] = before["start"] = np.minimum(begin, first_drives["start"])
    before["end"] = first_drives["start"]
    before["first_station"] = before["last_station"] = first_drives["origin"]
    return np.concatenate([before, after])


def _times_passed_over(stays: Records, logged: LoggedDays) -> Floats:
    """Work out how often each vehicle would have been taken during its stay, had customers chosen by lot.

    A vehicle that was moved may have stood at either station, so the quieter of the two counts.
    """
    timeline = logged.timeline

    def key(station: Ints, position: Ints) -> Ints:
        return np.asarray(station.astype(np.int64) * (timeline.end + 1) + position)

    start = timeline.position(stays["start"])
    end = timeline.position(stays["end"])
    pickups = np.sort(key(logged.trips["origin"], logged.trips["start"]))
    # Only vehicles that leave from a station are sure to have been there, and to have been fit for use.
    is_sure = (stays["first_station"] == stays["last_station"]) & (end - start < RETIRED)
    arrived = np.searchsorted(np.sort(key(stays["first_station"], start)[is_sure]), pickups, "right")
    left = np.searchsorted(np.sort(key(stays["first_station"], end)[is_sure]), pickups)
    chances = np.append(0, np.cumsum(1 / (arrived - left).clip(2)))

    def at(station: Ints) -> Floats:
        first = np.searchsorted(pickups, key(station, start))
        return np.asarray(chances[np.searchsorted(pickups, key(station, end))] - chances[first])

    return np.minimum(at(stays["first_station"]), at(stays["last_station"]))


def _ends_only(stays: Records, length: int) -> tuple[Records, Records]:
    """Keep of each stay only its beginning and its end, each of some `length`."""
    beginning = stays.copy()
    beginning["end"] = stays["start"] + length
    beginning["last_station"] = stays["first_station"]
    ending = stays.copy()
    ending["booked"] = ending["start"] = stays["end"] - length
    ending["first_station"] = stays["last_station"]
    return beginning, ending

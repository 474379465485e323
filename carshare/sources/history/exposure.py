"""How much of each hour a customer could have started or ended a trip at each station."""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.model.reach import Reach
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.opening import Opening
from carshare.sources.history.timeline import (
    WHOLE_HOUR,
    Minutes,
    Timeline,
    in_hours,
    other_than,
    ratio,
)
from carshare.sources.importer.times.units import HOUR

# A station's shortages are not believed at all if a greater share of its trips were made in spite of them,
# or if trips went on during them at more than this share of the usual pace.
MOST_DEFIED = 0.25
MOST_LEAK = 0.5
# Otherwise they are believed as if they had been seen to stop so many more trips.
BELIEF = 5
# The trips of each of these stocks are counted apart, to see whether they dwindle with the stock.
LOW_STOCKS = range(4)


class Shortage(NamedTuple):
    """What one source says of when stations were empty, or of when they were full."""

    minutes: Minutes
    known: Minutes
    """The minutes of which the source says anything."""
    defied: Ints
    """By hour and station, the trips that were made while there seemed to be no vehicle, or no place."""

    def filled_from(self, other: "Shortage") -> "Shortage":
        """Take from another source what this one does not know."""
        return Shortage(
            minutes=self.minutes | (other.minutes & other_than(self.known)),
            known=self.known | other.known,
            defied=np.where(self.known > 0, self.defied, other.defied),
        )


class Shortages(NamedTuple):
    """The shortage of vehicles, and that of places."""

    empty: Shortage
    full: Shortage


class Blocked(NamedTuple):
    """By hour and station, the share of the open time in which customers found no vehicle, or no place."""

    share: Floats
    assumed: Floats
    """The part of `share` that falls in times of unknown stock, and is taken from like hours."""
    minutes: Minutes
    """The minutes in which they may have found none."""
    hours: Floats
    """Each station's own hours of shortage, whatever its neighbours had. NaN where nothing is known."""
    leak: Floats
    """How busy each station was while it seemed short, as a share of how busy it was otherwise."""
    defied: Floats
    """How many trips each station had while it seemed short."""

    @property
    def is_disproved(self) -> Bools:
        """Which stations' shortages stopped hardly anyone, as many trips show."""
        return np.asarray((self.leak > MOST_LEAK) & (self.defied >= 2 * BELIEF))


class Stops(NamedTuple):
    """How far empty and full stations stopped customers."""

    empty: Blocked
    full: Blocked


def blocked_by(
    shortage: Shortage, logged: LoggedDays, *, trips: Ints, opening: Opening, reach: Reach
) -> Blocked:
    """Work out how far a shortage stopped customers, who made `trips` and walk within `reach`."""
    leak = _leak(shortage, trips, opening.open, logged.timeline)
    believed = np.where(leak < 1, shortage.minutes, np.uint64(0))
    no_help = believed | other_than(opening.open)
    counted = opening.open & other_than(opening.doubtful)
    minutes: Minutes = shortage.minutes & _at_all_others(no_help, reach) & counted
    known = shortage.known & counted
    unknown: Minutes = other_than(shortage.known) & counted

    timeline = logged.timeline
    seen = in_hours(minutes) * (1 - leak)
    assumed = in_hours(unknown) * _usual_share(seen, in_hours(known), timeline)
    own = in_hours(shortage.minutes) * (1 - leak)
    own += in_hours(other_than(shortage.known)) * _usual_share(own, in_hours(shortage.known), timeline)
    open_hours = in_hours(opening.open)
    return Blocked(
        share=ratio(seen + assumed, open_hours),
        assumed=ratio(assumed, open_hours),
        minutes=minutes | unknown,
        hours=np.where(shortage.known.any(axis=0), own.sum(axis=0), np.nan),
        leak=leak,
        defied=shortage.defied.sum(axis=0, dtype=float),
    )


def defied_by_hour(logged: LoggedDays, station: Ints, position: Ints) -> Ints:
    """Count some trips, which met a station at a position of the timeline, as `Shortage.defied`."""
    counts = np.zeros(logged.pickups.shape, np.int64)
    within = position < logged.timeline.end
    np.add.at(counts, (position[within] // HOUR, station[within]), 1)
    return counts


def _leak(shortage: Shortage, trips: Ints, is_open: Minutes, timeline: Timeline) -> Floats:
    """Compare each station's trips while it seemed short with those at like times when it did not.

    A capacity may be out of date, a feed stuck, or a vehicle delivered between two snapshots. Trips then go
    on, and to that extent nobody was turned away.
    """
    city_trips = trips.sum(axis=1, keepdims=True)
    time_short = timeline.by_part_of_week(city_trips * in_hours(shortage.minutes & is_open))
    time_known = timeline.by_part_of_week(city_trips * in_hours(shortage.known & is_open))
    other_time = time_known - time_short
    other_trips = timeline.by_part_of_week(trips * (shortage.known > 0) - shortage.defied).clip(0)
    # A part of the week leans on the station's whole week as if that had shown one more trip.
    time_for_a_trip = ratio(other_time.sum(axis=0), other_trips.sum(axis=0))
    expected = (time_short * ratio(other_trips + 1, other_time + time_for_a_trip)).sum(axis=0)
    defied = shortage.defied.sum(axis=0)
    leak = defied / (expected + BELIEF)
    is_believed = (leak <= MOST_LEAK) & (defied <= MOST_DEFIED * (defied + other_trips.sum(axis=0)))
    return np.where(is_believed, leak, 1)


def _at_all_others(minutes: Minutes, reach: Reach) -> Minutes:
    """Mark the minutes that are marked at every other station within reach."""
    by_station = np.ascontiguousarray(minutes.T)
    result = np.empty_like(by_station)
    for station in range(len(result)):
        result[station] = np.bitwise_and.reduce(by_station[reach.of(station)[1:]], initial=WHOLE_HOUR)
    return result.T


def _usual_share(hours_short: Floats, hours_known: Floats, timeline: Timeline) -> Floats:
    """Give each hour the station's share of shortage at like hours, which leans on its share at all hours."""
    overall = ratio(hours_short.sum(axis=0), hours_known.sum(axis=0))
    share = (timeline.by_clock_hour(hours_short) + overall) / (timeline.by_clock_hour(hours_known) + 1)
    return np.asarray(share[timeline.clock_hour])

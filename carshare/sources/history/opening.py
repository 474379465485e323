"""When each station was open. A closed station has no vehicle either, and yet loses no request."""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.timeline import CLOCK_HOURS, Minutes, other_than, packed
from carshare.sources.importer.times.units import DAY, MINUTE

# The service is taken to be shut at times of day when no trip ever starts, for at least this long on end.
SHUT_MINUTES = 60
# A station is taken to be closed if it has no trip for a day or more, and chance explains that so rarely.
CLOSED_CHANCE = 0.001
# At a quiet station even a long pause may be chance. No request counts as lost in a pause of this length.
LONG_PAUSE = 5 * DAY


class Opening(NamedTuple):
    """The minutes at which each station was `open`, and those of them at which that is `doubtful`."""

    open: Minutes
    doubtful: Minutes
    was_closed: Bools
    """Which stations were closed for `LONG_PAUSE` or longer."""


def opening_of(logged: LoggedDays) -> Opening:
    """Judge from the pauses between trips when the service was shut, and when each station was closed."""
    count = len(logged.rows)
    station, start, end = _pauses(logged)
    starts = logged.trips["start"]
    trips_elsewhere = np.searchsorted(starts, end) - np.searchsorted(starts, start, "right")
    share_of_all_trips = trips_elsewhere / len(starts)
    # An empty station still gets returns and a full one pickups, so the rarer of the two must have stopped.
    pickups = np.bincount(logged.trips["origin"], minlength=count)
    returns = np.bincount(logged.trips["destination"], minlength=count)
    chance = (1 - share_of_all_trips.clip(0)) ** np.minimum(pickups, returns)[station]
    is_closed = (end - start >= DAY) & (chance * (pickups + returns)[station] < CLOSED_CHANCE)
    is_long = end - start >= LONG_PAUSE

    def minutes(chosen: Bools) -> Minutes:
        return logged.timeline.minutes(count, station[chosen], start[chosen], end[chosen])

    return Opening(
        open=other_than(minutes(is_closed)) & _service_hours(logged)[:, None],
        doubtful=minutes(is_long & ~is_closed),
        was_closed=np.isin(np.arange(count), station[is_long & is_closed]),
    )


def _pauses(logged: LoggedDays) -> tuple[Ints, Ints, Ints]:
    """List the station, the start and the end of each time in which no trip began or ended there."""
    trips = logged.trips
    everyone = np.arange(len(logged.rows))
    last = logged.timeline.end
    station = np.concatenate([trips["origin"], trips["destination"], everyone, everyone])
    arrivals = (trips["start"] + trips["elapsed"]).clip(max=last)
    time = np.concatenate([trips["start"], arrivals, np.repeat([0, last], len(everyone))])
    station, time = np.divmod(np.sort(station * (last + 1) + time), last + 1)
    same_station = station[:-1] == station[1:]
    return station[1:][same_station], time[:-1][same_station], time[1:][same_station]


def _service_hours(logged: LoggedDays) -> Minutes:
    """Mark, for each hour, the minutes at which the service runs on that type of day."""
    timeline = logged.timeline
    day, minute = np.divmod(logged.trips["start"] // MINUTE, 24 * 60)
    clock = np.arange(24 * 60)
    runs = np.zeros((2, len(clock)), bool)
    for is_weekend in np.unique(timeline.is_weekend):
        used = np.unique(minute[timeline.is_weekend[day] == is_weekend])
        around_midnight = np.concatenate([used[-1:] - len(clock), used, used[:1] + len(clock)])
        before = around_midnight[np.searchsorted(around_midnight, clock, "right") - 1]
        after = around_midnight[np.searchsorted(around_midnight, clock)]
        runs[int(is_weekend)] = after - before <= SHUT_MINUTES
    return np.asarray(packed(runs.reshape(CLOCK_HOURS, 60))[timeline.clock_hour])

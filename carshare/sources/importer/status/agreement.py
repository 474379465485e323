"""How well snapshots agree with the trips when their times are shifted, which shows their time zone.

A station's stock falls when a trip starts there, and rises when one ends there. Each such event votes for a
shift under which the snapshots around it show that change, and against one under which they show the reverse.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.sources.importer.log import Records, usable
from carshare.sources.importer.times.units import DAY, HOUR, MINUTE, SECOND
from carshare.sources.importer.times.zones import QUARTER

SHIFTS = np.arange(-14 * HOUR, 14 * HOUR + 1, QUARTER)
MOST_TRIPS = 10_000
# The snapshots around an event are this far from it, since a feed lags and a log's times are rounded.
MARGIN = 4 * MINUTE
# One shift is better than another if its lead is this many standard errors. Over a hundred are compared.
CLEAR_LEAD = 4
# Clocks change between 1:00 and 4:00 at night, when there are few trips.
CHANGE_OF_CLOCKS = 3 * HOUR
# In a sort key, each station has a range of this many seconds. No time of a log is that far from 1970.
SECONDS_PER_STATION = 2**34

Votes = NDArray[np.int8]


def sort_keys(stations: Ints, times: Ints) -> Ints:
    """Return numbers that are in order of station and then of time, and that count seconds."""
    return stations.astype(np.int64) * SECONDS_PER_STATION + times // SECOND


@dataclass(frozen=True, eq=False)
class Agreement:
    """The `votes` for each of `SHIFTS` of some events, which are in the order of their `times`."""

    times: Ints
    votes: Votes

    @classmethod
    def of(cls, trips: Records, snapshots: Records) -> Self:
        """Let a sample of the trips vote on snapshots, which are in order of station and time."""
        first = snapshots["time"].min()
        last = snapshots["time"].max()
        trips = trips[usable(trips) & (trips["start"] >= first - DAY) & (trips["start"] <= last + DAY)]
        trips = trips[:: 1 + len(trips) // MOST_TRIPS]
        times = np.concatenate([trips["start"], trips["start"] + trips["elapsed"]])
        stations = np.concatenate([trips["origin"], trips["destination"]])
        changes = np.repeat([-1, 1], len(trips))

        snapshot_keys = sort_keys(snapshots["station"], snapshots["time"])
        stock = snapshots["vehicles"] + snapshots["disabled"]
        by_key = np.argsort(sort_keys(stations, times))  # A search is far quicker in this order.
        event_keys = sort_keys(stations, times)[by_key]
        votes = np.zeros((len(SHIFTS), len(times)), np.int8)
        for number, shift in enumerate(SHIFTS.tolist()):
            before = np.searchsorted(snapshot_keys, event_keys - (shift + MARGIN) // SECOND) - 1
            after = np.searchsorted(snapshot_keys, event_keys - (shift - MARGIN) // SECOND)
            around = np.stack([before, after]).clip(0, len(snapshots) - 1)
            is_seen = (snapshots["station"][around] == stations[by_key]).all(axis=0)
            is_seen &= (before >= 0) & (after < len(snapshots))
            stock_before, stock_after = stock[around]
            votes[number, by_key] = is_seen * changes[by_key] * np.sign(stock_after - stock_before)
        by_time = np.argsort(times, kind="stable")
        return cls(times[by_time], votes[:, by_time])

    def best_shift(self) -> int | None:
        """Return the shift that the trips show, if they show one. Whole hours are preferred."""
        totals = self.votes.sum(axis=1)
        best = int(SHIFTS[totals.argmax()])
        middling = int(SHIFTS[np.argsort(totals)[len(SHIFTS) // 2]])
        if not self.prefers(best, to=middling):
            return None
        whole_hours = SHIFTS % HOUR == 0
        best_hour = int(SHIFTS[whole_hours][totals[whole_hours].argmax()])
        if not self.prefers(best, to=best_hour):
            best = best_hour
        return best

    def prefers(self, shift: int, *, to: int) -> bool:
        """Tell whether one shift is clearly better than another."""
        lead = self._lead(shift, to)
        return bool(lead.sum() > CLEAR_LEAD * np.sqrt(np.sum(lead**2)))

    def other_season(self, shift: int) -> "Season | None":
        """Find the run of days, if any, in which an hour more or less than `shift` is clearly better."""
        days, day_of_event = np.unique((self.times - CHANGE_OF_CLOCKS) // DAY, return_inverse=True)
        for other in np.intersect1d([shift - HOUR, shift + HOUR], SHIFTS).tolist():
            lead_so_far = np.concatenate([[0], np.bincount(day_of_event, self._lead(other, shift)).cumsum()])
            # The run with the largest lead begins where the lead so far was lowest.
            end = int((lead_so_far - np.minimum.accumulate(lead_so_far)).argmax())
            first = int(lead_so_far[: end + 1].argmin())
            within = (day_of_event >= first) & (day_of_event < end)
            if Agreement(self.times[within], self.votes[:, within]).prefers(other, to=shift):
                start = int(days[first] * DAY + CHANGE_OF_CLOCKS)
                return Season(start, end=int((days[end - 1] + 1) * DAY + CHANGE_OF_CLOCKS), shift=other)
        return None

    def _lead(self, shift: int, other: int) -> Ints:
        own_votes, other_votes = self.votes[np.searchsorted(SHIFTS, [shift, other])]
        return np.asarray(own_votes.astype(np.int64) - other_votes)


@dataclass(frozen=True)
class Season:
    """From `start` until `end` by the log's clock, the snapshots' times need this `shift`."""

    start: int
    end: int
    shift: int

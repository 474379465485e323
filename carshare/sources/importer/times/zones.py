"""Local clock times and real lengths of time, also on a day when the clocks change."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.sources.importer.times.stamps import MINUTE, NO_OFFSET

EPOCH = datetime(1970, 1, 1)
# Clocks change only on a quarter of an hour, so a zone is asked once for each quarter.
QUARTER = 15 * MINUTE


class Moments:
    """Written times, as the `local` clock time and as the `instants` that they may stand for.

    A time without an offset is local. In an hour that is repeated or skipped it has two instants.
    """

    def __init__(self, written: Ints, offset: NDArray[np.int16], timezone: str | None) -> None:
        exact = offset != NO_OFFSET
        instant = written - np.where(exact, offset, 0).astype(np.int64) * MINUTE
        self.local, self.instants = written, [instant]
        if timezone is None:
            return
        zone = ZoneInfo(timezone)
        quarters, quarter = np.unique(instant // QUARTER, return_inverse=True)
        times = [EPOCH + timedelta(microseconds=QUARTER * number) for number in quarters.tolist()]
        from_utc = _offsets([time.replace(tzinfo=UTC).astimezone(zone) for time in times])
        before, after = (
            _offsets([time.replace(tzinfo=zone, fold=fold) for time in times]) for fold in (0, 1)
        )
        self.local = np.where(exact, instant + from_utc[quarter], written)
        self.instants = [
            np.where(exact, instant, written - offsets[quarter])
            for offsets in (np.maximum(before, after), np.minimum(before, after))
        ]

    def until(self, end: "Moments") -> Ints:
        """Return the time that passed until `end`: of several readings, the shortest that is not negative."""
        elapsed = end.instants[-1] - self.instants[0]
        for finish in end.instants:
            for start in self.instants:
                reading = finish - start
                np.copyto(elapsed, reading, where=(reading >= 0) & (reading < elapsed))
        return elapsed


def _offsets(times: list[datetime]) -> Ints:
    return np.array(
        [(time.utcoffset() or timedelta()) // timedelta(microseconds=1) for time in times], np.int64
    )

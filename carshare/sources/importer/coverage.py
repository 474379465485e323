"""Which days a log covers only in part.

A file does not say when its export began and ended. A time without trips is taken for a hole in the log if
days like it have many trips at that time.
"""

from datetime import date, timedelta

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.clock import format_clock
from carshare.sources.importer.log import Log, usable
from carshare.sources.importer.messages import counted
from carshare.sources.importer.times.stamps import DAY, MINUTE

EPOCH = date(1970, 1, 1)
NEARBY_DAYS = 14
# The trips that a pause must lack to be a hole. Within the log it takes more than at an end, since there
# are many more pauses that could be long by chance.
AT_AN_END, WITHIN = 5, 12
# The few trips of a night come in groups, so a pause that is a small share of the day must lack more.
SMALL_SHARE = 0.15
# A day with this share of the usual trips only spills over from the export's own days.
SPILL = 0.1
# With no other day to compare with, a service is taken to be busy at these hours.
DAYTIME = np.array([9, 18]) * 60 * MINUTE


def whole_days(log: Log) -> dict[date, int]:
    """Map each day that the log covers from midnight to midnight to its number of usable trips, if any."""
    starts = np.ascontiguousarray(log.trips["start"])
    days, counts = np.unique(starts[usable(log.trips)] // DAY, return_counts=True)
    return {
        EPOCH + timedelta(day): count
        for day, count in zip(days.tolist(), counts.tolist(), strict=True)
        if not _hole(starts, day)
    }


def holes(log: Log, first_day: date, length: int) -> list[str]:
    """Describe what the log lacks of some days, which is nothing if it covers them."""
    first = (first_day - EPOCH).days
    nearby = log.between((first - NEARBY_DAYS) * DAY, (first + length + NEARBY_DAYS) * DAY)["start"]
    starts = np.ascontiguousarray(nearby)
    found = ((EPOCH + timedelta(day), _hole(starts, day)) for day in range(first, first + length))
    return [f"on {day} {hole}" for day, hole in found if hole]


def _hole(starts: Ints, day: int) -> str | None:
    midnights = np.arange(day - NEARBY_DAYS, day + NEARBY_DAYS + 2) * DAY
    bounds = np.searchsorted(starts, midnights)
    counts, own = np.diff(bounds), starts[bounds[NEARBY_DAYS] : bounds[NEARBY_DAYS + 1]] - day * DAY
    before, after = counts[:NEARBY_DAYS], counts[NEARBY_DAYS + 1 :]
    others = (counts > 0) & (midnights[:-1] != day * DAY)
    weekend = (midnights[:-1] // DAY + EPOCH.weekday()) % 7 >= 5
    alike = others & (weekend == weekend[NEARBY_DAYS])
    compared = alike if alike.any() else others
    usual = float(np.median(counts[compared])) if others.any() else 0
    if not len(own):
        # The service may be closed on this day of every week.
        within = np.flatnonzero(counts)[[0, -1]] if others.any() else (0, 0)
        weekly = [at for at in range(within[0], within[1]) if at % 7 == NEARBY_DAYS % 7 and at != NEARBY_DAYS]
        closed = not alike.any() or (weekly and not counts[weekly].any())
        outside = not before.any() or not after.any()
        return "it has no trips" if outside or (usual >= AT_AN_END and not closed) else None
    times = np.concatenate([[0], own, [DAY]])
    for at in dict.fromkeys([len(own), 0, *np.argsort(-np.diff(times))[:3].tolist()]):
        at_an_end = (at == 0 and not before[-1]) or (at == len(own) and not after[0])
        pause = times[at : at + 2]
        if others.any():
            lacking, share = _lacking(starts, midnights[:-1][compared], pause, len(own))
        else:
            lacking = len(own) * np.diff(pause.clip(*DAYTIME))[0] / max(np.ptp(own), np.ptp(DAYTIME)) / 2
            share = lacking / (lacking + len(own))
        enough = AT_AN_END if at_an_end and others.any() else WITHIN
        if lacking * min(1, share / SMALL_SHARE) >= enough or (
            at_an_end and share >= 1 - SPILL and usual >= 3
        ):
            first, last = (format_clock(int(time) // MINUTE) for time in pause)
            when = f"before {last}" if at == 0 else f"after {first}"
            return f"it has no trips {f'from {first} to {last}' if 0 < at < len(own) else when}"
    if len(own) < SPILL * usual and 2 * min(before.sum(), after.sum()) < usual:
        return f"it has {counted(len(own), 'trip')}, where the days nearby have about {usual:,.0f}"
    return None


def _lacking(starts: Ints, midnights: Ints, pause: Ints, trips: int) -> tuple[float, float]:
    """Estimate from other days how many trips a day of `trips` lacks in a pause, and their share of a day."""
    inside = np.diff(np.searchsorted(starts, midnights[:, None] + pause + [1, 0]))[:, 0].clip(0)
    whole = np.diff(np.searchsorted(starts, midnights[:, None] + [0, DAY]))[:, 0]
    share = float(inside.sum() / whole.sum())
    # A day that is quiet throughout, as in a snowstorm, misses the pause with probability (1 - share)^trips.
    # That is as likely as no trip where this many are expected.
    at_own_pace = -trips * np.log1p(-share) if share < 1 else np.inf
    return min(float(np.quantile(inside, 0.25)), at_own_pace), share

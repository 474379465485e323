"""Relocation times: from the user's matrix, else from coordinates, else from the trips observed."""

from typing import Any

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.clock import MINUTES_PER_DAY, in_window, parse_window
from carshare.common.errors import InputError
from carshare.model.instance import Stations, TravelTimes
from carshare.model.towns import distance_km
from carshare.sources.importer.log import PAIR, Log, Records, records
from carshare.sources.importer.messages import Messages, counted, option
from carshare.sources.importer.settings import PeriodSettings
from carshare.sources.importer.times.stamps import SECOND

# A rental includes stops, so the quicker trips of a pair say most about its driving time.
QUICK_SHARE = 0.25
SOURCES = {
    "matrix": "the matrix given",
    "matrix, reversed": "the matrix's opposite direction",
    "coordinates": "coordinates",
    "observed trips": "observed one-way trips",
    "paths": "paths through other stations",
    "longest time": "the longest time, as nothing links them",
}
# The opposite direction is an estimate, and is not credited to the operator's table.
KINDS = {
    "table": ["matrix"],
    "coordinates": ["coordinates"],
    "trips": ["observed trips"],
    "other": ["matrix, reversed", "paths", "longest time"],
}


def observed_times(trips: Records, stations: int) -> Records:
    """Return the lower quartile of the lengths of the one-way trips of each pair of stations."""
    origin, destination, elapsed = trips["origin"], trips["destination"], trips["elapsed"]
    one_way = (origin >= 0) & (destination >= 0) & (origin != destination) & (elapsed > 0)
    pair, elapsed = origin[one_way].astype(np.int64) * stations + destination[one_way], elapsed[one_way]
    order = np.lexsort((elapsed, pair))
    pairs, first, count = np.unique(pair[order], return_index=True, return_counts=True)
    quick = order[first + (QUICK_SHARE * (count - 1)).astype(np.int64)]
    return records(PAIR, pairs // stations, pairs % stations, elapsed[quick] / SECOND)


def travel_times(
    log: Log, index: Ints, stations: Stations, period: PeriodSettings, messages: Messages
) -> tuple[TravelTimes, dict[str, Any]]:
    """Return the times between `stations`, and a record of their sources.

    `index` gives for each of the log's stations its position among `stations`, or -1.
    """
    seconds, source = _seconds(log, index, stations, period)
    counts = {name: count for at, name in enumerate(SOURCES) if (count := int((source == at).sum()))}
    origins = ", ".join(f"{counted(count, 'pair')} from {SOURCES[name]}" for name, count in counts.items())
    kinds_of_pairs = {kind: sum(counts.get(name, 0) for name in names) for kind, names in KINDS.items()}
    record: dict[str, Any] = {"travel_times": next(iter(counts), "none"), "pairs": counts}
    record["travel_time_pairs"] = kinds_of_pairs
    messages.lines.append(f"Relocation times: {origins or 'none are needed'}")
    if "coordinates" in counts:
        record |= period.model_dump(
            mode="json", include={"speed_kmh", "detour", "rush_hours", "rush_penalty"}
        )
        messages.lines.append(
            f"  at {period.speed_kmh:g} km/h over {period.detour:g} times the straight line"
        )
    between = source >= 0
    if len(log.given) and (absent := between & (source > 0)).any():
        messages.warnings.append(
            f"the travel times given lack {_pairs(absent, stations)}, which were estimated."
        )
    elif "longest time" in counts:
        messages.warnings.append(
            f"nothing shows the travel time of {_pairs(source == len(SOURCES) - 1, stations)}, which got the "
            f"longest time. Give coordinates, or {option('travel_times', 'FILE')}."
        )
    rush = np.where(source == list(SOURCES).index("coordinates"), period.rush_penalty, 1)
    calm, rushed = (np.ceil((seconds * factor / (60 * period.step_minutes)).round(9)) for factor in (1, rush))
    if (endless := between & (calm >= period.steps)).any():
        messages.warnings.append(
            f"driving takes the whole period or more for {_pairs(endless, stations)}, which got one step "
            "less. Check the coordinates, the speed and the unit of the travel times."
        )
    windows = [parse_window(window) for window in period.rush_hours]
    minutes = (step * period.step_minutes % MINUTES_PER_DAY for step in range(period.steps))
    in_rush = np.array([any(in_window(minute, window) for window in windows) for minute in minutes])
    kinds, kind_of_step = np.unique(in_rush, return_inverse=True)
    distinct = TravelTimes.of_steps((rushed if kind else calm).clip(1, period.steps - 1) for kind in kinds)
    return TravelTimes(distinct.tables, distinct.table_of_step[kind_of_step]), record


def _pairs(chosen: Any, stations: Stations) -> str:
    origin, destination = (stations.ids[at] for at in np.argwhere(chosen)[0])
    return f"{counted(int(chosen.sum()), 'pair')}, such as from {origin!r} to {destination!r}"


def _seconds(log: Log, index: Ints, stations: Stations, period: PeriodSettings) -> tuple[Floats, Ints]:
    """Fill each pair from the first of `SOURCES` that has it, and say which that was."""
    size = len(stations)
    seconds, source = np.where(np.eye(size), 0, np.nan), np.full((size, size), -1)

    def fill(name: str, values: Floats) -> None:
        new = np.isnan(seconds) & np.isfinite(values)
        seconds[new], source[new] = values[new], list(SOURCES).index(name)

    given, observed = _square(log.given, index, size), _square(log.observed, index, size)
    fill("matrix", given)
    fill("matrix, reversed", given.T)
    if (points := stations.coordinates) is not None:
        road_km = distance_km(points[:, None], points[None]) * period.detour
        fill("coordinates", road_km / period.speed_kmh * 3600)
    fill("observed trips", np.where(np.isnan(observed), observed.T, observed))
    if np.isnan(seconds).any():
        if log.round_trips and not (source >= 0).any():
            fill("longest time", np.full((size, size), 60.0 * period.step_minutes * (period.steps - 1)))
            return seconds, source
        if not (source >= 0).any():
            raise InputError(
                f"{log.place}: relocation times cannot be estimated, since there are no coordinates and no "
                f"one-way trips. Give a station table with coordinates, or {option('travel_times', 'FILE')}."
            )
        fill("paths", _shortest_paths(seconds))
        fill("longest time", np.full((size, size), np.nanmax(seconds)))
    return seconds, source


def _square(pairs: Records, index: Ints, size: int) -> Floats:
    origin, destination = index[pairs["origin"]], index[pairs["destination"]]
    kept, square = (origin >= 0) & (destination >= 0), np.full((size, size), np.nan)
    square[origin[kept], destination[kept]] = pairs["seconds"][kept]
    return square


def _shortest_paths(seconds: Floats) -> Floats:
    paths = np.where(np.isnan(seconds), np.inf, seconds.clip(max=1e9)).astype(np.float32)
    for via in range(len(paths)):
        np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
    return paths.astype(np.float64)

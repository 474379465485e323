"""The table `travel_times`, in which a pair's row holds from its `from_step` until the pair's next row."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.io.folder.tables import column_batches, first_repeat, station_positions
from carshare.io.tabular.opening import Source
from carshare.model.instance import Stations, TravelTimes

DURATION_FIX = "A duration counts steps, rounded up, and is shorter than the period."
STEP_FIX = "Steps count from 0 and end before the instance's number of steps."


def read_travel_times(path: Source, stations: Stations, steps: int) -> TravelTimes:
    """Read and check the table. Rows from a station to itself are ignored."""
    size = len(stations)
    pair, start, duration, rows = _compact_columns(path, stations, steps)
    changes = np.union1d(np.flatnonzero(np.bincount(start)), [0])
    limits.check_instance_size(str(path), size, steps, tables=len(changes))
    order = np.argsort(start, kind="stable").astype(np.int32)
    rows_of_change = np.split(order, np.searchsorted(start[order], changes[1:]))

    def named(pair: int) -> str:
        return f"from {stations.ids[pair // size]!r} to {stations.ids[pair % size]!r}"

    repeated = any(np.bincount(pair[own], minlength=1).max() > 1 for own in rows_of_change)
    if repeated and (repeat := first_repeat(pair.astype(np.int64) * steps + start)):
        first, again = rows[list(repeat)]
        raise InputError(
            f"{path}, row {again}: a duplicate of row {first}, the travel time {named(pair[repeat[0]])}. "
            "Keep one, or give each its own from_step."
        )
    listed = np.eye(size, dtype=bool).ravel()
    listed[pair] = True
    if missing := np.count_nonzero(~listed):
        raise InputError(
            f"{path}: the pair {named(int(listed.argmin()))} is missing"
            f"{f', and so are {missing - 1:,} more' if missing > 1 else ''}. "
            "Add a row for every ordered pair of stations."
        )
    distinct = TravelTimes.of_steps(_matrices(size, pair, duration, rows_of_change))
    change_of_step = np.searchsorted(changes, np.arange(steps), side="right") - 1
    return TravelTimes(distinct.tables, distinct.table_of_step[change_of_step])


def _compact_columns(path: Source, stations: Stations, steps: int) -> list[NDArray[Any]]:
    """Return the pair, first step, duration and row number of each row, in the 12 bytes that they need."""
    types = (np.int32, np.uint16, np.uint16, np.int32)
    batches: list[list[NDArray[Any]]] = [[np.zeros(0, kind)] for kind in types]
    for columns in column_batches(path, "travel_times"):
        origin, destination = (station_positions(columns[end], stations) for end in ("origin", "destination"))
        between = origin != destination
        own = columns if between.all() else {name: column.take(between) for name, column in columns.items()}
        pair = (origin * len(stations) + destination)[between]
        duration, start = own["duration"].integers(1, steps - 1, DURATION_FIX), np.zeros_like(pair)
        if "from_step" in own:
            start = own["from_step"].integers(0, steps - 1, STEP_FIX, optional=True).clip(0)
        for parts, kind, values in zip(
            batches, types, (pair, start, duration, own["duration"].rows), strict=True
        ):
            parts.append(np.asarray(values, kind))
    return [np.concatenate(batches.pop(0)) for _ in types]


def _matrices(
    size: int, pair: NDArray[np.int32], duration: NDArray[np.uint16], rows_of_change: list[NDArray[np.int32]]
) -> Iterator[NDArray[np.uint16]]:
    """Yield the matrix that holds from each step at which some rows take effect."""
    matrix = np.zeros(size * size, np.uint16)
    # The period repeats: a first lap leaves each pair's last row in force for the start of the second.
    for lap in range(2):
        for rows in rows_of_change:
            matrix[pair[rows]] = duration[rows]
            if lap:
                yield matrix.reshape(size, size)


def travel_rows(travel: TravelTimes, stations: Stations) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    """Return the header, and a row for each pair, with one more at each step where its time changes."""
    ids = np.array(stations.ids, object)
    steps = np.flatnonzero(np.diff(travel.table_of_step, prepend=-1))
    varies = len(steps) > 1

    def rows() -> Iterator[tuple[object, ...]]:
        for origin, name in enumerate(stations.ids):
            times = travel.tables[travel.table_of_step[steps], origin].T.astype(np.int64)
            changes = np.diff(times, axis=1, prepend=-1) != 0
            changes[origin] = False
            destination, change = np.nonzero(changes)
            from_step = [steps[change].tolist()] if varies else []
            origins = [name] * len(change)
            yield from zip(origins, ids[destination], *from_step, times[changes].tolist(), strict=True)

    return (["origin", "destination", *(["from_step"] if varies else []), "duration"], rows())

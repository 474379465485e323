"""The table `travel_times`, in which a pair's row holds from its `from_step` until the pair's next row."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from carshare.common import limits
from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.io.folder.tables import first_repeat, read_columns, station_positions
from carshare.io.tabular.opening import Source
from carshare.model.instance import Stations, TravelTimes

DURATION_FIX = "A duration counts steps, rounded up, and is shorter than the period."
STEP_FIX = "Steps count from 0 and end before the instance's number of steps."


def read_travel_times(path: Source, stations: Stations, steps: int) -> TravelTimes:
    """Read and check the table. Rows from a station to itself are ignored."""
    columns, size = read_columns(path, kind="travel_times"), len(stations)
    origin, destination = (station_positions(columns[end], stations) for end in ("origin", "destination"))
    between = origin != destination
    pair = (origin * size + destination)[between]
    del origin, destination
    if not between.all():
        columns = {name: column.take(between) for name, column in columns.items()}
    duration = columns["duration"].integers(1, steps - 1, DURATION_FIX)
    start = np.zeros_like(pair)
    if "from_step" in columns:
        start = columns["from_step"].integers(0, steps - 1, STEP_FIX, optional=True).clip(0)

    def named(pair: int) -> str:
        return f"from {stations.ids[pair // size]!r} to {stations.ids[pair % size]!r}"

    if repeat := first_repeat(pair * steps + start):
        first, again = columns["duration"].rows[list(repeat)]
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
    changes = np.union1d(start, [0])
    limits.check_instance_size(str(path), size, steps, tables=len(changes))
    distinct = TravelTimes.of_steps(_matrices(size, pair, start, duration, changes))
    change_of_step = np.searchsorted(changes, np.arange(steps), side="right") - 1
    return TravelTimes(distinct.tables, distinct.table_of_step[change_of_step])


def _matrices(
    size: int, pair: Ints, start: Ints, duration: Ints, changes: Ints
) -> Iterator[NDArray[np.uint16]]:
    """Yield the matrix that holds from each of the steps `changes`."""
    order = np.argsort(start, kind="stable")
    rows_of_change = np.split(order, np.searchsorted(start[order], changes[1:]))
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

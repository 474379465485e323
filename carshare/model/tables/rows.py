"""The parts of an instance as the rows of its tables."""

from collections.abc import Iterator

import numpy as np

from carshare.model.parts import NO_LIMIT, Demands, Parts, Stations, TravelTimes

Row = tuple[object, ...]


def table_rows(parts: Parts, name: str) -> tuple[list[str], Iterator[Row]]:
    """Return the header and the rows of "stations", "demands" or "travel_times"."""
    if name == "travel_times":
        return _travel_rows(parts.travel, parts.stations)
    if name == "stations":
        columns = _station_columns(parts.stations)
    else:
        columns = _demand_columns(parts.demands, parts.stations)
    return list(columns), zip(*columns.values(), strict=True)


def _station_columns(stations: Stations) -> dict[str, list[object]]:
    columns: dict[str, list[object]] = {"station": [*stations.ids], "capacity": stations.capacity.tolist()}
    if stations.names is not None:
        columns["name"] = [*stations.names]
    if stations.coordinates is not None:
        east, north = stations.coordinates.T.tolist()
        axes = {"lat": north, "lon": east} if stations.geographic else {"x_km": east, "y_km": north}
        for axis, values in axes.items():
            columns[axis] = [None if np.isnan(value) else value for value in values]
    if stations.zones is not None:
        columns["zone"] = [*stations.zones]
    if stations.chargers is not None:
        columns["chargers"] = stations.chargers.tolist()
    if stations.max_capacity is not None:
        columns["max_capacity"] = [
            None if size == NO_LIMIT else size for size in stations.max_capacity.tolist()
        ]
    return columns


def _demand_columns(demands: Demands, stations: Stations) -> dict[str, list[object]]:
    ids = np.array(stations.ids, object)
    return {
        "origin": ids[demands.origin].tolist(),
        "destination": ids[demands.destination].tolist(),
        "step": demands.step.tolist(),
        "count": demands.count.tolist(),
        "duration": demands.duration.tolist(),
    }


def _travel_rows(travel: TravelTimes, stations: Stations) -> tuple[list[str], Iterator[Row]]:
    """Return the header, and a row for each pair, with one more at each step where its time changes."""
    ids = np.array(stations.ids, object)
    # These are the first step, and each step whose matrix differs from that of the step before.
    steps = np.flatnonzero(np.diff(travel.table_of_step, prepend=-1))
    header = ["origin", "destination", "from_step", "duration"]
    if len(steps) == 1:
        header.remove("from_step")

    def rows() -> Iterator[Row]:
        for origin, origin_id in enumerate(stations.ids):
            # This has a row for each destination, and a column for each of the steps.
            times = travel.tables[travel.table_of_step[steps], origin].T.astype(np.int64)
            changes = np.diff(times, axis=1, prepend=-1) != 0
            changes[origin] = False
            destination, change = np.nonzero(changes)
            columns = {
                "origin": [origin_id] * len(change),
                "destination": ids[destination].tolist(),
                "from_step": steps[change].tolist(),
                "duration": times[changes].tolist(),
            }
            yield from zip(*(columns[name] for name in header), strict=True)

    return header, rows()

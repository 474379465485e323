"""The travel times of a router's table, whose waypoints are matched to stations by place."""

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.model.towns import distance_km
from carshare.sources.importer.formats.osrm import OsrmTable
from carshare.sources.importer.log import PAIR, Records, records
from carshare.sources.importer.messages import Messages, counted

# A waypoint is a station's if it is no further from it than the router moved it, give or take this much.
WAYPOINT_METRES, OFF_THE_MAP_METRES = 200, 1_000


def routed_pairs(table: OsrmTable, stations: Stations, messages: Messages) -> Records:
    """Give each station the times of the waypoint that the router made of its coordinate."""
    points = stations.coordinates if stations.coordinates is not None else np.full((len(stations), 2), np.nan)
    origins, destinations = (_waypoint_of_station(points, own) for own in (table.sources, table.destinations))
    origin, destination = np.nonzero(
        np.outer(origins >= 0, destinations >= 0) & ~np.eye(len(points), dtype=bool)
    )
    seconds = table.seconds[origins[origin], destinations[destination]]
    if not len(seconds):
        raise InputError(
            f"{table.place}: its waypoints are not at two of the stations. Ask the router with each "
            "station's longitude and then its latitude, on a map that covers them, and give a station "
            "table with both."
        )
    routed = np.isfinite(seconds)
    messages.lines.append(
        f"Travel times: {table.place}, a router's table of {len(seconds):,} pairs of stations"
    )
    if not routed.any():
        raise InputError(
            f"{table.place}: the router found no route at all. Use a map that covers the stations."
        )
    if not routed.all():
        start, end = (stations.ids[ends[routed.argmin()]] for ends in (origin, destination))
        example = f"from {start!r} to {end!r}"
        messages.warnings.append(
            f"{table.place} has no route for {counted(int((~routed).sum()), 'pair')}, such as {example}."
        )
    return records(PAIR, origin[routed], destination[routed], seconds[routed])


def _waypoint_of_station(points: Floats, waypoints: Floats) -> Ints:
    """Return for each station the waypoint whose distance best fits how far the router moved it, or -1."""
    found, moved = np.full(len(points), -1), waypoints[:, 2]
    for station in np.flatnonzero(~np.isnan(points[:, 0])).tolist():
        metres = 1000 * distance_km(waypoints[:, :2], points[station])
        misfit = np.where(
            (metres <= moved + WAYPOINT_METRES) & (moved <= OFF_THE_MAP_METRES), abs(metres - moved), np.inf
        )
        found[station] = misfit.argmin() if np.isfinite(misfit.min()) else -1
    return found

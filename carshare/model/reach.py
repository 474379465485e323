"""Which stations are within a walk of which."""

from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.model.parts import Stations
from carshare.model.towns import distance_km

# Distances are rounded to a micrometre, so that the errors of floating point decide no tie and no limit.
DECIMALS = 6


class Reach(NamedTuple):
    """The stations within reach of each. Those of station `s` are `station[first[s] : first[s + 1]]`.

    The station itself comes first and then the nearest, with ties in the order of the station table.
    """

    first: Ints
    station: Ints

    def of(self, station: int) -> Ints:
        """List the stations within reach of one."""
        return self.station[self.first[station] : self.first[station + 1]]


def within_reach(stations: Stations, metres: float) -> Reach:
    """Find the stations within a straight line of `metres` of each. With 0, each reaches only itself."""
    everyone = np.arange(len(stations))
    if metres == 0:
        return Reach(first=np.arange(len(stations) + 1), station=everyone)
    reached = []
    for station in everyone:
        distance = metres_between(stations, np.array([station]), everyone)
        # A station comes before any other at the same spot.
        distance[station] = -1
        near = np.flatnonzero(distance <= metres)
        reached.append(near[np.argsort(distance[near], kind="stable")])
    return Reach(first=np.cumsum([0, *map(len, reached)]), station=np.concatenate(reached))


def metres_between(stations: Stations, first: Ints, second: Ints) -> Floats:
    """Return the straight-line distances between stations, whose positions broadcast."""
    points = walking_coordinates(stations)
    if stations.geographic:
        km = distance_km(points[first], points[second])
    else:
        km = np.linalg.norm(points[first] - points[second], axis=-1)
    return np.asarray(np.round(1000 * km, DECIMALS))


def walking_coordinates(stations: Stations) -> Floats:
    """Return the stations' coordinates, or raise an `InputError` if any is missing."""
    problem = "walking (walk_metres, return_metres) needs the stations' coordinates"
    fix = "Give lat and lon, or x_km and y_km, in the station table, or leave walking out."
    if stations.coordinates is None:
        raise InputError(f"{problem}, and there are none. {fix}")
    unknown = np.flatnonzero(np.isnan(stations.coordinates).any(axis=1))
    if len(unknown):
        first = f"station {stations.ids[unknown[0]]!r}"
        which = f"{first} has" if len(unknown) == 1 else f"{first} and {len(unknown) - 1} more have"
        raise InputError(f"{problem}, and {which} none. {fix}")
    return stations.coordinates

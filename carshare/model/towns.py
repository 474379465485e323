"""Distances between stations, and the separate towns that they form."""

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.model.instance import Stations

EARTH_RADIUS_KM = 6371.0
# By default a gap parts two towns if it is this long, and this many times the usual way to the next station.
GAP_KM, GAP_SPACINGS = 4, 8


def distance_km(first: Floats, second: Floats) -> Floats:
    """Return the great-circle distances between points (lon, lat), which broadcast."""
    one, other = np.radians(first), np.radians(second)
    half = np.sin((one - other) / 2) ** 2
    chord = half[..., 1] + np.cos(one[..., 1]) * np.cos(other[..., 1]) * half[..., 0]
    distance: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(chord.clip(0, 1)))
    return distance


def in_space(points: Floats) -> Floats:
    """Turn points (lon, lat) into (x, y, z) in km, in which nearby places keep their distances."""
    lon, lat = np.radians(points).T
    xyz = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.asarray(EARTH_RADIUS_KM * np.column_stack(xyz))


def towns(stations: Stations, gap_km: float | None = None) -> Ints:
    """Give each station the number of its town, from 0 for the largest, or -1 if it has no coordinate.

    This is single-linkage clustering: stations are in one town if hops of at most `gap_km` lead from one to
    the other.
    """
    town = np.full(len(stations), -1)
    if stations.coordinates is None or not (known := ~np.isnan(stations.coordinates[:, 0])).any():
        return town
    points = in_space(stations.coordinates[known]) if stations.geographic else stations.coordinates[known]
    if gap_km is None:
        distances = (np.sort(np.linalg.norm(points - point, axis=1)) for point in points)
        gap_km = max(GAP_KM, GAP_SPACINGS * float(np.median([nearest[:2].sum() for nearest in distances])))
    group, unseen = np.arange(len(points)), np.arange(len(points))
    while len(unseen):
        reached, unseen = [unseen[0]], unseen[1:]
        for station in reached:
            near = np.linalg.norm(points[unseen] - points[station], axis=1) <= gap_km
            reached += unseen[near].tolist()
            unseen = unseen[~near]
        group[reached] = reached[0]
    town[known] = by_size(group)
    return town


def by_size(groups: Ints) -> Ints:
    """Renumber groups from 0, the largest first."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-sizes, kind="stable"))[group]

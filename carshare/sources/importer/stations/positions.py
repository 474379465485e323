"""Trips that give coordinates and no station: the nearest station, or square zones in place of stations."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.column import Column
from carshare.model.towns import EARTH_RADIUS_KM, distance_km, in_space
from carshare.sources.importer.messages import Messages, counted, option
from carshare.sources.importer.stations.coordinates import read_coordinates
from carshare.sources.importer.stations.derived import OWN
from carshare.sources.importer.stations.matching import AWAY, EMPTY
from carshare.sources.importer.stations.table import MAX_STATION_ROWS, StationTable

# About the error of a vehicle's position between tall houses, and the size of a large car park.
MATCH_METRES = 150
METRES_PER_DEGREE = 1000 * EARTH_RADIUS_KM * np.pi / 180
_PRODUCTS_AT_ONCE = 1 << 20


class Positions:
    """The coordinates of one end of a file's trips, read in batches. `axes` holds the columns lon and lat."""

    def __init__(self, place: str, role: str, axes: tuple[int, ...]) -> None:
        self.place, self.role, self.positions = place, role, list(axes)
        self._batches: list[tuple[Floats, Bools]] = []

    def add(self, batch: dict[int, Column], wanted: Bools) -> None:
        """Read the next rows. `batch` maps positions to columns."""
        points = read_coordinates(*(batch[at] for at in self.positions))
        points[(abs(points) > 180).any(axis=1)] = np.nan
        self._batches.append((points, wanted))

    @cached_property
    def rows(self) -> tuple[Floats, Bools]:
        """Each row's coordinate or NaN, and whether it is wanted and has one."""
        points, wanted = map(np.concatenate, zip(*self._batches, strict=True))
        self._batches = []
        if wanted.any() and np.isnan(points[wanted]).all():
            raise InputError(
                f"{self.place}: no row has a station or a coordinate for its {self.role}. Give latitudes and "
                "longitudes in degrees, since metres on a national grid are not read."
            )
        return points, wanted & ~np.isnan(points[:, 0])


def nearest(points: Floats, stations: Floats) -> tuple[Ints, Floats]:
    """Return for each point the nearest of `stations` that has a coordinate, and the distance in metres."""
    known = np.flatnonzero(~np.isnan(stations[:, 0]))
    directions, found = in_space(stations[known]).T, np.zeros(len(points), np.int64)
    rows = max(1, _PRODUCTS_AT_ONCE // len(known))
    for first in range(0, len(points), rows):
        found[first : first + rows] = known[
            (in_space(points[first : first + rows]) @ directions).argmax(axis=1)
        ]
    return found, 1000 * distance_km(points, stations[found])


def nearest_stations(end: Positions, stations: Floats, metres: float | None, messages: Messages) -> Ints:
    """Return each row's nearest station within `metres`, or `EMPTY` or `AWAY`."""
    (points, wanted), metres = end.rows, metres or MATCH_METRES
    zones = f"For a service with no stations, give {option('zone_metres', '500')} and no station table."
    if np.isnan(stations).all():
        raise InputError(
            f"{end.place} gives each trip's {end.role} as a coordinate, and no station has one. Give "
            f"--stations a table with latitudes and longitudes. {zones}"
        )
    found, distance = nearest(points, stations)
    if wanted.any() and not (distance[wanted] <= metres).any():
        swapped = nearest(points[:, ::-1], stations)
        if np.mean(swapped[1][wanted] <= metres) <= 0.5:
            raise InputError(
                f"{end.place}: no trip's {end.role} is within {metres:g} m of a station; half are over "
                f"{np.median(distance[wanted]):,.0f} m away. Check that the files belong together, or give "
                f"{option('match_metres', 'N')}. {zones}"
            )
        found, distance = swapped
        messages.warnings.append(
            f"{end.place}: latitude and longitude of the {end.role} fit the stations only if swapped, and "
            "were read so."
        )
    near = distance <= metres
    share = np.floor(1000 * near[wanted].sum() / max(1, wanted.sum())) / 10
    messages.lines.append(
        f"In {end.place}, the {end.role} is the nearest station within {metres:g} m (--match-metres), which "
        f"{share:g}% of the coordinates have"
    )
    return np.where(near, found, np.where(np.isnan(distance), EMPTY, AWAY))


def make_zones(
    ends: Sequence[Positions], metres: float, messages: Messages
) -> tuple[StationTable, list[Ints]]:
    """Return the zones in which trips begin or end, and for each end the zone of each row, or `EMPTY`.

    Zones are squares in rows from west to east, and are the same for every log. A zone's coordinate is the
    mean of its trips' ends.
    """
    points, wanted = map(np.concatenate, zip(*(end.rows for end in ends), strict=True))
    if (abs(points[wanted, 1]) > 90).any() and np.nanmedian(abs(points[:, 1])) > 90:
        raise InputError(f"{ends[0].place}: its latitudes are above 90. Check that they are not longitudes.")
    known = abs(points[:, 1]) <= 90
    points, size = points[known], metres / METRES_PER_DEGREE
    row = np.floor((points[:, 1] + 90) / size)
    column = np.floor((points[:, 0] + 180) * abs(np.cos(np.radians((row + 0.5) * size - 90))) / size)
    squares, zone = np.unique((row.astype(np.int64) << 32) + column.astype(np.int64), return_inverse=True)
    check_limit(ends[0].place, len(squares), MAX_STATION_ROWS, "zones", "Give a larger --zone-metres.")
    weight = np.where(wanted[known], 1, 1e-9)
    middles = np.column_stack(
        [np.bincount(zone, axis * weight) / np.bincount(zone, weight) for axis in points.T]
    )
    ids = [f"N{square >> 32}-E{square & 0xFFFFFFFF}" for square in squares.tolist()]
    found = np.full(len(known), EMPTY)
    found[known] = zone
    messages.lines.append(f"Stations: {counted(len(ids), 'square zone')} of {metres:g} m take their place")
    table = StationTable(ends[0].place, {OWN: ids}, None, middles.round(6))
    return table, np.split(found, np.cumsum([len(end.rows[0]) for end in ends])[:-1])

"""Where stations lie on a flat map, and which parts of it need a panel of their own."""

from typing import NamedTuple, Self

import numpy as np

from carshare.common.arrays import Bools, Floats
from carshare.model.instance import Instance, Stations
from carshare.model.towns import towns

KM_PER_DEGREE = 111.195
MOST_CLOSE_UPS = 2
MOST_TOWNS = 6


class Area(NamedTuple):
    """A square on the map: its centre, and half of its side, in km."""

    centre: Floats
    reach: float

    @classmethod
    def around(cls, positions: Floats) -> Self:
        """Return a square that holds the known positions, with a margin."""
        low, high = np.nanmin(positions, axis=0), np.nanmax(positions, axis=0)
        return cls((low + high) / 2, 0.58 * float((high - low).max()) or 1.0)

    def holds(self, positions: Floats) -> Bools:
        """Tell which positions lie inside."""
        return np.asarray((np.abs(positions - self.centre) <= self.reach).all(axis=1))


def positions_km(stations: Stations) -> Floats | None:
    """Return each station's km east and north, NaN where unknown; None if no station has a position."""
    if stations.coordinates is None:
        return None
    known = np.asarray(np.isfinite(stations.coordinates).all(axis=1))
    if not known.any():
        return None
    positions = np.where(known[:, None], stations.coordinates, np.nan)
    if stations.geographic:
        # Longitudes count from one of the stations, so that a city may lie across the 180th meridian.
        positions[:, 0] = (positions[:, 0] - positions[known][0, 0] + 180) % 360 - 180
        centre = Area.around(positions).centre
        positions = (positions - centre) * KM_PER_DEGREE * [np.cos(np.radians(centre[1])), 1]
    return positions


def sketch_positions(instance: Instance) -> Floats:
    """Place stations at distances that resemble the driving times, by classical multidimensional scaling."""
    times = instance.travel.tables[0].astype(float)
    squares = ((times + times.T) / 2) ** 2
    squares = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(-squares / 2)
    # Stations that would lie on one line are spread a little, so that the arrows between them stay apart.
    axes = vectors[:, ::-1][:, :2] * np.sqrt(values[::-1][:2].clip(0.2 * values[-1]))
    return np.pad(axes, ((0, 0), (0, 2 - axes.shape[1])))


def close_ups(stations: Stations, positions: Floats) -> list[Area]:
    """Give each town of three stations or more an area. A single town gets one for each crowded part."""
    town = towns(stations)
    in_town = [positions[town == number] for number in range(min(town.max() + 1, MOST_TOWNS))]
    if len(in_town) < 2:
        return crowded_areas(positions)
    return [Area.around(each) for each in in_town if len(each) > 2]


def crowded_areas(positions: Floats) -> list[Area]:
    """Find the small squares that hold so many of the stations as to need a close-up, the fullest first."""
    remaining = positions[np.isfinite(positions).all(axis=1)]
    enough, reach = max(6, 0.15 * len(remaining)), Area.around(remaining).reach / 8
    areas: list[Area] = []
    while len(areas) < MOST_CLOSE_UPS and len(remaining) >= enough:
        inside = max((Area(centre, reach).holds(remaining) for centre in remaining), key=np.sum)
        if inside.sum() < enough or not np.ptp(remaining[inside], axis=0).any():
            break
        areas.append(Area.around(remaining[inside]))
        remaining = remaining[~areas[-1].holds(remaining)]
    return areas

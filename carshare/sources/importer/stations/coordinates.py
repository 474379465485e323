"""Coordinates as (lon, lat) in degrees: reading them, distances, and those that cannot be right."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Bools, Floats
from carshare.io.tabular.column import Column
from carshare.model.towns import distance_km
from carshare.sources.importer.messages import Messages

# A station is named if it is this far from all others, and its coordinate is not believed if it is that far
# from the middle of the service. Both grow with the service's own radius.
LONELY_KM, LONELY_RADII = 25, 5
WRONG_KM, WRONG_RADII = 500, 10
MOST_NAMED = 20
# In degrees, most of a city's stations are this near to their middle, and no city is that near to (0, 0).
CITY_DEGREES, OPEN_SEA_DEGREES = 0.5, 4
_DEGREES = r"([+-]?\d{1,3}\.\d+)"
_LON_FIRST = re.compile(
    rf"(?:point\s*\(|.{{0,60}}\[)\s*{_DEGREES}[\s,]+{_DEGREES}\s*[)\]].{{0,40}}", re.IGNORECASE
)
_LAT_FIRST = re.compile(rf"\(?{_DEGREES}°?\s*[,; ]\s*{_DEGREES}°?\)?")


def _point(text: str) -> tuple[float, float]:
    """Read `lat, lon`, or a point of WKT or GeoJSON, in which the longitude comes first."""
    if match := _LON_FIRST.fullmatch(text):
        return float(match[1]), float(match[2])
    match = _LAT_FIRST.fullmatch(text)
    return (float(match[2]), float(match[1])) if match else (np.nan, np.nan)


def holds_points(cells: list[str]) -> bool:
    """Tell whether most cells hold both coordinates."""
    return 2 * sum(not np.isnan(_point(cell)[0]) for cell in cells[:50]) > len(cells[:50])


def read_coordinates(lon: Column, lat: Column) -> Floats:
    """Read two columns, or one column of points given twice. What is unreadable, or is (0, 0), gives NaN."""
    if lon.name == lat.name:
        points = np.array([_point(value) for value in lon.values]).reshape(-1, 2)[lon.codes]
    else:
        points = np.column_stack([_degrees(lon), _degrees(lat)])
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    return points


def _degrees(column: Column) -> Floats:
    with suppress(ValueError):  # Plain numbers are read many times faster.
        plain = np.array([value or "nan" for value in column.values], float)
        return np.where(np.isfinite(plain), plain, np.nan)[column.codes]
    values = [re.sub(r"^(.*\d)[°\s]*[SW]$", r"-\1", value[:40]).rstrip("°NE ") for value in column.values]
    return replace(column, values=values).numbers(small=True, strict=False)


def may_be_a_grid(points: Floats) -> bool:
    """Tell whether points, if they were in degrees, would lie too far apart for a city, or out at sea."""
    known = points[~np.isnan(points[:, 0])]
    if not len(known):
        return False
    middle = np.median(known, axis=0)
    spread = np.quantile(abs(known - middle).max(axis=1), 0.5, method="lower")
    return bool(spread > CITY_DEGREES or abs(middle).max() < OPEN_SEA_DEGREES)


def plausible(
    points: Floats, labels: list[str], linked: Callable[[Bools], bool], place: str, messages: Messages
) -> Floats:
    """Name the stations that lie far from all others, and blank the coordinates that cannot be right.

    Far stations that lie together are another town, unless trips show them to be `linked` to the rest.
    """
    wrong = (abs(points[:, 0]) > 180) | (abs(points[:, 1]) > 90)
    known = ~np.isnan(points[:, 0]) & ~wrong
    problems = dict.fromkeys(np.flatnonzero(wrong).tolist(), "is not in degrees, so it is not used")
    if known.sum() > 2:
        from_middle = np.where(known, distance_km(points, np.median(points[known], axis=0)), 0)
        radius = np.median(from_middle[known])
        far = from_middle > max(WRONG_KM, WRONG_RADII * radius)
        together = far.copy()
        together[far] = [np.sum(distance_km(points[far], point) < LONELY_KM) > 1 for point in points[far]]
        wrong |= far if not together.any() or linked(together) else far & ~together
        for station in np.argsort(-from_middle, kind="stable")[: min(MOST_NAMED, known.sum())].tolist():
            nearest = np.partition(distance_km(points[known], points[station]), 1)[1]
            if wrong[station]:
                problems[station] = f"is {from_middle[station]:,.0f} km from the others, so it is not used"
            elif nearest > max(LONELY_KM, LONELY_RADII * radius):
                problems[station] = f"is {nearest:,.0f} km from the nearest other"
    for station, problem in list(problems.items())[:MOST_NAMED]:
        lon, lat = points[station]
        messages.warnings.append(
            f"{place}: the coordinate of station {labels[station]}, latitude {lat:.8g} and longitude "
            f"{lon:.8g}, {problem}. Check it."
        )
    if wrong.sum() > MOST_NAMED:
        messages.warnings.append(f"{place}: in all, {wrong.sum():,} coordinates are not used.")
    return np.where(wrong[:, None], np.nan, points)

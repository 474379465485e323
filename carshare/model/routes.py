"""Which pairs of stations a relocation may join, by a strategy's `routes` and `within_zones`."""

import difflib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from carshare.common.arrays import Bools
from carshare.common.errors import InputError
from carshare.model.parts import Stations

ANYWHERE = "*"
MOST_LISTED_ZONES = 10


def standard_routes(routes: object) -> tuple[tuple[str, str], ...]:
    """Check that routes are pairs of names, and sort them without repeats."""
    if routes is None:
        return ()
    pairs = [_listed(route) for route in _listed(routes)]
    if not all(len(pair) == 2 and all(isinstance(name, str) and name for name in pair) for pair in pairs):
        raise InputError(
            f"routes is {routes!r:.80}. Give a list of pairs of zones or station ids, as text, such as "
            "[['suburb', 'centre']]."
        )
    return tuple(sorted({(origin, destination) for origin, destination in pairs}))


def _listed(value: object) -> list[Any]:
    """List the items of a collection that has an order. Anything else is a single item."""
    is_ordered = isinstance(value, Sequence | np.ndarray) and not isinstance(value, str)
    return list(value) if is_ordered and isinstance(value, Iterable) else [value]


def describe_routes(routes: Sequence[Sequence[str]]) -> str:
    """Put routes in words, such as `from suburb to centre or from S01 to anywhere`."""
    worded = [["anywhere" if name == ANYWHERE else name for name in route] for route in routes]
    return " or ".join(f"from {origin} to {destination}" for origin, destination in worded)


def pairs_on_routes(stations: Stations, routes: Sequence[Sequence[str]]) -> Bools:
    """Tell, by origin and destination, which pairs of stations lie on one of the routes."""
    on_a_route = np.zeros((len(stations), len(stations)), bool)
    names = dict.fromkeys(name for route in routes for name in route)
    named = {name: _stations_named(stations, name) for name in names}
    for origin, destination in routes:
        on_a_route[np.ix_(named[origin], named[destination])] = True
    return on_a_route


def pairs_within_zones(stations: Stations) -> Bools:
    """Tell, by origin and destination, which pairs of stations share a zone."""
    stations.check_column("zone")
    if stations.zones is None:
        raise InputError(
            "within_zones needs zones, and the stations have none. Add the column zone to the station "
            "table, or leave within_zones out."
        )
    if "" in stations.zones:
        station = stations.ids[stations.zones.index("")]
        raise InputError(
            f"within_zones needs a zone for every station, and station {station!r} has none. "
            "Fill in the column zone of the station table."
        )
    _, zone = np.unique(stations.zones, return_inverse=True)
    return np.asarray(zone[:, None] == zone)


def _stations_named(stations: Stations, name: str) -> Bools:
    """Mark the stations that one end of a route stands for."""
    if name == ANYWHERE:
        return np.ones(len(stations), bool)
    by_id = np.array([station == name for station in stations.ids])
    by_zone = np.array([zone == name for zone in stations.zones or [""] * len(stations)])
    if by_id.any() and by_zone.any() and (by_id != by_zone).any():
        raise InputError(
            f"routes: {name!r} is both a zone and a station. Rename the zone in the station table."
        )
    if not by_id.any() and not by_zone.any():
        stations.check_column("zone")
        raise InputError(
            f"routes: {name!r:.60} is an unknown zone or station. {_known_names(stations, name)}"
        )
    return np.asarray(by_id | by_zone)


def _known_names(stations: Stations, unknown: str) -> str:
    zones = sorted(set(stations.zones or ()) - {""})
    close = difflib.get_close_matches(unknown, zones, n=1)
    if close:
        return f"Did you mean the zone {close[0]!r}?"
    others = f"a station's id such as {stations.ids[0]!r}, or {ANYWHERE} for any"
    if not zones:
        return f"The station table has no column zone. Add it, or give {others}."
    more = ", ..." if len(zones) > MOST_LISTED_ZONES else ""
    return f"Give a zone ({', '.join(map(repr, zones[:MOST_LISTED_ZONES]))}{more}), {others}."

"""Separate towns in one log, between which the model would relocate vehicles as within one system."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.model.towns import by_size, distance_km, towns
from carshare.sources.importer.log import Records
from carshare.sources.importer.messages import Messages, counted, option
from carshare.sources.importer.reasons import OTHER_TOWN
from carshare.sources.importer.stations.coordinates import is_known, nearest, no_points, only
from carshare.sources.importer.stations.matching import loose

NO_TOWN = -1
GAP_KM = 10
# Without coordinates, up to this share of the stations may lack trips to the others by chance.
SMALLEST_SHARE = 0.05
# Two groups are one town if the trips between them are this share of the smaller one's, for each km.
LINKING_SHARE_PER_KM = 0.003
MOST_LINKING_SHARE = 0.5
# Neighbours that the station table lists as two towns are one from this share, as Boston and Cambridge are.
NEIGHBOURS_LINKING_SHARE = 0.2
MOST_NAMED = 5


def separate_towns(stations: Stations, used: Bools, trips: Records) -> Ints:
    """Number the towns from 0: groups of stations with a wide gap round them that few trips cross.

    A station without a coordinate belongs with those that its trips reach. A station gets `NO_TOWN` if
    it is unused, or if neither a coordinate nor its trips show its town.
    """
    points = _points(stations)
    group = towns(replace(stations, coordinates=only(points, used)), GAP_KM)
    middles = [np.median(points[group == number], axis=0) for number in range(int(group.max()) + 1)]
    # Each station without a coordinate begins as a group of its own.
    unplaced = used & (group == NO_TOWN)
    group[unplaced] = len(middles) + np.arange(unplaced.sum())
    if group.max() < 1:
        return group

    def share_needed(first: int, second: int) -> float:
        km = float(distance_km(middles[first], middles[second])) if second < len(middles) else 0
        return min(MOST_LINKING_SHARE, LINKING_SHARE_PER_KM * km)

    town_of_group = _linked_groups(group, trips, share_needed)
    town = np.where(used, town_of_group[group], NO_TOWN)
    stations_in_town = np.bincount(town[used], minlength=len(town_of_group))
    is_tiny = stations_in_town[town] <= max(1, SMALLEST_SHARE * used.sum())
    town[unplaced & is_tiny] = NO_TOWN
    town[town != NO_TOWN] = by_size(town[town != NO_TOWN])
    return town


def parted_as_listed(town: Ints, listed: Sequence[str], trips: Records) -> Ints:
    """Split each town by the names `listed` in the station table. Parts that many trips link stay one."""
    has_town = town != NO_TOWN
    _, name = np.unique(listed, return_inverse=True)
    _, group = np.unique((town + 1) * len(listed) + name, return_inverse=True)
    town_of_group = dict(zip(group.tolist(), town.tolist(), strict=True))

    def share_needed(first: int, second: int) -> float:
        return NEIGHBOURS_LINKING_SHARE if town_of_group[first] == town_of_group[second] else np.inf

    parts = np.full(len(town), NO_TOWN)
    parts[has_town] = by_size(_linked_groups(group, trips, share_needed)[group[has_town]])
    return parts


def _linked_groups(group: Ints, trips: Records, share_needed: Callable[[int, int], float]) -> Ints:
    """Give one number to two groups of stations if enough of the smaller one's trips link them."""
    groups = int(group.max()) + 1
    has_both_ends = (trips["origin"] >= 0) & (trips["destination"] >= 0)
    origin = group[trips["origin"][has_both_ends]]
    destination = group[trips["destination"][has_both_ends]]
    crosses = origin != destination
    trips_of_group = np.bincount(origin, minlength=groups) + np.bincount(
        destination[crosses], minlength=groups
    )
    pair_of_trip = (
        np.minimum(origin, destination)[crosses] * groups + np.maximum(origin, destination)[crosses]
    )
    pairs, crossing_trips = np.unique(pair_of_trip, return_counts=True)

    town_of_group = np.arange(groups)
    for pair, crossing in zip(pairs.tolist(), crossing_trips.tolist(), strict=True):
        first, second = divmod(pair, groups)
        if town_of_group[first] == town_of_group[second]:
            continue
        if crossing >= share_needed(first, second) * min(trips_of_group[first], trips_of_group[second]):
            town_of_group[town_of_group == town_of_group[second]] = town_of_group[first]
    return town_of_group


def warn_of_towns(where: str, stations: Stations, town: Ints, named: int, messages: Messages) -> None:
    """Say that there are several towns, and how to choose one. The table may have `named` more of them."""
    count = int(town.max()) + 1
    found = f"{named:,} towns in {count:,} separate areas" if named > count else f"{count:,} separate towns"
    examples = [int(np.argmax(town == number)) for number in range(min(count, MOST_NAMED))]
    listed = [
        f"{counted(int(np.sum(town == number)), 'station')} with {stations.labels[example]!r}"
        for number, example in enumerate(examples)
    ]
    if count > MOST_NAMED:
        listed.append("and more")
    km = distance_km(*_points(stations)[examples[:2]])
    apart = "" if np.isnan(km) else f" The first two are {km:,.0f} km apart."
    messages.warnings.append(
        f"{where} seems to hold {found}, with few or no trips between them: "
        f"{'; '.join(listed)}.{apart} They share one fleet, and staff may drive between them unless a "
        "strategy has within_zones or routes. To take one town, name any of its stations, as in "
        f"{option('town', repr(stations.ids[examples[0]]))}, or choose rows with --keep."
    )


def keep_town(where: str, stations: Stations, town: Ints, trips: Records, name: str) -> Stations:
    """Mark the trips that leave or lie outside the town of station `name`, and blank the ids outside it."""
    town = _with_unused_stations(town, _points(stations))
    towns_named = set(town[_stations_called(name, stations)].tolist()) - {NO_TOWN}
    if len(towns_named) != 1:
        example = stations.ids[int(np.argmax(town != NO_TOWN))]
        raise InputError(
            f"{where}: {name!r} is not a station of exactly one town. Give {option('town', 'STATION')} the "
            f"id or the name of a station, such as {example!r}."
        )
    is_outside = town != towns_named.pop()
    outside = np.flatnonzero(is_outside)
    touches_outside = np.isin(trips["origin"], outside) | np.isin(trips["destination"], outside)
    trips["origin"][touches_outside] = OTHER_TOWN
    trips["destination"][touches_outside] = OTHER_TOWN
    return replace(stations, ids=tuple("" if is_outside[at] else id_ for at, id_ in enumerate(stations.ids)))


def town_of_every_station(town: Ints, stations: Stations) -> Ints:
    """Give the stations with `NO_TOWN` the nearest town, or without a coordinate the largest."""
    return _with_unused_stations(town, _points(stations)).clip(0)


def _points(stations: Stations) -> Floats:
    return no_points(len(stations)) if stations.coordinates is None else stations.coordinates


def _stations_called(name: str, stations: Stations) -> list[int]:
    by_id = [at for at, id_ in enumerate(stations.ids) if id_ == name]
    return by_id or [at for at, own in enumerate(stations.names or stations.ids) if loose(own) == loose(name)]


def _with_unused_stations(town: Ints, points: Floats) -> Ints:
    """Put each station that has a coordinate and no town into the town of the nearest that has both."""
    points_in_towns = only(points, town != NO_TOWN)
    town = town.copy()
    if is_known(points_in_towns).any():
        unused = (town == NO_TOWN) & is_known(points)
        neighbours, _ = nearest(points[unused], points_in_towns)
        town[unused] = town[neighbours]
    return town

"""Separate towns in one log, between which the model would relocate vehicles as within one system."""

from dataclasses import replace

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.model.towns import by_size, distance_km, towns
from carshare.sources.importer.log import Records
from carshare.sources.importer.messages import Messages, counted, option
from carshare.sources.importer.stations.matching import OTHER_TOWN, loose
from carshare.sources.importer.stations.positions import nearest

GAP_KM, SMALLEST_SHARE = 10, 0.05
# Two places are one system if the trips between them are this share of the smaller one's for each km.
LINKING_SHARE_PER_KM, MOST_LINKING_SHARE = 0.003, 0.5


def separate_towns(stations: Stations, used: Bools, trips: Records) -> Ints:
    """Number the towns from 0: groups of stations with a wide gap round them that few trips cross.

    A station without a coordinate belongs with those that its trips reach. One that is unused, or that
    nothing places, gets -1.
    """
    points = np.full((len(used), 2), np.nan) if stations.coordinates is None else stations.coordinates
    group = towns(replace(stations, coordinates=np.where(used[:, None], points, np.nan)), GAP_KM)
    placed, unplaced = int(group.max()) + 1, used & (group < 0)
    group[unplaced] = placed + np.arange(unplaced.sum())
    if (size := int(group.max()) + 1) < 2:
        return group
    whole = (trips["origin"] >= 0) & (trips["destination"] >= 0)
    origin, destination = group[trips["origin"][whole]], group[trips["destination"][whole]]
    between = origin != destination
    touching = np.bincount(origin, minlength=size) + np.bincount(destination[between], minlength=size)
    pairs = np.minimum(origin, destination)[between] * size + np.maximum(origin, destination)[between]
    middles = [np.median(points[group == own], axis=0) for own in range(placed)]
    town = np.arange(size)
    for pair, count in zip(*np.unique(pairs, return_counts=True), strict=True):
        one, other = divmod(int(pair), size)
        km = float(distance_km(middles[one], middles[other])) if other < placed else 0
        linking = min(MOST_LINKING_SHARE, LINKING_SHARE_PER_KM * km) * min(touching[one], touching[other])
        if town[one] != town[other] and count >= linking:
            town[town == town[other]] = town[one]
    found = np.where(group < 0, -1, town[group])
    # Without coordinates, a few stations may lack trips to the others by chance.
    found[
        unplaced & (np.bincount(found[used], minlength=size)[found] <= max(1, SMALLEST_SHARE * used.sum()))
    ] = -1
    found[found >= 0] = by_size(found[found >= 0])
    return found


def warn_of_towns(place: str, stations: Stations, town: Ints, messages: Messages) -> None:
    """Say so if there are several towns, and how to choose one."""
    if (count := int(town.max()) + 1) < 2:
        return
    firsts = [int(np.argmax(town == own)) for own in range(min(count, 5))]
    listed = (
        f"{counted(int(np.sum(town == town[at])), 'station')} with {stations.labels[at]!r}" for at in firsts
    )
    km = np.nan if stations.coordinates is None else distance_km(*stations.coordinates[firsts[:2]])
    more = "; and more" * (count > 5)
    apart = "" if np.isnan(km) else f" The first two are {km:,.0f} km apart."
    messages.warnings.append(
        f"{place} seems to hold {count:,} separate towns, with few or no trips between them: "
        f"{'; '.join(listed)}{more}.{apart} They are modelled as one system with one fleet, and relocations "
        "between them. To take one town, name any of its stations, as in "
        f"{option('town', repr(stations.ids[firsts[0]]))}, or choose rows with --keep."
    )


def keep_town(place: str, stations: Stations, town: Ints, trips: Records, name: str) -> Stations:
    """Mark the trips that touch another town than that of station `name`, and return that town's stations."""
    called = [at for at, id_ in enumerate(stations.ids) if id_ == name]
    called = called or [
        at for at, own in enumerate(stations.names or stations.ids) if loose(own) == loose(name)
    ]
    town = town.copy()
    if (points := stations.coordinates) is not None and np.isfinite(points[town >= 0]).any():
        unused = (town < 0) & ~np.isnan(points[:, 0])
        town[unused] = town[nearest(points[unused], np.where(town[:, None] < 0, np.nan, points))[0]]
    if len(chosen := set(town[called].tolist()) - {-1}) != 1:
        raise InputError(
            f"{place}: {name!r} is not a station of exactly one town. Give {option('town', 'STATION')} the "
            f"id or the name of a station, such as {stations.ids[int(np.argmax(town >= 0))]!r}."
        )
    outside = town != chosen.pop()
    touching = [(trips[end] >= 0) & outside[trips[end].clip(0)] for end in ("origin", "destination")]
    trips["origin"][touching[0] | touching[1]] = trips["destination"][touching[0] | touching[1]] = OTHER_TOWN
    return replace(
        stations, ids=tuple("" if out else id_ for id_, out in zip(stations.ids, outside, strict=True))
    )

"""An option's service at each station and in each town."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from carshare.answers.decision.days import Sample
from carshare.answers.decision.result import StationService, TownService
from carshare.common.arrays import Floats
from carshare.model.instance import Stations
from carshare.model.towns import towns

# A station is all but given up if its share is at most this part of the whole service's, and it has enough
# requests on all days together to tell.
GIVEN_UP = 1 / 3
ENOUGH_REQUESTS = 5


def service_by_station(sample: Sample, trips: Floats) -> tuple[StationService, ...]:
    """Set each station's `trips` of a mean day beside its requests."""
    stations = sample.days[0].stations
    by_day = [np.bincount(day.demands.origin, day.demands.count, len(stations)) for day in sample.days]
    requests = sample.weights @ np.array(by_day)
    overall_share = trips.sum() / requests.sum()
    given_up = (trips <= GIVEN_UP * overall_share * requests) & (np.sum(by_day, axis=0) >= ENOUGH_REQUESTS)
    names = stations.labels
    town_names = _town_names(stations, requests)
    return tuple(
        StationService(
            station=station,
            name=names[position],
            town=town_names[position],
            requests=requests[position],
            trips=trips[position],
            given_up=bool(given_up[position]),
        )
        for position, station in enumerate(stations.ids)
    )


def service_by_town(stations: Sequence[StationService]) -> tuple[TownService, ...]:
    """Add the stations up by town, the busiest first. A single town gets no row."""
    members = defaultdict(list)
    for station in stations:
        if station.town is not None:
            members[station.town].append(station)
    rows = [
        TownService(
            town=town,
            stations=len(of_town),
            requests=sum(station.requests for station in of_town),
            trips=sum(station.trips for station in of_town),
        )
        for town, of_town in members.items()
    ]
    return tuple(sorted(rows, key=lambda row: -row.requests)) if len(rows) > 1 else ()


def _town_names(stations: Stations, requests: Floats) -> list[str | None]:
    """Take the zones for the towns. Without any, find the towns, and name each after its busiest station."""
    if stations.zones is not None:
        return [zone or None for zone in stations.zones]
    town_of = towns(stations)
    labels = stations.labels
    names = {
        town: f"around {labels[np.where(town_of == town, requests, -1).argmax()]}"
        for town in np.unique(town_of[town_of >= 0])
    }
    return [names.get(town) for town in town_of]

"""Random zones and routes, and the rule for them written out plainly."""

from dataclasses import replace

import numpy as np


def with_random_routes(instance, strategy, seed):
    """Put the stations in two zones, and keep the strategy to some routes, to the zones, or to both."""
    random = np.random.default_rng(seed)
    zones = tuple(random.choice(["east", "west"], len(instance.stations)).tolist())
    names = ["*", *sorted(set(zones)) * 2, *instance.stations.ids]
    routes = random.choice(names, (random.integers(0, 4), 2)).tolist()
    within_zones = not routes or random.random() < 0.2
    zoned = replace(instance, stations=replace(instance.stations, zones=zones))
    return zoned, replace(strategy, name="", routes=routes, within_zones=within_zones)


def may_relocate(instance, strategy, origin, destination):
    ids = instance.stations.ids
    zones = instance.stations.zones
    if strategy.within_zones and zones[origin] != zones[destination]:
        return False
    return not strategy.routes or any(
        start in ("*", ids[origin], zones[origin]) and end in ("*", ids[destination], zones[destination])
        for start, end in strategy.routes
    )

"""What to call the separate towns of a log."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Ints
from carshare.model.instance import Stations
from carshare.sources.importer.log import Records

MOST_NAMES = 3


def town_names(town: Ints, stations: Stations, listed: Sequence[str] | None, trips: Records) -> list[str]:
    """Name each numbered town as the table has `listed` its stations, or else after its busiest one."""
    origins = trips["origin"]
    departures = np.bincount(origins[origins >= 0], minlength=len(stations))
    labels = stations.labels
    own_names = []
    fallbacks = []
    for number in range(int(town.max()) + 1):
        rows = np.flatnonzero(town == number)
        own_names.append(_joined([listed[row] for row in rows.tolist()] if listed else []))
        fallbacks.append(f"around {labels[rows[departures[rows].argmax()]]}")
    # A region or a country may be listed for several towns, and then tells none of them apart.
    uses = Counter(own_names)
    return [own if own and uses[own] == 1 else other for own, other in zip(own_names, fallbacks, strict=True)]


def _joined(names: list[str]) -> str:
    """Join the names of neighbouring places that form one town, the commonest first."""
    commonest = [name for name, _ in Counter(filter(None, names)).most_common()]
    return " / ".join(commonest[:MOST_NAMES]) + (" and others" if len(commonest) > MOST_NAMES else "")

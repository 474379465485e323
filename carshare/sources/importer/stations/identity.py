"""Whether what the log calls one station is one place, and the place that the station table says."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Floats
from carshare.model.towns import distance_km
from carshare.sources.importer.messages import Messages, counted, some
from carshare.sources.importer.stations.coordinates import WRONG_KM
from carshare.sources.importer.stations.join import NEXT_DOOR_KM, SAME_PLACE_KM, Joiner, Match
from carshare.sources.importer.stations.matching import AWAY, REUSED, loose
from carshare.sources.importer.stations.positions import nearest
from carshare.sources.importer.stations.table import StationTable

# Vehicles at one station lie within this distance, unless those at most stations spread a fifth as far.
SPOT_KM, SPREADS = 0.25, 5
MOST_POINTS = 60


def drop_scattered(
    table: StationTable, matches: Sequence[Match], messages: Messages
) -> tuple[list[int], float]:
    """Unmatch the labels that stand for any place off a station.

    Returns
    -------
    Their rows of the table, and the distance in km within which the positions at a real station lie.
    """
    sampled: defaultdict[int, list[Floats]] = defaultdict(list)
    for match in matches:
        for place, positions in match.places.sampled.items():
            if (station := int(match.stations[place])) >= 0:
                sampled[station] += positions
    points = {
        at: np.array(own[:: 1 + len(own) // MOST_POINTS]) for at, own in sampled.items() if len(own) > 1
    }
    spread = {at: float(np.median(distance_km(own, np.median(own, axis=0)))) for at, own in points.items()}
    usual = sorted(spread.values())[(len(spread) - 1) // 4] if len(spread) > 1 else 0
    spot = max(SPOT_KM, SPREADS * usual)
    scattered = [
        at for at in points if spread[at] > spot and _is_scattered(points[at], table.coordinates[at], spot)
    ]
    for station in scattered:
        for match in matches:
            match.stations[match.stations == station] = AWAY
    for station in scattered[:5]:
        name = table.names[station] if table.names and table.names[station] else table.ids[station]
        messages.warnings.append(
            f"{matches[0].places.place}: {name!r} is no station, since its coordinates lie about "
            f"{spread[station]:.1f} km from their middle. Its trips are dropped as away from a station."
        )
    if len(scattered) > 5:
        messages.warnings.append(
            f"in all, {len(scattered):,} labels are no stations, and their trips are dropped."
        )
    return scattered, spot


def _is_scattered(points: Floats, listed: Floats, spot: float) -> bool:
    """Tell whether points lie neither where the table says, nor at two spots, as after a move."""
    if not np.isnan(listed[0]) and (
        len(points) < 4 or 3 * np.sum(distance_km(points, listed) <= spot) > len(points)
    ):
        return False
    near, left = distance_km(points[:, None], points[None]) <= spot, np.ones(len(points), bool)
    for _ in range(2):
        # A vehicle left in the street is seen there twice: at one trip's end and the next one's start.
        if (there := near[(near & left).sum(axis=1).argmax()] & left).sum() >= (3 if len(points) > 3 else 2):
            left &= ~there
    return bool(left.mean() > 0.4)


def check_ids(
    joiner: Joiner, matches: Sequence[Match], points: Floats, spot: float, messages: Messages
) -> None:
    """Find the ids that have gone to another station since the log was written.

    Where both the name and the place differ, the trips go to the station that is at their place, if any.
    Where only one does, the station may have been renamed or moved, and there is a warning.
    """
    table, reused, doubted = joiner.table, {}, {}
    listed = table.names if np.isfinite(table.coordinates).any() or table.capacity else None
    for match in matches:
        places, found = match.places, np.flatnonzero((match.stations >= 0) & (match.places.rows > 0))
        apart = distance_km(places.coordinates[found], points[match.stations[found]])
        texts, names = places.texts(match.key), places.names
        called = {place: joiner.is_called(match.stations[place], names[place]) for place in found.tolist()}
        agreeing = any(called.values())
        for place, km in zip(called, apart.tolist(), strict=True):
            station, text, name = int(match.stations[place]), texts[place], names[place]
            renamed = (
                bool(listed and name and listed[station]) and not called[place] and not match.key.is_name
            )
            there = f"{table.names[station]!r}" if table.names and table.names[station] else "the station"
            if km > max(SAME_PLACE_KM, spot):
                label = f"{text!r}{f' ({name!r})' * (name not in ('', text))} is {km:,.1f} km from {there}"
                if renamed and agreeing and km < WRONG_KM:
                    (other,), (metres,) = nearest(places.coordinates[[place]], points)
                    match.stations[place] = other if metres < 1000 * NEXT_DOOR_KM else REUSED
                    reused[text] = label
                else:
                    doubted[text] = label
            elif renamed and agreeing and np.isnan(km) and not _share_a_word(name, joiner.aliases[station]):
                doubted[text] = f"{text!r} is called {name!r}, and not {there}"
    problems = {
        "went to other stations": (
            reused,
            "Their trips go to the station at their own place, or are dropped.",
        ),
        "may stand for other stations": (
            doubted,
            "Their trips are kept. Check that these are the same stations.",
        ),
    }
    for problem, (labels, outcome) in problems.items():
        if labels:
            messages.warnings.append(
                f"{counted(len(labels), 'id')} of the log {problem} in {table.place}: {some(list(labels))}. "
                f"In the log, {'; '.join(list(labels.values())[:3])}. {outcome}"
            )


def _share_a_word(name: str, others: set[str]) -> bool:
    return any(word in other for word in re.findall(r"\w{3,}", loose(name)) for other in others)

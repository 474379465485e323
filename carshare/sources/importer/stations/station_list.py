"""The stations of a log, each with one id, its capacity and a plausible coordinate."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.sources.importer.messages import Messages, counted, some
from carshare.sources.importer.settings import column_option
from carshare.sources.importer.stations.coordinates import plausible
from carshare.sources.importer.stations.join import Match
from carshare.sources.importer.stations.matching import SEVERAL, UNKNOWN
from carshare.sources.importer.stations.table import StationTable


def station_list(
    table: StationTable, same: Ints, matches: Sequence[Match], messages: Messages
) -> tuple[Stations, Bools]:
    """Return a station for each row of the table, and whether any trip touches it.

    `same` gives for each row the last row with its id. The earlier rows, and blank ones, get an empty id.
    """
    used = np.zeros(len(table), bool)
    for match in matches:
        used[match.stations[match.stations >= 0]] = True
    _report_unmatched(table, matches, used, messages)
    ids = _ids(table, same, matches[0])
    capacity = table.capacities(used[same])
    _report_repeats(table, same, used, capacity, messages)
    names = table.names or [""] * len(ids)
    labels = [
        f"{id_!r} ({name!r})" if name not in ("", id_) else repr(id_)
        for id_, name in zip(ids, names, strict=True)
    ]
    listed = np.array([bool(id_) for id_ in ids])
    points = plausible(np.where(listed[:, None], table.coordinates, np.nan), labels, table.place, messages)
    seen = _seen(len(ids), matches)
    if (filled := np.isnan(points[:, 0]) & ~np.isnan(seen[:, 0])).any():
        messages.lines.append(
            f"Coordinates of {counted(int(filled.sum()), 'station')} come from the trips' rows"
        )
        points = plausible(np.where(filled[:, None], seen, points), labels, table.place, messages)
    return Stations(tuple(ids), capacity, tuple(table.names) if table.names else None, points, True), used


def _ids(table: StationTable, same: Ints, match: Match) -> list[str]:
    """Take the ids that the trips use where they can serve, else the table's own."""
    rows = np.flatnonzero(same == np.arange(len(same))).tolist()
    own = table.ids
    joined = table.keys[match.table_key]
    for preferred in ([] if match.table_key.is_name else [joined], [own]):
        columns = [*preferred, own, joined]
        ids = {row: next((texts[row] for texts in columns if texts[row]), "") for row in rows}
        counts = Counter(ids.values())
        if all(count == 1 for id_, count in counts.items() if id_):
            break
    ids = {row: f"{id_} ({row + 1})" if id_ and counts[id_] > 1 else id_ for row, id_ in ids.items()}
    return [ids.get(row, "") for row in range(len(same))]


def _report_unmatched(table: StationTable, matches: Sequence[Match], used: Bools, messages: Messages) -> None:
    lost: dict[int, Counter[str]] = {UNKNOWN: Counter(), SEVERAL: Counter()}
    for match in matches:
        texts = match.places.texts(match.key)
        for reason, rows in lost.items():
            for place in np.flatnonzero(match.stations == reason).tolist():
                rows[texts[place]] += int(match.places.rows[place])
    unknown, several = ([text for text, _ in rows.most_common()] for rows in lost.values())
    if not used.any():
        first, listed = matches[0], table.ids
        problem = f"the column {first.key.header!r} names no station"
        if unknown or several:
            problem = (
                f"none of its stations, such as {some(unknown or several, 3)}, matches one in "
                f"{table.place}, such as {some(listed, 3)}"
            )
        raise InputError(
            f"{first.places.place}: {problem}. Check that the files belong together, or name the columns to "
            f"join with {column_option('origin')}, and likewise destination and station."
        )
    if unknown:
        messages.lines.append(
            f"Named by trips but not in the station table, the busiest first: {some(unknown)}"
        )
    if several:
        messages.warnings.append(
            f"{table.place}: {some(several)} could each be several stations. Tell them apart."
        )


def _report_repeats(table: StationTable, same: Ints, used: Bools, capacity: Ints, messages: Messages) -> None:
    repeats = np.flatnonzero(used[same] & (same != np.arange(len(same)))).tolist()
    ids = table.ids
    if twice := list(dict.fromkeys(ids[row] for row in repeats)):
        differing = list(dict.fromkeys(ids[row] for row in repeats if capacity[row] != capacity[same[row]]))
        conflict = f", with different capacities for {some(differing)}" if differing else ""
        messages.warnings.append(
            f"{table.place} has duplicate rows for {some(twice)}{conflict}. The last row of each is used."
        )


def _seen(size: int, matches: Sequence[Match]) -> Floats:
    """Return each station's coordinate in the trips' rows: that of its busiest place that has one."""
    points, rows = np.full((size, 2), np.nan), np.zeros(size, np.int64)
    for match in matches:
        places = match.places
        for place in np.flatnonzero((match.stations >= 0) & ~np.isnan(places.coordinates[:, 0])).tolist():
            if places.rows[place] > rows[station := match.stations[place]]:
                points[station], rows[station] = places.coordinates[place], places.rows[place]
    return points

"""The answer of OSRM's table service: driving times in seconds between waypoints."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from carshare.common.arrays import Floats
from carshare.common.errors import InputError
from carshare.io.tabular.table import HeaderRow, Table

_ASK = "Ask OSRM's table service for durations between all stations, and save its whole answer."


@dataclass(frozen=True, eq=False)
class OsrmTable(Table):
    """A table without rows, since its places are known only by their coordinates.

    `seconds[i, j]` is the time from `sources[i]` to `destinations[j]`, or NaN for no route. A waypoint is
    (lon, lat, metres): where the router put it on a road, and how far that is from the place asked for.
    """

    seconds: Floats = field(kw_only=True)
    sources: Floats = field(kw_only=True)
    destinations: Floats = field(kw_only=True)


def is_osrm(value: Any) -> bool:
    """Tell whether a JSON value is a routing matrix, or a router's refusal."""
    if not isinstance(value, dict):
        return False
    matrices = (value.get(key) for key in ("durations", "distances"))
    is_matrix = any(isinstance(rows, list) and rows and isinstance(rows[0], list) for rows in matrices)
    return is_matrix or value.keys() == {"code", "message"}


def osrm_table(place: str, answers: list[Any]) -> OsrmTable:
    """Check the values of a file, which must be one answer."""
    answer, *others = answers
    if others:
        raise InputError(f"{place} holds several answers of a router. {_ASK}")
    if str(answer.get("code", "Ok")).lower() != "ok":
        raise InputError(f"{place}: the router gave the error {answer['code']!r:.80}, and no times. {_ASK}")
    for key in ("durations", "sources", "destinations"):
        if not answer.get(key):
            raise InputError(f"{place} has no {key}, so it gives no times between places. {_ASK}")
    try:
        seconds = np.array(
            [["nan" if cell is None else cell for cell in row] for row in answer["durations"]], float
        )
        sources, destinations = (
            np.array([[*point["location"][:2], point.get("distance") or 0] for point in answer[key]], float)
            for key in ("sources", "destinations")
        )
        sound = seconds.shape == (len(sources), len(destinations)) and not (seconds < 0).any()
        sound &= all(points.shape[1] == 3 and np.isfinite(points).all() for points in (sources, destinations))
    except (TypeError, ValueError, LookupError):
        sound = False
    if not sound:
        raise InputError(
            f"{place}: durations must have a row for each source and a time of 0 or more, or null, for each "
            f"destination, and each of those needs its location. {_ASK}"
        )
    warnings = []
    if isinstance(estimated := answer.get("fallback_speed_cells"), list) and estimated:
        warnings.append(
            f"{place}: for {len(estimated):,} pairs the router found no route, and gave an estimate."
        )
    nothing = HeaderRow(place, ["durations"], 0, ".").sample([])
    return OsrmTable(
        place,
        nothing,
        lambda positions: iter(()),
        warnings,
        seconds=seconds,
        sources=sources,
        destinations=destinations,
    )

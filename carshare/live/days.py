"""Days that run back to back: loading them, checking that they fit together, and their driving times."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.packed import load_instance
from carshare.model.instance import Demands, Instance, Stations, TravelTimes

SAME_DAYS = "Import or generate all the days together, with the same settings."
# These limit the test days together, and the training days together. Each step and request takes memory.
MAX_DAYS = 100_000
MAX_TOTAL_STEPS = 20_000_000
MAX_TOTAL_REQUESTS = 50_000_000


def load_days(files: Sequence[Path]) -> list[Instance]:
    """Load a study's packed days. Those with equal driving times share them, to save memory."""
    days: list[Instance] = []
    for file in files:
        day = load_instance(file)
        if days and np.array_equal(day.travel.tables, days[-1].travel.tables):
            day = replace(day, travel=replace(day.travel, tables=days[-1].travel.tables))
        days.append(day)
    return days


def check_total_size(days: Sequence[Instance], what: str) -> None:
    """Refuse more days than one simulation can hold. `what` names them, as "test days" does."""
    fix = f"Give fewer {what}."
    check_limit(what, len(days), MAX_DAYS, "days", fix)
    check_limit(what, sum(day.steps for day in days), MAX_TOTAL_STEPS, "steps in all", fix)
    check_limit(what, sum(day.requests for day in days), MAX_TOTAL_REQUESTS, "requests in all", fix)


def aligned(days: Sequence[Instance], first: Instance) -> list[Instance]:
    """Refuse days with other stations, capacities or steps than `first`, and give all its station order."""
    for day in days:
        _check_alike(day, first)
    return [day if day.stations.ids == first.stations.ids else _reordered(day, first) for day in days]


def _check_alike(day: Instance, first: Instance) -> None:
    both = f"days {first.name} and {day.name}"
    if (day.steps, day.step_minutes) != (first.steps, first.step_minutes):
        raise InputError(f"{both} have different steps: {_period(first)}, and {_period(day)}. {SAME_DAYS}")

    expected = _capacities(first)
    found = _capacities(day)
    unshared = expected.keys() ^ found.keys()
    if unshared:
        station = min(unshared)
        holder = first if station in expected else day
        raise InputError(f"{both} have different stations: only {holder.name} has {station!r}. {SAME_DAYS}")
    for station, capacity in expected.items():
        if found[station] != capacity:
            raise InputError(
                f"{both} give station {station!r} different capacities: {capacity} and {found[station]}. "
                f"{SAME_DAYS}"
            )


def check_same_column(
    days: Sequence[Instance], column: str, read: Callable[[Stations], Iterable[object]]
) -> None:
    """Refuse days of the same stations that differ in a column of their station tables."""
    expected = dict(zip(days[0].stations.ids, read(days[0].stations), strict=True))
    for day in days[1:]:
        for station, found in zip(day.stations.ids, read(day.stations), strict=True):
            if found != expected[station]:
                raise InputError(
                    f"days {days[0].name} and {day.name} differ in the column {column} at "
                    f"station {station!r}: {expected[station]!r} and {found!r}. Give all the same stations."
                )


def _period(day: Instance) -> str:
    return f"{day.steps} steps of {day.step_minutes} minutes"


def _capacities(day: Instance) -> dict[str, int]:
    return dict(zip(day.stations.ids, day.stations.capacity.tolist(), strict=True))


def _reordered(day: Instance, first: Instance) -> Instance:
    """Renumber a day's stations as those of `first`."""
    position = {station: index for index, station in enumerate(first.stations.ids)}
    new_of_old = np.array([position[station] for station in day.stations.ids])
    old_of_new = np.argsort(new_of_old)
    demands = Demands.merged(
        origin=new_of_old[day.demands.origin],
        destination=new_of_old[day.demands.destination],
        step=day.demands.step,
        duration=day.demands.duration,
        count=day.demands.count,
    )
    tables = np.ascontiguousarray(day.travel.tables[:, old_of_new][:, :, old_of_new])
    return replace(day, stations=first.stations, demands=demands, travel=replace(day.travel, tables=tables))


def joined_travel(days: Sequence[Instance]) -> TravelTimes:
    """Return the driving times of all days, by step from the start. Days with equal tables share them."""
    stack = _TableStack()
    table_of_step = np.concatenate([stack.add(day.travel.tables) + day.travel.table_of_step for day in days])
    return TravelTimes(stack.joined(), table_of_step)


class _TableStack:
    """The days' tables of driving times, one day's after another's, without repeats."""

    def __init__(self) -> None:
        self._parts: dict[int, NDArray[np.uint16]] = {}
        self._height = 0
        self._last_offset = 0
        # Comparing only tables of equal sums spares comparing each day with every other.
        self._offsets_by_sum: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, tables: NDArray[np.uint16]) -> int:
        """Return where a day's tables start in the stack."""
        if self._parts.get(self._last_offset) is not tables:
            self._last_offset = self._find_or_append(tables)
        return self._last_offset

    def _find_or_append(self, tables: NDArray[np.uint16]) -> int:
        candidates = self._offsets_by_sum[int(tables.sum(dtype=np.uint32))]
        for offset in candidates:
            if np.array_equal(self._parts[offset], tables):
                return offset
        offset = self._height
        candidates.append(offset)
        self._parts[offset] = tables
        self._height += len(tables)
        return offset

    def joined(self) -> NDArray[np.uint16]:
        """Return the whole stack. The tables of a large city are not copied if all days share them."""
        parts = list(self._parts.values())
        return np.ascontiguousarray(parts[0]) if len(parts) == 1 else np.concatenate(parts)

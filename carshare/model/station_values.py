"""Giving stations other numbers of places or of chargers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.model.parts import Stations


def changed_stations(stations: Stations, *, capacity: object, chargers: object) -> Stations:
    """Return the stations of `Instance.with_stations`, which describes the arguments."""
    if capacity is not None:
        stations = replace(stations, capacity=_changed("capacity", capacity, stations.ids, stations.capacity))
    if chargers is not None:
        if _is_by_station(chargers):
            stations.check_column("chargers")
        before = np.zeros(len(stations), np.int64) if stations.chargers is None else stations.chargers
        faults = {name: fault for name, fault in stations.faults.items() if name != "chargers"}
        stations = replace(
            stations, chargers=_changed("chargers", chargers, stations.ids, before), faults=faults
        )
    return stations


def _is_by_station(given: object) -> bool:
    """Tell a mapping, or a pandas Series with ids as its index, from a number or a list of numbers."""
    if isinstance(given, Mapping):
        return True
    return hasattr(given, "keys") and all(isinstance(key, str) for key in given.keys())  # noqa: SIM118


def _changed(column: str, given: object, ids: tuple[str, ...], before: Ints) -> Ints:
    position = {station: at for at, station in enumerate(ids)}
    after = before.copy()
    for station, value in _by_station(column, given, ids).items():
        if station not in position:
            raise InputError(
                f"{column}: {station!r:.60} is an unknown station. Use an id from the stations table, as "
                f"text, such as {ids[0]!r}."
            )
        if not _is_count(value):
            raise InputError(
                f"{column}: station {station} is given {value!r:.60}. "
                f"Give a whole number from 0 to {limits.MAX_CAPACITY:,}."
            )
        after[position[station]] = value
    return after


def _by_station(column: str, given: Any, ids: tuple[str, ...]) -> dict[str, Any]:
    if _is_by_station(given):
        return dict(given)
    if isinstance(given, str) or not isinstance(given, Iterable):
        return dict.fromkeys(ids, given)
    values = list(given)
    if len(values) != len(ids):
        raise InputError(f"{column} has {len(values)} values. Give one for each of the {len(ids)} stations.")
    return dict(zip(ids, values, strict=True))


def _is_count(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return 0 <= float(value) <= limits.MAX_CAPACITY and float(value).is_integer()

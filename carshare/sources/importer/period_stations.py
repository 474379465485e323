"""The stations of one period's instance, and their capacities."""

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.sources.importer.log import Log, Records
from carshare.sources.importer.messages import Messages, column_option, option, some
from carshare.sources.importer.settings import PeriodSettings


def chosen_stations(log: Log, trips: Records, period: PeriodSettings) -> Bools:
    """Tell which of the log's stations are in the instance of some `trips`. Too many are refused."""
    if period.keep_stations == "all":
        chosen = np.array([bool(id_) for id_ in log.stations.ids])
    elif period.keep_stations == "period":
        chosen = np.isin(np.arange(len(log.stations)), [trips["origin"], trips["destination"]])
    else:
        chosen = np.array(log.used)
    count = int(chosen.sum())
    fix = f"Use {option('keep_stations', 'period')}, a station table of part of the area, or larger zones."
    limits.check_limit(log.place, count, limits.MAX_STATIONS, "stations", fix)
    limits.check_instance_size(log.place, count, period.steps, round(len(trips) * period.demand_scale))
    return chosen


def lack_capacity(log: Log) -> Bools:
    """Tell which stations would take a default capacity: those with none, and those in use with 0."""
    capacity = log.stations.capacity
    return np.asarray((capacity < 0) | ((capacity == 0) & log.used))


def stations_of_period(log: Log, chosen: Bools, period: PeriodSettings, messages: Messages) -> Stations:
    """Return the `chosen` stations, each with a capacity."""
    listed = log.stations
    rows = np.flatnonzero(chosen)
    capacity = _capacities(log, chosen, period.default_capacity, messages)
    if period.extra_places:
        messages.lines.append(f"Every capacity is changed by {period.extra_places:+,}")
    unused = sum(map(bool, listed.ids)) - len(rows)
    messages.lines.append(
        f"Stations: {len(rows):,} kept" + (f", {unused:,} left out as unused" if unused else "")
    )

    coordinates = None
    if listed.coordinates is not None and not np.isnan(listed.coordinates[rows]).all():
        coordinates = listed.coordinates[rows]
    stations = Stations(
        ids=tuple(listed.ids[row] for row in rows),
        capacity=capacity,
        names=tuple(listed.names[row] for row in rows) if listed.names else None,
        coordinates=coordinates,
        geographic=coordinates is not None,
        zones=tuple(listed.zones[row] for row in rows) if listed.zones else None,
        chargers=None if listed.chargers is None else listed.chargers[rows],
        max_capacity=None if listed.max_capacity is None else listed.max_capacity[rows],
    )
    return stations.with_extra_places(period.extra_places)


def _capacities(log: Log, chosen: Bools, default: int | None, messages: Messages) -> Ints:
    capacity = log.stations.capacity
    lacking = chosen & lack_capacity(log)

    def named(stations: Bools) -> str:
        return some([log.stations.ids[row] for row in np.flatnonzero(stations)])

    give_default = option("default_capacity", "N")
    hints = []
    if log.likely_capacities:
        hints.append(
            f"The station table's columns of small whole numbers are {some(log.likely_capacities, 10)}. "
            "Name one, or a sum such as parked vehicles and free places as in --column capacity=A+B."
        )

    if default is not None and lacking.any():
        messages.lines.append(f"Default capacity of {default} at {named(lacking)}")
        messages.lines += [f"  {hint}" for hint in hints]
        return np.where(lacking, default, capacity)[chosen]
    if log.table_place is None:
        raise InputError(
            f"{log.place}: with no station table, no capacity is known. Give {give_default}, or --stations."
        )
    if (capacity < 0).all():
        problem = (
            f"{log.table_place}: the column for the capacity is missing, empty or not recognised. "
            f"Give {give_default}, or name it with {column_option('capacity')}."
        )
        raise InputError(" ".join([problem, *hints]))
    absent = chosen & (capacity < 0)
    if absent.any():
        raise InputError(
            f"{log.table_place}: no capacity for {named(absent)}. Add it, or give {give_default}."
        )
    if lacking.any():
        messages.warnings.append(
            f"{log.table_place}: the capacity is 0 at {named(lacking)}, which trips use, so no vehicle can "
            f"wait there. To give them places, use {give_default}."
        )
    return np.asarray(capacity[chosen])

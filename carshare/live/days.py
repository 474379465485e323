"""Days that run back to back: their checks, their driving times, and the order of their requests."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.io.packed import load_instance
from carshare.live.stepping import Requests
from carshare.model.instance import Demands, Instance, TravelTimes

SAME_DAYS = "Import or generate all the days together, with the same settings."


def load_days(files: Sequence[Path]) -> list[Instance]:
    """Load a study's packed days. Those with equal driving times share them, to save memory."""
    days: list[Instance] = []
    for day in map(load_instance, files):
        if days and np.array_equal(day.travel.tables, tables := days[-1].travel.tables):
            day = replace(day, travel=replace(day.travel, tables=tables))
        days.append(day)
    return days


def aligned(days: Sequence[Instance], first: Instance) -> list[Instance]:
    """Refuse days with other stations, capacities or steps than `first`, and give all its station order."""
    return [day if _same_order(day, first) else _reordered(day, first) for day in days]


def _same_order(day: Instance, first: Instance) -> bool:
    place = f"days {first.name} and {day.name}"
    if (day.steps, day.step_minutes) != (first.steps, first.step_minutes):
        periods = [f"{each.steps} steps of {each.step_minutes} minutes" for each in (first, day)]
        raise InputError(f"{place} have different steps: {periods[0]}, and {periods[1]}. {SAME_DAYS}")
    ours, theirs = (
        dict(zip(each.stations.ids, each.stations.capacity.tolist(), strict=True)) for each in (first, day)
    )
    if odd := sorted(ours.keys() ^ theirs.keys()):
        holder = first if odd[0] in ours else day
        raise InputError(f"{place} have different stations: only {holder.name} has {odd[0]!r}. {SAME_DAYS}")
    if odd := [station for station in ours if ours[station] != theirs[station]]:
        capacities = f"{ours[odd[0]]} and {theirs[odd[0]]}"
        raise InputError(f"{place} give station {odd[0]!r} different capacities: {capacities}. {SAME_DAYS}")
    return day.stations.ids == first.stations.ids


def _reordered(day: Instance, first: Instance) -> Instance:
    position = {station: index for index, station in enumerate(first.stations.ids)}
    new, asked = np.array([position[station] for station in day.stations.ids]), day.demands
    old = np.argsort(new)
    demands = Demands.merged(
        new[asked.origin], new[asked.destination], asked.step, asked.duration, asked.count
    )
    travel = TravelTimes(np.ascontiguousarray(day.travel.tables[:, old][:, :, old]), day.travel.table_of_step)
    return replace(day, stations=first.stations, demands=demands, travel=travel)


def joined_travel(days: Sequence[Instance]) -> TravelTimes:
    """Return the driving times by step of the run. Days with equal tables share them."""
    distinct: list[NDArray[np.uint16]] = []
    table_of_step = []
    for day in days:
        tables, offset = day.travel.tables, 0
        for known in distinct:
            if known is tables or np.array_equal(known, tables):
                break
            offset += len(known)
        else:
            distinct.append(tables)
        table_of_step.append(offset + day.travel.table_of_step)
    joined = np.ascontiguousarray(distinct[0]) if len(distinct) == 1 else np.concatenate(distinct)
    return TravelTimes(joined, np.concatenate(table_of_step))


def ordered_requests(days: Sequence[Instance], seed: int) -> Requests:
    """Shuffle each step's requests, by the seed, the day's number, the step and those requests alone."""
    steps, parts = days[0].steps, []
    for number, day in enumerate(days):
        asked = day.demands
        rows = np.column_stack([asked.step, asked.origin, asked.destination, asked.duration]).astype(np.int64)
        rows = np.repeat(rows, asked.count, axis=0)
        rows = rows[np.lexsort(rows.T[::-1])]
        rank = np.arange(len(rows)) - np.searchsorted(rows[:, 0], rows[:, 0])
        key = np.full(len(rows), seed, np.uint64)
        for part in (np.int64(number), rows[:, 0], rank):
            key = _mixed(_mixed(key) + part.astype(np.uint64))
        rows[:, 0] += number * steps
        parts.append(rows[np.lexsort((key, rows[:, 0]))])
    now, origin, destination, duration = np.concatenate(parts).T.copy()
    return Requests(np.searchsorted(now, np.arange(len(days) * steps + 1)), origin, destination, duration)


def request_times(requests: Requests) -> Ints:
    """Return each request's step of the run."""
    return np.repeat(np.arange(len(requests.first) - 1), np.diff(requests.first))


def _mixed(key: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Hash as SplitMix64 does. Unlike a stream of random numbers, a hash ignores what came before."""
    key = key + np.uint64(0x9E3779B97F4A7C15)
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return key ^ (key >> np.uint64(31))

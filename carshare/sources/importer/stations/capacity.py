"""Guessing the column of a station table that gives the number of places."""

import shlex
from collections.abc import Container

import numpy as np

from carshare.common.errors import InputError
from carshare.sources.importer.guess.finder import Finder, ambiguous
from carshare.sources.importer.guess.meaning import Meaning
from carshare.sources.importer.messages import column_option
from carshare.sources.importer.stations.counts import are_counts, count_words, sample_numbers
from carshare.tabular.table import find_column

# A few stations may be overfull. If this share of them is, the places counted are the free ones.
OVERFULL = 0.1
PLACES = {"place", "places"}


def capacity_columns(finder: Finder, taken: Container[int]) -> list[int]:
    """List the columns that add up to the capacity: none, one, or those that the user named as `A+B`.

    The columns `taken` count something else, and are the capacity only where no other could be.
    """
    if named := named_terms(finder, "capacity"):
        return named
    capacity = finder.choose("capacity", _candidates(finder, taken) or _candidates(finder, ()))
    if capacity is None:
        return []
    if not finder.meanings[capacity] & {"capacity", "total"} and len(finder.table.sample[capacity]):
        for other in _other_counts(finder, capacity):
            if other not in taken:
                _check_against(finder, capacity, other)
    return [capacity]


def named_terms(finder: Finder, role: str) -> list[int]:
    """List the columns that the user named for a role: one, or the terms of a sum such as `A+B`."""
    named = finder.named(role)
    choices = {} if named is None else {finder.table.header[named]: [named]}
    for text in finder.names.get(role, ()):
        terms = [find_column(finder.table, name.strip()) for name in text.split("+")]
        if find_column(finder.table, text) is None and None not in terms:
            choices[text] = [at for at in terms if at is not None]
    if len(choices) > 1:
        raise ambiguous(finder.table.where, role, list(choices))
    return next(iter(choices.values()), [])


def likely_counts(finder: Finder, taken: Container[int]) -> list[int]:
    """List the columns of small whole numbers that are not ids."""
    columns = finder.select(lambda meaning: not meaning <= {"id", "row", "name", "station", "short"})
    return [at for at in columns if at not in taken and are_counts(sample_numbers(finder.table, at))]


def _candidates(finder: Finder, taken: Container[int]) -> list[int]:
    """List the columns that are as likely as any to be the capacity."""

    def is_numeric(at: int) -> bool:
        return bool(2 * np.isfinite(sample_numbers(finder.table, at)).sum() >= len(finder.filled(at)))

    def rank(meaning: Meaning) -> tuple[bool, ...]:
        return "capacity" in meaning, "total" in meaning, "unknown" not in meaning

    def is_total_of_vehicles(meaning: Meaning) -> bool:
        return meaning >= {"total", "vehicles"} and "other" not in meaning

    fitting = [at for at in finder.select(_counts_places) if is_numeric(at) and at not in taken]
    best = finder.best(fitting, rank)
    if finder.select(lambda meaning: "unknown" in meaning, best):
        # A word such as "charging" may make a column count only some of the places.
        best += [at for at in fitting if at not in best]
    if finder.select(lambda meaning: "capacity" not in meaning or "unknown" in meaning, best):
        best += [at for at in finder.select(is_total_of_vehicles) if at not in best and is_numeric(at)]
    return best


def _counts_places(meaning: Meaning) -> bool:
    # "Dock count" and "number of docks" are capacities, where "dock number" is an id.
    counts = meaning & {"capacity", "places"} or ("place" in meaning and "id" not in meaning)
    # The French "nombre de places" begins with the Spanish for a name.
    is_name = "name" in meaning and "places" not in meaning
    return bool(counts) and not is_name and not meaning & {"other", "start", "end"}


def _other_counts(finder: Finder, capacity: int) -> list[int]:
    columns = finder.select(lambda meaning: not meaning & {"capacity", "start", "end"})
    return [at for at in columns if at != capacity and are_counts(sample_numbers(finder.table, at))]


def _check_against(finder: Finder, capacity: int, other: int) -> None:
    """Stop or warn if two columns may be a snapshot's parked vehicles and free places, in either order."""
    table = finder.table
    header = table.header[capacity]
    other_header = table.header[other]
    other_meaning = finder.meanings[other]
    places = sample_numbers(table, capacity)
    counts = sample_numbers(table, other)
    overfull = float(np.mean(counts > places))
    words = count_words(other_header)
    other_is_vehicles = "vehicles" in other_meaning or bool(words & {"one_vehicle", "parked", "available"})
    take_both = "--column " + shlex.quote(f"capacity={other_header}+{header}")
    fix = (
        f"For their sum, give {take_both}. If one column is the capacity, name it with "
        f"{column_option('capacity')}."
    )

    means_docked_vehicles = finder.meanings[capacity] == {"place", "vehicles"}
    if "free" in words and not other_is_vehicles and (overfull >= OVERFULL or means_docked_vehicles):
        raise InputError(
            f"{table.where}: {header!r} seems to count the parked vehicles, beside the free places in "
            f"{other_header!r}. {fix}"
        )
    if other_meaning & PLACES:
        return
    if other_is_vehicles and (overfull >= OVERFULL or _a_column_is_their_sum(finder, capacity, other)):
        raise InputError(
            f"{table.where}: {header!r} seems to count only the free places, beside the vehicles in "
            f"{other_header!r}. {fix}"
        )
    may_be_vehicles = other_meaning == {"unknown"} and np.nanmax(counts) <= 3 * np.nanmax(places, initial=0)
    free_places_listed = finder.select(lambda meaning: "other" in meaning and meaning & PLACES)
    if (other_is_vehicles and overfull) or (may_be_vehicles and overfull >= OVERFULL):
        table.warnings.append(
            f"{table.where}: {header!r} is taken as the capacity, but at some stations {other_header!r} is "
            f"larger. If these are free places and parked vehicles, give {take_both}."
        )
    elif other_is_vehicles and "unknown" in finder.meanings[capacity] and not free_places_listed:
        table.warnings.append(
            f"{table.where}: {header!r} is taken as the capacity. If it counts only the free places, beside "
            f"the vehicles in {other_header!r}, give {take_both}."
        )


def _a_column_is_their_sum(finder: Finder, first: int, second: int) -> bool:
    table = finder.table
    total = sample_numbers(table, first) + sample_numbers(table, second)
    others = (at for at in range(len(table.header)) if at not in (first, second))
    return len(total) > 2 and any((sample_numbers(table, at) == total).all() for at in others)

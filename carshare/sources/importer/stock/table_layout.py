"""Guessing which column has which role in a table of stock: the vehicles and free places at each station."""

from collections.abc import Callable

import numpy as np

from carshare.common.errors import InputError
from carshare.sources.importer.guess.finder import Finder
from carshare.sources.importer.guess.kinds import time_kinds
from carshare.sources.importer.layout import Key
from carshare.sources.importer.messages import some
from carshare.sources.importer.stations.capacity import PLACES, named_terms
from carshare.sources.importer.stations.counts import count_meaning, sample_numbers
from carshare.sources.importer.stations.table_layout import is_identifying, snapshot_times
from carshare.sources.importer.stock.table import COUNT_ROLES, FLAG_ROLES, StockLayout
from carshare.tabular.table import find_column, header_key

# These are carshare's own headers and those of GBFS, which need no guess.
STANDARD_HEADERS = {
    "vehicles": ("vehicles", "parked", "num_vehicles_available", "num_bikes_available"),
    "inbound": ("inbound",),
    "free": ("free", "num_docks_available"),
    "capacity": ("capacity",),
    "installed": ("is_installed",),
    "renting": ("is_renting",),
    "returning": ("is_returning",),
}
# The user gives this in place of a header to say that no column has a role.
NO_COLUMN = "none"

# These are meanings of a header's words. Fillers such as "number" and the French "nombre" add nothing.
VEHICLES = {"vehicles", "one_vehicle"}
AVAILABLE = {"available", "free"}
FILLER = {"id", "name", "station"}


def guess_stock_layout(finder: Finder) -> StockLayout:
    """Propose how to read a table of stock, or refuse a table that has no station or no count of vehicles."""
    finder.check_header()
    if not len(finder.table.sample[0]):
        raise InputError(
            f"{finder.table.where} is empty below its header: it lists no station. Export it again."
        )
    times = time_kinds(finder)
    roles = _stated_roles(finder)
    counts = _counts_without_a_role(finder, taken={*times, *_columns_of(roles)})

    def fitting(fits: Callable[[set[str]], bool]) -> list[int]:
        return [at for at, meaning in counts.items() if fits(meaning) and at not in _columns_of(roles)]

    roles.setdefault("disabled", fitting(lambda meaning: "disabled" in meaning))
    if "free" not in roles:
        roles["free"] = _at_most_one(finder, "free", fitting(_is_free))
    roles.setdefault("capacity", fitting(_is_capacity)[:1])
    places = finder.best(fitting(_is_bare_places), lambda meaning: "unknown" not in meaning)
    if "vehicles" not in roles:
        open_counts = {at: meaning for at, meaning in counts.items() if at not in _columns_of(roles)}
        roles["vehicles"] = _vehicles_column(finder, open_counts)
    if not roles["vehicles"]:
        raise _missing(finder, "vehicles", "the parked vehicles")

    keys = _keys(finder, taken={*times, *places, *_columns_of(roles)})
    key_columns = {key.position for key in keys}
    unexplained = [at for at in fitting(_may_be_out_of_service) if at not in key_columns]
    return StockLayout(
        keys=keys,
        roles={role: columns for role, columns in roles.items() if columns},
        unclear_places=places[0] if len(places) == 1 and "free" not in finder.names else None,
        other_counts=[] if "disabled" in finder.names else unexplained,
        times=snapshot_times(finder, times),
    )


def is_standard(header: str) -> bool:
    """Tell whether a header is one of carshare's own, or of GBFS."""
    return any(
        header_key(header) == header_key(name) for names in STANDARD_HEADERS.values() for name in names
    )


def _stated_roles(finder: Finder) -> dict[str, list[int]]:
    """Find the columns that the user named, and then those with standard headers."""
    roles = {}
    for role in (*COUNT_ROLES, *FLAG_ROLES):
        if role in finder.names:
            roles[role] = named_terms(finder, role)
            if not roles[role] and NO_COLUMN not in finder.names[role]:
                raise _missing(finder, role, role)
    named = _columns_of(roles)
    for role, headers in STANDARD_HEADERS.items():
        found = [find_column(finder.table, header) for header in headers]
        unnamed = [at for at in found if at is not None and at not in named]
        if unnamed and role not in roles:
            roles[role] = unnamed[:1]
    return roles


def _columns_of(roles: dict[str, list[int]]) -> set[int]:
    return {at for columns in roles.values() for at in columns}


def _counts_without_a_role(finder: Finder, taken: set[int]) -> dict[int, set[str]]:
    """Map each column of counts that is not taken to the meaning of its header."""
    return {
        at: count_meaning(header)
        for at, header in enumerate(finder.table.header)
        if at not in taken and at != finder.named("station") and header
        if _holds_counts(finder, at) and not _is_id(header)
    }


def _holds_counts(finder: Finder, position: int) -> bool:
    numbers = sample_numbers(finder.table, position)
    whole = int(np.sum(numbers % 1 == 0))
    return whole > 0 and 2 * whole >= len(finder.filled(position))


def _is_id(header: str) -> bool:
    """Tell "vehicle number" and "dock id" from "number of vehicles" and "number of docks available"."""
    meaning = count_meaning(header)
    is_plural = meaning & {"vehicles", "places", "capacity", "parked", "disabled", *AVAILABLE}
    return bool(meaning & {"id", "short", "row", "station", "location"}) and not is_plural


def _is_free(meaning: set[str]) -> bool:
    # The free places of "available_bike_stands" have a word for one vehicle, and "free_bikes" has no places.
    names_places = bool(meaning & PLACES or (meaning & {"free", "station"} and not meaning & VEHICLES))
    return (
        names_places
        and bool(meaning & AVAILABLE)
        and meaning <= {*PLACES, *AVAILABLE, *FILLER, "one_vehicle"}
    )


def _is_capacity(meaning: set[str]) -> bool:
    says_all = "capacity" in meaning or ("total" in meaning and bool(meaning & PLACES))
    return says_all and meaning <= {"capacity", "total", *PLACES, *VEHICLES, *FILLER}


def _is_bare_places(meaning: set[str]) -> bool:
    return bool(meaning & PLACES) and meaning <= {*PLACES, *FILLER, "one_vehicle", "unknown"}


def _at_most_one(finder: Finder, role: str, candidates: list[int]) -> list[int]:
    """Return the candidate for a role, if there is one. Candidates that differ stop the command."""
    if len({tuple(finder.table.sample[at].cells) for at in candidates}) > 1:
        headers = [finder.table.header[at] for at in candidates]
        role = finder.hints.role_prefix + role
        raise InputError(
            f"{finder.table.where}: the column for {role} is ambiguous: it could be any of {some(headers)}, "
            f"and they differ. Choose with --column {role}=NAME, or add some up with --column {role}=A+B."
        )
    return candidates[:1]


def _vehicles_column(finder: Finder, counts: dict[int, set[str]]) -> list[int]:
    """Take the column that plainly counts the vehicles, or else, with a warning, the only one that may."""
    of_vehicles = [
        at
        for at, meaning in counts.items()
        if (meaning & {"parked", *VEHICLES} or meaning - {"id"} == {"available"})
        and not meaning & {"capacity", "other", *PLACES}
    ]
    ready = [at for at in of_vehicles if counts[at] & {"parked", *AVAILABLE}]
    plain_words = {"parked", *VEHICLES, *AVAILABLE, *FILLER}
    plainly_ready = [at for at in ready if counts[at] <= {"total", *plain_words}]
    plain = plainly_ready or [at for at in of_vehicles if counts[at] <= plain_words]
    unknown = [at for at, meaning in counts.items() if meaning <= {"unknown", "total"}]
    chosen = _at_most_one(finder, "vehicles", plain or of_vehicles or unknown)
    if chosen and not plain:
        finder.table.warnings.append(
            f"{finder.table.where}: {finder.table.header[chosen[0]]!r} is taken as the vehicles that are "
            "parked and can be driven. Check that, and name the column with "
            f"--column {finder.hints.role_prefix}vehicles=NAME."
        )
    return chosen


def _may_be_out_of_service(meaning: set[str]) -> bool:
    """Tell whether a header could count vehicles out of service, in a word that is not known."""
    return "unknown" in meaning and not meaning & {*AVAILABLE, *PLACES}


def _keys(finder: Finder, taken: set[int]) -> list[Key]:
    if "station" in finder.names:
        named = finder.named("station")
        if named is None:
            raise _missing(finder, "station", "the station")
        return [finder.key(named)]
    columns = [at for at in range(len(finder.table.header)) if at not in taken]
    columns = [
        at for at in columns if _is_id(finder.table.header[at]) or not _holds_counts(finder, at)
    ] or columns
    keys = [finder.key(at) for at in finder.select(is_identifying, columns) or filter(finder.filled, columns)]
    if not keys:
        raise _missing(finder, "station", "the station's id or name")
    # Beside a `station_id`, an `id` numbers the rows.
    ids = finder.best([key.position for key in keys if not key.is_name], lambda meaning: "station" in meaning)
    keys = [key for key in keys if key.is_name or key.position in ids]
    return sorted(keys, key=lambda key: -len(finder.table.sample[key.position].values))


def _missing(finder: Finder, role: str, what: str) -> InputError:
    problem = f"the column for {what} is missing, or is not recognised"
    if role in finder.names:
        problem = (
            f"the column {some(finder.names[role])}, named for {finder.hints.role_prefix}{role}, is missing"
        )
    return InputError(
        f"{finder.table.where}: {problem}. {finder.table.listing()} Give a table of station and vehicles or "
        f"a station_status.json, or name the column with --column {finder.hints.role_prefix}{role}=NAME."
    )

"""Guessing which column of a station table has which role."""

import re
from collections.abc import Hashable

from carshare.common.errors import InputError
from carshare.sources.importer.guess.finder import Finder, check_named
from carshare.sources.importer.guess.kinds import TimeKinds, time_kinds
from carshare.sources.importer.guess.meaning import Meaning, header_pattern
from carshare.sources.importer.guess.where import ENDS, coordinate_roles, end_columns
from carshare.sources.importer.layout import Key
from carshare.sources.importer.stations.attributes import ATTRIBUTE_ROLES
from carshare.sources.importer.stations.capacity import capacity_columns, likely_counts
from carshare.sources.importer.stations.coordinates import is_known, read_coordinates
from carshare.sources.importer.stations.snapshots import repeats_much
from carshare.sources.importer.stations.table import StationLayout
from carshare.sources.importer.words import folded
from carshare.tabular.table import find_column, header_key

# A column whose header does not say that it identifies stations, such as a row number, can match by chance.
# This is the weight of such a match.
UNLABELLED = 0.5
# These change nothing at either end of a header such as "number of EV chargers" or "city name".
_AROUND_A_WORD = re.compile(
    r"^(?:numberof|noof|num|anzahl|nombrede|nb|total|of|n(?=ch))?(?:ev(?=ch))?|(?:count|name|id)$"
)
IDENTIFYING = {"id", "name", "station", "location"}


def guess_station_layout(finder: Finder) -> StationLayout:
    """Propose how to read a table of stations, or refuse a table of anything else."""
    finder.check_header()
    table = finder.table
    kinds = time_kinds(finder)
    attributes = _attribute_columns(finder)
    capacity = capacity_columns(finder, taken=attributes.values())
    has_two_ends = all(end_columns(finder, side, kinds) for side in ENDS.values())
    if has_two_ends and not capacity and finder.named("station") is None:
        raise InputError(
            f"{table.where} holds trips or pairs of stations, and is not a table of stations. "
            f"{table.listing()} Give a table with one row for each station."
        )
    check_named([finder], ("station", "name", "lat", "lon", *ATTRIBUTE_ROLES))
    if "capacity" in finder.names and len(capacity) < 2:
        check_named([finder], ["capacity"])
    axes = coordinate_roles(finder, "", range(len(table.header)))
    if not len(table.sample[0]):
        raise InputError(f"{table.where} is empty below its header: it lists no station. Export it again.")

    counts = [attributes[role] for role in ("chargers", "max_capacity") if role in attributes]
    taken = {*axes.values(), *capacity, *kinds, *counts}
    untaken = [at for at in range(len(table.header)) if at not in taken and finder.filled(at)]
    times = snapshot_times(finder, kinds)
    distinguishing = _distinguishing(finder, untaken, _spots(finder, axes), is_dated=bool(times))
    keys = _keys(finder, distinguishing)
    if not keys:
        raise finder.missing("station", "the station's id or name")
    name = _name_column(finder, keys)
    likely = [] if capacity else likely_counts(finder, {*taken, keys[0].position})
    # A table of zones has their ids under that header, and a lone "max capacity" is today's capacity.
    attributes = {
        role: at
        for role, at in attributes.items()
        if role in finder.names or at not in (keys[0].position, *capacity)
    }
    return StationLayout(
        keys=keys,
        station=_station_column(finder, keys),
        station_is_named=finder.named("station") is not None,
        times=times,
        repeating=[at for at in untaken if at not in distinguishing],
        name=name,
        lat=axes.get("lat"),
        lon=axes.get("lon"),
        capacity=capacity,
        attributes=attributes,
        likely_capacities=tuple(table.header[at] for at in likely),
    )


def _attribute_columns(finder: Finder) -> dict[str, int]:
    """Find the columns of `ATTRIBUTE_ROLES`: those named, and else those whose whole header says so."""
    headers = [_AROUND_A_WORD.sub("", header_key(folded(header))) for header in finder.table.header]
    columns = {}
    for role in ATTRIBUTE_ROLES:
        fitting = [at for at, header in enumerate(headers) if header_pattern(role).fullmatch(header)]
        position = finder.named(role) if role in finder.names else next(iter(fitting), None)
        if position is not None:
            columns[role] = position
    return columns


def snapshot_times(finder: Finder, kinds: TimeKinds) -> list[int]:
    """List the columns that say when a row was recorded: one of moments, or of dates and of clock times."""

    def most_varied(kind: str) -> list[int]:
        columns = [at for at in kinds if kinds[at] == kind]
        return sorted(columns, key=lambda at: -len(finder.table.sample[at].values))[:1]

    if moments := most_varied("moment"):
        return moments
    if dated := most_varied("date") + most_varied("clock"):
        return dated
    # GBFS gives this field in Unix time, and its name does not say that it is a time.
    reported = find_column(finder.table, "last_reported")
    return [] if reported is None else [reported]


def is_identifying(meaning: Meaning) -> bool:
    """Tell whether a header says that its column holds ids or names."""
    return bool(meaning & IDENTIFYING) and not meaning & {"row", "other"}


def _spots(finder: Finder, axes: dict[str, int]) -> dict[int, Hashable]:
    """Map each of the first rows that has a coordinate to that coordinate, rounded to about 100 m."""
    if not axes:
        return {}
    points = read_coordinates(finder.table.sample[axes["lon"]], finder.table.sample[axes["lat"]])
    return {row: tuple(point.round(3)) for row, point in enumerate(points) if is_known(point)}


def _distinguishing(
    finder: Finder, columns: list[int], spots: dict[int, Hashable], *, is_dated: bool
) -> list[int]:
    """Keep the columns that tell stations apart. Their values repeat only in a table of snapshots."""
    sample = finder.table.sample
    repeating = [at for at in columns if repeats_much(sample[at])]
    unique = [at for at in columns if at not in repeating]
    unique_ids = finder.select(is_identifying, unique)
    if finder.select(lambda meaning: meaning & {"station", "name"}, unique_ids):
        return unique

    # A unique id may number the snapshots, and a repeating one may be that of the stations' operator.
    spot_count = len(set(spots.values()))
    if len(spots) >= 2 * spot_count + 2:
        pairs = {at: {(spot, sample[at].codes[row]) for row, spot in spots.items()} for at in repeating}
        one_for_each_spot = [
            at for at in repeating if len(pairs[at]) <= 2 * min(spot_count, len(sample[at].values))
        ]
        return finder.select(is_identifying, one_for_each_spot) or unique_ids or one_for_each_spot or unique
    plain_ids = finder.select(lambda meaning: meaning and meaning <= IDENTIFYING, repeating)
    if plain_ids and (not unique_ids or (is_dated and not spots)):
        return finder.select(is_identifying, repeating)
    return unique


def _keys(finder: Finder, columns: list[int]) -> list[Key]:
    """Describe the columns that may identify a station. If the user named one, only it is joined on."""
    named = finder.named("station")

    def weight(at: int) -> float:
        if named is not None:
            return 0
        return 1 if is_identifying(finder.meanings[at]) or at == finder.named("name") else UNLABELLED

    def rank(key: Key) -> tuple[object, ...]:
        meaning = finder.meanings[key.position]
        distinct = len(set(finder.filled(key.position)))
        return -key.weight, key.is_name, -distinct, bool(meaning & {"short", "unknown"}), "id" not in meaning

    keys = sorted((finder.key(at, weight=weight(at)) for at in columns if at != named), key=rank)
    return keys if named is None else [finder.key(named), *keys]


def _station_column(finder: Finder, keys: list[Key]) -> int:
    """Prefer `station_id` to `id`, which may number the rows."""
    likeliest = keys[0]
    alike = [
        key.position for key in keys if (key.weight, key.is_name) == (likeliest.weight, likeliest.is_name)
    ]
    return next(iter(finder.select(lambda meaning: "station" in meaning, alike)), likeliest.position)


def _name_column(finder: Finder, keys: list[Key]) -> int | None:
    candidates = [key.position for key in keys if key.is_name and key.weight != UNLABELLED]
    best = finder.best(candidates, lambda meaning: ("name" in meaning, "unknown" not in meaning))
    return finder.choose("name", best[:1])

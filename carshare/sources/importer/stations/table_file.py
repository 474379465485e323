"""Finding the table of stations in a file, which may also hold other sheets or lists."""

from collections.abc import Sequence
from dataclasses import dataclass

from carshare.common.errors import InputError
from carshare.sources.importer.guess.finder import Finder, Hints, finders
from carshare.sources.importer.messages import Messages, some
from carshare.sources.importer.stations.table import StationLayout, StationTable, read_stations
from carshare.sources.importer.stations.table_layout import guess_station_layout
from carshare.tabular.opening import Source


@dataclass(frozen=True)
class _Candidate:
    """A table that reads as stations, and the lines that say which of its columns has which role."""

    table: StationTable
    roles: list[str]


def read_station_table(path: Source, hints: Hints, messages: Messages) -> StationTable:
    """Read the one table of stations in a file."""
    candidates = []
    refusals = []
    for finder in finders(path, hints):
        try:
            layout = guess_station_layout(finder)
            candidates.append(_Candidate(read_stations(finder.table, layout), _roles(finder, layout)))
        except InputError as error:
            refusals.append(error)
        messages.warnings += finder.table.warnings
    # Almost any sheet reads as a list of names, so one without capacities or coordinates is the last resort.
    detailed = [candidate for candidate in candidates if candidate.table.has_details]
    if refusals and not detailed:
        raise refusals[0]
    candidates = detailed or candidates
    if len(candidates) > 1:
        sheets = some(
            [candidate.table.where.removeprefix(str(path)).strip(",/ ") for candidate in candidates]
        )
        raise InputError(f"{path} holds several tables of stations: {sheets}. Save the one meant on its own.")
    chosen = candidates[0]
    messages.lines.append(f"Stations: {chosen.table.where}, {len(chosen.table):,} rows")
    messages.lines += [f"  {role}" for role in chosen.roles]
    return chosen.table


def _roles(finder: Finder, layout: StationLayout) -> list[str]:
    header = finder.table.header
    columns: dict[str, Sequence[int | None]] = {
        "lat": [layout.lat],
        "lon": [layout.lon],
        "capacity": layout.capacity,
        "name": [layout.name],
        **{role: [at] for role, at in layout.attributes.items()},
    }
    headers = {role: "+".join(header[at] for at in own if at is not None) for role, own in columns.items()}
    lines = [f"{role} = {name!r}" for role, name in headers.items() if name]
    if layout.lat is None:
        lines.append("no coordinates in degrees were found")
    return lines

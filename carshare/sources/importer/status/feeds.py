"""GBFS `station_status.json` documents of version 1 to 3, as the rows of one long table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from carshare.common.errors import InputError
from carshare.sources.importer.formats.gbfs import Feed
from carshare.sources.importer.layout import Key, MomentColumns, TimeColumn
from carshare.sources.importer.status.layout import StatusLayout
from carshare.sources.importer.stock.table import FLAG_ROLES, TRUTHS, StockLayout
from carshare.sources.importer.times.formats import TimeFormat
from carshare.sources.importer.times.stamps import read_stamps
from carshare.tabular.column import Column, encode

# Version 3 says "vehicles" where the earlier ones say "bikes".
_EARLIER_NAMES = {
    "num_vehicles_available": "num_bikes_available",
    "num_vehicles_disabled": "num_bikes_disabled",
}
_FIELD_OF_ROLE = {
    "vehicles": "num_vehicles_available",
    "disabled": "num_vehicles_disabled",
    "free": "num_docks_available",
    "installed": "is_installed",
    "renting": "is_renting",
    "returning": "is_returning",
}
_STATION_FIELDS = ["station_id", *_FIELD_OF_ROLE.values()]
HEADER = [*_STATION_FIELDS, "last_updated"]
LAYOUT = StatusLayout(
    stock=StockLayout(
        keys=[Key(HEADER.index("station_id"), "station_id", is_name=False)],
        roles={role: [HEADER.index(field)] for role, field in _FIELD_OF_ROLE.items()},
        unclear_places=None,
        other_counts=[],
        times=[],
    ),
    when=MomentColumns(
        side="start",
        time=TimeColumn(HEADER.index("last_updated"), TimeFormat()),
        date=None,
        in_utc=False,
        zones=[],
        marks=None,
        header_of_marks=None,
    ),
)

Document = dict[str, Any]


def documents_in(value: object) -> list[Document]:
    """List the GBFS documents that a JSON value is, or is a list of. Other JSON has none."""
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, dict) and _is_document(item)]


def _is_document(item: dict[str, Any]) -> bool:
    data = item.get("data")
    return isinstance(data, dict) and ("last_updated" in item or "stations" in data)


def listed_stations(document: Document) -> list[dict[str, Any]]:
    """Return the stations of a document, of which the other files of a feed have none."""
    stations = document["data"].get("stations")
    return [entry for entry in stations if isinstance(entry, dict)] if isinstance(stations, list) else []


def is_status(stations: list[dict[str, Any]]) -> bool:
    """Tell the stations of a `station_status.json` from those of a `station_information.json`."""
    return any("num_vehicles_available" in entry or "num_bikes_available" in entry for entry in stations)


def other_names(stations: list[dict[str, Any]]) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the id of each station of a `station_information.json`, with all the fields that it has."""
    feed = Feed()
    for record in map(feed.record, stations):
        yield record["station_id"], record


def status_columns(where: str, document: Document, stations: list[dict[str, Any]]) -> list[Column]:
    """Return the columns of `HEADER` for one snapshot. A station's row is its position, from 1."""
    rows = np.arange(1, len(stations) + 1, dtype=np.int32)
    present = set().union(*stations)
    columns = []
    for field in _STATION_FIELDS:
        name = field if field in present else _EARLIER_NAMES.get(field, field)
        try:
            values, codes = encode([entry.get(name, "") for entry in stations])
        except TypeError:
            raise InputError(f"{where}: {name} holds a list or an object. Give one value.") from None
        columns.append(Column(where, name, list(map(_as_text, values)), codes, rows))
    time = Column(where, "last_updated", [_time_of(where, document, stations)], np.zeros_like(rows), rows)
    return [*columns, time]


def is_faultless(columns: list[Column]) -> bool:
    """Tell whether every count and flag of a snapshot's columns is plainly one, so that none is quoted."""
    for role, (position,) in LAYOUT.stock.roles.items():
        values = set(columns[position].values) - (set() if role == "vehicles" else {""})
        if not all(value.lower() in TRUTHS if role in FLAG_ROLES else value.isdigit() for value in values):
            return False
    return True


def _as_text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _time_of(where: str, document: Document, stations: list[dict[str, Any]]) -> str:
    """Return the time of a snapshot, or else that of the last report in it."""
    time = _as_text(document.get("last_updated"))
    time = time or max(_as_text(entry.get("last_reported")) for entry in stations)
    if not read_stamps([time]).dated.all():
        raise InputError(f"{where}: last_updated is missing, or is not a time. Save each feed as it comes.")
    return time

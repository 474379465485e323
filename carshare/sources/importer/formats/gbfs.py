"""A GBFS `station_information.json`, of version 1 to 3, as a table."""

import json
from collections.abc import Iterator
from typing import Any

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.limits import MAX_JSON_BYTES
from carshare.io.tabular.table import Batches, HeaderRow, Table

FIELDS = ["station_id", "short_name", "legacy_id", "external_id", "name", "lat", "lon", "capacity"]
COUNTS_BY_TYPE = (
    "vehicle_docks_capacity",
    "vehicle_types_capacity",
    "vehicle_type_capacity",
    "vehicle_capacity",
    "vehicle_type_dock_capacity",
    "vehicle_type_area_capacity",
)


def gbfs_table(place: str, blocks: Iterator[str], warnings: list[str]) -> Table:
    """Read the stations of a feed. A station's row is its position in the list, from 1."""
    stations = _station_list(place, blocks)
    rows, overlapping = [], 0
    for station in stations:
        row = [_text(station.get(field)) for field in FIELDS]
        if not row[-1] and (counts := _counts_by_type(station)):
            row[-1] = str(max(counts))
            overlapping += len(counts) > 1
        rows.append(row)
    if overlapping:
        warnings.append(
            f"{place}: {overlapping} stations have no capacity but counts by vehicle type, which may share "
            "places. Each got its largest count."
        )
    header = HeaderRow(place, FIELDS, 0, ".")

    def source(positions: Any) -> Batches:
        yield header.columns(rows, 1, positions)

    return Table(place, header.sample(rows), source, warnings)


def _station_list(place: str, blocks: Iterator[str]) -> list[dict[str, Any]]:
    text = ""
    for block in blocks:
        text += block
        check_limit(place, len(text), MAX_JSON_BYTES, "bytes of JSON or more", "Save the table as CSV.")
    try:
        # Numbers stay as typed, because some feeds write ids as numbers.
        content = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}: the JSON is truncated or malformed ({error.msg}). "
            "Download it again."
        ) from None
    except RecursionError:
        content = None
    for key in ("data", "stations"):
        content = content.get(key, content) if isinstance(content, dict) else content
    if not isinstance(content, list) or not all(isinstance(item, dict) for item in content):
        content = None
    if content is None or (content and not any("station_id" in item for item in content)):
        raise InputError(
            f"{place} is JSON, but not a GBFS station_information.json: it has no list data.stations "
            "with a station_id for each. Give that file, or a CSV, Excel or Parquet table."
        )
    return list(content)


def _text(value: object) -> str:
    """Return a field's text. Version 3 gives a list of translations, of which the first is taken."""
    if isinstance(value, list) and value:
        value = value[0].get("text") if isinstance(value[0], dict) else value[0]
    return value if isinstance(value, str) else ""


def _counts_by_type(station: dict[str, Any]) -> list[int]:
    counts: list[object] = []
    for field in COUNTS_BY_TYPE:
        if isinstance(entries := station.get(field), dict):
            counts += entries.values()
        elif isinstance(entries, list):
            counts += [entry.get("count") for entry in entries if isinstance(entry, dict)]
    texts = [_text(count).removesuffix(".0") for count in counts]
    return [int(text) for text in texts if text.isdecimal() and len(text) < 10]

"""Finding the records in JSON, and making each a flat row of text."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from carshare.io.tabular.table import Known
from carshare.sources.importer.columns.meaning import meaning_of, side_of
from carshare.sources.importer.formats.gbfs import CAPACITIES, Feed

FlatRecord = dict[str, str]
Lists = dict[str, list[Any]]
# GeoJSON, JSON:API, GraphQL and open-data portals wrap fields in these, which say nothing about them.
WRAPPERS = {"properties", "attributes", "relationships", "data", "fields", "node", "record", "_source"}
# An object with a start, an end and a station is a trip, whatever legs or events it lists.
TRIP_SCORE = 7
_LAT_FIRST = re.compile(r"lat[a-z]*.?l(on|ng)|geo_point", re.IGNORECASE)
_DEGREES = re.compile(r"-?\d{1,3}(\.\d+)?")


class RecordFinder:
    """Tells records from the envelopes round them, such as pages, by the headers that are `known`."""

    def __init__(self, known: Known) -> None:
        self.known, self.feed = lru_cache(maxsize=10_000)(known), Feed()
        self.envelopes: set[str] = set()

    def of_document(self, document: Any, path: str = "") -> Iterator[tuple[str, FlatRecord]]:
        """Yield each record of a text that is one value, with the keys that lead to its list."""
        if (records := self._listed(document)) is not None:
            yield from self.of_items(records, path)
        elif isinstance(document, dict):
            if not path and _sides(document) > 2:
                # A log of one trip, unless these are the bounds of a query beside its results.
                yield from self.of_items([document], alone=True)
                return
            for key, value in document.items():
                yield from self.of_document(value, f"{path}.{key}".lstrip("."))

    def of_items(
        self, items: Iterable[Any], path: str = "", *, alone: bool = False
    ) -> Iterator[tuple[str, FlatRecord]]:
        """Yield the records among some items, or within them. One that is `alone` is rarely a record."""
        for item in items:
            if not isinstance(item, dict):
                yield from self.of_document(item, path)
                continue
            if "station_id" in item and _is_gbfs(item, path):
                yield path, self.feed.record(item)
                continue
            own, lists = _flattened(item)
            for key, children in lists.items():
                score = self._score(own)
                if (alone or score < TRIP_SCORE) and self._score(_flattened(children[0])[0]) > score:
                    self.envelopes.add(path)
                    yield from self.of_items(children, f"{path}.{key}".lstrip("."))
            if own and path not in self.envelopes:
                yield path, own

    def _score(self, keys: Iterable[str]) -> int:
        return 2 * _sides(keys) + sum(map(self.known, keys))

    def _listed(self, value: Any) -> Iterable[Any] | None:
        """Return the items of a list, or of a table that is stored by rows, by columns or by ids."""
        if isinstance(value, list):
            return _by_rows(value[0], value[1:]) if value and _is_header(value[0]) else value
        if not isinstance(value, dict) or len(value) < 2:
            return None
        parts = list(value.values())
        for rows in (part for part in parts if isinstance(part, list) and part and isinstance(part[0], list)):
            # The names of the columns stand beside the rows, under any key.
            names = (part for part in parts if _is_header(part) and len(part) == len(rows[0]))
            header: list[str] = max(names, key=self._score, default=[])
            if _is_header(value.get("columns")):
                return _by_rows(value["columns"], rows)
            if self._score(header) > 1:
                return _by_rows(header, rows)
        if all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
            plain = parts[0] and not isinstance(parts[0][0], dict)
            return _by_rows(list(value), map(list, zip(*parts, strict=True))) if plain else None
        if not all(isinstance(part, dict) and part.keys() & parts[0].keys() for part in parts):
            return None
        if self._score(list(value)[:100]) > self._score(list(parts[0])[:100]):
            return ({name: column.get(row) for name, column in value.items()} for row in parts[0])
        return ({"id": key} | part for key, part in value.items())


def _is_header(row: Any) -> bool:
    return isinstance(row, list) and bool(row) and all(isinstance(cell, str) for cell in row)


def _by_rows(header: list[str], rows: Iterable[Any]) -> Iterator[Any]:
    return (dict(zip(header, row, strict=False)) if isinstance(row, list) else row for row in rows)


def _sides(keys: Iterable[str]) -> int:
    return sum(side_of(meaning_of(key)) is not None for key in keys)


def _is_gbfs(item: dict[str, Any], path: str) -> bool:
    if path == "data.stations":
        return not item.keys().isdisjoint({"name", "lat", *CAPACITIES})
    return not item.keys().isdisjoint(CAPACITIES) and not _sides(item)


def _flattened(item: dict[str, Any]) -> tuple[FlatRecord, Lists]:
    """Return the fields of an object under names such as `start.station.id`, and its lists of objects."""
    record: FlatRecord = {}
    lists: Lists = {}
    _flatten(item, "", record, lists)
    return record, lists


def _flatten(item: dict[str, Any], prefix: str, record: FlatRecord, lists: Lists) -> None:
    for key, value in item.items():
        # MongoDB writes a date as {"$date": ...}.
        name = prefix[:-1] if prefix and key[:1] == "$" else prefix + key
        if type(value) is str:
            record[name] = value
        elif isinstance(value, dict):
            _flatten(value, prefix if key in WRAPPERS else f"{name}.", record, lists)
        elif isinstance(value, bool):
            record[name] = "true" if value else "false"
        elif value and isinstance(value[0], dict):
            lists[name] = value
        elif value:
            record[name] = _joined(name, [part for part in value if isinstance(part, str)])


def _joined(name: str, parts: list[str]) -> str:
    """Write a list as one cell. A point has its longitude first, as in GeoJSON, unless its name says not."""
    if len(parts) not in (2, 3) or not all(map(_DEGREES.fullmatch, parts)):
        return ", ".join(parts)
    point = ", ".join(part if "." in part else f"{part}.0" for part in parts[:2])
    return point if _LAT_FIRST.search(name) else f"[{point}]"

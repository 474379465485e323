"""The stations of a GBFS `station_information.json`, of version 1 to 3."""

from collections import Counter
from typing import Any

FIELDS = ["station_id", "short_name", "legacy_id", "external_id", "name", "lat", "lon", "capacity"]
# Version 3 splits the capacity into groups of places, which add up. The second is for virtual stations.
GROUPS = ("vehicle_docks_capacity", "vehicle_types_capacity")
# Earlier versions count the places that each vehicle type may use, and types may share places.
BY_TYPE = (
    "vehicle_type_capacity",
    "vehicle_capacity",
    "vehicle_type_dock_capacity",
    "vehicle_type_area_capacity",
)
CAPACITIES = {"capacity", *GROUPS, *BY_TYPE}
OVERLAP = "have no capacity but counts by vehicle type, which may share places. Each got its largest count."
CONFLICT = "have a capacity that is not the sum of their counts by vehicle type. The capacity is used."


class Feed:
    """Turns the stations of one feed into flat records, and counts the `doubts` about their capacities."""

    def __init__(self) -> None:
        self.languages: dict[str, int] = {}
        self.doubts: Counter[str] = Counter()

    def record(self, station: dict[str, Any]) -> dict[str, str]:
        """Return a station's fields. Its names in further languages are `name 2`, `name 3` and so on."""
        record = {field: _text(station.get(field)) for field in FIELDS}
        for field in ("name", "short_name"):
            for entry in _entries(station.get(field)):
                number = self.languages.setdefault(_text(entry.get("language")), len(self.languages) + 1)
                if text := _text(entry.get("text")):
                    record[field if number == 1 else f"{field} {number}"] = text
                    record[field] = record[field] or text
        groups = [counts for field in GROUPS if (counts := _counts(_entries(station.get(field))))]
        total = str(sum(groups[-1 if station.get("is_virtual_station") is True else 0])) if groups else ""
        if record["capacity"]:
            self.doubts[CONFLICT] += bool(total) and total != record["capacity"].removesuffix(".0")
        elif total:
            record["capacity"] = total
        elif counts := [count for field in (*BY_TYPE, *GROUPS) for count in _counts(station.get(field))]:
            record["capacity"] = str(max(counts))
            self.doubts[OVERLAP] += len(counts) > 1
        return record


def _text(value: object) -> str:
    if isinstance(value, list) and value:
        value = value[0]
    return value if isinstance(value, str) else ""


def _entries(value: object) -> list[dict[str, Any]]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _counts(value: object) -> list[int]:
    counts = value.values() if isinstance(value, dict) else [entry.get("count") for entry in _entries(value)]
    texts = [_text(count).removesuffix(".0") for count in counts]
    return [int(text) for text in texts if text.isdecimal() and len(text) < 10]

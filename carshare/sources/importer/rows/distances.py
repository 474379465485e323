"""How far the trips of a log drive in an hour, where it gives their distances."""

import re
from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Floats
from carshare.sources.importer.guess.meaning import side_of
from carshare.sources.importer.log import Pace, usable
from carshare.sources.importer.rows.exports import Export
from carshare.sources.importer.times.units import HOUR
from carshare.sources.importer.trips import TripFile
from carshare.sources.importer.words import folded, spaced
from carshare.sources.importer.words.status import says

KM_IN = {"km": 1, "miles": 1.609344, "metres": 0.001}
_WORDS_OF_UNIT = {
    "km": re.compile(r"\bkms?\b|[ck]h?ilom"),
    "miles": re.compile(r"\b(?:miles?|mi)\b"),
    "metres": re.compile(r"\b(?:m|met(?:er|re|ro)s?|metri)\b"),
}
# These speak of a price, a speed or what is left in the battery.
_NO_DISTANCE = re.compile(
    r"\b(?:per|pro|h|kmh|rate|speed|range|remaining|included|odometer|stand)\b|kilometerstand"
)
# A fleet averages a speed between these over its rentals, stops included. They differ by a factor below
# 1,000, so distances that are plausible as kilometres never are as metres.
LEAST_KMH = 0.2
MOST_KMH = 130
FEWEST_TRIPS = 5


def pace_of(exports: Sequence[Export]) -> Pace | None:
    """Divide the distances by the durations among each file's first rows, for the first header found."""
    positions = {export: _distance_column(export.file) for export in exports}
    found = [(export, position) for export, position in positions.items() if position is not None]
    headers = [export.file.header(position) for export, position in found]
    samples = [_sample(*pair) for pair, header in zip(found, headers, strict=True) if header == headers[0]]
    if not samples:
        return None
    distances, hours = np.concatenate(samples, axis=1)
    if np.count_nonzero(distances) < FEWEST_TRIPS:
        return None
    typical_speed = float(np.median((distances / hours)[distances > 0]))
    stated = [unit for unit, words in _WORDS_OF_UNIT.items() if words.search(_words(headers[0]))]
    units = stated[:1] if stated else ["km", "metres"]
    unit = next((unit for unit in units if LEAST_KMH <= typical_speed * KM_IN[unit] <= MOST_KMH), None)
    if unit is None:
        return None
    km = distances * KM_IN[unit]
    possible = km <= MOST_KMH * hours
    km_per_hour = float(km[possible].sum() / hours[possible].sum())
    return Pace(km_per_hour, header=headers[0], unit=unit, unit_is_stated=bool(stated))


def _distance_column(file: TripFile) -> int | None:
    """Find the distance driven, which an odometer's reading at either end is not."""
    for position, header in enumerate(file.finder.table.header):
        is_distance = says(header, "distance") and not says(header, "off_topic")
        is_of_one_end = side_of(file.finder.meanings[position])
        if is_distance and not is_of_one_end and not _NO_DISTANCE.search(_words(header)):
            return position
    return None


def _words(header: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", folded(spaced(header))))


def _sample(export: Export, position: int) -> Floats:
    """Return the distances and the hours of the trips among a file's first rows, as two rows."""
    column = export.file.finder.table.sample[position]
    numbers = export.file.rows.numbers
    rows = np.searchsorted(numbers, column.rows).clip(max=len(numbers) - 1)
    trips = export.trips[rows]
    # A distance that reads in two ways, such as 1.234, is no reason to stop an import.
    distances = column.numbers(small=True, strict=False)
    is_trip = (numbers[rows] == column.rows) & export.counted[rows] & usable(trips)
    measured = is_trip & (trips["elapsed"] > 0) & (distances >= 0)
    return np.stack([distances[measured], trips["elapsed"][measured] / HOUR])

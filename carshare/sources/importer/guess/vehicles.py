"""The column that tells which vehicle made a trip."""

from carshare.sources.importer.guess.finder import Finder
from carshare.sources.importer.guess.meaning import Meaning, header_pattern, meaning_of
from carshare.sources.importer.words import folded, spaced

# A header with any other meaning is about something else, as in "vehicle type" and "bike station".
_OF_AN_ID = {"id", "name", "short"}


def vehicle_column(finder: Finder, unread: list[int]) -> int | None:
    """Find the vehicle's id among the columns that give no time and no station."""
    if "vehicle_id" in finder.names:
        return finder.named("vehicle_id")
    header = finder.table.header

    def rank(position: int) -> tuple[int, bool]:
        """Prefer the column that tells most vehicles apart, since a name may be that of the model."""
        return len(set(finder.filled(position))), "id" in _beside_the_vehicle(header[position])

    candidates = [at for at in unread if names_a_vehicle(header[at]) and finder.filled(at)]
    return max(candidates, key=rank, default=None)


def names_a_vehicle(header: str) -> bool:
    """Tell whether a header is that of vehicles' ids or names."""
    speaks_of_one = header_pattern("one_vehicle").search(folded(spaced(header)))
    return bool(speaks_of_one) and _beside_the_vehicle(header) <= _OF_AN_ID


def _beside_the_vehicle(header: str) -> Meaning:
    """Return the meaning of what a header says apart from its words for a vehicle."""
    return meaning_of(header_pattern("one_vehicle").sub(" ", folded(spaced(header))))

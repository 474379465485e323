"""Finding the station at each end of each trip: by its id or name, by its coordinate, or as a zone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.model.parts import NO_LIMIT
from carshare.sources.importer.layout import Key
from carshare.sources.importer.messages import Messages, column_option, option
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.stations.attributes import counts_of, texts_of
from carshare.sources.importer.stations.axes import settle_axes
from carshare.sources.importer.stations.catch_alls import drop_scattered, warn_of_catch_alls
from carshare.sources.importer.stations.derived import derive_stations
from carshare.sources.importer.stations.identity import check_ids
from carshare.sources.importer.stations.join import Joiner, Match
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.stations.positions import Positions, nearest_stations
from carshare.sources.importer.stations.station_list import (
    overlapping_ids,
    report_unmatched,
    station_capacities,
    station_ids,
    station_points,
)
from carshare.sources.importer.stations.table import StationTable
from carshare.sources.importer.stations.zones import make_zones

End = Places | Positions
"""The origins or the destinations of one file."""


class Locator:
    """Call `join` for the ends of each file, then `check`, and then ask for `rows` and `stations`.

    `joiner` holds the operator's station table. Without one, a table is made of zones or from the trips.
    """

    def __init__(
        self, ends: Sequence[End], joiner: Joiner | None, settings: LogSettings, messages: Messages
    ) -> None:
        self._match_metres = settings.match_metres
        self._messages = messages
        self._matches: dict[End, Match] = {}
        self._zones: dict[End, Ints] = {}
        self._table_is_derived = joiner is None
        self.joiner = joiner or self._make_table(ends, settings.zone_metres)
        # These are settled by `check`.
        self._ids: list[str] = []
        self._points = self.joiner.table.coordinates

    def _make_table(self, ends: Sequence[End], zone_metres: float | None) -> Joiner:
        named = [end for end in ends if isinstance(end, Places)]
        if zone_metres:
            positions = [end for end in ends if isinstance(end, Positions)]
            table, zones = make_zones(positions, zone_metres, self._messages)
            self._zones = dict(zip(ends, zones, strict=True))
        elif named:
            table, matches = derive_stations(named)
            self._matches = dict(zip(named, matches, strict=True))
        else:
            raise InputError(
                f"{ends[0].where} gives coordinates, and no stations. Give --stations to match them to the "
                f"nearest, or for a service with no stations {option('zone_metres', '500')}. If a column "
                f"does hold the stations, name it with {column_option('origin')}, and likewise destination."
            )
        return Joiner(table)

    def join(self, ends: Sequence[End]) -> None:
        """Match the ids or names of one file to the stations."""
        named = [end for end in ends if isinstance(end, Places)]
        if self._table_is_derived:
            self._messages.lines += [f"  {end.role} = {self._matches[end].key.header!r}" for end in named]
            return
        for end in ends:
            settle_axes(end, self.joiner.table, self._messages)
        if named:
            self._matches |= dict(zip(named, self.joiner.join(named, self._messages), strict=True))

    def check(self) -> None:
        """Settle the stations' ids and coordinates, and undo the matches that the trips contradict."""
        table = self.joiner.table
        matches = list(self._matches.values())
        report_unmatched(table, matches, self._messages)
        scatter = drop_scattered(table, matches, self._messages)
        self._ids = station_ids(self.joiner, matches)
        self._points = station_points(table, self._ids, matches, self._messages)
        for row in scatter.rows:
            self._ids[row] = ""
            self._points[row] = np.nan
        check_ids(self.joiner, matches, self._points, scatter.spot_km, self._messages)
        warn_of_catch_alls(table, matches, self._points, self._messages)

    def rows(self, end: End) -> Ints:
        """Return the table's row for each of a file's trips, or a negative number from `reasons`."""
        if isinstance(end, Places):
            return self._matches[end].of_rows()
        if end in self._zones:
            return self._zones.pop(end)
        return nearest_stations(end, self._points, self._match_metres, self._messages)

    def stations(self, used: Bools) -> Stations:
        """Return a station for each row of the table. A row that is not a station has an empty id."""
        names = self.joiner.table.names
        attributes = self.joiner.table.attributes

        def counts(role: str, empty: int) -> Ints | None:
            return counts_of(attributes.get(role), role, used, self._messages, empty=empty)

        return Stations(
            ids=tuple(self._ids),
            capacity=station_capacities(self.joiner, used, self._messages),
            names=tuple(names) if names else None,
            coordinates=self._points,
            geographic=True,
            zones=texts_of(attributes.get("zone")),
            chargers=counts("chargers", empty=0),
            max_capacity=counts("max_capacity", empty=NO_LIMIT),
        )

    def table_as_trips_name_it(self) -> StationTable:
        """Return the table with the trips' own ids and names for its rows, in place of its columns."""
        table = self.joiner.table
        id_key = Key(0, "id in the trips", is_name=False)
        name_key = Key(1, "name in the trips", is_name=True)
        keys = {id_key: [""] * len(table), name_key: [""] * len(table)}
        for match in self._matches.values():
            for key in match.places.keys:
                texts = keys[name_key if key.is_name else id_key]
                for row, text in zip(match.stations.tolist(), match.places.texts(key), strict=True):
                    if row >= 0:
                        texts[row] = texts[row] or text
        return replace(table, keys=keys, names=keys[name_key])

    def overlapping_ids(self) -> list[str]:
        """List the headers of the table's other columns that use the stations' ids for other stations."""
        return overlapping_ids(self.joiner.table, self._ids)

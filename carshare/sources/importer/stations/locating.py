"""Finding the station at each end of each trip: by its id or name, by its coordinate, or as a zone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.common.errors import InputError
from carshare.model.instance import Stations
from carshare.sources.importer.messages import Messages, column_option, option
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.stations.derived import derive_stations
from carshare.sources.importer.stations.identity import check_ids, drop_scattered
from carshare.sources.importer.stations.join import Joiner, Match
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.stations.positions import Positions, make_zones, nearest_stations
from carshare.sources.importer.stations.station_list import report_unmatched, station_list, station_points

End = Places | Positions


class Locator:
    """Call `join` for the ends of each file, then `check`, and then ask for `rows` and `stations`."""

    def __init__(
        self, ends: Sequence[End], joiner: Joiner | None, settings: LogSettings, messages: Messages
    ) -> None:
        self.settings, self.messages = settings, messages
        self.matches: dict[End, Match] = {}
        self.zones: dict[End, Ints] = {}
        named = [end for end in ends if isinstance(end, Places)]
        if settings.zone_metres:
            table, zones = make_zones(
                [end for end in ends if isinstance(end, Positions)], settings.zone_metres, messages
            )
            joiner, self.zones = Joiner(table), dict(zip(ends, zones, strict=True))
        elif joiner is None and named:
            table, matches = derive_stations(named)
            joiner, self.matches = Joiner(table), dict(zip(named, matches, strict=True))
        elif joiner is None:
            raise InputError(
                f"{ends[0].place} gives coordinates, and no stations. Give --stations to match them to the "
                f"nearest, or for a service with no stations {option('zone_metres', '500')}. If a column "
                f"does hold the stations, name it with {column_option('origin')}, and likewise destination."
            )
        self.joiner = joiner

    def join(self, ends: Sequence[End]) -> None:
        """Match the ids or names of one file to the stations."""
        named = [end for end in ends if isinstance(end, Places)]
        if named and named[0] in self.matches:
            self.messages.lines += [f"  {end.role} = {self.matches[end].key.header!r}" for end in named]
        elif named:
            self.matches |= dict(zip(named, self.joiner.join(named, self.messages), strict=True))

    def check(self) -> None:
        """Settle the stations' coordinates, and undo the matches that the trips' own contradict."""
        table, matches = self.joiner.table, list(self.matches.values())
        report_unmatched(table, matches, self.messages)
        self.no_stations, spot = drop_scattered(table, matches, self.messages)
        self.points = station_points(table, self.joiner.same, matches, self.messages)
        self.points[self.no_stations] = np.nan
        check_ids(self.joiner, matches, self.points, spot, self.messages)

    def rows(self, end: End) -> Ints:
        """Return the table's row for each of a file's trips, or a negative reason for none."""
        if isinstance(end, Places):
            return self.matches[end].of_rows()
        if end in self.zones:
            return self.zones.pop(end)
        return nearest_stations(end, self.points, self.settings.match_metres, self.messages)

    def stations(self, used: Bools) -> Stations:
        """Return a station for each row of the table. One that is no station has an empty id."""
        match = next(iter(self.matches.values()), None)
        stations = station_list(self.joiner.table, self.joiner.same, match, used, self.messages)
        ids = tuple("" if row in self.no_stations else id_ for row, id_ in enumerate(stations.ids))
        return replace(stations, ids=ids, coordinates=self.points, geographic=True)

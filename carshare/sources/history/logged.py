"""The part of a log that its history is about: the whole days, and the stations in use."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.model.parts import Stations
from carshare.model.towns import distance_km
from carshare.sources.history.timeline import Timeline
from carshare.sources.importer.coverage import whole_days
from carshare.sources.importer.log import Log, Records, usable
from carshare.sources.importer.times.units import DAY, EPOCH, HOUR

NOWHERE = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class LoggedDays:
    """The whole days of a log. A station is a position among `rows`, the log's stations that trips use."""

    log: Log
    timeline: Timeline
    rows: Ints

    @classmethod
    def of(cls, log: Log, *, allow_partial: bool = False) -> Self:
        """Take the whole days of a log. If it has none, take all its days with `allow_partial`, or refuse."""
        days = [(day - EPOCH).days for day in whole_days(log)]
        if not days and allow_partial:
            days = np.unique(log.trips["start"] // DAY).tolist()
        if not days:
            raise InputError(
                f"{log.place}: the log covers no day from midnight to midnight. Export a whole day or more."
            )
        return cls(log=log, timeline=Timeline(np.array(days)), rows=np.flatnonzero(log.used))

    @cached_property
    def stations(self) -> Stations:
        """The stations in use. A capacity of 0 or less is unknown."""
        listed = self.log.stations
        return Stations(
            ids=tuple(listed.ids[row] for row in self.rows),
            capacity=np.asarray(listed.capacity[self.rows]),
            names=tuple(listed.names[row] for row in self.rows) if listed.names else None,
            coordinates=None if listed.coordinates is None else listed.coordinates[self.rows],
            geographic=True,
        )

    def station_of(self, rows: Ints) -> Ints:
        """Turn rows of the log's stations into positions, with `NOWHERE` for any other number."""
        position = np.full(len(self.log.stations) + 1, NOWHERE)
        position[self.rows] = np.arange(len(self.rows))
        return np.asarray(position[rows.clip(-1)])

    def renumbered(self, trips: Records) -> Records:
        """Copy trips or drives, with positions for their stations."""
        copy = np.array(trips)
        for end in ("origin", "destination"):
            copy[end] = self.station_of(trips[end])
        return copy

    @cached_property
    def trips(self) -> Records:
        """The trips of the whole days. Their starts are positions on the timeline."""
        logged = self.log.trips
        trips = self.renumbered(logged[usable(logged) & self.timeline.covers(logged["start"])])
        trips["start"] = self.timeline.position(trips["start"])
        return trips

    @cached_property
    def one_way_trips(self) -> Records:
        """The trips that need a place at their destination."""
        return np.asarray(self.trips[self.trips["origin"] != self.trips["destination"]])

    def by_hour(self, trips: Records, end: str) -> Ints:
        """Count trips by the hour of their start, and by their "origin" or their "destination"."""
        shape = (self.timeline.hours, len(self.rows))
        cell = np.ravel_multi_index((trips["start"] // HOUR, trips[end]), shape)
        return np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)

    @cached_property
    def pickups(self) -> Ints:
        """The trips by hour and origin."""
        return self.by_hour(self.trips, "origin")

    def km(self, origin: Ints, destination: Ints) -> Floats:
        """Return straight-line distances: 0 for a round trip, and -1 where a coordinate is missing."""
        points = self.stations.coordinates
        if points is None:
            points = np.full((len(self.rows), 2), np.nan)
        km = np.nan_to_num(distance_km(points[origin], points[destination]), nan=-1)
        return np.where(origin == destination, 0, km)

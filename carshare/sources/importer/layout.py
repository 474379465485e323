"""The explicit description of a table of trips, which `guess` proposes and `read` follows.

A column is given by its position in the table, from 0.
"""

from dataclasses import dataclass

from carshare.sources.importer.times.formats import TimeFormat


@dataclass(frozen=True)
class Key:
    """A column that may identify stations. `weight` scales the score of a match on it, and 0 rules it out."""

    position: int
    header: str
    is_name: bool
    weight: float = 1


@dataclass(frozen=True)
class Axes:
    """The columns of a coordinate. They are the same for a column of points."""

    lat: int
    lon: int


@dataclass(frozen=True)
class PlaceColumns:
    """Where trips start or end, as `role` says. With no `keys`, the station is found from the coordinate."""

    role: str
    keys: list[Key]
    axes: Axes | None


@dataclass(frozen=True)
class TimeColumn:
    """A column of dates, of clock times or of both."""

    position: int
    format: TimeFormat


@dataclass(frozen=True)
class MomentColumns:
    """When trips start or end, as `side` says."""

    side: str
    time: TimeColumn
    date: TimeColumn | None
    """The dates, if they have a column of their own."""
    in_utc: bool
    """Whether the header says that times without an offset are in UTC."""
    zones: list[int]
    """The columns that name a time zone."""
    marks: int | None
    """The column that says a.m. or p.m. for these times."""
    header_of_marks: str | None
    """The header of any column of marks. Without `marks`, it is not known to belong to these times."""


@dataclass(frozen=True)
class IdColumns:
    """The columns that tell which rows belong together."""

    trip: int | None
    """The id of the trip or the booking."""
    possible_trip: int | None
    """In place of `trip`, a column under an unknown header that has a new value for each trip."""
    journey: int | None
    """The id that the drives of one rental share."""
    vehicle: int | None = None
    """The vehicle's id, if it is to be read."""

    @property
    def positions(self) -> set[int]:
        """The positions of the id columns that the table has."""
        return {at for at in (self.trip, self.possible_trip, self.journey, self.vehicle) if at is not None}


@dataclass(frozen=True)
class TripLayout:
    """All that is needed to read a table of trips. It has an `end`, a `duration` or both."""

    start: MomentColumns
    end: MomentColumns | None
    duration: int | None
    origin: PlaceColumns
    destination: PlaceColumns
    ids: IdColumns
    statuses: list[int]
    """Columns with few values, which may mark rows as no customer's trip."""
    labels: list[int]
    """Columns with more values, such as the names of vehicles, which may give away the drives of staff."""

    @property
    def moments(self) -> list[MomentColumns]:
        """The start, and the end if there is one."""
        return [self.start, self.end] if self.end else [self.start]

    @property
    def places(self) -> list[PlaceColumns]:
        """The origin and the destination."""
        return [self.origin, self.destination]

    @property
    def round_trips(self) -> bool:
        """Whether each row has one station, which is both its origin and its destination."""
        return bool(self.origin.keys) and self.origin.keys[:1] == self.destination.keys[:1]

    @property
    def roles(self) -> dict[str, int]:
        """The columns of times and coordinates, by the roles with which a user names them."""
        roles = {}
        for moment in self.moments:
            if moment.date:
                roles[f"{moment.side}_date"] = moment.date.position
            roles[f"{moment.side}_time"] = moment.time.position
        if self.duration is not None:
            roles["duration"] = self.duration
        for end in self.places:
            if end.axes:
                roles[f"{end.role}_lat"] = end.axes.lat
                roles[f"{end.role}_lon"] = end.axes.lon
        return roles

    @property
    def time_positions(self) -> set[int]:
        """The columns that say when a trip was."""
        positions = {self.duration}
        for moment in self.moments:
            positions |= {moment.time.position, moment.marks, *moment.zones}
            if moment.date:
                positions.add(moment.date.position)
        return {at for at in positions if at is not None}

    @property
    def station_positions(self) -> set[int]:
        """The columns that name a trip's stations."""
        return {key.position for end in self.places for key in end.keys}

    @property
    def trip_positions(self) -> set[int]:
        """The columns that say when and where a trip was, coordinates included."""
        return self.time_positions | self.station_positions | set(self.roles.values())

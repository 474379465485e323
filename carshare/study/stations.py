"""The keys with which any source of a study changes its stations' places and chargers."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from carshare.common import limits
from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.common.settings import Settings, or_else
from carshare.io.places import read_places
from carshare.model.instance import Instance
from carshare.model.parts import Stations
from carshare.model.station_values import changed_stations
from carshare.sources.generator import ExtraPlaces


def _no_yes_or_no(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


Count = Annotated[int, BeforeValidator(_no_yes_or_no), Field(ge=0, le=limits.MAX_CAPACITY)]
Places = Annotated[
    dict[str, Count] | str,
    WrapValidator(or_else("Give stations their new capacities, as in {S1: 12}, or name a places.csv.")),
]
Chargers = Annotated[
    Count | dict[str, Count],
    WrapValidator(or_else("Give a whole number for every station, or one for each, as in {S1: 2}.")),
]


class StationChanges(Settings):
    """What to change at an instance's stations, in the order of these keys.

    Attributes
    ----------
    extra_places
        The places to add to every station, or to take away.
    places
        The new capacities of some stations, or the table that holds them.
    chargers
        The chargers of every station, or of those listed.
    total_chargers
        The chargers of all stations together, which are dealt out in rounds, to the largest station first.
    """

    extra_places: ExtraPlaces = 0
    places: Places | None = None
    chargers: Chargers | None = None
    total_chargers: Count | None = None

    @model_validator(mode="after")
    def _chargers_once(self) -> Self:
        if self.chargers is not None and self.total_chargers is not None:
            raise ValueError("chargers and total_chargers both say where the chargers are. Keep one of them.")
        return self

    @property
    def changes_anything(self) -> bool:
        """Whether any key is given."""
        return any(getattr(self, key) != field.default for key, field in StationChanges.model_fields.items())

    @property
    def places_file(self) -> Path | None:
        """The table of new capacities, if one is named."""
        return Path(self.places).expanduser() if isinstance(self.places, str) else None

    def apply(self, instance: Instance) -> Instance:
        """Return the instance with these changes. Its requests stay, also those of a closed station."""
        return replace(instance, stations=self.changed(instance.stations))

    def changed(self, stations: Stations) -> Stations:
        """Return the stations with these changes."""
        stations = stations.with_extra_places(self.extra_places)
        places = read_places(self.places_file) if self.places_file else self.places
        try:
            stations = changed_stations(stations, capacity=places, chargers=None)
        except InputError as error:
            raise InputError(f"{self.places_file or 'places'}: {error}") from None
        if self.total_chargers is None:
            return changed_stations(stations, capacity=None, chargers=self.chargers)
        chargers = _dealt_out(self.total_chargers, stations.capacity)
        return changed_stations(stations, capacity=None, chargers=chargers)


@dataclass(frozen=True, kw_only=True)
class ChangedInstanceSettings:
    """An instance that is a copy of another, with changes to its stations."""

    name: str
    changes: StationChanges


def _dealt_out(total: int, capacity: Ints) -> Ints:
    """Give each station a first charger, then a second, and so on, but none more than it has places."""
    if total > capacity.sum():
        raise InputError(
            f"total_chargers: {total:,} is more than the {capacity.sum():,} places of all stations. "
            "Give at most that many."
        )
    chargers = np.zeros_like(capacity)
    largest_first = np.argsort(-capacity, kind="stable")
    while chargers.sum() < total:
        with_room = largest_first[chargers[largest_first] < capacity[largest_first]]
        chargers[with_room[: total - chargers.sum()]] += 1
    return chargers

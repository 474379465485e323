"""The rules of live service that a user chooses: how far customers walk, and the vehicles' batteries."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from carshare.common.errors import InputError

# A longer distance or a higher rate changes nothing, and JSON has no infinity.
ENDLESS = 1e12
BEYOND_ANY_CITY_METRES = 1e6


def _rule(default: float | None, *, metavar: str, help: str) -> Any:
    return field(default=default, metadata={"metavar": metavar, "help": help})


@dataclass(frozen=True, kw_only=True)
class LiveRules:
    """How far customers walk, and how vehicles use and gain charge. By default they do neither.

    Attributes
    ----------
    walk_metres
        How far from the origin a customer may pick a vehicle up.
    return_metres
        How far from the destination a customer may drop it off. None stands for `walk_metres`.
    range_km
        What a full battery holds, or None if vehicles need no charge. An infinite range becomes None.
    km_per_hour, charge_km_per_hour
        The charge that an hour on the way uses, and that an hour at a charger adds.
    """

    walk_metres: float = _rule(0.0, metavar="METRES", help="How far a customer walks to a vehicle.")
    return_metres: float | None = _rule(
        None, metavar="METRES", help="How far a customer walks from a free place.  [default: --walk-metres]"
    )
    range_km: float | None = _rule(
        None, metavar="KM", help="What a full battery holds.  [default: vehicles need no charge]"
    )
    km_per_hour: float | None = _rule(None, metavar="KM", help="The charge that an hour on the way uses.")
    charge_km_per_hour: float | None = _rule(
        None, metavar="KM", help="The charge that an hour at a charger adds."
    )

    def __post_init__(self) -> None:
        if self.range_km == math.inf:
            object.__setattr__(self, "range_km", None)
        for key in RULE_KEYS:
            value = getattr(self, key)
            if value is None:
                continue
            if not value >= 0:
                raise InputError(f"{_named(key)}: {value:g} is not allowed. Give a number of 0 or more.")
            object.__setattr__(self, key, float(min(value, ENDLESS)))
        if self.range_km == 0:
            raise InputError(
                f"{_named('range_km')}: a battery of 0 km holds nothing. Give a range above 0, "
                "or none for vehicles that need no charge."
            )
        missing = [key for key in ("km_per_hour", "charge_km_per_hour") if getattr(self, key) is None]
        if self.has_batteries and missing:
            raise InputError(
                f"{_named('range_km')}: a range needs the rates at which charge is used and gained. "
                f"Give {' and '.join(map(_named, missing))} too."
            )

    @property
    def dropoff_metres(self) -> float:
        """`return_metres`, or `walk_metres` if that is not given."""
        return self.walk_metres if self.return_metres is None else self.return_metres

    @property
    def has_walking(self) -> bool:
        """Whether customers walk at either end."""
        return self.walk_metres > 0 or self.dropoff_metres > 0

    @property
    def has_batteries(self) -> bool:
        """Whether vehicles need charge."""
        return self.range_km is not None

    def without_batteries(self) -> "LiveRules":
        """Keep only the walking."""
        return LiveRules(walk_metres=self.walk_metres, return_metres=self.return_metres)

    @property
    def description(self) -> str:
        """The rules in a few words, such as "walks of up to 300 m and a range of 150 km". Empty for none."""
        parts = []
        if self.has_walking and self.walk_metres == self.dropoff_metres:
            parts.append(f"walks of {_length(self.walk_metres)}")
        elif self.has_walking:
            ends = {"to a vehicle": self.walk_metres, "from a free place": self.dropoff_metres}
            walks = [f"{_length(metres)} {end}" for end, metres in ends.items() if metres]
            parts.append(f"walks of {' and '.join(walks)}")
        if self.has_batteries:
            parts.append(f"a range of {self.range_km:,.13g} km")
        return " and ".join(parts)


def _length(metres: float) -> str:
    return f"up to {metres:,g} m" if metres < BEYOND_ANY_CITY_METRES else "any length"


def _named(key: str) -> str:
    """Name a rule both as a key or argument, and as a flag."""
    return f"{key} (--{key.replace('_', '-')})"


RULE_KEYS = tuple(rule.name for rule in fields(LiveRules))
# Nobody walks, and no vehicle needs a charge.
PLAIN_RULES = LiveRules()

"""The few figures that sum up today's service."""

from typing import Literal, NamedTuple

Level = Literal["low", "middle", "high"]
"""The estimate of demand itself, or either end of its range."""


class Today(NamedTuple):
    """A mean day of the log. What the files cannot show is None.

    Attributes
    ----------
    days
        The number of whole days in the log.
    vehicles
        The vehicles in service.
    relocations
        The moves by staff. It is a lower limit, since two moves of a vehicle between trips look like one.
    trips
        The logged trips.
    requests, requests_low, requests_high
        The trips and the lost requests together, and the ends of that estimate's range.
    """

    days: int
    vehicles: float | None
    relocations: float | None
    trips: float
    requests: float | None
    requests_low: float | None
    requests_high: float | None

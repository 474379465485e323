"""The tables of a simulation. In them, days and drivers count from 1."""

from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.io.files import Rows
from carshare.live.events import EVENT_KINDS, LEG_KINDS, NO_PLACE, OUTCOMES, SERVED, EventLog, Events, Legs
from carshare.live.policies.levels import StockLevel
from carshare.live.scenario import Scenario

HEADERS = {
    "start": ("station", "vehicles"),
    "events": (
        "day",
        "step",
        "kind",
        "origin",
        "destination",
        "duration",
        "outcome",
        "pickup",
        "dropoff",
        "charge_km",
    ),
    "days": ("day", "demands", "served", "relocations"),
    "lost": ("cause", "station", "name", "hour", "requests"),
    "stock_levels": StockLevel._fields,
    "staff": ("day", "driver", "shift", "kind", "origin", "destination", "step", "duration"),
    "charge": ("day", "step", "mean_charge_km"),
}
FOR_PEOPLE = ("lost", "stock_levels")


def event_sheets(log: EventLog, scenario: Scenario) -> dict[str, Rows]:
    """Return the rows of each table that is made from the events, by the table's name."""
    sheets: dict[str, Rows] = {
        "start": list(zip(scenario.stations.ids, log.start.tolist(), strict=True)),
        "events": _event_rows(log.events, scenario),
        "days": [
            (day, counts.demands, counts.served, counts.relocations)
            for day, counts in enumerate(log.daily_counts(), start=1)
        ],
        "lost": _lost_rows(log.events, scenario),
    }
    if scenario.shifts:
        sheets["staff"] = _staff_rows(log.legs, scenario)
    if scenario.live_rules.has_batteries:
        sheets["charge"] = [
            (day + 1, step, round(float(km), 3)) for (day, step), km in np.ndenumerate(log.mean_charge_km())
        ]
    return sheets


def _event_rows(events: Events, scenario: Scenario) -> Rows:
    # NO_STATION is -1, and so finds the empty cell at the end.
    station_or_none = [*scenario.stations.ids, None]
    has_charge = (events.outcome == SERVED) & scenario.live_rules.has_batteries
    return _rows(
        "events",
        day=(events.day + 1).tolist(),
        step=events.step.tolist(),
        kind=_texts(events.kind, EVENT_KINDS),
        origin=_texts(events.origin, scenario.stations.ids),
        destination=_texts(events.destination, scenario.stations.ids),
        duration=events.duration.tolist(),
        outcome=_texts(events.outcome, OUTCOMES),
        pickup=_texts(events.pickup, station_or_none),
        dropoff=_texts(events.dropoff, station_or_none),
        charge_km=np.where(has_charge, events.charge_km.astype(object), np.array(None)).tolist(),
    )


def _staff_rows(legs: Legs, scenario: Scenario) -> Rows:
    return _rows(
        "staff",
        day=(legs.day + 1).tolist(),
        driver=(legs.driver + 1).tolist(),
        shift=_texts(scenario.shift_of_driver[legs.driver], [shift.hours for shift in scenario.shifts]),
        kind=_texts(legs.kind, LEG_KINDS),
        origin=_texts(legs.origin, scenario.stations.ids),
        destination=_texts(legs.destination, scenario.stations.ids),
        step=legs.step.tolist(),
        duration=legs.duration.tolist(),
    )


def _lost_rows(events: Events, scenario: Scenario) -> Rows:
    """Count lost requests at the station that failed them: the full destination, or else the origin."""
    lost = events.select(events.outcome != SERVED)
    failed_at = np.where(lost.outcome == NO_PLACE, lost.destination, lost.origin)
    lost_in_hour = lost.step * scenario.step_minutes % MINUTES_PER_DAY // 60
    groups, requests = np.unique([lost.outcome, failed_at, lost_in_hour], axis=1, return_counts=True)
    cause, station, hour = groups
    return _rows(
        "lost",
        cause=_texts(cause, OUTCOMES),
        station=_texts(station, scenario.stations.ids),
        name=_texts(station, scenario.stations.labels),
        hour=[format_clock(minute) for minute in (60 * hour).tolist()],
        requests=requests.tolist(),
    )


def _texts(numbers: Ints, texts: Sequence[str | None]) -> list[str | None]:
    return [texts[number] for number in numbers.tolist()]


def _rows(table: str, /, **columns: Sequence[object]) -> Rows:
    """Turn named columns into rows, in the order of the table's header."""
    return list(zip(*(columns[name] for name in HEADERS[table]), strict=True))

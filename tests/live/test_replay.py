"""The replay must find every kind of fault."""

from dataclasses import replace

import numpy as np
import pytest

from carshare import SolverError, Strategy
from carshare.live.events import (
    DRIVE,
    NO_PLACE,
    NO_STATION,
    NO_VEHICLE,
    RELOCATION,
    SERVED,
    TRAVEL,
    TRIP,
    EventLog,
    Events,
    Legs,
)
from carshare.live.replay import replay_events
from carshare.model.flow import Cell
from tests.cases import hand_made

# Steps last four hours. One driver works overnight, and takes two steps without a vehicle.
DAYS = [hand_made([2, 2, 1], [(0, 1, 0, 1, 3)])] * 2
STAFFED = Strategy(shifts=["1@08:00-04:00"])


def table(kind, columns, rows):
    return kind(**dict(zip(columns.split(), np.array(rows).T, strict=True)))


def sound_log():
    trips = [(0, TRIP, 0, 1, 1, outcome) for outcome in (SERVED, SERVED, NO_VEHICLE)]
    relocations = [(step, RELOCATION, 1, 0, 1, SERVED) for step in (2, 5)]
    events = [(0, *row) for row in trips + relocations] + [(1, *row) for row in trips]
    legs = [(0, 2, DRIVE, 1, 0, 1, 0), (0, 3, TRAVEL, 0, 1, 2, 0), (0, 5, DRIVE, 1, 0, 1, 0)]
    # Only a served trip has a pickup and a dropoff, and nobody walks or needs a charge.
    used = [(0, 1) if row[2] == TRIP and row[-1] == SERVED else (NO_STATION, NO_STATION) for row in events]
    events = [(*row, *stations, 0, 0) for row, stations in zip(events, used, strict=True)]
    return EventLog(
        days=2,
        start=np.array([2, 0, 0]),
        events=table(
            Events,
            "day step kind origin destination duration outcome pickup dropoff walked_metres charge_km",
            events,
        ),
        legs=table(Legs, "day step kind origin destination duration driver", legs),
        fleet_charge_km=np.zeros(0),
    )


def sound_run():
    return {"log": sound_log(), "days": DAYS, "strategy": STAFFED, "cell": Cell(2, 2)}


def changed(name, column, rows, value):
    log = sound_log()
    getattr(getattr(log, name), column)[rows] = value
    return {"log": log}


def only(name, rows):
    log = sound_log()
    return {"log": replace(log, **{name: getattr(log, name).select(rows)})}


def test_a_sound_run_passes():
    assert replay_events(**sound_run()) is None


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cell": Cell(2, 1)}, "start has too many"),
        ({"log": replace(sound_log(), start=np.array([0, 0, 2]))}, "start has too many"),
        ({"cell": Cell(1, 2)}, "too many relocations"),
        ({"strategy": Strategy(every=480)}, "against the strategy"),
        ({"strategy": Strategy(every=240, max_minutes=200)}, "against the strategy"),
        (only("events", slice(-1)), "not the requests"),
        (only("events", slice(None, None, -1)), "order is wrong"),
        (changed("events", "duration", 0, 2), "not the requests"),
        (changed("events", "duration", 3, 2), "misreported"),
        (changed("events", "outcome", 2, SERVED), "is served, and should be no_vehicle"),
        (changed("events", "outcome", 1, NO_PLACE), "is no_place, and should be served"),
        (changed("events", "destination", [3, 4], 2), "is served, and should be no_place"),
        (changed("events", "pickup", 0, 2), "a customer walks"),
        (only("legs", [0, 1]), "drives are not the relocations"),
        (only("legs", [0, 2]), "driver 1 is not there"),
        (changed("legs", "step", 1, 4), "driver 1 is not there"),
        (changed("legs", "duration", 1, 1), "driver 1 is out of time"),
        (changed("legs", "driver", 2, 1), "driver 2 has no shift"),
        ({"strategy": Strategy(shifts=["1@12:00-04:00"])}, "outside the shift"),
        ({"strategy": Strategy(shifts=["1@08:00-20:00"])}, "outside the shift"),
    ],
)
def test_a_fault_is_found(change, fault):
    with pytest.raises(SolverError, match=fault):
        replay_events(**sound_run() | change)

"""The replay must find every kind of fault."""

import numpy as np
import pytest

from carshare import SolverError, Strategy
from carshare.live.replay import replay_run
from carshare.model.flow import Cell
from tests.cases import hand_made

# Steps last four hours. One driver works overnight, and takes two steps without a vehicle.
DAYS = [hand_made([2, 2, 1], [(0, 1, 0, 1, 3)])] * 2
STAFFED = Strategy(shifts=["1@08:00-04:00"])


def sound_run():
    trips = [(0, 0, 0, 1, 1, 0), (0, 0, 0, 1, 1, 0), (0, 0, 0, 1, 1, 1)]
    first, second = [(2, 1, 1, 0, 1, 0), (5, 1, 1, 0, 1, 0)], []
    events = [(day, *row) for day, moves in enumerate((first, second)) for row in trips + moves]
    legs = [(0, 2, 0, 1, 0, 1, 0), (0, 3, 1, 0, 1, 2, 0), (0, 5, 0, 1, 0, 1, 0)]
    run = {"start": np.array([2, 0, 0]), "events": np.array(events), "legs": np.array(legs)}
    return {"days": DAYS, "strategy": STAFFED, "cell": Cell(2, 2), **run}


def changed(name, place, value):
    array = sound_run()[name]
    array[place] = value
    return {name: array}


def test_a_sound_run_passes():
    assert replay_run(**sound_run()) is None


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cell": Cell(2, 1)}, "start has too many"),
        ({"start": np.array([0, 0, 2])}, "start has too many"),
        ({"cell": Cell(1, 2)}, "too many relocations"),
        ({"strategy": Strategy(every=480)}, "against the strategy"),
        ({"strategy": Strategy(every=240, max_minutes=200)}, "against the strategy"),
        ({"events": sound_run()["events"][:-1]}, "not the requests"),
        ({"events": sound_run()["events"][::-1]}, "order is wrong"),
        (changed("events", (0, 5), 2), "not the requests"),
        (changed("events", (3, 5), 2), "misreported"),
        (changed("events", (2, 6), 0), "is served, and should be no_vehicle"),
        (changed("events", (1, 6), 2), "is no_place, and should be served"),
        (changed("events", (slice(3, 5), 4), 2), "is served, and should be no_place"),
        ({"legs": sound_run()["legs"][:2]}, "drives are not the relocations"),
        ({"legs": sound_run()["legs"][::2]}, "driver 1 is not there"),
        (changed("legs", (1, 1), 4), "driver 1 is not there"),
        (changed("legs", (1, 5), 1), "driver 1 is out of time"),
        (changed("legs", (2, 6), 1), "driver 2 has no shift"),
        ({"strategy": Strategy(shifts=["1@12:00-04:00"])}, "outside the shift"),
        ({"strategy": Strategy(shifts=["1@08:00-20:00"])}, "outside the shift"),
    ],
)
def test_a_fault_is_found(change, fault):
    with pytest.raises(SolverError, match=fault):
        replay_run(**sound_run() | change)

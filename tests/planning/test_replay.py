import pytest

from carshare import SolverError, Strategy
from carshare.model.flow import Cell
from carshare.planning.replay import replay
from carshare.planning.tours import Move, Tour
from tests.cases import hand_made

INSTANCE = hand_made([1, 1], [(0, 1, 1, 2, 1)])
OUT, BACK = Move("trip", 0, 1, 1, 2), Move("relocation", 1, 0, 4, 1)
SOUND = Tour(0, 0, (OUT, BACK), 0)


def replayed(tours, cell=(5, 5), **strategy):
    return replay(INSTANCE, Strategy(every=480, **strategy), Cell(*cell), tours)


def test_a_sound_plan_gives_its_totals_and_the_stock():
    result = replayed([SOUND])
    assert (result.served, result.relocations, result.unserved) == (1, 1, {})
    assert result.parked.tolist() == [[1, 0, 0, 0, 0, 1], [0, 0, 0, 1, 0, 0]]


@pytest.mark.parametrize(
    ("tours", "limits", "fault"),
    [
        ([SOUND._replace(station=1)], {}, "not there"),
        ([SOUND._replace(ready_step=2)], {}, "not there"),
        ([SOUND._replace(moves=(OUT, BACK._replace(step=2)))], {}, "not there"),
        ([SOUND._replace(moves=(OUT._replace(duration=1), BACK))], {}, "nobody asked"),
        ([SOUND, SOUND._replace(next_tour=1)], {}, "nobody asked"),
        ([SOUND._replace(moves=(OUT, BACK._replace(duration=2)))], {}, "out of time"),
        ([SOUND._replace(moves=(OUT, BACK._replace(step=3)))], {}, "against the strategy"),
        ([SOUND], {"max_minutes": 239}, "against the strategy"),
        ([SOUND._replace(moves=(OUT,))], {}, "does not end"),
        ([SOUND._replace(ready_step=1)], {}, "does not end"),
        ([SOUND, Tour(0, 0, (), 0)], {}, "handed on once"),
        ([SOUND, Tour(1, 0, (), 1)], {}, "overflows"),
        ([SOUND], {"cell": (0, 1)}, "budget"),
        ([SOUND], {"cell": (1, 0)}, "budget"),
    ],
)
def test_each_fault_is_caught(tours, limits, fault):
    with pytest.raises(SolverError, match=fault):
        replayed(tours, **limits)

import numpy as np
import pytest

from carshare import SolverError, Strategy
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Flow, Solution
from carshare.model.graph import build_graph
from tests.cases import hand_made

# One request from A to B takes half the day. Relocating back takes the other half, from noon only.
GRAPH = build_graph(
    hand_made([0, 0], [(0, 1, 0, 1, 1)], steps=2, step_minutes=720), Strategy(times=["12:00"])
)
TRIP = GRAPH.nodes
BACK, OUT_AT_MIDNIGHT = GRAPH.stored_arcs + 3 * 2 + 0, GRAPH.stored_arcs + 0 * 2 + 1


def check(amounts, served=1, objective=None, bound=2, cell=(2, 2), integer=True):
    flow = Flow(np.array(list(amounts)), np.array(list(amounts.values())))
    objective = served if objective is None else objective
    solution = Solution(flow=flow, objective=objective, bound=bound, served=served, seconds=0)
    return check_solution(GRAPH, Cell(*cell), solution, integer=integer)


def test_a_sound_flow_gives_the_relocations_and_vehicles_that_it_uses():
    assert check({TRIP: 1, BACK: 1})[:2] == (1, 1)
    assert check({TRIP: 0.5, BACK: 0.5}, served=0.5, integer=False)[:2] == (0.5, 0.5)


@pytest.mark.parametrize(
    ("amounts", "claims", "fault"),
    [
        ({TRIP: 1}, {}, "loses or creates"),
        ({TRIP: 2, BACK: 2}, {"served": 2}, "breaks a capacity"),
        ({TRIP: -1, BACK: -1}, {"served": -1}, "breaks a capacity"),
        ({0: 1, 2: 1}, {"served": 0}, "breaks a capacity"),
        ({TRIP: np.nan, BACK: np.nan}, {"integer": False}, "breaks a capacity"),
        ({TRIP: 0.5, BACK: 0.5}, {"served": 0.5}, "splits a vehicle"),
        ({OUT_AT_MIDNIGHT: 1, BACK: 1}, {"served": 0}, "does not exist"),
        ({TRIP: 1, BACK: 1}, {"cell": (0, 2)}, "relocates too often"),
        ({TRIP: 1, BACK: 1}, {"cell": (2, 0)}, "too many vehicles"),
        ({TRIP: 1, BACK: 1}, {"served": 2}, "another number"),
        ({TRIP: 1, BACK: 1}, {"objective": 2}, "another amount"),
        ({TRIP: 1, BACK: 1}, {"bound": 0}, "upper bound"),
    ],
)
def test_each_fault_is_caught(amounts, claims, fault):
    with pytest.raises(SolverError, match=fault):
        check(amounts, **claims)

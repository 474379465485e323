from dataclasses import replace

import numpy as np
import pytest

from carshare import SolverError, Strategy
from carshare.model.check import check_solution
from carshare.model.drivers import DriverGraph, Leg, Route
from carshare.model.flow import Cell, Flow, Solution
from carshare.model.graph import build_graph
from tests.cases import hand_made

# One vehicle serves A to B at steps 0 and 3, and is driven back at steps 1 and 5. A step is 4 hours.
DAY = hand_made([1, 1], [(0, 1, 0, 1, 1), (0, 1, 3, 1, 1)])
FIRST, BACK, SECOND = Leg(1, 1, 0, 1, True), Leg(2, 0, 1, 2, False), Leg(5, 1, 0, 1, True)


def check(routes, shift="1@04:00-24:00", factor=2):
    graph = build_graph(DAY, Strategy(shifts=shift))
    drivers = DriverGraph(graph).flow([Route(0, legs) for legs in routes])
    flow = Flow(np.array([4, 9, 12, 13, graph.stored_arcs + 6, graph.stored_arcs + 22]), np.ones(6, np.int64))
    graph = replace(graph, crew=replace(graph.crew, travel_factor=factor))
    solution = Solution.of(graph, flow, objective=2, bound=2, drivers=drivers)
    return check_solution(graph, Cell(2, 1), solution, integer=True)


def test_a_driver_who_gets_to_each_vehicle_passes_the_check():
    for used in (check([(FIRST, BACK, SECOND)]), check([(FIRST,), (SECOND,)], "2@04:00-24:00")):
        assert (used.relocations, used.vehicles) == (2, 1)


@pytest.mark.parametrize(
    ("routes", "factor", "fault"),
    [
        ([], 2, "other relocations than its drivers"),
        ([(FIRST,)], 2, "other relocations than its drivers"),
        ([(FIRST, SECOND)], 2, "driver who is not there"),
        ([(FIRST,), (SECOND,)], 2, "driver who is not there"),
        ([(FIRST, BACK, SECOND)], 4, "driver who is not there"),
        ([(FIRST, BACK, SECOND)], 5, "arc that does not exist"),
    ],
)
def test_the_check_finds_a_fault_of_the_drivers(routes, factor, fault):
    with pytest.raises(SolverError, match=fault):
        check(routes, factor=factor)

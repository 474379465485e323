import numpy as np
from hypothesis import given

from carshare.model.graph import build_graph
from carshare.solver.mincost.candidates import CandidateArcs
from carshare.solver.mincost.network import Costs
from tests.cases import random_case, seeds


@given(seeds)
def test_the_bounds_miss_no_arc_that_pays_and_offer_none_that_does_not(seed):
    graph, random = build_graph(*random_case(seed, stations=8, steps=16)), np.random.default_rng(seed)
    ids, potential = graph.all_ids()[graph.stored_arcs :], random.integers(0, 500, graph.nodes)
    arcs = graph.arcs(ids)
    rise = potential[arcs.head] - potential[arcs.tail] - 40 * arcs.wraps
    for cost in (0, rise.max(initial=0) - 1, rise.max(initial=0)):
        candidates = CandidateArcs(graph, potential, np.arange(graph.nodes))
        found = candidates.found[: candidates.find(Costs(np.zeros(0), int(cost), wrap=40), thorough=True)]
        assert set(found) <= set(ids[rise > cost])
        assert bool(len(found)) == (rise > cost).any()

import numpy as np
import pytest
from hypothesis import given

from carshare import SolverError, Strategy
from carshare.model.graph import RELOCATION, build_graph
from carshare.solver.mincost.network import Costs, Network, certify
from carshare.solver.mincost.simplex import Simplex, largest_cost
from tests.cases import random_case, reference, seeds


def cost_of_all_arcs(graph, costs):
    arcs = graph.arcs(graph.all_ids())
    return np.concatenate([costs.listed, costs.relocation + costs.wrap * arcs.wraps[arcs.kind == RELOCATION]])


@given(seeds)
def test_each_warm_start_ends_in_a_circulation_that_meets_the_optimality_conditions(seed):
    graph, random = (
        build_graph(*random_case(seed, stations=8, steps=16, requests=60)),
        np.random.default_rng(seed),
    )
    simplex, ids = Simplex(Network.of(graph)), graph.all_ids()
    arcs = graph.arcs(ids)
    for _ in range(4):
        costs = Costs(random.integers(-9, 5, graph.stored_arcs), *random.integers(0, 4, 2).tolist())
        assert simplex.solve(costs)
        listed, relocation_ids, relocated, _ = simplex.flows()
        flow = np.append(listed, np.zeros(len(ids) - len(listed), int))
        flow[np.searchsorted(ids, relocation_ids)] = relocated
        assert ((flow >= 0) & (flow <= arcs.capacity)).all()
        assert np.array_equal(np.bincount(arcs.tail, flow), np.bincount(arcs.head, flow))
        reduced = cost_of_all_arcs(graph, costs) + simplex.potential[arcs.tail] - simplex.potential[arcs.head]
        assert not flow[reduced > 0].any()
        assert (flow == arcs.capacity)[reduced < 0].all()


@given(seeds)
def test_the_largest_costs_that_are_accepted_give_a_proven_optimum(seed):
    graph = build_graph(*random_case(seed, stations=8, steps=16, requests=60))
    network = Network.of(graph)
    most = largest_cost(network)
    simplex = Simplex(network)
    random = np.random.default_rng(seed)
    for _ in range(4):
        costs = Costs(random.integers(-most, -most // 2, graph.stored_arcs), relocation=1, wrap=most - 1)
        assert simplex.solve(costs)
        flow = simplex.flows()
        relocation_costs = costs.relocation + costs.wrap * graph.arcs(flow.relocation_ids).wraps
        cost = costs.listed.astype(object) @ flow.listed + relocation_costs.astype(object) @ flow.relocated
        certify(network, costs, simplex.potential, cost)
    with pytest.raises(SolverError, match="64-bit"):
        simplex.solve(costs._replace(wrap=most))


def test_the_proof_refuses_a_cost_that_can_be_beaten():
    graph = build_graph(reference("small-2"), Strategy(every=180))
    network = Network.of(graph)
    costs, simplex = Costs(-(np.arange(graph.stored_arcs) >= graph.nodes).astype(int), 0, 0), Simplex(network)
    simplex.solve(costs)
    certify(network, costs, simplex.potential, -35)
    with pytest.raises(SolverError, match="proof"):
        certify(network, costs, simplex.potential, -34)


def test_the_proof_looks_at_the_relocation_arcs_that_are_not_stored():
    graph = build_graph(reference("small-2"), Strategy(every=180))
    free = Costs(np.zeros(graph.stored_arcs, int), 0, 0)
    by_station = np.arange(graph.nodes) % graph.stations
    with pytest.raises(SolverError, match="proof"):
        certify(Network.of(graph), free, by_station, -(10**9))

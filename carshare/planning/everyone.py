"""ALL-DEMANDS, the paper's polynomial subcase (section 5): can every request be served, and with what?"""

from dataclasses import dataclass

import numpy as np

from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Circulation, Flow, Solution
from carshare.model.graph import UNLIMITED, Graph, build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.bottlenecks import Bottleneck, find_bottlenecks
from carshare.solver.mincost.network import Costs, Network, certify
from carshare.solver.mincost.simplex import Simplex


@dataclass(frozen=True)
class AllDemands:
    """Whether all requests can be served, given any number of vehicles and relocations.

    If so, `min_vehicles` is the smallest fleet that does it, and `min_relocations` the fewest relocations
    with that fleet. If not, both are None, and `bottlenecks` says where it fails, the worst first.
    """

    feasible: bool
    min_vehicles: int | None
    min_relocations: int | None
    bottlenecks: tuple[Bottleneck, ...] = ()

    def totals(self) -> dict[str, bool | int | None]:
        """Return all but the bottlenecks, as plain data."""
        return {key: getattr(self, key) for key in ("feasible", "min_vehicles", "min_relocations")}


@typechecked
def all_demands(instance: Instance, strategy: Strategy) -> AllDemands:
    """Find the smallest fleet that serves every request, or the bottlenecks where none does."""
    if strategy.shifts:
        raise InputError(
            f"strategy {strategy.name!r}: all-demands assumes as many drivers as it takes. Leave the shifts "
            "out, or solve with them for the most that this crew can serve."
        )
    return serve_everyone(instance, build_graph(instance, strategy))


def serve_everyone(instance: Instance, graph: Graph) -> AllDemands:
    """Find the cheapest maximum flow in the network of Theorem 3.

    Each request becomes an arc from its origin to a sink, and one from a source to its destination. An arc
    from the sink to the source closes the flow into a circulation.
    """
    arcs = graph.arcs(np.arange(graph.stored))
    nodes, source, sink = graph.nodes, graph.nodes, graph.nodes + 1
    parking, demands = slice(nodes), slice(nodes, graph.stored)
    count, ends = arcs.capacity[demands], np.ones(graph.stored - nodes, np.int64)
    network = Network(
        graph,
        nodes + 2,
        tail=np.concatenate([arcs.tail, source * ends, [sink]]),
        head=np.concatenate([arcs.head[parking], sink * ends, arcs.head[demands], [source]]),
        capacity=np.concatenate([arcs.capacity, count, [UNLIMITED]]),
        node_of=np.arange(nodes),
    )
    # A cycle has at most `nodes` arcs with a cost. So no saving in relocations pays for a vehicle, and no
    # saving in both pays for a request: the three aims are met in that order of rank.
    vehicle = nodes + 1
    listed = np.concatenate([vehicle * arcs.wraps[parking], 0 * ends, 0 * ends, [-(vehicle**2)]])
    costs = Costs(listed, relocation=1, wrap=vehicle)
    simplex = Simplex(network)
    simplex.solve(costs)
    amounts, relocation_ids, relocated = simplex.flows()
    if amounts[-1] < graph.requests:
        return AllDemands(False, None, None, find_bottlenecks(instance, network, amounts, relocation_ids))

    ids = np.concatenate([np.arange(graph.stored), relocation_ids])
    best = Circulation.of(graph, Flow(ids, np.concatenate([amounts[parking], count, relocated])))
    solution = Solution(best.flow, graph.requests, graph.requests, 0)
    check_solution(graph, Cell(best.relocations, best.vehicles), solution, integer=True)
    idle_overnight = best.vehicles - int(count[arcs.wraps[demands]].sum())
    cost = best.relocations + vehicle * idle_overnight - vehicle**2 * graph.requests
    certify(network, costs, simplex.potential, cost)
    return AllDemands(True, best.vehicles, best.relocations)

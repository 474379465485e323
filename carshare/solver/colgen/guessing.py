"""First duals for a cell: by a rule of thumb, or from a sample of a large city."""

import numpy as np

from carshare.model.flow import Cell
from carshare.model.graph import Graph
from carshare.model.instance import TravelTimes
from carshare.solver.colgen.master import Duals
from carshare.solver.colgen.stabilisation import DENOMINATOR

# A city of at least this many stations is sampled, by keeping one in `THINNING` of them.
SAMPLED_FROM, THINNING = 300, 5
SAMPLE_GAP = 1e-3


def rule_of_thumb(graph: Graph, cell: Cell) -> Duals:
    """Guess that a relocation is worth a request, and the last vehicle a quarter of its share of them."""
    share = min(graph.requests // max(cell.max_vehicles, 1), graph.steps // 2)
    return Duals(1, int(cell.max_relocations < graph.requests), share // 4)


def sample_of(graph: Graph) -> Graph:
    """Return a smaller city whose duals are about the same, if the budgets shrink with it.

    Each station that is kept keeps its departures, and about its arrivals: the trips that leave these
    stations are matched with those that end there, in the order of their arrival.
    """
    kept = np.sort(np.random.default_rng(0).permutation(graph.stations)[: graph.stations // THINNING])
    number = np.full(graph.stations, -1)
    number[kept] = np.arange(len(kept))
    step, origin = np.divmod(graph.tail, graph.stations)
    by_arrival = graph.nodes + np.argsort((step + graph.duration)[graph.nodes :], kind="stable")
    leaving = by_arrival[number[origin[by_arrival]] >= 0]
    ending = by_arrival[number[graph.destination[by_arrival]] >= 0]
    leaving = leaving if len(ending) else ending
    matched = ending[np.linspace(0, len(ending), len(leaving), endpoint=False, dtype=np.int64)]
    parking = np.flatnonzero(number[origin[: graph.nodes]] >= 0)
    starts, ends = np.append(parking, leaving), np.append(parking, matched)
    tables = np.ascontiguousarray(graph.travel.tables[:, kept[:, None], kept])
    return Graph(
        stations=len(kept),
        steps=graph.steps,
        tail=step[starts] * len(kept) + number[origin[starts]],
        destination=number[graph.destination[ends]],
        duration=graph.duration[starts],
        capacity=graph.capacity[starts],
        relocation_steps=graph.relocation_steps,
        max_duration=graph.max_duration,
        travel=TravelTimes(tables, graph.travel.table_of_step),
    )


def corrected(sampled: Duals, earlier: tuple[Duals, Duals] | None) -> Duals:
    """Round a sample's duals, less its error in an `earlier` cell: its duals there, and the true ones."""
    values = np.divide(sampled[1:], sampled.request)
    if earlier:
        values += np.divide(earlier[1][1:], earlier[1].request) - np.divide(
            earlier[0][1:], earlier[0].request
        )
    return Duals(DENOMINATOR, *(max(0, round(value * DENOMINATOR)) for value in values))

"""Choosing a design. This is apart from judging it, so that a change to the simulator chooses none again."""

from collections.abc import Sequence

from carshare.common.progress import Interrupted
from carshare.live.places.result import Design
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.places.problem import DesignProblem
from carshare.planning.places.search import BestPlaces, find_places
from carshare.solver.options import Options


def choose_design(
    days: Sequence[Instance], strategy: Strategy, cell: Cell, *, add: int, move: int, options: Options
) -> Design:
    """Find the best places for days that have the same stations in the same order."""
    problem = DesignProblem.of(days, strategy, cell, add=add, move=move)
    stations = days[0].stations

    def described(found: BestPlaces) -> Design:
        return Design(
            stations=stations.ids,
            names=stations.labels,
            capacity=tuple(stations.capacity.tolist()),
            new_capacity=tuple(found.capacity),
            strategy=strategy.name,
            max_relocations=cell.max_relocations,
            max_vehicles=cell.max_vehicles,
            add=problem.choices.add,
            move=problem.choices.move,
            days=len(days),
            demands=sum(day.requests for day in days),
            served_before=found.served_before,
            served=found.served,
            served_unlimited=found.served_unlimited,
            bound=found.bound,
            status=found.status,
        )

    try:
        return described(find_places(problem, options))
    except Interrupted as stopped:
        raise Interrupted(described(stopped.partial)) from None

"""The whole model in python-mip, for users to extend or export."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError, SolverError
from carshare.common.typecheck import typechecked
from carshare.model.check import check_solution
from carshare.model.flow import Cell, Circulation, Flow, Solution, checked_cell
from carshare.model.graph import Graph, build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.plans import Plan, plan_of
from carshare.solver.mip.names import names_of
from carshare.solver.mip.program import Program
from carshare.solver.options import Options

if TYPE_CHECKING:
    import mip
    import pandas as pd

INTEGER_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class BuiltModel:
    """The integer program of one cell.

    Attributes
    ----------
    model
        A `mip.Model`, ready to optimize. Add variables and constraints to it freely.
    arcs
        One row for each arc: `kind` (parking, trip or relocation), `origin`, `destination`, `step`,
        `duration`, whether it `wraps` into the next period, and the `variable` of its flow.
    """

    model: "mip.Model" = field(repr=False)
    arcs: "pd.DataFrame" = field(repr=False)
    _instance: Instance
    _strategy: Strategy
    _cell: Cell
    _variables: "list[mip.Var]" = field(repr=False)

    @typechecked
    def plan(self, extra_places: Mapping[str, float] | None = None) -> Plan:
        """Check the solver's solution independently, and turn it into a plan.

        Its status is "feasible": carshare proves nothing about a model that may have been changed.

        Parameters
        ----------
        extra_places
            The places that the model was allowed to add to stations' capacities, by station id.
        """
        if (status := self.model.status.name) not in ("OPTIMAL", "FEASIBLE"):
            raise InputError(
                f"the model has no solution: its status is {status}. "
                "Call model.optimize(), with more time or fewer constraints if it finds none."
            )
        amounts = _whole([variable.x for variable in self._variables], "the solution splits a vehicle")
        instance = _with_places(self._instance, extra_places or {})
        graph = build_graph(instance, self._strategy, "direct")
        found = Circulation.of(graph, Flow(graph.all_ids()[amounts != 0], amounts[amounts != 0]))
        try:
            check_solution(graph, self._cell, Solution(found.flow, found.served, np.inf, 0), integer=True)
        except SolverError as error:
            raise InputError(
                f"{str(error).partition(', so it')[0]}. Keep the model's own constraints, "
                "and give the places that it adds to stations as extra_places."
            ) from None
        return plan_of(instance, self._strategy, graph, self._cell, found, "feasible")


@typechecked
def build_model(
    instance: Instance, strategy: Strategy, relocations: int, vehicles: int, *, solver: str = "highs"
) -> BuiltModel:
    """Write the paper's integer program for one cell in python-mip, with a table of its arcs.

    Parameters
    ----------
    relocations, vehicles
        The budgets R and C.
    solver
        What python-mip calls: "highs", "cbc" or "gurobi".
    """
    import pandas as pd

    from carshare.solver.mip.equations import new_model, write_model

    cell = checked_cell(relocations, vehicles)
    model = new_model(Options(solver=solver).solver)
    program = whole_program(build_graph(instance, strategy, "direct"), strategy, cell)
    arcs, ids = program.arcs, np.array(instance.stations.ids, object)
    variables = write_model(model, program, names_of(instance.stations.ids, instance.steps, arcs))
    columns = {
        "kind": np.array(["parking", "trip", "relocation"], object)[arcs.kind],
        "origin": ids[arcs.tail % len(ids)],
        "destination": ids[arcs.head % len(ids)],
        "step": arcs.tail // len(ids),
        "duration": arcs.duration,
        "wraps": arcs.wraps,
        "variable": np.fromiter(variables, object),
    }
    return BuiltModel(model, pd.DataFrame(columns), instance, strategy, cell, variables)


def whole_program(graph: Graph, strategy: Strategy, cell: Cell) -> Program:
    """Return the integer program on every arc."""
    if strategy.shifts:
        raise InputError(f"strategy {strategy.name!r}: this model has no drivers. Leave the shifts out.")
    arcs = graph.arcs(graph.all_ids())
    return Program(arcs, np.zeros_like(arcs.capacity), arcs.capacity, cell, integer=True)


def _whole(values: object, fault: str) -> Ints:
    numbers = np.array(values, float)
    if not (np.abs(numbers - np.rint(numbers)) <= INTEGER_TOLERANCE).all():
        raise InputError(f"{fault}. A plan needs whole numbers, so solve the model with integer variables.")
    return np.array(np.rint(numbers), np.int64)


def _with_places(instance: Instance, extra_places: Mapping[str, float]) -> Instance:
    stations = instance.stations
    if unknown := set(extra_places).difference(stations.ids):
        raise InputError(f"extra_places: there is no station {unknown.pop()!r}. Give station ids, as text.")
    extra = _whole([extra_places.get(id_, 0) for id_ in stations.ids], "extra_places holds a fraction")
    return replace(instance, stations=replace(stations, capacity=stations.capacity + extra))

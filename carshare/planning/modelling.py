"""The whole model in python-mip, for users to extend or export."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.model.check import FaultySolutionError, check_solution
from carshare.model.drivers import DriverGraph
from carshare.model.flow import Circulation, Flow, Solution, checked_cell
from carshare.model.graph import RELOCATION, InstanceGraph, build_graph
from carshare.model.instance import Instance
from carshare.model.objective import checked_prices
from carshare.model.strategy import Strategy
from carshare.planning.lexicographic import Optimum
from carshare.planning.plans import Plan, plan_of
from carshare.solver.crew.cover import CrewSchedule, routes_of
from carshare.solver.mip import equations
from carshare.solver.mip.names import names_of
from carshare.solver.mip.program import Program, every_arc, whole_program
from carshare.solver.options import Options

if TYPE_CHECKING:
    import mip
    import pandas as pd

INTEGER_TOLERANCE = 1e-4
DRIVER_COLUMNS = ["duty", "shift", "kind", "origin", "destination", "step", "duration", "variable"]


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
    driver_arcs
        With shifts, one row for each arc of the drivers: `duty` (a shift on one day, from 1), `shift`, `kind`
        (drive, travel or wait), `origin`, `destination`, `step`, `duration` and `variable`.
    """

    model: "mip.Model" = field(repr=False)
    arcs: "pd.DataFrame" = field(repr=False)
    driver_arcs: "pd.DataFrame" = field(repr=False)
    _instance: Instance
    _graph: InstanceGraph = field(repr=False)
    _program: Program = field(repr=False)
    _variables: "list[mip.Var]" = field(repr=False)

    @property
    def instance(self) -> Instance:
        """The instance that the model is of."""
        return self._instance

    @property
    def objective(self) -> "mip.LinExpr":
        """The requests served, or the profit, as an expression of this instance's variables."""
        return self._expression(equations.objective(self._program))

    @property
    def relocations(self) -> "mip.LinExpr":
        """The number of relocations, as such an expression."""
        return self._expression(equations.terms_of(self._program.arcs.kind == RELOCATION))

    @property
    def vehicles(self) -> "mip.LinExpr":
        """The number of vehicles, as such an expression."""
        return self._expression(equations.terms_of(self._program.arcs.wraps))

    def _expression(self, terms: equations.Terms) -> "mip.LinExpr":
        import mip

        return mip.LinExpr(expr={self._variables[arc]: coefficient for arc, coefficient in terms.items()})

    @typechecked
    def plan(self, extra_places: Mapping[str, float] | None = None) -> Plan:
        """Check the solver's solution independently, and turn it into a plan.

        Its status is "feasible": carshare proves nothing about a model that may have been changed.

        Parameters
        ----------
        extra_places
            The places that the model was allowed to add to stations' capacities, by station id.
        """
        status = self.model.status.name
        if status not in ("OPTIMAL", "FEASIBLE"):
            raise InputError(
                f"the model has no solution: its status is {status}. "
                "Call model.optimize(), with more time or fewer constraints if it finds none."
            )
        values = _whole([variable.x for variable in self._variables], "the solution splits a vehicle")
        instance = _with_places(self._instance, extra_places or {})
        strategy = self._graph.strategy
        cell = self._program.cell
        graph = replace(build_graph(instance, strategy, "direct"), objective=self._graph.objective)
        solution = solution_of(graph, values)
        try:
            check_solution(graph, cell, solution, integer=True)
        except FaultySolutionError as error:
            raise InputError(
                f"{error.fault}. Keep the model's own constraints, "
                "and give the places that it adds to stations as extra_places."
            ) from None
        optimum = Optimum(schedule_of(graph, solution), graph.trivial_bound, "feasible")
        return plan_of(instance, strategy, graph, cell, optimum)


@typechecked
def build_model(
    instance: Instance,
    strategy: Strategy,
    relocations: int | None = None,
    vehicles: int | None = None,
    *,
    objective: str = "served",
    prices: Mapping[str, float] | None = None,
    solver: str = "highs",
    model: Any = None,
) -> BuiltModel:
    """Write the paper's integer program for one cell in python-mip, with a table of its arcs.

    Parameters
    ----------
    relocations, vehicles
        The budgets R and C. R may be left out if the strategy has shifts, and either for profit.
    objective, prices
        "served", or "profit" with the prices that `solve` takes.
    solver
        What python-mip calls: "highs", "cbc" or "gurobi". A `model` keeps its own.
    model
        A `mip.Model` to which the instance is added as one more day, with variables and budgets of its own.
        Their names start with `day1_`, `day2_` and so on. The day's objective is added to the model's, or
        subtracted if the model has one that it minimises.
    """
    import mip

    from carshare.solver.mip.loading import new_model

    if model is not None and not isinstance(model, mip.Model):
        raise InputError(f"model is {model!r:.60}. Give a mip.Model, such as another day's `built.model`.")
    profit_prices = checked_prices(objective, prices)
    for_profit = profit_prices is not None
    cell = checked_cell(relocations, vehicles, staffed=bool(strategy.shifts), for_profit=for_profit)
    graph = build_graph(instance, strategy, "direct").with_prices(profit_prices)
    program = whole_program(graph, cell)
    if model is None:
        built, _ = write_whole_program(new_model(Options(solver=solver).solver), instance, graph, program)
        return built

    before = model.objective if model.num_cols else mip.LinExpr()
    minimises = model.sense == mip.MINIMIZE and bool(before.expr)
    built, _ = write_whole_program(model, instance, graph, program, prefix=_free_prefix(model))
    # An objective that is read from a model carries its sense, which sums would take for a constraint's.
    before = mip.LinExpr(expr=before.expr, const=before.const)
    model.objective = (
        mip.minimize(before - built.objective) if minimises else mip.maximize(before + built.objective)
    )
    return built


def write_whole_program(
    model: "mip.Model", instance: Instance, graph: InstanceGraph, program: Program, *, prefix: str = ""
) -> "tuple[BuiltModel, list[mip.Var]]":
    """Add a graph's whole program to a model. Return it as users see it, and its variables in order."""
    import pandas as pd

    from carshare.solver.mip.python_mip import write_model

    variables = write_model(model, program, names_of(graph, program), prefix=prefix)
    vehicle_arc_count = len(program.arcs.kind)
    arcs = pd.DataFrame(graph.table_columns(program.arcs))
    # An arc's capacity is its variable's upper bound, which the user may change.
    arcs = arcs.drop(columns="capacity").assign(variable=np.fromiter(variables[:vehicle_arc_count], object))
    built = BuiltModel(
        model=model,
        arcs=arcs,
        driver_arcs=_driver_table(graph, program, variables[vehicle_arc_count:]),
        _instance=instance,
        _graph=graph,
        _program=program,
        _variables=variables,
    )
    return built, variables


def solution_of(graph: InstanceGraph, values: NDArray[Any]) -> Solution:
    """Turn the values of a whole program's variables into a solution, as yet unchecked and unbounded."""
    ids, driver_part = every_arc(graph)
    of_vehicles, of_drivers = np.split(values, [len(ids)])
    flow = Flow.nonzero(ids, of_vehicles)
    # Adding 0.0 turns -0.0 into 0.0.
    worth = round(float(flow.amounts @ graph.arcs(flow.ids).value), 9) + 0.0
    drivers = Flow.nonzero(driver_part.ids, of_drivers) if driver_part else Flow()
    return Solution.of(graph, flow, objective=worth, bound=np.inf, drivers=drivers)


def schedule_of(graph: InstanceGraph, solution: Solution) -> CrewSchedule:
    """Sum up a checked integer solution, and split any drivers' flow into their routes."""
    routes = routes_of(DriverGraph(graph), solution.drivers) if graph.crew else ()
    return CrewSchedule(Circulation.of(graph, solution.flow), routes)


def _free_prefix(model: "mip.Model") -> str:
    """Number a new day after those that a model holds. The day that made the model has no prefix."""
    if not model.num_rows:
        return "day1_"
    day = 1 if model.constr_by_name("max_vehicles") is None else 2
    while model.constr_by_name(f"day{day}_max_vehicles") is not None:
        day += 1
    return f"day{day}_"


def _driver_table(graph: InstanceGraph, program: Program, variables: "list[mip.Var]") -> "pd.DataFrame":
    import pandas as pd

    rows = []
    if graph.crew and program.drivers:
        duties, legs = DriverGraph(graph).legs(program.drivers.ids)
        for duty, leg, variable in zip(duties, legs, variables, strict=True):
            row = {
                "duty": duty + 1,
                "shift": graph.crew.duties[duty].shift.hours,
                "kind": leg.kind,
                "origin": graph.station_ids[leg.origin],
                "destination": graph.station_ids[leg.destination],
                "step": leg.step % graph.steps,
                "duration": leg.duration,
                "variable": variable,
            }
            rows.append(row)
    return pd.DataFrame(rows, columns=DRIVER_COLUMNS)


def _whole(values: object, fault: str) -> Ints:
    numbers = np.array(values, float)
    if not (np.abs(numbers - np.rint(numbers)) <= INTEGER_TOLERANCE).all():
        raise InputError(f"{fault}. A plan needs whole numbers, so solve the model with integer variables.")
    return np.array(np.rint(numbers), np.int64)


def _with_places(instance: Instance, extra_places: Mapping[str, float]) -> Instance:
    stations = instance.stations
    unknown = set(extra_places).difference(stations.ids)
    if unknown:
        raise InputError(f"extra_places: there is no station {unknown.pop()!r}. Give station ids, as text.")
    extra = _whole([extra_places.get(id_, 0) for id_ in stations.ids], "extra_places holds a fraction")
    return replace(instance, stations=replace(stations, capacity=stations.capacity + extra))

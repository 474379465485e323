"""Solving and planning a cell in python-mip, after a user's function has changed its model."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import mip
import numpy as np

from carshare.common.errors import InputError, SolverError
from carshare.model.check import FaultySolutionError, check_solution
from carshare.model.flow import Cell, Solution
from carshare.model.graph import RELOCATION, InstanceGraph, build_graph
from carshare.model.instance import Instance
from carshare.model.objective import ProfitPrices
from carshare.model.strategy import Strategy
from carshare.planning.lexicographic import Optimum
from carshare.planning.modelling import BuiltModel, schedule_of, solution_of, write_whole_program
from carshare.planning.plans import Plan, plan_of
from carshare.solver.gap import gap_for_solver, status_of
from carshare.solver.mip import equations
from carshare.solver.mip.added_rows import dual_bound, rows_of
from carshare.solver.mip.direct import SOLVER_TOLERANCE
from carshare.solver.mip.loading import new_model
from carshare.solver.mip.program import Outcome, whole_program
from carshare.solver.mip.python_mip import optimise
from carshare.solver.options import Options

Constrain = Callable[[BuiltModel], object]
# While a plan's relocations and vehicles are minimised, a user's own objective may fall by this share.
# That allows for a solver's rounding.
OBJECTIVE_ROUNDING = 1e-7


class ChangedModel:
    """The method for a strategy with its own model: `constrain` changes the model of each solve.

    Bounds hold for the changed model. If it has another objective, nothing is proven of the trips or the
    profit: they are those of its optimum, with the status "feasible".
    """

    def __init__(
        self, instance: Instance, graph: InstanceGraph, constrain: Constrain, options: Options
    ) -> None:
        self.instance = instance
        self.graph = graph
        self.constrain = constrain
        self.options = options

    def solve(self, cell: Cell, *, integer: bool, seconds: float = math.inf) -> Solution:
        """Solve one cell's LP or ILP. In the LP, the user's variables may be fractions too."""
        return _CellModel(self, cell, integer=integer).solve(seconds)


def plan_with_model(
    instance: Instance,
    strategy: Strategy,
    cell: Cell,
    constrain: Constrain,
    options: Options,
    *,
    prices: ProfitPrices | None = None,
) -> Plan:
    """Plan a cell of the changed model: its optimum, then the fewest relocations, vehicles and driving."""
    graph = build_graph(instance, strategy, "direct").with_prices(prices)
    method = ChangedModel(instance, graph, constrain, options)
    deadline = time.monotonic() + (options.time_limit or math.inf)
    first = _CellModel(method, cell, integer=True)
    best = first.solve(options.time_limit or math.inf)

    arcs = first.program.arcs
    relocates = arcs.kind == RELOCATION
    # These are minimised in turn: the relocations, the vehicles, and the steps of driving.
    aims = [relocates, arcs.wraps, relocates * arcs.duration]
    minima: list[tuple[equations.Terms, float]] = []
    finished = first.finished
    for aim in map(equations.terms_of, aims):
        if not finished or time.monotonic() >= deadline:
            break
        # Python-mip keeps stale values and limits, so each aim gets a new model.
        model = _CellModel(method, cell, integer=True)
        model.seek_least(aim, objective_as_in=first, at_most=minima)
        found = model.solution(max(deadline - time.monotonic(), SOLVER_TOLERANCE))
        finished = model.finished
        if found and finished:
            best = replace(found, bound=best.bound, ran_its_course=best.ran_its_course)
            minima.append((aim, round(model.outcome.objective)))
    status = status_of(best, options.gap)
    # As in any plan, the status speaks of the relocations and the vehicles, and not of the driving.
    if len(minima) < len(aims) - 1 and status == "optimal":
        status = "time_limit"
    optimum = Optimum(schedule_of(graph, best), bound=int(best.bound), status=status)
    # The user's rows may need a vehicle that serves nobody, such as a reserve.
    return plan_of(instance, strategy, graph, cell, optimum, keep_idle=True)


class _CellModel:
    """The changed model of one cell, which is solved once."""

    def __init__(self, method: ChangedModel, cell: Cell, *, integer: bool) -> None:
        graph = method.graph
        self._graph = graph
        self._where = (
            f"instance {graph.instance_name}, strategy {graph.strategy.name!r}, "
            f"R = {cell.max_relocations}, C = {cell.max_vehicles}"
        )
        gap = gap_for_solver(method.options.gap)
        self.program = replace(whole_program(graph, cell), integer=integer, gap=gap)
        self._model = new_model(method.options.solver)
        built, self._flow = write_whole_program(self._model, method.instance, graph, self.program)
        returned = method.constrain(built)
        if not _is_part_of(built, returned):
            raise InputError(
                f"strategy {graph.strategy.name!r}: its model returned an object of type "
                f"{type(returned).__name__}, which would have no effect. Change built.model itself, "
                "as with built.model.add_constr(...), and return nothing."
            )
        if not integer:
            for variable in self._model.vars:
                variable.var_type = mip.CONTINUOUS
        self._rows = rows_of(self._model, self.program)
        self._keeps_objective = _maximises(self._model, built.objective)
        if self._keeps_objective:
            # Users see money, but bounds round down to the objective's whole units.
            self._model.objective = mip.maximize(self._sum(equations.terms_of(self.program.arcs.value)))
        self.outcome = Outcome.nothing_found(0.0)

    @property
    def finished(self) -> bool:
        """Whether the solver has found the optimum, within any gap."""
        return self.outcome.finished and self.outcome.amounts is not None

    def solve(self, seconds: float) -> Solution:
        """Return the best solution with its bound, or refuse a cell that has none."""
        found = self.solution(seconds)
        if found is None and self.outcome.finished:
            raise InputError(
                f"{self._where}: no flow keeps to the constraints of the strategy's model. "
                "Loosen them, or leave out the budgets that are too small for them."
            )
        if found is None:
            found = self._no_flow()
        bound = float(self._graph.trivial_bound)
        if self._keeps_objective:
            bound = min(bound, self._integer_bound(found) if self.program.integer else self._lp_bound(found))
        return replace(found, bound=max(bound, found.objective), ran_its_course=self.finished)

    def seek_least(
        self,
        aim: equations.Terms,
        *,
        objective_as_in: "_CellModel",
        at_most: list[tuple[equations.Terms, float]],
    ) -> None:
        """Minimise `aim` in place of the objective, which must stay as good as in a solved model."""
        model = self._model
        objective = model.objective
        sign = 1 if model.sense == mip.MAXIMIZE else -1
        reached = sign * objective_as_in.outcome.objective
        # The project's own objective moves in whole units.
        rounding = 0.5 if self._keeps_objective else OBJECTIVE_ROUNDING * max(1.0, abs(reached))
        if objective.expr:
            model.add_constr(
                sign * mip.LinExpr(expr=objective.expr, const=objective.const) >= reached - rounding
            )
        for terms, limit in at_most:
            if terms:
                model.add_constr(self._sum(terms) <= limit)
        model.objective = mip.minimize(self._sum(aim))

    def solution(self, seconds: float) -> Solution | None:
        """Run the solver, and check what it finds against the paper's rows and the user's."""
        self.outcome = optimise(self._model, self._flow, self.program, seconds)
        amounts = self.outcome.amounts
        if amounts is None:
            return None
        whole = np.rint(amounts).astype(np.int64)
        is_whole = self.program.integer and np.abs(amounts - whole).max() <= SOLVER_TOLERANCE
        found = solution_of(self._graph, whole if is_whole else amounts)
        try:
            check_solution(self._graph, self.program.cell, found, integer=self.program.integer)
        except FaultySolutionError as error:
            raise InputError(
                f"{self._where}: with the strategy's model, {error.fault}. A model may add variables and "
                "constraints, but must keep the paper's. To enlarge stations, give the source `places`."
            ) from None
        values = np.array([variable.x for variable in self._model.vars], float)
        for row in self._rows:
            if not row.holds_for(values):
                raise SolverError(
                    f"{self._where}: the solver broke the row {row.name!r}. Try another solver."
                )
        return replace(found, seconds=self.outcome.seconds)

    def _no_flow(self) -> Solution:
        """Stand in for a solver that ran out of time, if the user's constraints allow an empty flow."""
        zeros = np.zeros(self._model.num_cols)
        within_bounds = all(variable.lb <= 0 <= variable.ub for variable in self._model.vars)
        if not within_bounds or not all(row.holds_for(zeros) for row in self._rows):
            raise InputError(
                f"{self._where}: the solver found no flow that keeps to the strategy's model. "
                "Raise time_limit."
            )
        empty = solution_of(self._graph, np.zeros(len(self._flow), np.int64))
        return replace(empty, seconds=self.outcome.seconds)

    def _integer_bound(self, found: Solution) -> float:
        """Round the bound of branch and bound down. An unfinished search proves no optimum."""
        if self.outcome.bound == math.inf:
            return math.inf
        if self.finished and not self.program.gap:
            return found.objective
        bound = math.floor(self.outcome.bound + SOLVER_TOLERANCE)
        return bound if self.finished or bound > found.objective else math.inf

    def _lp_bound(self, found: Solution) -> float:
        if self.outcome.duals is None:
            return math.inf
        objective = np.zeros(self._model.num_cols)
        objective[: len(self.program.arcs.value)] = self.program.arcs.value
        bound = dual_bound(self._model, self._rows, objective, self.outcome.duals)
        rounding = max(SOLVER_TOLERANCE, OBJECTIVE_ROUNDING * abs(found.objective))
        return found.objective if bound <= found.objective + rounding else bound

    def _sum(self, terms: equations.Terms) -> mip.LinExpr:
        return mip.LinExpr(expr={self._flow[arc]: coefficient for arc, coefficient in terms.items()})


def _maximises(model: mip.Model, objective: mip.LinExpr) -> bool:
    """Tell whether a model still maximises this objective."""

    def terms(expression: mip.LinExpr) -> equations.Terms:
        return {variable.idx: factor for variable, factor in expression.expr.items() if factor}

    return model.sense == mip.MAXIMIZE and terms(model.objective) == terms(objective)


def _is_part_of(built: BuiltModel, returned: object) -> bool:
    """Tell whether the user's function returned only what the model holds, so that nothing is lost."""
    if isinstance(returned, dict):
        returned = list(returned.values())
    if isinstance(returned, list | tuple):
        return all(_is_part_of(built, each) for each in returned)
    if returned is None or returned is built or returned is built.model:
        return True
    return isinstance(returned, mip.Constr | mip.Var)

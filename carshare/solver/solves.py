"""Solving grids of budgets on one or several graphs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carshare.common import limits
from carshare.common.progress import Interrupted, counting
from carshare.common.typecheck import typechecked
from carshare.io.cache import Cache
from carshare.io.digests import values_digest
from carshare.io.packed import graph_digest
from carshare.model.flow import check_budgets_given
from carshare.model.graph import InstanceGraph, build_graph
from carshare.model.instance import Instance
from carshare.model.objective import checked_prices
from carshare.model.strategy import Strategy
from carshare.solver.best_known import best_known
from carshare.solver.grid import Problem, Solve, grid_problems, solve_grid
from carshare.solver.options import MODELS, GridSettings, Options
from carshare.solver.progress import progress_lines
from carshare.solver.table import GraphSolves, arrow_table
from carshare.solver.versions import joined_versions, solver_digest, solver_versions

if TYPE_CHECKING:
    import pandas as pd


@typechecked
def solve(
    instance: Instance,
    strategies: Strategy | Iterable[Strategy],
    relocations: int | Iterable[int] | None = None,
    vehicles: int | Iterable[int] | None = None,
    *,
    objective: str = "served",
    prices: Mapping[str, float] | None = None,
    models: str | Iterable[str] = MODELS,
    method: str = "decomposed",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.0,
    progress: bool = False,
) -> "pd.DataFrame":
    """Find the most requests served, or the most profit, in each cell of a grid, and return the solves table.

    Parameters
    ----------
    strategies
        One strategy or several.
    relocations, vehicles
        The values of the two budgets: the most relocations, R, and the most vehicles, C. Every pair of them
        is a cell. For profit either may be left out, and is then unlimited. So may `relocations` if every
        strategy has drivers' `shifts`.
    objective
        "served" or "profit". For profit, `status` speaks of the columns `profit` and `profit_bound`.
    prices
        For profit, any of "revenue_per_trip", "revenue_per_minute", "cost_per_vehicle",
        "cost_per_relocation" and "cost_per_relocation_minute". One that is left out is 0.
    models
        "lp", "ilp" or both. With shifts, only the direct method has rows for the LP.
    method
        "decomposed" or "direct". They give the same optima. With shifts, "decomposed" may end without
        a proof, and the row then has the status "feasible". Profit with shifts needs "direct".
    solver
        What python-mip calls: "highs", "cbc" or "gurobi".
    time_limit
        Seconds for each cell and model, after which the row has the status "time_limit".
    gap
        A solve may stop once the objective is at least (1 - gap) times its bound, with the status
        "within_gap".
    progress
        Show a progress bar on standard error, and the best value and the bound of a long solve. A long
        solve for profit shows those in any case, unless it has a gap or a time limit.
    """
    options = Options(method=method, solver=solver, time_limit=time_limit, gap=gap)
    strategies = _listed(strategies)
    profit_prices = checked_prices(objective, prices)
    staffed = all(strategy.shifts for strategy in strategies)
    check_budgets_given(relocations, vehicles, staffed=staffed, for_profit=profit_prices is not None)
    settings = GridSettings(
        relocations=_listed(limits.MAX_BUDGET if relocations is None else relocations),
        vehicles=_listed(limits.MAX_BUDGET if vehicles is None else vehicles),
        models=_listed(models),
        options=options,
        prices=profit_prices,
    )
    graphs = [build_graph(instance, strategy) for strategy in strategies]
    table: pd.DataFrame = arrow_table(solve_graphs(graphs, settings, progress=progress)).to_pandas()
    return table


def solve_graphs(
    graphs: Sequence[InstanceGraph],
    settings: GridSettings,
    *,
    cache: Path | None = None,
    progress: bool = False,
) -> list[GraphSolves]:
    """Solve a grid on each graph. Solves that are in the file `cache` already are reused unchanged.

    Ctrl-C raises `Interrupted`, whose `partial` is the list of what each graph has finished.
    """
    limits.check_listed("strategies", [graph.strategy.name for graph in graphs])
    for graph in graphs:
        graph.check_size(settings.options.method)
    opened_cache = Cache(cache)
    grids = [CachedGrid(graph, settings, opened_cache) for graph in graphs]
    total = sum(grid.count_missing() for grid in grids)
    # The proof of the last cent can take long, so that search speaks up even unasked.
    reports = progress or (settings.prices is not None and settings.options.runs_until_proven)
    with counting("Solving", " solves", total, shown=progress) as count, progress_lines(shown=reports):
        try:
            for grid in grids:
                grid.solve_missing(on_each=count)
        except KeyboardInterrupt:
            raise Interrupted([grid.finished() for grid in grids]) from None
    return [grid.finished() for grid in grids]


class CachedGrid:
    """The solves of one graph's grid. The cache holds earlier ones of the same graph, options and code."""

    def __init__(self, graph: InstanceGraph, settings: GridSettings, cache: Cache) -> None:
        graph = graph.with_prices(settings.prices)
        self._graph = graph
        self._settings = settings
        self._cache = cache
        code_digest = solver_digest(graph.strategy)
        self._key = (
            values_digest([graph_digest(graph), asdict(settings.options), code_digest]) if cache.path else ""
        )
        stored = cache.get(self._key) or {"solves": [], "versions": {}}
        solves = (Solve(*values) for values in stored["solves"])
        self._solves = {solve.problem: solve for solve in solves}
        self._cached = set(self._solves)
        self._versions: dict[str, str] = stored["versions"] | {"solver_digest": code_digest}

    def count_missing(self) -> int:
        """Count the problems that are still to be solved."""
        return sum(problem not in self._solves for problem in _problems(self._graph, self._settings))

    def solve_missing(self, on_each: Callable[[], object] = lambda: None) -> None:
        """Solve those problems. What is finished is cached even if an error or Ctrl-C ends the work."""
        settings = self._settings
        new = []
        try:
            for solved in solve_grid(
                self._graph,
                settings.relocations,
                settings.vehicles,
                settings.models,
                settings.options,
                done=self._solves,
            ):
                new.append(solved)
                on_each()
        finally:
            if new:
                self._keep(new)

    def finished(self) -> GraphSolves:
        """Return the solves of the grid that are finished."""
        problems = _problems(self._graph, self._settings)
        return GraphSolves(
            instance=self._graph.instance_name,
            strategy=self._graph.strategy.name,
            every_minutes=self._graph.strategy.every_minutes,
            solves=[self._solves[problem] for problem in problems if problem in self._solves],
            versions=self._versions,
            reused=len(self._cached.intersection(problems)),
        )

    def _keep(self, new: Sequence[Solve]) -> None:
        """Add new solves to the cache, each with the best flow and bound that any solve has for its cell.

        Earlier solves are not improved in turn, so that a wider grid leaves a table's rows as they were.
        """
        for improved in best_known([*self._solves.values(), *new]):
            self._solves.setdefault(improved.problem, improved)
        self._versions = joined_versions([self._versions, solver_versions(self._settings.options.solver)])
        self._cache.put(self._key, {"solves": list(self._solves.values()), "versions": self._versions})


def _problems(graph: InstanceGraph, settings: GridSettings) -> list[Problem]:
    return grid_problems(graph, settings.relocations, settings.vehicles, settings.models, settings.options)


def _listed(values: Any) -> tuple[Any, ...]:
    return tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)

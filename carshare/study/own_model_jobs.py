"""The jobs of a strategy that has the user's own model, which python-mip solves one cell at a time."""

from pathlib import Path

from carshare.io.packed import load_graph, load_instance
from carshare.model.flow import Cell
from carshare.planning.changed_model import ChangedModel, plan_with_model
from carshare.solver.grid import solve_grid
from carshare.solver.table import GraphSolves, write_solves
from carshare.solver.versions import solver_versions
from carshare.study.job_settings import OwnModelSettings


def solve_own_model(
    *, instance: Path, graph: Path, cell: Cell, settings: OwnModelSettings, out: Path
) -> None:
    """Solve one cell, and write its solves table."""
    priced = load_graph(graph).with_prices(settings.prices)
    priced.check_size(settings.options.method)
    method = ChangedModel(load_instance(instance), priced, settings.model.call, settings.options)
    solves = solve_grid(
        priced, [cell.max_relocations], [cell.max_vehicles], settings.models, settings.options, method=method
    )
    solved = GraphSolves(
        instance=priced.instance_name,
        strategy=priced.strategy.name,
        every_minutes=priced.strategy.every_minutes,
        solves=list(solves),
        versions=solver_versions(settings.options.solver),
    )
    write_solves([solved], out)


def plan_own_model(*, instance: Path, graph: Path, cell: Cell, settings: OwnModelSettings, out: Path) -> None:
    """Plan one cell, and write the plan's folder."""
    plan = plan_with_model(
        load_instance(instance),
        load_graph(graph).strategy,
        cell,
        settings.model.call,
        settings.options,
        prices=settings.prices,
    )
    plan.write(out)

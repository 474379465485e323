"""The plan of one cell: what each vehicle and the crew do."""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from carshare.common.errors import InputError, SolverError
from carshare.common.limits import MAX_BUDGET
from carshare.common.typecheck import typechecked
from carshare.io.files import Rows, write_csv, write_json, write_text
from carshare.io.outputs import OutputFolder, first_line
from carshare.model.flow import Cell, checked_cell
from carshare.model.graph import Graph, build_graph
from carshare.model.instance import Instance
from carshare.model.objective import Objective, checked_prices
from carshare.model.strategy import Strategy
from carshare.planning.driver_sheets import driver_sheets
from carshare.planning.lexicographic import Optimum, lexicographic_optimum
from carshare.planning.replay import replay, replay_drivers
from carshare.planning.sheets import HEADERS, plan_sheets
from carshare.planning.tours import TRIP, Tour, relocations_of, tours_of
from carshare.planning.workdays import workdays_of
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import Options
from carshare.solver.progress import progress_lines

if TYPE_CHECKING:
    import pandas as pd

DRIVER_SHEETS = "drivers.html"


def _is_from_release_1(file: Path) -> bool:
    """Recognise a table of release 1 by its header, and `plan.json` by its keys."""
    if file.suffix == ".csv":
        return first_line(file) == ",".join(HEADERS[file.stem])
    text = file.read_bytes()
    return all(f'\n  "{key}": '.encode() in text for key in ("max_relocations", "served", "status"))


PLAN_FOLDER = OutputFolder(
    marker="plan.json",
    names=[*(f"{name}.csv" for name in HEADERS), DRIVER_SHEETS],
    released=_is_from_release_1,
)


@dataclass(frozen=True)
class Plan:
    """What each vehicle and each driver does in one period. `table` gives the details.

    Attributes
    ----------
    instance, strategy
        Their names.
    max_relocations, max_vehicles
        The budgets R and C.
    served, demands
        The requests served, and all requests.
    relocations, vehicles
        What the plan uses.
    status
        "optimal" if `served` meets `bound`. Without shifts it then also holds that no plan that serves as
        many has fewer relocations, and that none with as few has fewer vehicles. Where the objective is
        profit, all this is said of `profit` and `profit_bound`.
    bound
        No plan within the budgets serves more than this. Where the objective is profit, it is all requests.
    profit, profit_bound
        What the plan earns, and what no plan within the budgets exceeds. None unless profit is the objective.
    drivers
        The drivers who have work. Without shifts, the fewest who can drive the relocations.
    driving_minutes
        How long all relocations last.
    """

    instance: str
    strategy: str
    max_relocations: int
    max_vehicles: int
    served: int
    demands: int
    relocations: int
    vehicles: int
    status: str
    bound: int = field(kw_only=True, default=0)
    drivers: int = field(kw_only=True, default=0)
    driving_minutes: int = field(kw_only=True, default=0)
    profit: float | None = field(kw_only=True, default=None)
    profit_bound: float | None = field(kw_only=True, default=None)
    # These hold the rows of each table by its name, and the HTML of the drivers' sheets.
    _sheets: dict[str, Rows] = field(repr=False)
    _driver_sheets: str = field(repr=False, default="")

    def _repr_html_(self) -> str:
        """Show the totals and the start of the work list in a notebook."""
        work_list = self.table("work_list").to_html(index=False, max_rows=12) if self.relocations else ""
        of_budget = f" of {self.max_relocations}" if self.max_relocations < MAX_BUDGET else ""
        of_fleet = f" of {self.max_vehicles}" if self.max_vehicles < MAX_BUDGET else ""
        earns = "" if self.profit is None else f"earns {self.profit:,.12g}, and "
        return (
            f"<p><b>Plan of {escape(self.instance)}</b>, {escape(self.strategy)}: {earns}serves "
            f"{self.served} of {self.demands} requests with {self.vehicles}{of_fleet} vehicles and "
            f"{self.relocations}{of_budget} relocations ({self.status}).</p>{work_list}"
        )

    @typechecked
    def table(
        self, name: Literal["moves", "vehicles", "work_list", "stock", "unserved", "staff"]
    ) -> "pd.DataFrame":
        """Return one of the tables that `write` stores.

        Parameters
        ----------
        name
            "moves" has a row for each departure of a vehicle, "vehicles" for each vehicle, "work_list" for
            each relocation, "stock" for each station and step, "unserved" for each request that is declined,
            and "staff" for each leg of a driver.
        """
        import pandas as pd

        if name not in self._sheets:
            raise InputError(f"a plan has no table {name!r}. Choose from {', '.join(self._sheets)}.")
        table = pd.DataFrame(self._sheets[name], columns=list(HEADERS[name]))
        if name == "staff":
            # A driver who travels alone has no vehicle, which would turn the others' numbers into floats.
            return table.astype({"vehicle": "Int64"})
        return table

    @typechecked
    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write each table as a CSV file, the drivers' sheets as HTML, and the totals as `plan.json`."""
        totals = {key.name: getattr(self, key.name) for key in fields(self) if not key.name.startswith("_")}
        with PLAN_FOLDER.write(Path(folder)) as temporary:
            for name, rows in self._sheets.items():
                write_csv(temporary / f"{name}.csv", HEADERS[name], rows, for_people=name == "work_list")
            write_text(temporary / DRIVER_SHEETS, self._driver_sheets)
            write_json(temporary / "plan.json", totals)


@typechecked
def plan(
    instance: Instance,
    strategy: Strategy,
    relocations: int | None = None,
    vehicles: int | None = None,
    *,
    objective: str = "served",
    prices: Mapping[str, float] | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.0,
) -> Plan:
    """Plan one cell: serve or earn the most, with the fewest relocations, then vehicles, then driving.

    With shifts the search may end without a proof, and the plan then has the status "feasible". For
    profit with shifts the whole model is solved, which suits only small instances.

    Parameters
    ----------
    relocations, vehicles
        The budgets R and C. R may be left out if the strategy has shifts, and either for profit.
    objective, prices
        "served", or "profit" with the prices that `solve` takes.
    solver
        The solver of any integer programs: "highs", "cbc" or "gurobi".
    time_limit
        After this many seconds of search, return the best plan so far, with the status "time_limit".
    gap
        The search may stop once the objective is at least (1 - gap) times its bound, with the status
        "within_gap". Such a plan may not have the fewest relocations and vehicles.
    """
    profit_prices = checked_prices(objective, prices)
    for_profit = profit_prices is not None
    cell = checked_cell(relocations, vehicles, staffed=bool(strategy.shifts), for_profit=for_profit)
    options = Options(solver=solver, time_limit=time_limit, gap=gap)
    method = "direct" if for_profit and strategy.shifts else "decomposed"
    graph = build_graph(instance, strategy, method).with_prices(profit_prices)
    reports = for_profit and options.runs_until_proven
    with closing(IsolatedSolver(options.solver)) as isolated, progress_lines(shown=reports):
        optimum = lexicographic_optimum(graph, cell, isolated, seconds=time_limit or math.inf, gap=gap)
    return plan_of(instance, strategy, graph, cell, optimum)


def plan_of(
    instance: Instance,
    strategy: Strategy,
    graph: Graph,
    cell: Cell,
    optimum: Optimum,
    *,
    keep_idle: bool = False,
) -> Plan:
    """Split a checked schedule into the vehicles' tours and the drivers' days, and replay them."""
    best = optimum.schedule.circulation
    tours = tours_of(graph, best.flow, keep_idle=keep_idle)
    workdays = workdays_of(instance, strategy, tours, optimum.schedule.routes)
    replayed = replay(instance, strategy, cell, tours)
    replay_drivers(instance, strategy, tours, workdays)

    # The tours leave out circuits that serve nobody, but a flow that is proven to use the least has none.
    uses_the_least = optimum.status == "optimal" and not strategy.shifts
    uses_the_same = replayed.relocations == best.relocations and len(tours) == best.vehicles
    value = _value_of(tours, graph.objective)
    is_worth_the_same = (
        replayed.served == best.flow.served(graph) and best.objective <= value <= optimum.bound
    )
    if not is_worth_the_same or (uses_the_least and not uses_the_same):
        raise SolverError(
            "the plan's totals differ from those of its flow, so it was not written. Report this."
        )
    driving_steps = sum(move.duration for _, move in relocations_of(tours))
    is_profit = graph.objective.is_profit
    return Plan(
        instance=instance.name,
        strategy=strategy.name,
        max_relocations=cell.max_relocations,
        max_vehicles=cell.max_vehicles,
        served=replayed.served,
        demands=instance.requests,
        relocations=replayed.relocations,
        vehicles=len(tours),
        status=optimum.status,
        bound=instance.requests if is_profit else optimum.bound,
        profit=graph.objective.for_user(value) if is_profit else None,
        profit_bound=graph.objective.for_user(optimum.bound) if is_profit else None,
        drivers=max((workday.driver for workday in workdays), default=0),
        driving_minutes=driving_steps * instance.step_minutes,
        _sheets=plan_sheets(instance, tours, replayed, workdays),
        _driver_sheets=driver_sheets(instance, workdays),
    )


def _value_of(tours: Sequence[Tour], prices: Objective) -> int:
    """Add up what the vehicles' moves earn and cost. This checks the value that the solver gave its flow."""
    value = -prices.per_vehicle * len(tours)
    for tour in tours:
        for move in tour.moves:
            if move.kind == TRIP:
                value += prices.per_trip + prices.per_trip_step * move.duration
            else:
                value -= prices.per_relocation + prices.per_relocation_step * move.duration
    return value

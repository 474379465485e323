"""The plan of one cell: what each vehicle and the crew do."""

import math
import os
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
from carshare.model.strategy import Strategy
from carshare.planning.driver_sheets import driver_sheets
from carshare.planning.lexicographic import Optimum, lexicographic_flow
from carshare.planning.replay import replay, replay_drivers
from carshare.planning.sheets import HEADERS, plan_sheets
from carshare.planning.tours import tours_of
from carshare.planning.workdays import workdays_of
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import Options

if TYPE_CHECKING:
    import pandas as pd

DRIVER_SHEETS = "drivers.html"


def _released(file: Path) -> bool:
    """Recognise a table of release 1 by its header, and `plan.json` by its keys."""
    if file.suffix == ".csv":
        return first_line(file) == ",".join(HEADERS[file.stem])
    text = file.read_bytes()
    return all(f'\n  "{key}": '.encode() in text for key in ("max_relocations", "served", "status"))


PLAN_FOLDER = OutputFolder("plan.json", [f"{name}.csv" for name in HEADERS] + [DRIVER_SHEETS], _released)


@dataclass(frozen=True)
class Plan:
    """A replayed plan. It serves `served` of `demands` requests with `vehicles` and `relocations`.

    No plan within the budgets serves more than `bound`, which the status "optimal" says is met. Without
    shifts it also says that none that serves as many has fewer relocations, and none of those fewer vehicles.
    The relocations last `driving_minutes`, and take `drivers`: without shifts, the fewest who can drive them.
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
    _sheets: dict[str, Rows] = field(repr=False)
    _driver_sheets: str = field(repr=False, default="")

    def _repr_html_(self) -> str:
        """Show the totals and the start of the work list in a notebook."""
        work = self.table("work_list").to_html(index=False, max_rows=12)
        limit = f" of {self.max_relocations}" if self.max_relocations < MAX_BUDGET else ""
        return (
            f"<p><b>Plan of {escape(self.instance)}</b>, {escape(self.strategy)}: serves {self.served} of "
            f"{self.demands} requests with {self.vehicles} of {self.max_vehicles} vehicles and "
            f"{self.relocations}{limit} relocations ({self.status}).</p>"
            f"{work if self.relocations else ''}"
        )

    @typechecked
    def table(
        self, name: Literal["moves", "vehicles", "work_list", "stock", "unserved", "staff"]
    ) -> "pd.DataFrame":
        """Return one of the tables that `write` stores."""
        import pandas as pd

        if name not in self._sheets:
            raise InputError(f"a plan has no table {name!r}. Choose from {', '.join(self._sheets)}.")
        table = pd.DataFrame(self._sheets[name], columns=list(HEADERS[name]))
        return table.astype({"vehicle": "Int64"}) if name == "staff" else table

    @typechecked
    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write each table as a CSV file, the drivers' sheets as HTML, and the totals as `plan.json`."""
        totals = {key.name: getattr(self, key.name) for key in fields(self) if key.repr}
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
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.0,
) -> Plan:
    """Plan one cell: serve the most, with the fewest relocations, then vehicles, then driving.

    With shifts the search may end without a proof, and the plan then has the status "feasible".

    Parameters
    ----------
    relocations, vehicles
        The budgets R and C. R may be left out if the strategy has shifts.
    solver
        The solver of any integer programs: "highs", "cbc" or "gurobi".
    time_limit
        After this many seconds, return the best plan so far, with the status "time_limit".
    gap
        The search may stop once `served` is at least (1 - gap) times `bound`, with the status "within_gap".
        Such a plan may not have the fewest relocations and vehicles.
    """
    cell = checked_cell(relocations, vehicles, staffed=bool(strategy.shifts))
    options = Options(solver=solver, time_limit=time_limit, gap=gap)
    graph = build_graph(instance, strategy)
    with closing(IsolatedSolver(options.solver)) as isolated:
        optimum = lexicographic_flow(graph, cell, isolated, options.time_limit or math.inf, gap)
    return plan_of(instance, strategy, graph, cell, optimum)


def plan_of(instance: Instance, strategy: Strategy, graph: Graph, cell: Cell, optimum: Optimum) -> Plan:
    """Split a checked schedule into the vehicles' tours and the drivers' days, and replay them."""
    (best, routes), bound, status = optimum
    tours = tours_of(graph, best.flow)
    workdays = workdays_of(instance, strategy, tours, routes)
    replayed = replay(instance, strategy, cell, tours)
    replay_drivers(instance, strategy, tours, workdays)
    used, is_least = (replayed.relocations, len(tours)), status == "optimal" and not strategy.shifts
    if replayed.served != best.served or (is_least and used != (best.relocations, best.vehicles)):
        raise SolverError(
            "the plan's totals differ from those of its flow, so it was not written. Report this."
        )
    driving = sum(leg.duration for workday in workdays for leg in workday.legs if leg.drives)
    return Plan(
        *(instance.name, strategy.name, *cell, replayed.served, instance.requests, *used, status),
        plan_sheets(instance, tours, replayed, workdays),
        driver_sheets(instance, workdays),
        bound=bound,
        drivers=max((workday.driver for workday in workdays), default=0),
        driving_minutes=driving * instance.step_minutes,
    )

"""The job that solves cells of a graph."""

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from carshare import __version__
from carshare.common.limits import check_arcs
from carshare.io.files import write_text
from carshare.io.packed import load_graph
from carshare.solver.grid import solve_grid
from carshare.solver.options import Options

# python-mip brings CBC in cbcbox, and finds HiGHS in highsbox.
SOLVER_PACKAGES = ("mip", "highsbox", "cbcbox", "numba", "numpy")


def solve_cells(
    graph_file: Path, out: Path, /, relocations: list[int], vehicles: list[int], models: list[str], **how: Any
) -> None:
    """Store the checked solves, with the versions of what solved them."""
    graph, options = load_graph(graph_file), Options(**how)
    check_arcs(str(graph_file), graph.stored + graph.count_relocation_arcs(), options.method)
    solves = []
    for solve in solve_grid(graph, relocations, vehicles, models, options):
        cell = f"{solve.model} R={solve.max_relocations} C={solve.max_vehicles}"
        print(
            f"{cell}: served {solve.served:g}, bound {solve.bound:g}, {solve.status}, {solve.seconds:.3f} s"
        )
        solves.append(solve)
    versions = {"carshare": __version__, "python": platform.python_version()}
    versions |= {package: version(package) for package in SOLVER_PACKAGES}
    write_text(out, json.dumps({"solves": solves, "versions": versions}))

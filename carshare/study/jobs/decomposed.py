"""The jobs that run the network simplex."""

import json
from pathlib import Path
from typing import Any

from carshare.io.files import write_text
from carshare.io.packed import load_graph, load_instance
from carshare.planning.bottlenecks import summarise
from carshare.planning.everyone import serve_everyone
from carshare.study.jobs.solving import solve_cells


def decide_all_demands(instance_file: Path, graph_file: Path, out: Path, /) -> None:
    """Store what it takes to serve every request."""
    answer = serve_everyone(load_instance(instance_file), load_graph(graph_file))
    bottleneck = None if answer.feasible else summarise(answer.bottlenecks)
    write_text(out, json.dumps({**answer.totals(), "bottleneck": bottleneck}))


def solve_graph(
    instance_file: Path, graph_file: Path, solves: Path, everyone: Path, /, **settings: Any
) -> None:
    """Solve a whole grid, and decide ALL-DEMANDS."""
    solve_cells(graph_file, solves, **settings)
    decide_all_demands(instance_file, graph_file, everyone)

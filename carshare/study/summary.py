"""What a study records of each graph besides its solves: its size, and what serves everyone."""

import json
from pathlib import Path

from carshare.io.files import write_text
from carshare.model.graph import build_graph
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.planning.bottlenecks import summarise
from carshare.planning.everyone import all_demands


def write_summary(path: Path, instance: Instance, strategy: Strategy) -> None:
    """Write one row of `graphs.parquet` and of `all_demands.parquet`, as JSON."""
    graph = build_graph(instance, strategy)
    relocation_arcs = graph.count_relocation_arcs()
    summary: dict[str, object] = {
        "nodes": graph.nodes,
        "arcs": graph.stored + relocation_arcs,
        "relocation_steps": len(graph.relocation_steps),
        "relocation_arcs": relocation_arcs,
    }
    if not strategy.shifts:  # With a limited crew, serving everyone is no longer a flow problem.
        answer = all_demands(instance, strategy)
        summary |= {
            **answer.totals(),
            "bottleneck": None if answer.feasible else summarise(answer.bottlenecks),
        }
    write_text(path, json.dumps(summary))

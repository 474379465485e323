"""The job that builds a graph."""

import json
from pathlib import Path
from typing import Any

from carshare.io.files import write_text
from carshare.io.packed import load_instance, save_graph
from carshare.model.graph import build_graph
from carshare.model.strategy import Strategy


def store_graph(instance_file: Path, graph_file: Path, size_file: Path, /, **strategy: Any) -> None:
    """Store the graph of an instance under a strategy, and its size."""
    graph = build_graph(load_instance(instance_file), Strategy(**strategy))
    relocation_arcs = graph.count_relocation_arcs()
    size = {
        "nodes": graph.nodes,
        "arcs": graph.stored + relocation_arcs,
        "relocation_steps": len(graph.relocation_steps),
        "relocation_arcs": relocation_arcs,
        "travel_times": graph.travel.tables.size,
    }
    save_graph(graph, graph_file)
    write_text(size_file, json.dumps(size))
    print(size)

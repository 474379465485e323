"""Gathering the files of all jobs into the tables of a study."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from carshare.io.files import atomic_file, read_json, write_json
from carshare.solver.solves import COLUMNS, Row, arrow_table, labelled
from carshare.study.layout import Layout

NAMES = {"instance": "string", "strategy": "string"}
GRAPHS = NAMES | dict.fromkeys(("nodes", "arcs", "relocation_steps", "relocation_arcs"), "int64")
ALL_DEMANDS = NAMES | {
    "feasible": "bool",
    "min_vehicles": "int64",
    "min_relocations": "int64",
    "bottleneck": "string",
}
# The solves are written in groups of about this many rows, so memory does not grow with the study.
ROWS_AT_A_TIME = 100_000


def aggregate(instances: list[dict[str, Any]], contents: list[dict[str, Any]], layout: Layout) -> None:
    """Write the tables, with their rows in the order of `Study.rows` and `Study.contents`."""
    keys = dict.fromkeys(key for row in instances for key in row)
    _write(layout.instances, pa.table({key: _column([row.get(key) for row in instances]) for key in keys}))
    summaries = [graph | read_json(graph["summary"]) for graph in contents]
    _write(layout.graphs, pa.Table.from_pylist(summaries, pa.schema(GRAPHS.items())))
    decided = [summary for summary in summaries if "feasible" in summary]
    _write(layout.all_demands, pa.Table.from_pylist(decided, pa.schema(ALL_DEMANDS.items())))

    versions: dict[str, set[str]] = defaultdict(set)
    waiting: list[Row] = []
    with (
        atomic_file(layout.solves) as temporary,
        parquet.ParquetWriter(temporary, pa.schema(COLUMNS.items())) as writer,
    ):
        for graph in contents:
            rows = []
            for stored in map(read_json, graph["solves"]):
                rows += stored["solves"]
                for package, version in stored["versions"].items():
                    versions[package].add(version)
            if len(graph["solves"]) > 1:  # Cells from several jobs have yet to share their flows and bounds.
                rows = labelled(rows[0][0], rows[0][1], rows[0][2], [row[3:] for row in rows])
            waiting += rows
            if len(waiting) >= ROWS_AT_A_TIME or graph is contents[-1]:
                writer.write_table(arrow_table(waiting))
                waiting.clear()
    # Graphs solved before and after an upgrade list both versions.
    used = {package: ", ".join(sorted(found)) for package, found in versions.items()}
    write_json(layout.versions, used)


def _column(values: list[Any]) -> pa.Array:
    """Give values their common type, which is text where they have no other."""
    try:
        return pa.array(values, None if any(value is not None for value in values) else pa.int64())
    except (pa.ArrowException, OverflowError):
        return pa.array([None if value is None else str(value) for value in values])


def _write(out: Path, table: pa.Table) -> None:
    with atomic_file(out) as temporary:
        parquet.write_table(table, temporary)

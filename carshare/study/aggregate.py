"""Gathering the files of all jobs into the tables of a study."""

import subprocess
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from carshare.answers.groups import headline_instances
from carshare.common.errors import InputError
from carshare.io.digests import PACKAGE_FOLDER
from carshare.io.files import atomic_file, read_json, write_json
from carshare.io.packed import load_graph, packed_header
from carshare.solver.best_known import best_known
from carshare.solver.table import COLUMNS, GraphSolves, arrow_table, read_solves
from carshare.solver.versions import joined_versions
from carshare.study import all_demands
from carshare.study.job_settings import InstancesTable, SharedSolves

# The solves are written in groups of about this many rows, so memory does not grow with the study.
ROWS_AT_A_TIME = 100_000


def write_instances_table(table: InstancesTable, out: Path) -> None:
    """Write `instances.parquet`. A row has no value for the keys that other sources sweep."""
    rows = [_completed(row, table.packed.get(row["instance"])) for row in table.rows]
    if headline_instances(rows) != table.headline:
        raise InputError(
            "the folders that have just been made differ in their period or their origin, so the headline "
            "covers other instances than was planned. Run the same command again."
        )
    keys = dict.fromkeys(key for row in rows for key in row)
    _write(pa.table({key: _column([row.get(key) for row in rows]) for key in keys}), out)


def _completed(row: dict[str, Any], packed: Path | None) -> dict[str, Any]:
    if packed is None:
        return row
    header = packed_header(packed)
    return row | {
        "generated": row["generated"] or "generate" in header["source"],
        "period_minutes": header["steps"] * header["step_minutes"],
    }


def write_graphs_table(graphs: Sequence[Path], shared: SharedSolves, out: Path) -> None:
    """Write `graphs.parquet`, with the size of each stored graph."""
    rows = []
    for graph in map(load_graph, graphs):
        relocation_arcs = graph.count_relocation_arcs()
        rows.append(
            {
                "instance": graph.instance_name,
                "strategy": graph.strategy.name,
                "nodes": graph.nodes,
                "arcs": graph.stored_arcs + relocation_arcs,
                "relocation_steps": len(graph.relocation_steps),
                "relocation_arcs": relocation_arcs,
            }
        )
    _write(pa.Table.from_pylist(_with_twins(rows, shared)), out)


def write_all_demands_table(files: Sequence[Path], shared: SharedSolves, out: Path) -> None:
    """Write `all_demands.parquet`, from the files of `write_all_demands`."""
    rows = [row for file in files for row in read_json(file)]
    _write(pa.Table.from_pylist(_with_twins(rows, shared), pa.schema(all_demands.COLUMNS.items())), out)


def _with_twins(rows: Sequence[dict[str, Any]], shared: SharedSolves) -> list[dict[str, Any]]:
    return [
        row | {"instance": name}
        for row in rows
        for name in shared.instances_of(row["instance"], row["strategy"])
    ]


def write_solves_table(files: Sequence[Path], shared: SharedSolves, out: Path, versions_out: Path) -> None:
    """Write `solves.parquet` and `versions.json`, from the jobs' files in the order of their graphs."""
    versions: dict[str, str] = {}
    waiting: list[GraphSolves] = []
    with (
        atomic_file(out) as temporary,
        parquet.ParquetWriter(temporary, pa.schema(COLUMNS.items())) as writer,
    ):
        for graph in _whole_graphs(files, shared.with_own_models):
            if len(waiting) * len(graph.solves) >= ROWS_AT_A_TIME:
                writer.write_table(arrow_table(waiting))
                waiting.clear()
            waiting += [
                replace(graph, instance=name) for name in shared.instances_of(graph.instance, graph.strategy)
            ]
            versions = joined_versions([versions, graph.versions])
        writer.write_table(arrow_table(waiting))
    write_json(versions_out, versions | _commit())


def _whole_graphs(files: Sequence[Path], with_own_models: Container[str]) -> Iterator[GraphSolves]:
    """Join the files of each graph. Cells from several jobs have yet to share their flows and bounds.

    The strategies `with_own_models` share none, since the user's constraints may differ from cell to cell.
    """
    stored = (part for file in files for part in read_solves(file))
    for _, same_graph in groupby(stored, key=lambda part: (part.instance, part.strategy)):
        parts = list(same_graph)
        if len(parts) == 1:
            yield parts[0]
        else:
            solves = [solve for part in parts for solve in part.solves]
            if parts[0].strategy not in with_own_models:
                solves = best_known(solves)
            yield replace(parts[0], solves=solves, versions=joined_versions(part.versions for part in parts))


def _commit() -> dict[str, str]:
    """Name the commit of carshare's own checkout. An installed package has none."""
    checkout = PACKAGE_FOLDER.parent
    if (checkout / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            printed = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=checkout, text=True)
            return {"commit": printed.strip()}
    return {}


def _column(values: list[Any]) -> pa.Array:
    """Give values their common type, which is text where they have no other."""
    if all(value is None for value in values):
        return pa.array(values, pa.int64())
    try:
        return pa.array(values)
    except (pa.ArrowException, OverflowError):
        return pa.array([None if value is None else str(value) for value in values])


def _write(table: pa.Table, out: Path) -> None:
    with atomic_file(out) as temporary:
        parquet.write_table(table, temporary)

"""The jobs that write a study's tables and its effective config."""

import json
from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import Any

import pyarrow as pa
import yaml
from pyarrow import parquet

from carshare.io.files import atomic_file, write_text
from carshare.solver.solves import COLUMNS, Row, arrow_table, labelled
from carshare.study.layout import slug
from carshare.study.parts import Parts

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


def store_config(out: Path, /, **config: Any) -> None:
    """Write every key with the value that it had."""
    write_text(out, yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None))


def aggregate(**settings: Any) -> None:
    """Gather the parts of a study into its tables, in the order of its config."""
    parts = Parts(**settings)
    layout, pairs = parts.layout, list(product(parts.instances, parts.strategies))
    for out, columns, part in (
        (layout.graphs, GRAPHS, layout.graph_size),
        (layout.all_demands, ALL_DEMANDS, layout.everyone),
    ):
        rows = [dict(zip(NAMES, pair, strict=True)) | _read(part(*map(slug, pair))) for pair in pairs]
        with atomic_file(out) as temporary:
            parquet.write_table(pa.Table.from_pylist(rows, pa.schema(columns.items())), temporary)

    versions: dict[str, set[str]] = defaultdict(set)
    waiting: list[Row] = []
    with (
        atomic_file(layout.solves) as temporary,
        parquet.ParquetWriter(temporary, pa.schema(COLUMNS.items())) as writer,
    ):
        for instance, strategy in pairs:
            solves = []
            for stored in map(_read, parts.solve_files(instance, strategy)):
                solves += stored["solves"]
                for package, version in stored["versions"].items():
                    versions[package].add(version)
            waiting += labelled(instance, strategy, parts.strategies[strategy], solves)
            if len(waiting) >= ROWS_AT_A_TIME or (instance, strategy) == pairs[-1]:
                writer.write_table(arrow_table(waiting))
                waiting.clear()
    # Parts solved before and after an upgrade list both versions.
    used = {package: ", ".join(sorted(found)) for package, found in versions.items()}
    write_text(layout.versions, json.dumps(used, indent=2) + "\n")


def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))

"""Plan a study of 1,000 instances, and aggregate made-up solves of it: `python -m benchmarks.scale`."""

import json
import random
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.measure import python, table_head, table_row
from carshare.solver.grid import Solve
from carshare.solver.options import MODELS
from carshare.study.layout import slug
from carshare.study.parts import Parts
from carshare.study.study import load_study

CONFIG = {"study": "scale", "instances": [{"generate": {"count": 1000}}]}
AGGREGATE = """
import json, pathlib
from carshare.study.jobs.aggregating import aggregate
aggregate(**json.loads(pathlib.Path("parts.json").read_text()))
"""


def write_parts(parts: Parts) -> None:
    """Write what the solving jobs would, with random values."""
    draw, layout = random.Random(0).random, parts.layout
    size = dict.fromkeys(("nodes", "arcs", "relocation_steps", "relocation_arcs"), 1)
    for names in product(parts.instances, parts.strategies):
        solves = [
            Solve(*cell, draw(), draw(), "optimal", draw(), draw(), 500, parts.method, draw())
            for cell in product(MODELS, parts.relocations, parts.vehicles)
        ]
        slugs = [slug(name) for name in names]
        layout.graph_size(*slugs).parent.mkdir(parents=True)
        layout.graph_size(*slugs).write_text(json.dumps(size))
        layout.everyone(*slugs).write_text(json.dumps({"feasible": False}))
        layout.grid_solves(*slugs).write_text(json.dumps({"solves": solves, "versions": {}}))


def main() -> None:
    """Print the time and the peak memory of both whole processes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "config.yaml").write_text(json.dumps(CONFIG))
        planned = python(folder, "-m", "carshare", "run", "--dry-run")
        jobs = int(planned.output.rpartition("\ntotal")[2].split()[0])

        parts = load_study(CONFIG).parts()
        parts = replace(parts, root=str(folder / parts.root))
        write_parts(parts)
        (folder / "parts.json").write_text(json.dumps(vars(parts)))
        aggregated = python(folder, "-c", AGGREGATE)

        from pyarrow import parquet  # Only now, since a child's peak memory starts from its parent's.

        rows = parquet.read_metadata(parts.layout.solves).num_rows
    table_head("Work", "Seconds", "GiB")
    for work, measured in (
        (f"Dry run of {jobs:,} jobs", planned),
        (f"Aggregating {rows:,} rows", aggregated),
    ):
        table_row(work, f"{measured.seconds:.1f}", f"{measured.gib:.2f}")


if __name__ == "__main__":
    main()

"""Plan a sweep of 1,000 instances, and aggregate made-up solves of it: `python -m benchmarks.scale`."""

import json
import random
import tempfile
from contextlib import chdir
from itertools import product
from pathlib import Path

from benchmarks.measure import python, table_head, table_row
from carshare.study.study import Study, load_study

SWEEP = {"demands": "250:1250:250", "extra_places": "0:3:1"}
CONFIG = {"study": "scale", "instances": [{"generate": {"count": 50}, "sweep": SWEEP}]}


def write_solves(study: Study) -> None:
    """Write what the solving jobs would, with random values."""
    draw, config = random.Random(0).random, study.config
    summary = dict.fromkeys(("nodes", "arcs", "relocation_steps", "relocation_arcs"), 1) | {"feasible": False}
    for graph in study.contents(config.budgets()):
        rows = [
            (
                graph["instance"],
                graph["strategy"],
                10,
                *cell,
                draw(),
                draw(),
                "optimal",
                draw(),
                draw(),
                500,
                config.method,
                draw(),
            )
            for cell in product(config.models, *config.budgets())
        ]
        graph["summary"].parent.mkdir(parents=True)
        graph["summary"].write_text(json.dumps(summary))
        graph["solves"][0].write_text(json.dumps({"solves": rows, "versions": {}}))


def main() -> None:
    """Print the time and the peak memory of both whole processes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "config.yaml").write_text(json.dumps(CONFIG))
        planned = python(folder, "-m", "carshare", "run", "--dry-run")
        jobs = int(planned.output.rpartition("\ntotal")[2].split()[0])

        with chdir(folder):
            write_solves(study := load_study(CONFIG))
        lists = [
            next((folder / study.layout.state).glob(f"settings/{key}/*/*"))
            for key in ("instances", "contents")
        ]
        aggregated = python(folder, "-m", "carshare", "aggregate", *lists, "--out", study.layout.root)

        from pyarrow import parquet  # Only now, since a child's peak memory starts from its parent's.

        rows = parquet.read_metadata(folder / study.layout.solves).num_rows
    table_head("Work", "Seconds", "GiB")
    for work, measured in (
        (f"Dry run of {jobs:,} jobs", planned),
        (f"Aggregating {rows:,} rows", aggregated),
    ):
        table_row(work, f"{measured.seconds:.1f}", f"{measured.gib:.2f}")


if __name__ == "__main__":
    main()

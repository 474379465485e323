"""Plan a sweep of 1,000 instances, and aggregate made-up solves of it: `python -m benchmarks.scale`."""

import json
import random
import tempfile
from itertools import product
from pathlib import Path

from benchmarks.measure import python, table_head, table_row
from carshare.solver.grid import Solve
from carshare.solver.table import GraphSolves, write_solves
from carshare.study.study import load_study

SWEEP = {"demands": "250:1250:250", "extra_places": "0:3:1"}
CONFIG = {"study": "scale", "instances": [{"generate": {"count": 50}, "sweep": SWEEP}]}
AGGREGATE = """
from pathlib import Path
from carshare.study.aggregate import write_solves_table
from carshare.study.job_settings import SharedSolves
files = sorted(Path("solves").glob("[!.]*.json"))
shared = SharedSolves(twins={}, with_own_models=[])
write_solves_table(files, shared, Path("solves.parquet"), Path("versions.json"))
"""


def write_made_up_solves(folder: Path) -> None:
    """Write what the solving jobs would, with random values."""
    draw = random.Random(0).random
    study = load_study(CONFIG)
    budgets = study.config.budgets()
    for number, graph in enumerate(study.graphs):
        solves = [
            Solve(
                model=model,
                max_relocations=relocations,
                max_vehicles=vehicles,
                served=draw(),
                bound=draw(),
                status="optimal",
                relocations=draw(),
                vehicles=draw(),
                demands=500,
                method="decomposed",
                seconds=draw(),
            )
            for model, relocations, vehicles in product(study.config.models, *budgets)
        ]
        solved = GraphSolves(
            instance=graph.instance, strategy=graph.strategy, every_minutes=10, solves=solves, versions={}
        )
        write_solves([solved], folder / f"{number:05d}.json")


def main() -> None:
    """Print the time and the peak memory of both whole processes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "config.yaml").write_text(json.dumps(CONFIG))
        planned = python(folder, "-m", "carshare", "run", "--dry-run")
        jobs = int(planned.output.rpartition("\ntotal")[2].split()[0])

        write_made_up_solves(folder / "solves")
        aggregated = python(folder, "-c", AGGREGATE)

        from pyarrow import parquet  # Only now, since a child's peak memory starts from its parent's.

        rows = parquet.read_metadata(folder / "solves.parquet").num_rows
    table_head("Work", "Seconds", "GiB")
    for work, measured in (
        (f"Dry run of {jobs:,} jobs", planned),
        (f"Aggregating {rows:,} rows", aggregated),
    ):
        table_row(work, f"{measured.seconds:.1f}", f"{measured.gib:.2f}")


if __name__ == "__main__":
    main()

"""`carshare gather-live`, a stage of a study."""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from carshare.io.files import atomic_file, read_json
from carshare.live.bound import check_bound

COUNTS = ["demands", "served", "relocations", "no_vehicle", "no_place"]


@click.command("gather-live", hidden=True)
@click.argument("contents", type=Path)
@click.option("--out", type=Path, required=True, help="The Parquet file to write.")
def command(contents: Path, out: Path) -> None:
    """Gather the runs of live service into one table, from the files that the JSON file CONTENTS lists."""
    rows = [row for entry in read_json(contents) for row in _rows(**entry)]
    table = pd.DataFrame(rows).astype({"every_minutes": "Int64", "run_bound": "Int64"})
    with atomic_file(out) as temporary:
        table.to_parquet(temporary, index=False)


def _rows(
    labels: dict[str, Any], test: list[str], runs: dict[str, str], bounds: str | None
) -> list[dict[str, Any]]:
    """List the rows of one split and strategy. `runs` holds each policy's file."""
    most = {(each[0], each[1]): each[2] for each in read_json(bounds)} if bounds else {}
    rows = []
    for policy, file in runs.items():
        for run in read_json(file):
            bound = most.get((run["max_relocations"], run["max_vehicles"]))
            check_bound(sum(run["served"]), bound)
            keys = labels | {"policy": policy} | {key: run[key] for key in run if key not in COUNTS}
            rows += [
                keys
                | {"day": day + 1, "instance": instance}
                | {key: run[key][day] for key in COUNTS}
                | {"run_bound": bound}
                for day, instance in enumerate(test)
            ]
    return rows

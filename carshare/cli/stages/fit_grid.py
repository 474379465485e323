"""`carshare fit-grid`, a stage of a study."""

import json
from pathlib import Path

import click

from carshare.io.files import read_json, write_text
from carshare.study.grid import INTERVALS, round_budgets


@click.command("fit-grid", hidden=True)
@click.argument("saturations", type=Path, nargs=-1)
@click.option("--out", type=Path, required=True, help="The JSON file to write.")
def command(saturations: tuple[Path, ...], out: Path) -> None:
    """Choose round budgets from 0 up to the largest that `saturate` has found."""
    found = [read_json(file) for file in saturations]
    grid = {key: round_budgets(max(each[key] for each in found), key) for key in INTERVALS}
    write_text(out, json.dumps(grid))

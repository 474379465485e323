"""`carshare aggregate`, a stage of a study."""

import json
from pathlib import Path

import click

from carshare.study.layout import Layout


@click.command("aggregate", hidden=True)
@click.argument("contents", type=Path)
@click.option("--out", type=Path, required=True, help="The study's folder.")
def command(contents: Path, out: Path) -> None:
    """Gather the solves that the JSON file CONTENTS lists into the study's tables."""
    from carshare.study.aggregate import aggregate

    aggregate(json.loads(contents.read_bytes()), Layout(out))

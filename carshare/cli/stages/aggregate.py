"""`carshare aggregate`, a stage of a study."""

from pathlib import Path

import click

from carshare.io.files import read_json
from carshare.study.layout import Layout


@click.command("aggregate", hidden=True)
@click.argument("instances", type=Path)
@click.argument("contents", type=Path)
@click.option("--out", type=Path, required=True, help="The study's folder.")
def command(instances: Path, contents: Path, out: Path) -> None:
    """Gather a study's tables from two JSON files, which list its INSTANCES and the CONTENTS of its work."""
    from carshare.study.aggregate import aggregate

    aggregate(read_json(instances), read_json(contents), Layout(out))

"""`carshare summarise`, a stage of a study."""

from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.study.summary import write_summary


@click.command("summarise", hidden=True)
@options.instance_argument
@options.strategy_options
@click.option("--out", type=Path, required=True, help="The JSON file to write.")
def command(instance: Path, out: Path, **strategy: Any) -> None:
    """Write the size of a graph, and what serves everyone on it."""
    write_summary(out, options.open_instance(instance), options.one_strategy(**strategy))

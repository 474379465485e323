"""`carshare saturate`, a stage of a study."""

import json
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.io.files import write_text


@click.command("saturate", hidden=True)
@options.instance_argument
@options.strategy_options
@click.option("--out", type=Path, required=True, help="The JSON file to write.")
def command(instance: Path, out: Path, **strategy: Any) -> None:
    """Write the relocations and the vehicles beyond which no more requests can be served."""
    from carshare.model.graph import build_graph
    from carshare.planning.sizing import saturation

    cell = saturation(build_graph(options.open_instance(instance), options.one_strategy(**strategy)))
    write_text(out, json.dumps({"relocations": cell.max_relocations, "vehicles": cell.max_vehicles}))

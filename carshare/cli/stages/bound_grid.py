"""`carshare bound-grid`, a stage of a study."""

import json
from collections.abc import Sequence
from itertools import product, starmap
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.io.files import write_text
from carshare.live.bound import hindsight_bounds
from carshare.live.days import aligned, load_days
from carshare.live.simulator import Horizon
from carshare.model.flow import Cell


@click.command("bound-grid", hidden=True)
@click.argument("days", type=Path, nargs=-1)
@options.strategy_options
@click.option("--relocations", type=options.numbers, required=True, help="The values of R.")
@click.option("--vehicles", type=options.numbers, required=True, help="The values of C.")
@click.option("--out", type=Path, required=True, help="The JSON file to write.")
def command(
    days: Sequence[Path], relocations: list[int], vehicles: list[int], out: Path, **strategy: Any
) -> None:
    """Prove the hindsight bound of the packed DAYS in every cell of a grid."""
    loaded, cells = load_days(days), list(starmap(Cell, product(relocations, vehicles)))
    bounds = hindsight_bounds(Horizon(aligned(loaded, loaded[0]), options.one_strategy(**strategy)), cells)
    write_text(out, json.dumps([[*cell, bound] for cell, bound in zip(cells, bounds, strict=True)]))

"""`carshare cut-period`, a stage of a study."""

from pathlib import Path

import click

from carshare.io.packed import save_instance
from carshare.sources.importer.jobs import import_period
from carshare.study.arguments import read_assignments


@click.command("cut-period", hidden=True)
@click.argument("log", type=Path)
@click.argument("settings", nargs=-1, metavar="KEY=VALUE...")
@click.option("--name", required=True, help="The instance's name in results.")
@click.option("--out", type=Path, required=True, help="The instance folder to write.")
@click.option("--packed", type=Path, required=True, help="The .npz file to write.")
def command(log: Path, settings: tuple[str, ...], name: str, out: Path, packed: Path) -> None:
    """Make an instance of one day or week of a log that `read-log` has stored."""
    save_instance(import_period(log, read_assignments(settings), name, out), packed)

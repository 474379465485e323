"""`carshare pack`, a stage of a study."""

from pathlib import Path

import click

from carshare.io.folder.read import read_instance
from carshare.io.packed import save_instance


@click.command("pack", hidden=True)
@click.argument("folder")
@click.option("--name", help="The instance's name in results.")
@click.option("--packed", type=Path, required=True, help="The .npz file to write.")
def command(folder: str, name: str | None, packed: Path) -> None:
    """Check an instance folder, and store it as arrays that later jobs load without parsing."""
    save_instance(read_instance(folder, name), packed)

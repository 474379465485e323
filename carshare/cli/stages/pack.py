"""`carshare pack`, a stage of a study."""

from dataclasses import replace
from pathlib import Path

import click

from carshare.io.folder.read import read_instance
from carshare.io.folder.write import write_instance
from carshare.io.packed import save_instance


@click.command("pack", hidden=True)
@click.argument("folder")
@click.option("--name", help="The instance's name in results.")
@click.option("--packed", type=Path, required=True, help="The .npz file to write.")
@click.option("--extra-places", default=0, help="Add this many places to every station.")
@click.option("--out", type=Path, help="Also write the instance to this folder.")
def command(folder: str, name: str | None, packed: Path, extra_places: int, out: Path | None) -> None:
    """Check an instance folder, and store it as arrays that later jobs load without parsing."""
    instance = read_instance(folder, name)
    instance = replace(instance, stations=instance.stations.with_extra_places(extra_places))
    if out:
        write_instance(instance, out)
    save_instance(instance, packed)

"""`carshare store-config`, a stage of a study."""

from pathlib import Path

import click
import yaml

from carshare.io.files import read_json, write_text


@click.command("store-config", hidden=True)
@click.argument("settings", type=Path)
@click.option("--out", type=Path, required=True, help="The YAML file to write.")
def command(settings: Path, out: Path) -> None:
    """Write a study's config, with every key and the value that it had, beside its results."""
    config = read_json(settings)
    write_text(out, yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None))

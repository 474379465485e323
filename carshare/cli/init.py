"""`carshare init`."""

from pathlib import Path

import click

from carshare.cli.run import bundled
from carshare.common.errors import InputError
from carshare.io.files import write_text

CONFIG = Path("config.yaml")


@click.command("init")
def command() -> None:
    """Write a commented config.yaml to start from, which `carshare run` runs as it is."""
    if CONFIG.exists() or CONFIG.is_symlink():
        raise InputError(f"{CONFIG} exists already. Move it away, or run this in another folder.")
    write_text(CONFIG, bundled("workflow/starter.yaml").read_text(encoding="utf-8"))
    click.echo(f"Wrote {CONFIG}. Edit it, then start the study with `carshare run`.")

"""`carshare run`."""

import os
import sys
from pathlib import Path

import click


def bundled(name: str) -> Path:
    """Find a top-level file or folder of the project, in an installed package or else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" / name if (package / "bundled").is_dir() else package.parent / name


@click.command("run", context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]...")
def command(arguments: tuple[str, ...]) -> None:
    """Run a study in the current folder, with Snakemake.

    The study is the file given to --configfile, else ./config.yaml, else the paper's. Results go to
    results/<study>/. All options go to Snakemake, which uses every core unless --cores says otherwise.

    \b
        carshare run --cores 4 --configfile my.yaml
        carshare run --dry-run
    """
    snakemake = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(bundled("Snakefile"))]
    # Becoming Snakemake, instead of starting it, leaves it the signals and the exit code.
    os.execv(sys.executable, [*snakemake, *arguments])

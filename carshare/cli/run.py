"""`carshare run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import click

from carshare.common.errors import InputError
from carshare.study.config_file import check_config_file

SLURM_PLUGIN = "snakemake-executor-plugin-slurm"


def bundled(name: str) -> Path:
    """Find a top-level file or folder of the project, in an installed package or else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" / name if (package / "bundled").is_dir() else package.parent / name


@click.command("run", context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]...")
def command(arguments: tuple[str, ...]) -> None:
    """Run a study in the current folder, with Snakemake.

    The study is the file given to --configfile, else ./config.yaml, else the paper's. Results go to
    results/<study>/. All options go to Snakemake, which uses every core unless --cores or a profile says
    otherwise.

    \b
        carshare run --cores 4 --configfile my.yaml
        carshare run --dry-run
        carshare run --profile slurm
    """
    # Becoming Snakemake, instead of starting it, leaves it the signals and the exit code.
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(arguments)])


def snakemake_arguments(arguments: Sequence[str]) -> list[str]:
    """Check the config files, and add the workflow, the cores and the place of the Slurm profile."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", type=Path, action="extend", default=[])
    parser.add_argument("--jobs", "-j", "--profile", "--executor", "-e", nargs="*", dest="sets_cores")
    known, _ = parser.parse_known_args(arguments)
    for file in known.configfile:
        check_config_file(file)
    # A later --cores overrides this one.
    cores = ["--cores", "all"] if known.sets_cores is None and "SNAKEMAKE_PROFILE" not in os.environ else []
    located = list(arguments)
    for position, (previous, argument) in enumerate(pairwise(["", *arguments])):
        if argument == "--profile=slurm" or (previous, argument) == ("--profile", "slurm"):
            located[position] = argument.removesuffix("slurm") + _slurm_profile()
    return [*cores, "--snakefile", str(bundled("Snakefile")), *located]


def _slurm_profile() -> str:
    """Return the shipped profile, unless the user or the site has one of that name."""
    from snakemake.cli import get_profile_dir

    if get_profile_dir("slurm"):
        return "slurm"
    if not find_spec(SLURM_PLUGIN.replace("-", "_")):
        raise InputError(
            f"--profile slurm needs the extra 'slurm'. Add it with `pip install {SLURM_PLUGIN}`."
        )
    return str(bundled("workflow/profiles/slurm"))

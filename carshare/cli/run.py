"""`carshare run`."""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import click
from platformdirs import site_config_path, user_config_path

from carshare.common.errors import InputError
from carshare.study.config_file import check_config_file
from carshare.study.lock import check_system, unlock

SLURM_PLUGIN = "snakemake-executor-plugin-slurm"
PROFILE_FILE = re.compile(r"(config|profile)(\.v\d+\+)?\.yaml")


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
    otherwise. A progress bar stands for Snakemake's output, which --verbose, -p and -n show.

    \b
        carshare run --cores 4 --configfile my.yaml
        carshare run --dry-run
        carshare run --profile slurm
    """
    check_system()
    if "--unlock" in arguments:
        unlock()
    # Becoming Snakemake, instead of starting it, leaves it the signals and the exit code.
    progress = [] if any(each.startswith("--logger") for each in arguments) else ["--logger=carshare"]
    path = filter(None, [os.getenv("PYTHONPATH"), str(bundled("workflow/plugins"))])
    command = [sys.executable, "-P", "-m", "snakemake", *progress, *snakemake_arguments(arguments)]
    os.execve(sys.executable, command, os.environ | {"PYTHONPATH": os.pathsep.join(path)})


def snakemake_arguments(arguments: Sequence[str]) -> list[str]:
    """Check the config, and add the workflow and its profiles. Of several profiles, the later one wins."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    parser = argparse.ArgumentParser("carshare run", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="extend", default=[])
    parser.add_argument("--jobs", "-j", "--executor", "-e", nargs="*", dest="sets_cores")
    for file in (seen := parser.parse_known_args(arguments[:end])[0]).configfile:
        check_config_file(file)

    parser = argparse.ArgumentParser("carshare run", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument("--profile", action="append", default=[])
    parser.add_argument("--workflow-profile")
    taken, others = parser.parse_known_args(arguments[:end])
    own = taken.profile or os.getenv("SNAKEMAKE_PROFILE", "").splitlines()
    profiles = [bundled("profiles/default")]
    if not own and seen.sets_cores is None:
        profiles.append(bundled("workflow/profiles/all-cores"))
    chosen = [_slurm_profile() if name == "slurm" else name for name in own if name != "none"]
    # Snakemake would take any ./default for a profile, even a folder of data.
    local = next(filter(_is_profile, (Path("default"), Path("profiles/default"))), "none")
    return [
        *(["--config", *map(_nested, taken.config)] if taken.config else []),
        f"--snakefile={bundled('Snakefile')}",
        f"--workflow-profile={taken.workflow_profile or local}",
        *others,
        *(f"--profile={profile}" for profile in (*profiles, *chosen)),
        *arguments[end:],
    ]


def _nested(entry: str) -> str:
    """Turn `report.service_level=0.9` into the form that Snakemake reads, `report={service_level: 0.9}`."""
    if not (match := re.fullmatch(r"([A-Za-z_][\w-]*\w)((?:\.\w+)*)=(.*)", entry, re.DOTALL)):
        raise InputError(
            f"--config {entry}: write a key and its value, such as report.service_level=0.9, "
            "and put targets after `--`."
        )
    top, path, value = match.groups()
    if path and not value.startswith(("[", "{")):
        value = json.dumps(value)
    for key in path.split(".")[:0:-1]:
        value = f"{{{key}: {value}}}"
    return f"{top}={value}"


def _is_profile(folder: Path) -> bool:
    return any(PROFILE_FILE.fullmatch(file.name) for file in folder.glob("*.yaml"))


def _slurm_profile() -> str:
    """Return the shipped profile, unless the user or the site has one of that name."""
    folders = (Path(), user_config_path("snakemake"), site_config_path("snakemake"))
    if any(_is_profile(folder / "slurm") for folder in folders):
        return "slurm"
    if not find_spec(SLURM_PLUGIN.replace("-", "_")):
        raise InputError(
            f"--profile slurm needs the extra 'slurm'. Add it with `pip install {SLURM_PLUGIN}`."
        )
    return str(bundled("workflow/profiles/slurm"))

# What the rules share. Every rule runs one `carshare` command, which `snakemake -p` prints.

from dataclasses import asdict
from pathlib import Path

from carshare.study import resources
from carshare.study.arguments import assignments, flags
from carshare.study.bundles import bundle_solves
from carshare.study.fingerprints import code_digest
from carshare.study.launcher import install_launcher
from carshare.study.layout import INSTANCE_TABLES, PLAN_TABLES
from carshare.study.settings_files import SettingsFiles

install_launcher()

LAYOUT = STUDY.layout
ENVIRONMENT = "../../environment.yml"  # used under --sdm conda
SETTINGS = SettingsFiles(LAYOUT)
BUNDLES = bundle_solves(STUDY)
BUNDLE_OF = {str(file): f"solve-{name}" for name, files in BUNDLES.items() for file in files}
# A job that is handed a packed instance reads none of the user's files, so that code is none of its own.
READERS = ("io.tabular", "io.folder", "sources")


def made_by(kind):
    """Return a wildcard constraint that matches the instances from one kind of source."""
    return "|".join(slug for slug, each in STUDY.instances.items() if each.made_by == kind) or "(?!)"


def folder_of(name):
    """Return a param that is the folder of a named output."""
    return lambda wildcards, output: str(Path(output[name]).parent)


def instance_tables(instance, kind):
    """List the tables in the folder of an instance that the study makes."""
    names = [*INSTANCE_TABLES, "dropped"] if kind == "import" else INSTANCE_TABLES
    return [LAYOUT.instance(instance) / f"{name}.csv" for name in names]


def plan_tables(*cell):
    return [LAYOUT.plan(*cell) / f"{name}.csv" for name in PLAN_TABLES]


def instance_settings(wildcards):
    planned, files = STUDY.instances[wildcards.instance], STUDY.instance_files(wildcards.instance)
    return SETTINGS.file(f"instance.{wildcards.instance}", [planned.name, planned.settings, files])


def log_settings(wildcards):
    settings = STUDY.logs[wildcards.trips].log_settings()
    return SETTINGS.file(f"log.{wildcards.trips}", [settings, STUDY.log_files(wildcards.trips)])


def solver_flags(*keys):
    """Return the flags for these keys of the config. The order within a list does not matter."""
    values = {key: getattr(STUDY.config, key) for key in keys}
    return flags({key: sorted(value) if type(value) is tuple else value for key, value in values.items()})


def strategy_flags(wildcards):
    settings = asdict(STUDY.strategies[wildcards.strategy])
    shifts = [f"--shift={shift}" for shift in settings.pop("shifts")]
    if not shifts:
        del settings["staff_travel_factor"]
    return [*flags(settings), *shifts]


def strategy_settings(stage, options):
    """Return the input that holds a job's strategy and its other options."""
    return lambda wildcards: SETTINGS.file(
        f"{stage}.{wildcards.strategy}", [strategy_flags(wildcards), options]
    )


def memory(estimate):
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).mem_mb(attempt)


def minutes(estimate):
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).runtime(attempt)

# What the rules share. Every rule runs one `carshare` command, which `snakemake -p` prints.

import json
from dataclasses import asdict
from functools import cache
from itertools import product
from pathlib import Path

from carshare.planning.groups import headline_instances
from carshare.study import resources
from carshare.study.arguments import assignments, flags
from carshare.study.bundles import bundle_solves
from carshare.study.fingerprints import code_digest
from carshare.study.launcher import install_launcher
from carshare.study.layout import INSTANCE_TABLES, PLAN_TABLES, slug
from carshare.study.settings_files import SettingsFiles

install_launcher()

LAYOUT = STUDY.layout
ENVIRONMENT = "../../environment.yml"  # used under --sdm conda
SETTINGS = SettingsFiles(LAYOUT)
# A job that is handed a packed instance reads none of the user's files, so that code is none of its own.
READERS = ("io.tabular", "io.folder", "sources")


def grid():
    """Return the budgets to solve. Call this in an input or param function: for `auto` it waits for them."""
    if not STUDY.is_auto:
        return STUDY.config.budgets()
    return STUDY.config.budgets(json.loads(Path(checkpoints.fit_grid.get().output.grid).read_bytes()))


@cache
def bundles(budgets):
    return bundle_solves(STUDY, budgets)


@cache
def groups(budgets):
    """Map the file of each solve that goes to a cluster with others to the name of its group."""
    return {file: f"solve-{name}" for name, files in bundles(budgets).items() for file in files}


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


def plan_tables(folder):
    return [folder / name for name in PLAN_TABLES]


def instance_settings(wildcards):
    planned, files = STUDY.instances[wildcards.instance], STUDY.instance_files(wildcards.instance)
    return SETTINGS.file(f"instance.{wildcards.instance}", [planned.name, planned.settings, files])


def log_settings(wildcards):
    settings = STUDY.logs[wildcards.trips].log_settings()
    return SETTINGS.file(f"log.{wildcards.trips}", [settings, STUDY.log_files(wildcards.trips)])


def solver_flags(*keys):
    """Return the flags for these keys of the config. The order within a list does not matter."""
    values = {key: getattr(STUDY.config, key) or None for key in keys}
    return flags({key: sorted(value) if type(value) is tuple else value for key, value in values.items()})


def grid_flags(wildcards):
    return [*flags(grid()._asdict()), *solver_flags("models", "solver", "time_limit", "gap")]


def strategy_flags(wildcards):
    return flags_of(STUDY.strategies[wildcards.strategy])


def flags_of(strategy):
    settings = asdict(strategy)
    shifts = [f"--shift={shift}" for shift in settings.pop("shifts")]
    if not shifts:
        del settings["staff_travel_factor"]
    return [*flags(settings), *shifts]


def strategy_settings(stage, options):
    """Return the input that holds a job's strategy and its other options."""
    return lambda wildcards: SETTINGS.file(
        f"{stage}.{wildcards.strategy}",
        [strategy_flags(wildcards), options(wildcards) if callable(options) else options],
    )


def memory(estimate):
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).mem_mb(attempt)


def minutes(estimate):
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).runtime(attempt)


def reported(folder, names, endings):
    """List the files of tables or figures, marked for Snakemake's own report."""
    files = []
    for name, ending in product(names, endings):
        caption, labels = f"../report/{name.partition('.')[0]}.rst", {"name": name, "format": ending}
        files += [report(f"{folder}/{name}.{ending}", caption, folder.name.capitalize(), labels=labels)]
    return files

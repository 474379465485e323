# The helpers that the rules share.

from functools import cache
from itertools import product
from pathlib import Path

from carshare.io.files import read_json
from carshare.study import resources
from carshare.study.bundles import Bundles, may_bundle
from carshare.study.jobs import Jobs
from carshare.study.launcher import install_launcher
from carshare.study.settings_files import SettingsFiles
from carshare.study.study import one_of
from carshare.study.user_files import UserFiles

install_launcher()

ENVIRONMENT = "../../environment.yml"  # used under --sdm conda
SETTINGS = SettingsFiles(
    LAYOUT, scripts=Path(str(workflow.current_basedir)).parent / "scripts", workflow=workflow
)
settings_file = SETTINGS.input_function
settings_as_flags = SETTINGS.flags

# The settings of each job, by the name of its rule. With an `auto` grid, they wait for the checkpoint.
JOBS = Jobs(STUDY, fitted_grid=lambda: read_json(checkpoints.fit_grid.get().output.grid))
USER_FILES = UserFiles(STUDY)


def folder_of(output_name):
    """Return a param that is the folder of a named output."""
    return lambda wildcards, output: str(Path(output[output_name]).parent)


def memory(estimate):
    """Return the resource `mem_mb`, from an estimate in `carshare/study/resources.py`."""
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).mem_mb(attempt)


def minutes(estimate):
    """Return the resource `runtime`, likewise."""
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).runtime(attempt)


@cache
def bundles(budgets):
    """Return the bundles in which short solves go to a cluster."""
    set_by_user = workflow.resource_settings.overwrite_resources
    return Bundles(STUDY, budgets, enabled=may_bundle(set_by_user))


def reported(folder, captions, endings):
    """List the files of tables or figures, marked for Snakemake's own report. `captions` is by name."""
    files = []
    for name, ending in product(captions, endings):
        labels = {"name": name, "format": ending}
        category = folder.name.capitalize()
        files += [report(f"{folder}/{name}.{ending}", str(captions[name]), category, labels=labels)]
    return files

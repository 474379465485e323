# What all rules share: the checked study, and the command that runs a job.

import json
import re
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from carshare.common.errors import InputError
from carshare.study.config_file import check_config_file
from carshare.study.fingerprints import code_fingerprint
from carshare.study.shell import shell_prefix
from carshare.study.study import load_study

try:
    for file in workflow.overwrite_configfiles:
        check_config_file(Path(file))
    # Without --configfile, a config.yaml in the working folder is the study. Without that, the paper's is.
    if not workflow.overwrite_configfiles and os.path.lexists("config.yaml"):
        check_config_file(Path("config.yaml"))
        workflow.configfile("config.yaml")
    STUDY = load_study(config, workflow.configfiles)
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

LAYOUT = STUDY.layout

# Jobs use this environment under --sdm conda, and otherwise Snakemake's own Python.
ENVIRONMENT = os.path.join(workflow.basedir, "environment.yml")
IN_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
shell.prefix(shell_prefix("python" if IN_CONDA else sys.executable))


wildcard_constraints:
    instance=r"[\w-]+",
    strategy=r"[\w-]+",
    relocations=r"\d+",
    vehicles=r"\d+",


def job(function, settings=lambda **wildcards: {}, fingerprint=None):
    """Describe a call of `function` ("module:name") as JSON, for `run_job PATH... <<< {params.job:q}`.

    `settings` and `fingerprint` take the job's wildcards by name. The first gives the keyword arguments, and
    the second stands for any user's files that it reads. Snakemake reruns a job when its description changes,
    so the description holds a fingerprint of the function's code, and nothing that the job does not read.
    """
    code = code_fingerprint(function.partition(":")[0])
    return lambda wildcards: json.dumps(
        {
            "function": function,
            "settings": settings(**wildcards),
            "code": code,
            "files": fingerprint and fingerprint(**wildcards),
        },
        default=str,
    )


def instances_of(kind):
    """Return a wildcard constraint that matches the instances from one kind of source."""
    return (
        "|".join(re.escape(slug) for slug, member in STUDY.members.items() if member.kind == kind) or "(?!)"
    )

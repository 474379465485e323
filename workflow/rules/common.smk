# What all rules share: the checked study, the command that runs a job, and the last words of a run.

import json
import re
import sys
import time

from snakemake.settings.types import DeploymentMethod

from carshare.errors import InputError
from carshare.study import failures
from carshare.study.fingerprints import code_fingerprint
from carshare.study.shell import shell_prefix
from carshare.study.study import load_study

try:
    STUDY = load_study(config, workflow.configfiles)
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

LAYOUT = STUDY.layout
STARTED = time.time()

# Jobs use this environment under --sdm conda, and otherwise Snakemake's own Python.
ENVIRONMENT = os.path.join(workflow.basedir, "environment.yml")
IN_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
shell.prefix(shell_prefix("python" if IN_CONDA else sys.executable))


wildcard_constraints:
    instance=r"[\w-]+",
    strategy=r"[\w-]+",
    relocations=r"\d+",
    vehicles=r"\d+",


def job(function, settings=dict, fingerprint=None):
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


onsuccess:
    print(f"The results are in {LAYOUT.root}. Start with {LAYOUT.report}.", file=sys.stderr)


onerror:
    failed = failures.failed_jobs(LAYOUT, since=STARTED)
    print(failures.describe(failed), file=sys.stderr)
    if failed and all(failure.bad_input for failure in failed):
        sys.exit(2)

"""The shell function by which a job is started."""

import shlex

from carshare.study.fingerprints import PACKAGE


def shell_prefix(python: str) -> str:
    """Define `run_job` in Bash, with braces doubled for `str.format`.

    Jobs run the carshare that checked the config, and -P keeps files in the working folder from standing in
    for modules. The linear algebra library is not used, so it gets one thread whatever the job has.
    """
    variables = "OPENBLAS_NUM_THREADS=1"
    if (PACKAGE.parent / "Snakefile").exists():  # A checkout need not be installed.
        variables += f" PYTHONPATH={shlex.quote(str(PACKAGE.parent))}${{PYTHONPATH:+:$PYTHONPATH}}"
    command = f'{variables} {shlex.quote(python)} -P -m carshare.study.jobs "$@"'
    return f"set -euo pipefail; run_job() {{ {command}; }}; ".replace("{", "{{").replace("}", "}}")

"""What `carshare` means in a rule's shell command: this very package, run as a job by `cli/job.py`."""

import os
import shlex
import sys
from contextlib import suppress

from carshare.io.files import atomic_file
from carshare.study.fingerprints import PACKAGE, settings_digest
from carshare.study.layout import STATE

# How the last message in a job's log starts.
DONE, BAD_INPUT, FAILED = "Done in ", "Error: ", "Failed: "
# A job in a conda environment of its own (--sdm conda) takes that Python. The package is linked into a
# folder by itself, so it brings no libraries along. -P keeps files of the working folder from being imported.
SCRIPT = """#!/bin/sh
python={python}
[ "$CONDA_PREFIX" = {conda} ] || python=python
export PYTHONPATH={library}${{PYTHONPATH:+:$PYTHONPATH}} OPENBLAS_NUM_THREADS=1
exec "$python" -P -m carshare.cli.job "$@"
"""


def install_launcher() -> None:
    """Put a `carshare` first on the jobs' path, which needs no installation and no activated environment."""
    settings = {"python": sys.executable, "conda": os.getenv("CONDA_PREFIX", "")}
    folder = STATE.absolute() / "launchers" / settings_digest([SCRIPT, settings, PACKAGE, STATE.absolute()])
    script, library = folder / "bin" / "carshare", folder / "lib"
    if not script.exists():
        library.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (library / "carshare").symlink_to(PACKAGE)
        words = {key: shlex.quote(value) for key, value in (settings | {"library": str(library)}).items()}
        with atomic_file(script) as temporary:
            temporary.write_text(SCRIPT.format(**words), encoding="utf-8")
            temporary.chmod(0o755)
    os.environ["PATH"] = os.pathsep.join([str(script.parent), *os.get_exec_path()])

"""Installing the package as a user does, into an environment of its own."""

import os
import subprocess
import sys

from tests.workflow.conftest import CHECKOUT

UV = (sys.executable, "-m", "uv", "--quiet")


def build_wheel(folder):
    subprocess.run([*UV, "build", "--wheel", "--out-dir", folder, CHECKOUT], check=True, timeout=300)
    return next(folder.glob("*.whl"))


def install(folder, requirement):
    """Install the pinned versions into a new environment, and return its `carshare` command."""
    subprocess.run([*UV, "venv", "--python", sys.executable, folder], check=True, timeout=60)
    options = ["--python", folder / "bin" / "python", "--constraint", "constraints.txt"]
    subprocess.run([*UV, "pip", "install", *options, requirement], cwd=CHECKOUT, check=True, timeout=600)
    return folder / "bin" / "carshare"


def user_variables():
    """Return environment variables that lead neither to the checkout nor to the tests' environment."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "VIRTUAL_ENV"))}
    return kept | {"PATH": "/usr/bin:/bin"}

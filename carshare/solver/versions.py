"""The versions of what solves a study, found without loading any solver."""

import os
import platform
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec

from carshare import __version__


def solver_versions(solver: str) -> dict[str, str]:
    """Return the versions of Python and of the packages that solve, with the HiGHS that is loaded."""
    versions = {"carshare": __version__, "python": platform.python_version()}
    packages = ["mip", "cbcbox", "numba", "numpy"]
    # python-mip takes the first of these three that it finds.
    if library := os.environ.get("PMIP_HIGHS_LIBRARY"):
        versions["highs_library"] = library
    else:
        packages.append("highspy" if find_spec("highspy") else "highsbox")
    if solver == "gurobi":
        packages.append("gurobipy")
    return versions | {package: _version(package) for package in packages}


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"

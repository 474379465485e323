"""Loading a solver through python-mip.

Every job depends on this module through `solver/options.py`, and reruns when a module that it depends on
changes. So this module imports nothing else of `solver/mip`.
"""

import importlib
from typing import Any

import mip

from carshare.common.errors import InputError

SOLVER_NAMES = {"highs": mip.HIGHS, "cbc": mip.CBC, "gurobi": mip.GUROBI}
# The library and the function with which python-mip frees a model. It looks up Gurobi's on import.
DESTRUCTORS = {"highs": ("highslib", "Highs_destroy"), "cbc": ("cbclib", "Cbc_deleteModel")}


class _HighsModel(mip.Model):  # type: ignore[misc]
    """A model that can be solved before or after any other HiGHS model in its process.

    All HiGHS models share one pool of threads. The first to be solved sizes it, and any that asks for
    another size then fails. So this model starts without a pool, and leaves none behind.
    """

    def optimize(self, *arguments: Any, **keywords: Any) -> Any:
        from mip.highs import highslib

        wait_for_threads = 1
        highslib.Highs_resetGlobalScheduler(wait_for_threads)
        try:
            return super().optimize(*arguments, **keywords)
        finally:
            highslib.Highs_resetGlobalScheduler(wait_for_threads)


def new_model(solver: str) -> mip.Model:
    """Make an empty model.

    Each solve gets a new model, since python-mip's wrappers keep stale values and limits.
    """
    kind = _HighsModel if solver == "highs" else mip.Model
    try:
        model = kind(solver_name=SOLVER_NAMES[solver])
    except Exception as error:  # Each wrapper fails in its own way when a library or licence is missing.
        raise InputError(
            f"solver {solver} cannot be loaded ({' '.join(str(error).split())}). "
            "Install it and its licence, or name another solver."
        ) from error
    _look_up_destructor(solver)
    model.verbose = 0
    model.max_mip_gap = 0  # The default relative gap hides whole requests in large instances.
    model.infeas_tol = 1e-9
    model.opt_tol = 1e-9
    if solver == "cbc":
        model.preprocess = 0  # With it, CBC calls some infeasible programs optimal.
    return model


def _look_up_destructor(solver: str) -> None:
    """Keep the garbage collector from hanging the process when it frees its first model.

    cffi holds a lock while it looks up a function or a type for the first time. If the collector runs
    just then, a first look-up of the destructor waits for that same lock for ever.
    """
    if solver in DESTRUCTORS:
        library, function = DESTRUCTORS[solver]
        getattr(getattr(importlib.import_module(f"mip.{solver}"), library), function)

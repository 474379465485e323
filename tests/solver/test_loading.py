"""Loading a solver through python-mip."""

import subprocess
import sys

# Only the first model that a process frees can hang it, so this needs a process of its own.
FREES_A_MODEL_DURING_A_LOOK_UP = """
import gc, importlib
from carshare.solver.mip.loading import new_model

gc.disable()
for solver in ("highs", "cbc"):
    new_model(solver)
    with importlib.import_module(f"mip.{solver}").ffi._lock:
        assert gc.collect()
"""


def test_the_garbage_collector_can_free_a_model_while_cffi_holds_its_lock():
    finished = subprocess.run(
        [sys.executable, "-c", FREES_A_MODEL_DURING_A_LOOK_UP], capture_output=True, text=True, timeout=120
    )
    assert finished.returncode == 0, finished.stderr

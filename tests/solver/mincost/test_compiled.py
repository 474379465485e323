import os
import subprocess
import sys

import pytest

KERNELS = """
import sys
from typing import NamedTuple
import numpy as np
from carshare.solver.mincost.compiled import Kernel

class Pair(NamedTuple):
    table: np.ndarray
    scale: float

@Kernel
def corner(pair) -> int:
    return pair.table[1, 2]

@Kernel
def scaled(pair, out) -> None:
    out[0] = corner(pair) * pair.scale + {}

out = np.zeros(1)
scaled(Pair(np.arange(6, dtype=np.uint16).reshape(2, 3), 0.5), out)
print(out[0], "numba" in sys.modules)
"""


@pytest.fixture
def run(tmp_path):
    """Run a script of two kernels. It prints their result, and whether it had to compile them."""

    def run(addend):
        (tmp_path / "kernels.py").write_text(KERNELS.format(addend))
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, tmp_path / "kernels.py"], env=environment, text=True
        ).split()

    return run


def test_a_kernel_is_compiled_once_and_again_when_its_source_changes(run):
    assert [run(0), run(0), run(1)] == [["2.5", "True"], ["2.5", "False"], ["3.5", "True"]]


def test_the_users_cache_serves_where_the_package_cannot_be_written(run, tmp_path):
    (tmp_path / "__pycache__").write_text("a file in the folder's place")
    assert [run(0), run(0)] == [["2.5", "True"], ["2.5", "False"]]


def test_the_solver_runs_without_numba_once_it_is_compiled():
    script = "import sys, carshare as c; c.plan(c.generate(stations=3), c.Strategy(every=60), 1, 1)"
    for _ in range(2):
        printed = subprocess.check_output([sys.executable, "-c", f"{script}; print('numba' in sys.modules)"])
    assert printed.split() == [b"False"]

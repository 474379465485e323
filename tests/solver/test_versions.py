import os
import subprocess
import sys

import pytest

from carshare import InputError, Strategy, generate, plan, solve
from carshare.solver.versions import solver_versions


def test_the_versions_name_the_highs_that_python_mip_loads():
    import mip.highs

    named = [package for package in ("highsbox", "highspy") if package in solver_versions("highs")]
    assert len(named) == 1
    assert named[0] in mip.highs.libfile


def test_highspy_is_named_where_it_is_installed_and_nothing_is_loaded(tmp_path):
    (tmp_path / "highspy.py").touch()
    (tmp_path / "highspy-9.9.dist-info").mkdir()
    (tmp_path / "highspy-9.9.dist-info" / "METADATA").write_text("Name: highspy\nVersion: 9.9\n")
    code = (
        "import sys; sys.path.insert(0, sys.argv[1]); from carshare.solver.versions import solver_versions;"
        "found = solver_versions('highs'); print(found['highspy'], 'highsbox' in found, 'mip' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True, env=os.environ)
    assert output.split() == ["9.9", "False", "False"]


@pytest.mark.parametrize("call", [solve, plan])
def test_a_missing_gurobi_is_refused_even_where_no_program_would_reach_it(call):
    import mip.gurobi

    if mip.gurobi.has_gurobi:
        pytest.skip("Gurobi is installed")
    with pytest.raises(InputError, match="solver gurobi cannot be loaded"):
        call(generate(stations=3, demands=5), Strategy(every=60), 0, 0, solver="gurobi")

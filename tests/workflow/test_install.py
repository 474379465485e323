import subprocess

import pytest

from tests.workflow.conftest import CHECKOUT
from tests.workflow.environments import install, user_variables
from tests.workflow.outcomes import optima

pytestmark = pytest.mark.install


@pytest.fixture
def from_git(tmp_path):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this copy of the project is no git repository")
    return install(tmp_path / "mön env", f"git+{CHECKOUT.as_uri()}")


@pytest.mark.parametrize("source", ["installed", "from_git"])
def test_the_installed_command_runs_a_study_in_an_empty_folder(source, tmp_path, request):
    carshare = request.getfixturevalue(source)
    folder = tmp_path / "Études d'été (2)"
    folder.mkdir()

    for arguments in (["init"], ["run"], ["run", "--report", "snakemake.html"], ["run"]):
        finished = subprocess.run(
            [carshare, *arguments], cwd=folder, env=user_variables(), capture_output=True, timeout=600
        )
        said = (finished.stdout + finished.stderr).decode()
        assert finished.returncode == 0, said[-5000:]
        assert str(CHECKOUT / "Snakefile") not in said

    assert "Nothing to be done" in said
    assert "table1.csv" in (folder / "snakemake.html").read_text(encoding="utf-8")
    results = folder / "results" / "my-study"
    assert len(optima(results)) == 2 * 3 * 16 * 2
    assert "my-study" in (results / "report.html").read_text(encoding="utf-8")

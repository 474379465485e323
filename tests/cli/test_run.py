import subprocess
import sys
from pathlib import Path

import pytest
from snakemake.cli import parse_args
from snakemake.utils import available_cpu_count

from carshare.cli import run
from carshare.common.errors import InputError


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))


@pytest.mark.parametrize(
    ("arguments", "cores"), [([], available_cpu_count()), (["-c1"], 1), (["--cores=7"], 7), (["-j3"], None)]
)
def test_every_core_is_used_unless_the_user_says_otherwise(arguments, cores):
    assert parse_args(run.snakemake_arguments(arguments))[1].cores == cores


def test_a_profile_sets_the_cores_and_the_users_own_named_slurm_comes_first(tmp_path):
    (tmp_path / "slurm").mkdir()
    (tmp_path / "slurm" / "config.yaml").write_text("cores: 5")
    assert parse_args(run.snakemake_arguments(["--profile", "slurm"]))[1].cores == 5


@pytest.mark.parametrize("arguments", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_shipped_profile_is_found_by_its_name(arguments, monkeypatch):
    monkeypatch.setattr(run, "find_spec", lambda name: True)
    folder = run.snakemake_arguments(arguments)[-1].removeprefix("--profile=")
    assert "executor: slurm" in Path(folder, "config.yaml").read_text()


def test_the_slurm_profile_without_its_plugin_says_what_to_install(monkeypatch):
    monkeypatch.setattr(run, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install snakemake-executor-plugin-slurm"):
        run.snakemake_arguments(["--profile", "slurm"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--configfile", "absent.yaml"], "Error: absent.yaml: no such file."),
        ([], "Error: config.yaml, line 2: the key 'study' is given twice."),
    ],
)
def test_a_bad_config_file_gets_one_message(tmp_path, arguments, message):
    (tmp_path / "config.yaml").write_text("study: a\nstudy: b\n")
    command = [sys.executable, "-m", "carshare", "run", *arguments]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=120)

    assert finished.returncode == 2
    (said,) = (line for line in finished.stderr.splitlines() if not line.startswith("Using workflow"))
    assert said.startswith(message)
    assert not (tmp_path / "results").exists()

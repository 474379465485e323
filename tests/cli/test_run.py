import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from snakemake.cli import parse_args, parse_config
from snakemake.utils import available_cpu_count

from carshare.cli import main, run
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
    (said,) = (line for line in finished.stderr.splitlines() if not line.startswith("Using profile"))
    assert said.startswith(message)
    assert not (tmp_path / "results").exists()


def settings_of(*arguments):
    return parse_args(run.snakemake_arguments(arguments))[1]


def test_a_folder_of_data_named_default_is_no_profile(tmp_path):
    (tmp_path / "default").mkdir()
    (tmp_path / "default" / "trips.csv").touch()
    assert settings_of().keep_going


@pytest.mark.parametrize("folder", ["default", "profiles/default"])
def test_the_users_default_profile_adds_to_ours(tmp_path, folder):
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "config.yaml").write_text("cores: 5\nscheduler: ilp")
    settings = settings_of()
    assert (settings.cores, settings.scheduler) == (5, "ilp")
    assert (settings.keep_going, settings.rerun_incomplete) == (True, True)


def test_a_nested_key_can_be_set_with_dots():
    entries = ["report.service_level=0.9", "report.prices.currency=a, b", "vehicles=[1, 2]"]
    settings = settings_of("--config", *entries, "-n", "--", "target")
    assert parse_config(settings.config) == {
        "report": {"service_level": "0.9", "prices": {"currency": "a, b"}},
        "vehicles": ["1", "2"],
    }
    assert (settings.dryrun, list(settings.targets)) == (True, ["target"])


@pytest.mark.parametrize("entry", ["vehicles", "=3", "report..level=1", "instances[0].folder=a"])
def test_a_malformed_config_entry_is_refused(entry):
    with pytest.raises(InputError, match="write a key and its value"):
        run.snakemake_arguments(["--config", entry])


def test_on_windows_a_study_says_that_it_needs_wsl(monkeypatch):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    result = CliRunner().invoke(main, ["run"])
    assert result.exit_code == 2
    assert "WSL" in result.stderr

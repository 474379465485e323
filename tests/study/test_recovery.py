import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from carshare.study import recovery
from carshare.study.layout import Layout

LAYOUT = Layout(Path("results/a"))
JOB = [sys.executable, "-m", "carshare.study.jobs"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lock(number, study):
    path = Path(f".snakemake/locks/{number}.output.lock")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"results/{study}/solves.parquet\n")
    return path


def dead_run_on(host):
    Path(".snakemake/runs").mkdir(parents=True)
    Path(".snakemake/runs/a").write_text(host)


def test_the_lock_of_a_dead_run_is_lifted_and_another_studys_stays():
    dead_run_on(socket.gethostname())
    ours, other = lock(0, "a"), lock(1, "ab")
    assert recovery.claim(LAYOUT)
    assert (ours.exists(), other.exists()) == (False, True)


def test_the_lock_of_a_live_run_stays():
    assert recovery.claim(LAYOUT)
    live = lock(0, "a")
    assert not recovery.claim(LAYOUT)
    assert live.exists()


def test_the_lock_of_another_host_stays_and_the_message_gives_the_command(capsys):
    dead_run_on("login2")
    theirs = lock(0, "a")
    assert not recovery.claim(LAYOUT)
    assert theirs.exists()
    assert "on login2. If that run has ended, remove its lock with `carshare run --unlock`" in (
        capsys.readouterr().err
    )


def test_only_temporary_files_and_folders_are_removed():
    for name in ("work/.partial-1.json", "instances/.partial-2/.partial-3.csv", "work/kept.json"):
        (LAYOUT.root / name).parent.mkdir(parents=True, exist_ok=True)
        (LAYOUT.root / name).touch()
    recovery.remove_leftovers(LAYOUT)
    assert {path.name for path in LAYOUT.root.rglob("*")} == {"work", "instances", "kept.json"}


@pytest.mark.parametrize(("function", "finishes"), [("os:getcwd", True), ("os:absent", False)])
def test_a_log_vouches_only_for_the_job_that_finished(function, finishes):
    description = json.dumps({"function": function, "settings": {}})
    with Path("job.log").open("w") as log:
        subprocess.run(JOB, input=f"{description}\n", text=True, stdout=log, stderr=log, timeout=60)
    ending = recovery.log_ending("job.log")
    assert recovery.vouches_for(ending, description) == finishes
    assert not recovery.vouches_for(ending, description.replace("{}", '{"seed": 1}'))


def test_a_job_ends_when_a_later_run_removes_its_log():
    Path("slow.py").write_text("import os, time\ndef job():\n    os.remove('job.log')\n    time.sleep(600)\n")
    description = json.dumps({"function": "slow:job", "settings": {}})
    with Path("job.log").open("w") as log:
        finished = subprocess.run(JOB, input=description, text=True, stdout=log, timeout=60)
    assert (finished.returncode, Path("job.log").exists()) == (1, False)

"""The quick study through real Slurm, from an installed package with the shipped profile."""

import shutil
import subprocess
from types import SimpleNamespace

import pytest
import yaml

from carshare.study.layout import slug
from tests.workflow.conftest import CHECKOUT, TINY
from tests.workflow.environments import build_wheel, install, user_variables
from tests.workflow.outcomes import instances, optima
from tests.workflow.slurm import ask, one_node_slurm, wait_for

pytestmark = pytest.mark.slurm

FIELDS = {
    "id": "%i",
    "state": "%T",
    "memory": "%m",
    "limit": "%l",
    "cpus": "%C",
    "partition": "%P",
    "rule": "%k",
}
POLL_OFTEN = ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]


def submissions():
    lines = ask("squeue", "--noheader", "--states=all", "--sort=i", f"--format={'|'.join(FIELDS.values())}")
    return [SimpleNamespace(**dict(zip(FIELDS, line.split("|"), strict=True))) for line in lines]


def cancel_a_solve(folder):
    """Cancel the submission of an instance that has solved one strategy, and return it."""
    solved = wait_for(lambda: next(folder.glob("results/*/work/*/*/decomposed.json"), None), "a solve")
    job = next(job for job in submissions() if f"solve-{solved.parts[-3]}" in job.rule)
    ask("scancel", job.id)
    return job


def submit_with_set_resources(root, carshare):
    """Solve two cells as the manual says to for another partition, on a node that has no home to write in."""
    folder = root / "set resources"
    folder.mkdir()
    (folder / "config.yaml").write_text(yaml.safe_dump(TINY | {"method": "direct", "vehicles": [6]}))
    # Slurm sets SLURM_JOB_ID on the node only, and no folder can be made below a file.
    (folder / "sitecustomize.py").write_text(
        "import os\nif 'SLURM_JOB_ID' in os.environ:\n    os.environ['HOME'] = '/dev/null/home'\n"
    )
    variables = user_variables() | {"PYTHONPATH": str(folder)}
    variables.pop("XDG_CACHE_HOME", None)
    overrides = ["--set-resources", "solve_cell:slurm_partition=short", "solve_cell:runtime=600"]
    command = [carshare, "run", "--profile", "slurm", *overrides, *POLL_OFTEN]
    subprocess.run(
        [*command, "--", "results/tiny/solves.parquet"], cwd=folder, env=variables, check=True, timeout=300
    )
    return submissions()


def submit_own_code(root, carshare):
    """Run the three hooks of the shipped example on the cluster, in one cell."""
    folder = root / "own code"
    shutil.copytree(CHECKOUT / "config", folder / "config")
    config = yaml.safe_load((folder / "config" / "own-code.yaml").read_text())
    config["live"] |= {"policies": config["live"]["policies"][1:], "bound": False}
    (folder / "config.yaml").write_text(yaml.safe_dump(config | {"vehicles": [12]}))
    solves = f"results/own-code/work/make_valley-000-day000/{slug('one at a time')}/direct-R24-C12.json"
    command = [
        carshare,
        "run",
        "--profile",
        "slurm",
        "--default-resources",
        "slurm_partition=short",
        *POLL_OFTEN,
    ]
    targets = [solves, "results/own-code/live.parquet"]
    subprocess.run([*command, "--", *targets], cwd=folder, env=user_variables(), check=True, timeout=300)
    return submissions()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    root = tmp_path_factory.mktemp("slurm")
    carshare = install(root / "env", f"{build_wheel(root / 'dist')}[slurm]")
    local, remote = root / "local", root / "sur le réseau"
    for folder in (local, remote):
        folder.mkdir()
        shutil.copy(CHECKOUT / "config" / "quick.yaml", folder / "my study.yaml")
    run = [carshare, "run", "--configfile", "my study.yaml"]
    on_slurm = [*run, "--profile", "slurm", "--default-resources", "slurm_partition=short", *POLL_OFTEN]
    # With the plugin installed, even a local run calls Slurm's clients.
    with one_node_slurm():
        subprocess.run(run, cwd=local, env=user_variables(), check=True, timeout=300)
        with subprocess.Popen(on_slurm, cwd=remote, env=user_variables()) as process:
            try:
                cancelled = cancel_a_solve(remote)
                assert process.wait(400) == 0
            finally:
                process.kill()
        again = subprocess.run(
            on_slurm, cwd=remote, env=user_variables(), capture_output=True, text=True, timeout=120
        )
        jobs = submissions()
        with_set_resources = submit_with_set_resources(root, carshare)[len(jobs) :]
        with_own_code = submit_own_code(root, carshare)[len(jobs) + len(with_set_resources) :]
    results = {"local": local / "results" / "quick", "remote": remote / "results" / "quick"}
    return SimpleNamespace(
        **results,
        jobs=jobs,
        cancelled=cancelled,
        again=again.stdout + again.stderr,
        with_set_resources=with_set_resources,
        with_own_code=with_own_code,
    )


def test_the_results_equal_those_of_a_local_run(study):
    assert optima(study.remote) == optima(study.local)
    assert instances(study.remote) == instances(study.local)
    assert (study.remote / "report.html").exists()


def test_a_cancelled_job_is_sent_again_with_more_memory_and_time(study):
    first, second = (job for job in study.jobs if job.rule == study.cancelled.rule)
    assert (first.state, second.state) == ("CANCELLED", "COMPLETED")
    assert int(second.memory.removesuffix("M")) > 1.9 * int(first.memory.removesuffix("M"))
    assert int(second.limit.replace(":", "")) > int(first.limit.replace(":", ""))


def test_only_the_plan_and_one_bundle_for_each_instance_are_sent(study):
    finished = [job for job in study.jobs if job.state == "COMPLETED"]
    assert len(finished) == 1 + 2
    assert {(job.cpus, job.partition) for job in finished} == {("1", "short")}


def test_a_second_run_does_nothing(study):
    assert "Nothing to be done" in study.again


def test_solves_get_the_partition_and_the_time_that_the_user_sets_and_need_no_home(study):
    submitted = [(job.state, job.partition, job.limit) for job in study.with_set_resources]
    assert submitted == [("COMPLETED", "short", "10:00:00")] * 2


def test_the_headlines_search_gets_the_local_cores(study):
    assert "Processes for the search: 2." in (study.remote / "logs/find_best_case.log").read_text()


def test_the_users_own_code_runs_on_the_nodes(study):
    assert {job.state for job in study.with_own_code} == {"COMPLETED"}
    for rule in ("generate_own_instance", "solve_own_model", "simulate_grid"):
        assert any(rule in job.rule for job in study.with_own_code), rule

"""Using the workflow as Snakemake's users do: from their own Snakefile, by hand, and side by side."""

import os
import re
import subprocess
import sys
import time
import venv
from pathlib import Path

import pytest
import yaml

from carshare.solver.table import read_solves
from tests.workflow.conftest import CHECKOUT, TINY

OWN_RULE = """
rule size:
    input: "results/tiny/solves.parquet"
    output: "size.txt"
    shell: "wc -c < {input} > {output}"
"""
HEADS = {
    "include": f'configfile: "mine.yaml"\ninclude: {str(CHECKOUT / "Snakefile")!r}\n',
    "module": f"""configfile: "mine.yaml"
module cs:
    snakefile: {str(CHECKOUT / "Snakefile")!r}
    config: config
use rule * from cs as cs_*
""",
}


# One rule makes whole folders, and stands before ours. The other makes a folder's files, and stands after.
MAKES_CITIES = """
rule cities:
    input: expand("made/city-{index}", index=range(2))
rule city:
    input: "size.in"
    output: directory("made/city-{index}")
    run:
        import carshare
        size = int(open(input[0]).read())
        city = carshare.generate(int(wildcards.index), stations=size, demands=30, steps=24, step_minutes=60)
        carshare.write_instance(city, output[0])
"""
COPIES_A_CITY = """
rule copy:
    input: "made/city-0"
    output: expand("copy/{name}", name=["instance.yaml", "stations.csv", "demands.csv", "travel_times.csv"])
    shell: "cp {input}/* copy"
"""


@pytest.mark.parametrize(("how", "everything"), [("include", "all"), ("module", "cs_all")])
def test_a_users_snakefile_makes_folders_and_adds_a_rule_on_the_solves(project, how, everything):
    (project.folder / "Snakefile").write_text(MAKES_CITIES + HEADS[how] + OWN_RULE + COPIES_A_CITY)
    (project.folder / "size.in").write_text("6")
    changes = {"plans": [{"relocations": 4, "vehicles": 6}], "instances": [{"folder": "made/city-*"}]}
    changes["instances"].append({"folder": "copy", "extra_places": 1})

    def run(*flags, **changes):
        (project.folder / "mine.yaml").write_text(yaml.safe_dump(TINY | changes))
        command = [sys.executable, "-m", "snakemake", *flags, "--cores", "2", "--", everything, "size"]
        return subprocess.run(command, cwd=project.folder, capture_output=True, text=True, timeout=600)

    for _ in range(2):
        finished = run(**changes)
        assert finished.returncode == 0, finished.stderr[-5000:]
    assert "Nothing to be done" in finished.stderr
    assert (
        int((project.folder / "size.txt").read_text()) == (project.results / "solves.parquet").stat().st_size
    )
    assert (project.results / "report.html").exists()
    assert set(project.solves().instance) == {"city-0", "city-1", "copy"}

    (project.folder / "size.in").write_text("7")
    assert re.search(r"^(cs_)?read_instance +3$", run("--dry-run", **changes).stdout, re.MULTILINE)
    refused = run(instances=[{"folder": "typo"}])
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)
    assert "typo: no such folder" in refused.stderr


def test_the_printed_commands_can_be_pasted(project, monkeypatch):
    printed = project.attempt("-n", "-p", "--", "results/tiny/solves.parquet").stdout
    commands = re.findall(r"^Shell command: (carshare (\w+) .*)$", printed, re.MULTILINE)
    assert [name for _, name in commands] == ["generate", "graph", "solve"]
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for command, _ in commands:
        log = project.folder / command.rpartition("&> ")[2]
        log.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["bash", "-c", command], cwd=project.folder, check=True, timeout=300)
    (solves,) = project.results.glob("work/*/BS/decomposed.json")
    assert [solve.status for solve in read_solves(solves)[0].solves] == ["optimal"] * 8


def test_a_job_in_another_environment_finds_the_package_and_none_of_its_neighbours(project):
    project.run("--dry-run")
    (launcher,) = project.folder.glob(".snakemake/carshare/launchers/*/bin/carshare")
    venv.create(other := project.folder / "other environment")
    variables = {"PATH": f"{other / 'bin'}:/usr/bin:/bin", "CONDA_PREFIX": str(other)}
    finished = subprocess.run([launcher, "--help"], env=variables, capture_output=True, text=True, timeout=60)
    assert "No module named 'click'" in finished.stderr


def test_a_live_study_stays_locked_when_another_ends_in_the_same_folder(project):
    hold = project.folder / "hold"
    (project.folder / "hold.sh").write_text(f"touch waiting; while [ -e '{hold}' ]; do sleep 0.2; done")
    hold.touch()
    command, variables = project.command("--until", "generate_instance"), {"BASH_ENV": "hold.sh"}
    with subprocess.Popen(command, cwd=project.folder, env=os.environ | variables) as first:
        try:
            while not (project.folder / "waiting").exists():
                assert first.poll() is None
                time.sleep(0.2)
            project.run("--config", "study=other", "--until", "generate_instance")
            second = project.attempt()
        finally:
            hold.unlink()
    assert (first.returncode, second.returncode) == (0, 2)
    assert "results/tiny is locked" in second.stdout

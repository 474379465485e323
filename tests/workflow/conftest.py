"""Running the real workflow in a scratch folder."""

import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
import yaml

CHECKOUT = Path(__file__).resolve().parents[2]
TINY = {
    "study": "tiny",
    "instances": [{"generate": {"count": 1, "stations": 6, "demands": 30, "steps": 24, "step_minutes": 60}}],
    "strategies": [{"name": "BS", "every": 60}],
    "relocations": [0, 4],
    "vehicles": [2, 6],
}


class Project:
    """A working folder with a study. `config` starts as a tiny one, and is written before each run."""

    def __init__(self, folder):
        self.folder, self.code = folder, CHECKOUT
        self.config = dict(TINY)

    @property
    def results(self):
        return self.folder / "results" / self.config["study"]

    def solves(self):
        return pd.read_parquet(self.results / "solves.parquet")

    def copy_code(self):
        """Run a copy of the code from now on, which the test may edit. Return its folder."""
        self.code = self.folder / "code"
        for name in ("carshare", "workflow", "profiles"):
            shutil.copytree(CHECKOUT / name, self.code / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(CHECKOUT / name, self.code)
        return self.code

    def command(self, *arguments):
        """Write the config, and return the command line of a run."""
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.config), encoding="utf-8")
        snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(self.code / "Snakefile")]
        return [*snakemake, "--configfile", "study.yaml", "--cores", "2", *arguments]

    def attempt(self, *arguments):
        """Run Snakemake, and return the finished process, with all its output in `stdout`."""
        return subprocess.run(
            self.command(*arguments),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )

    def run(self, *arguments):
        """Run Snakemake, which must succeed, and count the jobs (in a dry run, those planned) by rule."""
        finished = self.attempt(*arguments)
        assert finished.returncode == 0, finished.stdout[-5000:]
        jobs = Counter(re.findall(r"^ *(?:local)?rule (\w+):$", finished.stdout, re.MULTILINE))
        del jobs["all"], jobs["bundle_solves"]  # These run no command.
        return jobs

    def solve(self, *arguments):
        """Run as far as the solves table, which is quicker than drawing the report."""
        return self.run(*arguments, "--", f"results/{self.config['study']}/solves.parquet")


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture(scope="module")
def module_project(tmp_path_factory):
    """A project that the tests of one module share."""
    return Project(tmp_path_factory.mktemp("project"))

"""What a script of `workflow/scripts/` sees of its job: its typed settings, and its files by name."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from carshare.io.files import read_json
from carshare.study.edits import record_outputs
from carshare.study.job_log import logged_job

JobSettings = TypeVar("JobSettings")


@dataclass(frozen=True)
class ScriptJob:
    """One job of a rule with a script. `snakemake` is the object that Snakemake hands to the script."""

    snakemake: Any

    def settings(self, kind: type[JobSettings]) -> JobSettings:
        """Read the job's input `settings`, which `settings_file` wrote."""
        from pydantic import TypeAdapter

        return TypeAdapter(kind).validate_python(read_json(self.input("settings")))

    def input(self, name: str) -> Path:
        """Return the input that is one file."""
        (file,) = self.inputs(name)
        return file

    def optional_input(self, name: str) -> Path | None:
        """Return the input that is one file, or None where the rule lists none under this name."""
        return self.input(name) if self.inputs(name) else None

    def inputs(self, name: str) -> list[Path]:
        """Return the input that is a list of files. It is empty if the rule has no input of this name."""
        return _paths(self.snakemake.input.get(name, []))

    def output(self, name: str) -> Path:
        """Return the output of this name, or the first if it is a list."""
        return _paths(self.snakemake.output[name])[0]


@contextmanager
def script_job(snakemake: Any) -> Iterator[ScriptJob]:
    """Run a script's block as a job that writes to the rule's log, and then end the process."""
    log = Path(snakemake.log[0])
    with log.open("wb") as file:
        os.dup2(file.fileno(), sys.stdout.fileno())
        os.dup2(file.fileno(), sys.stderr.fileno())
    with logged_job():
        yield ScriptJob(snakemake)
        record_outputs(_paths(snakemake.output), log)


def _paths(files: str | list[str]) -> list[Path]:
    return [Path(files)] if isinstance(files, str) else [Path(file) for file in files]

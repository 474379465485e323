"""Record a release: `PYTHONPATH=<its checkout> python tests/release/record.py tests/release/v1`.

The folder must hold `inputs/`, with `study.yaml` and the files that it names. A record is never edited.
"""

import json
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from surface import COMMANDS, DRAWS, api, carshare_command, digest, flags

import carshare


def record(folder):
    inputs = folder / "inputs"
    facts = {
        "api": api(),
        "flags": {command: flags(command) for command in COMMANDS},
        "draws": [[settings, digest(carshare.generate(**settings))] for settings in DRAWS],
        "folders": {path.name: digest(carshare.read_instance(path)) for path in inputs.glob("*-instance")},
    }
    (folder / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")
    cell = ["--every", 120, "--relocations", 3, "--vehicles", 4]
    carshare_command("plan", inputs / "csv-instance", *cell, "--out", folder / "plan")
    carshare_command("solve", inputs / "csv-instance", *cell, "--out", folder / "solves.csv")
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(inputs, scratch, dirs_exist_ok=True)
        carshare_command("run", "--configfile", "study.yaml", cwd=scratch)
        with tarfile.open(folder / "study.tar.xz", "w:xz") as archive:
            archive.add(Path(scratch, "results"), "results")


if __name__ == "__main__":
    record(Path(sys.argv[1]))

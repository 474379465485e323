"""Each job's settings as a small input file, dated from when they last changed.

Snakemake reruns a job for changed params only if it has a record of the job. It has none when results were
copied without `.snakemake`, or when a cluster job outlived its run. The file's date then does the same.
"""

import json
import os
from pathlib import Path

from carshare.io.files import write_text
from carshare.study.fingerprints import digest
from carshare.study.layout import Layout


class SettingsFiles:
    """The settings files of one run. Their dates are kept with the results, and so travel with them."""

    def __init__(self, layout: Layout) -> None:
        self._folder, self._record = layout.state / "settings", layout.root / "work" / "settings.json"
        self._files: dict[str, Path] = {}
        self._running = False
        try:
            self._known: dict[str, list[str]] = json.loads(self._record.read_bytes())
        except (OSError, ValueError):
            self._known = {}

    def file(self, key: str, settings: object) -> Path:
        """Return the file that holds the settings of the jobs known by `key`."""
        text = json.dumps(settings, default=str)
        # Snakemake lists a folder only once, so each file gets a folder that it has not yet seen.
        path = self._folder / key / digest([text.encode()]) / "settings.json"
        if self._files.get(key) != path:
            self._files[key] = path
            name, date = self._known.get(key, (None, 0))
            if not path.exists():
                write_text(path, text)
                if name == path.parent.name:
                    os.utime(path, ns=(int(date), int(date)))
            elif name not in (None, path.parent.name):
                path.touch()
            if self._running:  # Jobs that follow a checkpoint are planned during the run.
                self.record()
        return path

    def record(self) -> None:
        """Record that the study now runs with the files handed out."""
        self._running = True
        current = {key: [path.parent.name, str(path.stat().st_mtime_ns)] for key, path in self._files.items()}
        write_text(self._record, json.dumps(self._known | current))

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
        try:
            self._known: dict[str, list[str]] = json.loads(self._record.read_bytes())
        except (OSError, ValueError):
            self._known = {}

    def file(self, key: str, settings: object) -> Path:
        """Return the file that holds the settings of the jobs known by `key`."""
        if key not in self._files:
            text = json.dumps(settings, default=str)
            # Snakemake lists a folder only once, so each file gets a folder that it has not yet seen.
            self._files[key] = path = self._folder / key / f"{digest([text.encode()])}.json"
            name, date = self._known.get(key, (None, 0))
            if not path.exists():
                write_text(path, text)
                if name == path.name:
                    os.utime(path, ns=(int(date), int(date)))
            elif name not in (None, path.name):
                path.touch()
        return self._files[key]

    def record(self) -> None:
        """Record that the study now runs with the files handed out."""
        current = {key: [path.name, str(path.stat().st_mtime_ns)] for key, path in self._files.items()}
        write_text(self._record, json.dumps(self._known | current))

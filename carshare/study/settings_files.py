"""How a job gets its settings, and what makes it run again.

A rule's input `settings` is a small JSON file. It holds the job's typed settings. A script reads them from
that file, and a command gets them as flags. The file is dated from when they or the job's code last changed,
so Snakemake runs the job again after either change. That also works where Snakemake has no record of the job,
as in results that were copied without `.snakemake`.
"""

import inspect
import json
import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from carshare.io.cache import REFRESH
from carshare.io.digests import PACKAGE_FOLDER, code_digest, values_digest
from carshare.io.files import read_json, write_text
from carshare.model.objective import PRICE_NAMES
from carshare.study.layout import Layout

# What a command imports for other users than a study, which hands it packed files. The crew's search is
# part of `solver_digest` for the strategies that have shifts.
UNUSED_BY_COMMAND = {
    "generate": ("tabular", "io.folder.read"),
    "graph": ("model.tables", "io.folder"),
    "solve": ("model.tables", "io.folder", "solver.crew"),
    "plan": ("model.tables", "io.folder"),
}


class Version(NamedTuple):
    """The digests of a job's settings and of its code."""

    settings: str
    code: str


class LastChange(NamedTuple):
    """A job's latest version, and the time in nanoseconds at which it came to be."""

    version: Version
    time: int


class SettingsFiles:
    """The settings files of one run. Their dates are kept with the results, and so travel with them.

    `workflow` is Snakemake's object, which tells what the command line asks to run again.
    """

    def __init__(self, layout: Layout, *, scripts: Path, workflow: Any) -> None:
        self._layout = layout
        self._scripts = scripts
        self._workflow = workflow
        self._settings: dict[str, object] = {}
        self._recorded = _read_changes(layout.settings_dates)
        self._current: dict[str, LastChange] = {}
        self._recording = False

    def input_function(
        self,
        rule: str,
        settings: Callable[..., object] = lambda: None,
        *,
        command: str | None = None,
        depends_on: Callable[..., object] = lambda: None,
        more_code: Callable[..., str] = lambda: "",
    ) -> Callable[[Any], str]:
        """Return the function that gives a rule its input `settings`.

        Parameters
        ----------
        settings
            Returns a job's settings. Its parameters are named after the wildcards that it needs.
        command
            The `carshare` command that the rule runs. Without it, the rule runs the script of its own name.
        depends_on
            Returns plain data that the job does not get, but whose change must run it again. Its
            parameters are wildcards too.
        more_code
            Likewise returns the digest of code that only some of the rule's jobs run.
        """
        functions = (settings, depends_on, more_code)
        names = dict.fromkeys(name for function in functions for name in _wildcards_of(function))

        def settings_file(wildcards: Any) -> str:
            self._refresh_caches_if_forced()
            job_settings = _call(settings, wildcards)
            text = json.dumps(_plain(job_settings, exclude_none=True))
            version = Version(
                settings=values_digest([text, _call(depends_on, wildcards)]),
                code=values_digest([self._code_digest(rule, command), _call(more_code, wildcards)]),
            )
            # Jobs that differ only in other wildcards share one file.
            key = ".".join([rule, *(wildcards[name] for name in names)])
            file = str(self._write(key, version, text))
            self._settings[file] = job_settings
            return file

        return settings_file

    def flags(self, _wildcards: Any, input: Any) -> list[str]:
        """Return a job's settings as the flags of its command. Those at their defaults are left out."""
        if str(input.settings) not in self._settings:  # The job waits for a checkpoint.
            return ["<TBD>"]
        return command_flags(self._settings[str(input.settings)])

    def record(self) -> None:
        """Record that the study now runs with the files handed out."""
        self._recording = True
        write_text(self._layout.settings_dates, json.dumps(self._recorded | self._current))

    def _code_digest(self, rule: str, command: str | None) -> str:
        if command:
            return code_digest(PACKAGE_FOLDER / "cli" / f"{command}.py", UNUSED_BY_COMMAND[command])
        return code_digest(self._scripts / f"{rule}.py")

    def _write(self, key: str, version: Version, text: str) -> Path:
        """Write the file of the jobs that are known by `key`, with the date of its last change."""
        # Snakemake lists a folder only once, so each version gets a folder that it has not yet seen.
        file = self._layout.state / "settings" / key / "-".join(version) / "settings.json"
        if str(file) in self._settings:
            return file
        if not file.exists():
            write_text(file, text)
        recorded = self._recorded.get(key)
        if recorded and self._is_unchanged(recorded.version, version):
            os.utime(file, ns=(recorded.time, recorded.time))
        else:
            if recorded:  # The file may be from an earlier time at which the settings were the same.
                file.touch()
            self._current[key] = LastChange(version, file.stat().st_mtime_ns)
            if self._recording:  # Jobs that follow a checkpoint are planned during the run.
                self.record()
        return file

    def _is_unchanged(self, before: Version, now: Version) -> bool:
        """Compare two versions. With `--rerun-triggers mtime`, a change of code alone does not count."""
        triggers = {trigger.name for trigger in self._workflow.dag_settings.rerun_triggers}
        if triggers.isdisjoint({"CODE", "PARAMS"}):
            return before.settings == now.settings
        return before == now

    def _refresh_caches_if_forced(self) -> None:
        """Have the jobs of a forced run work every cell out afresh. Those on a cluster inherit the variable.

        Snakemake tells of forcing only once it plans the jobs, and not while it reads the rules.
        """
        asked = self._workflow.dag_settings
        if self._workflow.is_main_process and (asked.forceall or asked.forcerun or asked.forcetargets):
            os.environ[REFRESH] = "1"


def _read_changes(file: Path) -> dict[str, LastChange]:
    """Read the record of earlier runs. A study that has none, or that of an earlier release, is all new."""
    try:
        return {key: LastChange(Version(*version), time) for key, (version, time) in read_json(file).items()}
    except (OSError, ValueError, TypeError):
        return {}


@cache
def _wildcards_of(function: Callable[..., object]) -> list[str]:
    return list(inspect.signature(function).parameters)


def _call(function: Callable[..., object], wildcards: Any) -> object:
    return function(*(wildcards[name] for name in _wildcards_of(function)))


def _plain(settings: object, **left_out: Any) -> Any:
    """Turn typed settings of any shape into what JSON holds."""
    kind: type = type(settings)
    return _adapter(kind).dump_python(settings, mode="json", by_alias=True, **left_out)


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def command_flags(settings: object) -> list[str]:
    """Return typed settings as a command takes them, without those at their defaults."""
    return list(_as_flags(_plain(settings, exclude_defaults=True)))


def _as_flags(settings: Mapping[str, Any] | None) -> Iterator[str]:
    """Write settings as flags: `{"max_minutes": 30}` is `--max-minutes=30`. Nested ones are flattened."""
    for key, value in (settings or {}).items():
        if key == "prices":
            # A job has prices only where its objective is profit.
            yield "--objective=profit"
            yield from (f"--price={name}={value.get(name, 0)}" for name in PRICE_NAMES)
        elif isinstance(value, Mapping):
            yield from _as_flags(value)
        elif key == "within_zones":  # This flag takes no value, and False is left out as the default.
            yield "--within-zones"
        elif key == "routes":
            for origin, destination in value:
                yield from ("--route", origin, destination)
        else:
            text = ",".join(map(str, value)) if isinstance(value, list) else value
            yield f"--{key.replace('_', '-')}={text}"

"""Finding out from their logs which jobs failed and why, and what they warned of."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from carshare.study.job_log import BAD_INPUT, DONE, FAILED
from carshare.study.layout import Layout
from carshare.study.study import Study

SHOWN = 10
NO_LAST_WORDS = f"{FAILED}the job was stopped, or ran out of memory or disk space."
WARNING = "Warning: "
READING_RULES = ("read_trip_log", "import_instance", "read_instance", "generate_own_instance", "add_places")


class Failure(NamedTuple):
    """A job's log, whose name says what the job worked on, and the message with which the job ended."""

    log: Path
    message: str

    @property
    def bad_input(self) -> bool:
        """Tell whether the fault lies in the user's files or settings."""
        return self.message.startswith(BAD_INPUT)


def failed_jobs(layout: Layout, since: float) -> list[Failure]:
    """List the jobs that wrote to their log after `since`, and did not finish."""
    failed = []
    for log, lines in _logs(layout.logs, since):
        if lines and lines[-1].startswith(DONE):
            continue
        starts = [number for number, line in enumerate(lines) if line.startswith((BAD_INPUT, FAILED))]
        message = "\n".join(lines[starts[-1] :]) if starts else NO_LAST_WORDS
        failed.append(Failure(log, message))
    return failed


def warnings(study: Study, since: float, shown: str = "") -> str:
    """Repeat what the jobs that read users' files warned of, once each, unless it is in the text `shown`."""
    shown = " ".join(shown.lower().split())
    first_log: dict[str, Path] = {}
    for rule in READING_RULES:
        for log, lines in _logs(study.layout.logs / rule, since):
            for line in lines:
                if line.startswith(WARNING):
                    first_log.setdefault(line, log)
    new = {line: log for line, log in first_log.items() if _opening(line) not in shown}
    lines = [f"{line}\n    {_subject(study, log)}Log: {log}\n" for line, log in new.items()]
    if len(lines) > SHOWN:
        lines[SHOWN:] = [f"{len(lines) - SHOWN} more warnings are in {study.layout.logs}.\n"]
    return "".join(lines)


def _opening(warning: str) -> str:
    """Return the first words of a warning as the summary has them, where a file has no folder."""
    return re.sub(r"^[^:]*/", "", warning.removeprefix(WARNING)).lower()[:60]


def describe(study: Study, failed: Sequence[Failure]) -> str:
    """Write the last words of a run that failed. Jobs of an instance that failed alike are shown once."""
    distinct: dict[tuple[str, str], Failure] = {}
    for job in failed:
        instance = job.log.stem.partition(".")[0]
        distinct.setdefault((instance, job.message), job)
    shown = list(distinct.values())[:SHOWN]
    lines = [f"{job.message}\n    {_subject(study, job.log)}Log: {job.log}" for job in shown]
    if len(failed) > len(shown):
        lines.append(f"Of {len(failed)} failed jobs, the others are named in Snakemake's log.")
    if any(path.exists() for path in (study.layout.solves, study.layout.report)):
        lines.append(f"Tables and figures in {study.layout.root} may be those of an earlier run.")
    return "\n".join(["", *lines, "Finished jobs are kept: fix the cause and run the same command again."])


def _logs(folder: Path, since: float) -> Iterator[tuple[Path, list[str]]]:
    for log in sorted(folder.rglob("*.log")):
        if log.stat().st_mtime >= since:
            yield log, log.read_text(encoding="utf-8", errors="replace").splitlines()


def _subject(study: Study, log: Path) -> str:
    """Name the instance and the strategy of a job, whose log is named after their slugs."""
    instance, _, others = log.stem.partition(".")
    strategy = others.partition(".")[0]
    if instance not in study.made_instances:
        return ""
    under = f", strategy {study.strategies[strategy].name}" if strategy in study.strategies else ""
    return f"Instance {study.made_instances[instance].name}{under}. "

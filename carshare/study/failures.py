"""Finding out from their logs which jobs failed, and why."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from carshare.study.jobs import BAD_INPUT, DONE, FAILED
from carshare.study.layout import Layout

SHOWN = 10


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
    for log in sorted(layout.logs.rglob("*.log")):
        if log.stat().st_mtime < since:
            continue
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        if lines and lines[-1].startswith(DONE):
            continue
        start = max((n for n, line in enumerate(lines) if line.startswith((BAD_INPUT, FAILED))), default=None)
        silent = f"{FAILED}the job was stopped, or ran out of memory or disk space."
        failed.append(Failure(log, silent if start is None else "\n".join(lines[start:])))
    return failed


def describe(failed: Sequence[Failure]) -> str:
    """Write the last words of a run that failed."""
    lines = [f"{job.message}\n    Job: {job.log.stem}. Log: {job.log}" for job in failed[:SHOWN]]
    if len(failed) > SHOWN:
        lines.append(f"{len(failed) - SHOWN} more jobs failed. Their logs are named above.")
    return "\n".join(["", *lines, "Finished jobs are kept: mend the cause and run the same command again."])

"""What happens before the first job of a run, and after its last."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from carshare.common.errors import InputError
from carshare.study import cleanup, failures
from carshare.study.lock import lock
from carshare.study.progress import end_progress, expect_jobs
from carshare.study.study import Study

STARTED = time.time()


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with one message and the exit code 2 on bad input, where Snakemake would show a traceback."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def start(study: Study, targets: Iterable[str | Path]) -> None:
    """Lock the study, and clear its folder of what a killed run or an earlier config has left."""
    with plain_errors():
        lock(study.layout)
    if study.is_auto and not study.layout.solves.exists():
        expect_jobs(len(study.instances) * (len(study.strategies) + 1))
    cleanup.remove_leftovers(study.layout)
    given = (each.settings["folder"] for each in study.instances.values() if each.kind == "folder")
    if moved := cleanup.set_aside_outdated(study.layout, map(Path, [*targets, *given])):
        print(
            f"Moved to {study.layout.outdated}, as the config leaves them out: {len(moved)} results.",
            file=sys.stderr,
        )


def succeed(study: Study, log_files: Sequence[str]) -> None:
    """End with the answers, if they are new, the jobs' warnings, and where the results are."""
    end_progress()
    layout, answers = study.layout, ""
    if layout.summary_text.exists() and layout.summary_text.stat().st_mtime >= STARTED:
        answers = layout.summary_text.read_text(encoding="utf-8").rstrip() + "\n\n"
    first = f" Start with {layout.report}" if layout.report.exists() else ""
    warnings = failures.warnings(study, STARTED, shown=answers)
    print(
        f"{_log_line(log_files)}\n{answers}{warnings}The results are in {layout.root}.{first}",
        file=sys.stderr,
    )


def _log_line(log_files: Sequence[str]) -> str:
    return "".join(f"Snakemake's log is {os.path.relpath(file)}\n" for file in log_files)


def fail(study: Study, log_files: Sequence[str]) -> None:
    """Give the cause of each failure, and exit 2 if all lie in the user's input."""
    end_progress()
    failed = failures.failed_jobs(study.layout, STARTED)
    print(
        _log_line(log_files) + failures.warnings(study, STARTED) + failures.describe(study, failed),
        file=sys.stderr,
    )
    if failed and all(failure.bad_input for failure in failed):
        sys.exit(2)

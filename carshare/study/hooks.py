"""What happens before the first job of a run, and after its last."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from carshare.common.errors import InputError
from carshare.study import cleanup, failures
from carshare.study.lock import lock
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
    cleanup.remove_leftovers(study.layout)
    given = (each.settings["folder"] for each in study.instances.values() if each.kind == "folder")
    if moved := cleanup.set_aside_outdated(study.layout, map(Path, [*targets, *given])):
        print(
            f"Moved to {study.layout.outdated}, as the config leaves them out: {len(moved)} results.",
            file=sys.stderr,
        )


def succeed(study: Study) -> None:
    """Repeat the jobs' warnings, and say where the results are."""
    layout = study.layout
    first = f" Start with {layout.report}." if layout.report.exists() else ""
    print(f"{failures.warnings(study, STARTED)}The results are in {layout.root}.{first}", file=sys.stderr)


def fail(study: Study) -> None:
    """Give the cause of each failure, and exit 2 if all lie in the user's input."""
    failed = failures.failed_jobs(study.layout, STARTED)
    print(failures.warnings(study, STARTED) + failures.describe(study, failed), file=sys.stderr)
    if failed and all(failure.bad_input for failure in failed):
        sys.exit(2)

"""The life of a job's process, whose log ends in a line that says how the job went."""

import gc
import io
import os
import resource
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from carshare.common.errors import InputError, OwnCodeError, SolverError

# How the last message in a job's log starts.
DONE = "Done in "
BAD_INPUT = "Error: "
FAILED = "Failed: "
SECONDS_BETWEEN_LOOKS = 0.25


@contextmanager
def logged_job(report_exit: Callable[[int], object] = lambda _: None) -> Iterator[None]:
    """Run a block as a job whose standard error is its log, and then end the process.

    `report_exit` gets the exit code just before.
    """
    start = time.monotonic()
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    if _log_exists():
        threading.Thread(target=_end_when_replaced, daemon=True).start()
    try:
        yield
        exit_code = 0
        last_line = f"{DONE}{time.monotonic() - start:.2f} s with {_peak_megabytes():.0f} MB."
    except InputError as error:
        exit_code = 2
        last_line = f"{BAD_INPUT}{error}"
    except BaseException as error:
        exit_code = 1
        last_line = f"{FAILED}{_explain(error)}"
    sys.stdout.flush()
    print(last_line, file=sys.stderr)
    report_exit(exit_code)
    os._exit(exit_code)  # Every file is closed, and tearing the modules down takes longer than many jobs do.


def _explain(error: BaseException) -> str:
    """Say why a job failed. A fault in the code also gets its traceback printed."""
    if isinstance(error, OSError):
        return f"{error}. Check the free space, the quota and the permissions."
    if isinstance(error, MemoryError):
        return "the job ran out of memory. Give it more, or run fewer jobs at a time."
    if isinstance(error, SolverError | OwnCodeError):
        return str(error)
    if isinstance(error, KeyboardInterrupt | SystemExit):
        return "the job was interrupted."
    sys.excepthook(type(error), error, error.__traceback__)
    return repr(error)


def _peak_megabytes() -> float:
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return peak * bytes_per_unit / 1e6


def _log_exists() -> bool:
    return os.fstat(sys.stderr.fileno()).st_nlink > 0


def _end_when_replaced() -> None:
    """End once the log is removed, which a later run does before it starts this job again.

    A job can outlive the run that started it, and must not overwrite a result of newer settings.
    """
    with suppress(OSError):
        while _log_exists():
            time.sleep(SECONDS_BETWEEN_LOOKS)
    os._exit(1)

"""Runs one job. Its paths are the arguments; its function and settings come as JSON on standard input."""

import gc
import importlib
import io
import json
import os
import resource
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

from carshare.common.errors import InputError, SolverError
from carshare.study.jobs import BAD_INPUT, DONE, FAILED, receipt

SECONDS_BETWEEN_LOOKS = 0.25


def main() -> int:
    """Run the job, end its log with a line that says how it went, and return the exit code."""
    start = time.monotonic()
    description = sys.stdin.read()
    job = json.loads(description)
    module, _, name = job["function"].partition(":")
    try:
        gc.disable()  # Imports make many objects and no garbage.
        function = getattr(importlib.import_module(module), name)
        gc.freeze()
        gc.enable()
        function(*map(Path, sys.argv[1:]), **job["settings"])
    except InputError as error:
        print(f"{BAD_INPUT}{error}")
        return 2
    except (SolverError, OSError, MemoryError, KeyboardInterrupt) as error:
        print(f"{FAILED}{_explain(error)}")
        return 1
    except Exception as error:
        traceback.print_exc()
        print(f"{FAILED}{error!r}")
        return 1
    print(f"{DONE}{time.monotonic() - start:.2f} s with {_peak_megabytes():.0f} MB. {receipt(description)}")
    return 0


def _peak_megabytes() -> float:
    """Add the peak of this process to that of its largest child, the solver."""
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def _explain(error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"{error}. Check the free space, the quota and the permissions."
    if isinstance(error, MemoryError):
        return "the job ran out of memory. Give it more, or run fewer jobs at a time."
    return str(error) or "the job was interrupted."


def _end_when_replaced() -> None:
    """End once the log is removed, which a later run does before it starts this job again.

    A job can outlive the run that started it, and must not overwrite a result of newer settings.
    """
    with suppress(OSError):
        while os.fstat(1).st_nlink:
            time.sleep(SECONDS_BETWEEN_LOOKS)
    os._exit(1)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    if os.fstat(1).st_nlink:
        threading.Thread(target=_end_when_replaced, daemon=True).start()
    code = main()
    sys.stdout.flush()
    os._exit(code)  # Every file is closed, and tearing down the modules would take longer than many jobs do.

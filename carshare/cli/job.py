"""`carshare` as a job of a study: the same commands, ending in a line that says how the job went."""

import gc
import io
import os
import resource
import sys
import threading
import time
import traceback
from contextlib import suppress

import click

from carshare import cli
from carshare.common.errors import InputError, SolverError
from carshare.study.launcher import BAD_INPUT, DONE, FAILED

SECONDS_BETWEEN_LOOKS = 0.25


def run() -> tuple[int, str]:
    """Run the command line, and return the exit code and the last line."""
    start = time.monotonic()
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    try:
        code = cli.main(prog_name="carshare", standalone_mode=False)
    except (InputError, click.UsageError) as error:
        return 2, f"{BAD_INPUT}{error}"
    except OSError as error:
        return 1, f"{FAILED}{error}. Check the free space, the quota and the permissions."
    except MemoryError:
        return 1, f"{FAILED}the job ran out of memory. Give it more, or run fewer jobs at a time."
    except SolverError as error:
        return 1, f"{FAILED}{error}"
    except (click.Abort, SystemExit):
        code = 1
    except Exception as error:
        traceback.print_exc()
        return 1, f"{FAILED}{error!r}"
    if code:
        return 1, f"{FAILED}the job was interrupted."
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return 0, f"{DONE}{time.monotonic() - start:.2f} s with {megabytes:.0f} MB."


def _end_when_replaced() -> None:
    """End once the log is removed, which a later run does before it starts this job again.

    A job can outlive the run that started it, and must not overwrite a result of newer settings.
    """
    with suppress(OSError):
        while os.fstat(2).st_nlink:
            time.sleep(SECONDS_BETWEEN_LOOKS)
    os._exit(1)


if __name__ == "__main__":
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    if os.fstat(2).st_nlink:
        threading.Thread(target=_end_when_replaced, daemon=True).start()
    exit_code, last_line = run()
    sys.stdout.flush()
    print(last_line, file=sys.stderr)
    os._exit(exit_code)  # Every file is closed, and tearing the modules down takes longer than many jobs do.

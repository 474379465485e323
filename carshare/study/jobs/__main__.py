"""Runs one job. Its paths are the arguments; its function and settings come as JSON on standard input."""

import gc
import importlib
import json
import os
import sys
import time
import traceback
from pathlib import Path

from carshare.errors import InputError, SolverError
from carshare.study.jobs import BAD_INPUT, DONE, FAILED


def main() -> int:
    """Run the job, end its log with a line that says how it went, and return the exit code."""
    start = time.monotonic()
    job = json.load(sys.stdin)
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
    except (SolverError, OSError) as error:
        print(f"{FAILED}{error}")
        return 1
    except Exception as error:
        traceback.print_exc()
        print(f"{FAILED}{error!r}")
        return 1
    print(f"{DONE}{time.monotonic() - start:.2f} s.")
    return 0


if __name__ == "__main__":
    code = main()
    sys.stdout.flush()
    os._exit(code)  # Every file is closed, and tearing down the modules would take longer than many jobs do.

"""What a long solve says of itself while it runs."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from carshare.model.flow import Cell
from carshare.model.objective import TRIPS_SERVED, Objective

SECONDS_BETWEEN_LINES = 10.0
# The solves under way in this process. One that runs inside another comes after it.
_RUNNING: list["SolveProgress"] = []
_PRINTING = threading.Lock()


class SolveProgress:
    """The best value and the bound of a solve, for `progress_lines` to print."""

    def __init__(self, objective: Objective = TRIPS_SERVED) -> None:
        self._objective = objective
        self._title = ""
        self._values = ""
        self._started = 0.0

    @contextmanager
    def tracking(self, subject: Cell | str) -> Iterator[None]:
        """Time the solve of a cell, or of what has a title, and let `progress_lines` see it."""
        if isinstance(subject, Cell):
            subject = f"R = {subject.max_relocations:,}, C = {subject.max_vehicles:,}"
        self._title = subject
        self._values = ""
        self._started = time.monotonic()
        _RUNNING.append(self)
        try:
            yield
        finally:
            _RUNNING.remove(self)

    def update(self, model: str, best: float, bound: float) -> None:
        """Take note of a model's best value and its bound."""
        gap = 1 - best / bound if bound else 0
        if not self._objective.is_profit:
            self._values = f": {model} best {best:,.0f}, bound {bound:,.0f}, gap {gap:.2%}"
            return
        in_money = self._objective.for_user
        self._values = f": {model} profit {in_money(best):,.2f}, bound {in_money(bound):,.2f}, gap {gap:.3%}"
        if model == "ILP":
            self._values += ". Set a gap or a time limit to stop sooner."

    def line(self) -> str:
        """Describe the solve, or return nothing if it has only just started."""
        seconds = time.monotonic() - self._started
        if seconds < SECONDS_BETWEEN_LINES / 2:
            return ""
        return f"{self._title}, after {seconds:.0f} s{self._values}"


@contextmanager
def progress_lines(*, shown: bool = True) -> Iterator[None]:
    """Print the progress of any long solve on standard error, now and then. Nested blocks print once."""
    if not shown or not _PRINTING.acquire(blocking=False):
        yield
        return
    done = threading.Event()
    printer = threading.Thread(target=_print_until, args=[done], daemon=True)
    printer.start()
    try:
        yield
    finally:
        done.set()
        printer.join()
        _PRINTING.release()


def _print_until(done: threading.Event) -> None:
    while not done.wait(SECONDS_BETWEEN_LINES):
        # A slice is safe even if the last solve ends in its own thread just now.
        for innermost in _RUNNING[-1:]:
            line = innermost.line()
            if line:
                # On a terminal, write over any progress bar.
                print(f"\r{line}\x1b[K" if sys.stderr.isatty() else line, file=sys.stderr, flush=True)

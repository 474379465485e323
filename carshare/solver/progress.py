"""What a long solve says of itself while it runs."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

SECONDS_BETWEEN_LINES = 10.0
_RUNNING: list["Standing"] = []
_PRINTING = threading.Lock()


class Standing:
    """The best value and the bound of a solve."""

    def __init__(self) -> None:
        self._title, self._values, self._started = "", "", 0.0

    @contextmanager
    def of(self, title: str | tuple[int, int]) -> Iterator[None]:
        """Time the solve of a cell, or of what has a title, and let `progress_lines` see it."""
        title = title if isinstance(title, str) else "R = {:,}, C = {:,}".format(*title)
        self._title, self._values, self._started = title, "", time.monotonic()
        _RUNNING.append(self)
        try:
            yield
        finally:
            _RUNNING.remove(self)

    def update(self, model: str, best: float, bound: float) -> None:
        """Take note of a model's best value and its bound."""
        gap = 1 - best / bound if bound else 0
        self._values = f": {model} best {best:,.0f}, bound {bound:,.0f}, gap {gap:.2%}"

    def line(self) -> str:
        """Describe the solve, or return nothing while it is young."""
        seconds = time.monotonic() - self._started
        return (
            f"{self._title}, after {seconds:.0f} s{self._values}"
            if seconds >= SECONDS_BETWEEN_LINES / 2
            else ""
        )


@contextmanager
def progress_lines(*, shown: bool = True) -> Iterator[None]:
    """Print the standing of any long solve on standard error, now and then."""
    if not shown or not _PRINTING.acquire(blocking=False):
        yield
        return
    printer = threading.Thread(target=_print_until, args=[done := threading.Event()], daemon=True)
    printer.start()
    try:
        yield
    finally:
        done.set()
        printer.join()
        _PRINTING.release()


def _print_until(done: threading.Event) -> None:
    while not done.wait(SECONDS_BETWEEN_LINES):
        for standing in _RUNNING[-1:]:
            if line := standing.line():
                # On a terminal, write over any progress bar.
                print(f"\r{line}\x1b[K" if sys.stderr.isatty() else line, file=sys.stderr, flush=True)

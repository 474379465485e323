"""Showing the progress of long work, and keeping what is finished when it is interrupted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# What a shell reports for a command that Ctrl-C has ended.
EXIT_INTERRUPTED = 130


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the `partial` result so far."""

    def __init__(self, partial: Any) -> None:
        super().__init__()
        self.partial = partial


@contextmanager
def counting(title: str, unit: str, total: int | None, *, shown: bool) -> Iterator[Callable[[], object]]:
    """Yield a function that counts one more on a progress bar. tqdm is loaded only if it is `shown`."""
    if not shown:
        yield lambda: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=title, unit=unit, delay=1, leave=False) as bar:
        yield bar.update

"""A user's Matplotlib style file. Matplotlib is imported only where a study has one."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from carshare.common.errors import InputError

# With the first two, users' names would be read as TeX. The others are no matter of style.
IGNORED_KEYS = ("text.usetex", "text.parse_math", "svg.hashsalt", "backend", "interactive")


def read_style(file: Path) -> dict[str, Any]:
    """Return the settings of a style file, or refuse a file with a line that Matplotlib would skip."""
    import matplotlib

    if not file.is_file():
        raise InputError(f"report.style: there is no file {file}. Give the path of a Matplotlib style file.")
    with tempfile.TemporaryDirectory() as folder, _complaints_of_matplotlib() as complaints:
        # Matplotlib would take a byte-order mark for a part of the first key, so it reads a copy without.
        copy = Path(folder) / "style"
        try:
            copy.write_text(file.read_text(encoding="utf-8-sig"), encoding="utf-8")
        except (OSError, ValueError) as error:
            raise InputError(f"report.style: {file} cannot be read ({error}). Save it as UTF-8.") from None
        style = matplotlib.rc_params_from_file(str(copy), use_default_template=False)
    if complaints:
        first_line = complaints[0].getMessage().strip().splitlines()[0].replace(str(copy), str(file))
        raise InputError(f"report.style: {first_line}. Correct that line, or delete it.")
    return {key: value for key, value in style.items() if key not in IGNORED_KEYS}


@contextmanager
def _complaints_of_matplotlib() -> Iterator[list[logging.LogRecord]]:
    """Collect the warnings that Matplotlib logs, and keep them off the terminal."""
    handler = BufferingHandler(capacity=1_000_000)
    handler.setLevel(logging.WARNING)
    logger = logging.getLogger("matplotlib")
    propagated = logger.propagate
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated

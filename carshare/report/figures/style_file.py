"""A user's Matplotlib style file. Matplotlib is imported only where a study has one."""

import logging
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
    # Matplotlib only logs a line that it cannot use, and goes on.
    complaints = BufferingHandler(capacity=1_000_000)
    complaints.setLevel(logging.WARNING)
    logger = logging.getLogger("matplotlib")
    propagated = logger.propagate
    logger.addHandler(complaints)
    logger.propagate = False
    try:
        style = matplotlib.rc_params_from_file(file.absolute(), use_default_template=False)
    except (OSError, ValueError) as error:
        raise InputError(f"report.style: {file} cannot be read ({error}). Save it as UTF-8 text.") from None
    finally:
        logger.removeHandler(complaints)
        logger.propagate = propagated
    if complaints.buffer:
        first_line = complaints.buffer[0].getMessage().strip().splitlines()[0]
        raise InputError(f"report.style: {first_line}. Correct that line, or delete it.")
    return {key: value for key, value in dict.items(style) if key not in IGNORED_KEYS}

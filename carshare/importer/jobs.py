"""The two stages of an import: a log is read once, and each period is then cut from it."""

from pathlib import Path
from typing import Any

from carshare.instance import Instance


def store_log(settings: dict[str, Any], folder: Path) -> None:
    """Read the raw files, print the mapping chosen, and store the log in `folder`."""
    raise NotImplementedError


def import_period(log_folder: Path, settings: dict[str, Any], name: str, out: Path) -> Instance:
    """Write one period of a stored log as the instance folder `out`."""
    raise NotImplementedError

"""The jobs that turn a trip log into instances."""

from pathlib import Path
from typing import Any

from carshare.io.packed import save_instance
from carshare.sources.importer.jobs import import_period, store_log


def read_trip_log(marker: Path, /, **settings: Any) -> None:
    """Read an operator's files once, for all the days taken from them."""
    store_log(settings, marker.parent)


def import_instance(marker: Path, arrays: Path, header: Path, /, name: str, **settings: Any) -> None:
    """Store one period of a log as a folder for people, and as arrays for later jobs."""
    save_instance(import_period(marker.parent, settings, name, header.parent), arrays)

"""The job that reads a user's instance folder."""

from pathlib import Path

from carshare.io.folder import read_instance
from carshare.io.packed import save_instance


def read_folder(arrays: Path, /, folder: str, name: str) -> None:
    """Check an instance folder, and store it as arrays for later jobs."""
    instance = read_instance(folder, name)
    save_instance(instance, arrays)
    print(instance)

"""The job that draws an instance."""

from pathlib import Path
from typing import Any

from carshare.io.folder import write_instance
from carshare.io.packed import save_instance
from carshare.sources.generator import generate


def generate_instance(arrays: Path, header: Path, /, **settings: Any) -> None:
    """Store a generated instance as a folder for people, and as arrays for later jobs."""
    instance = generate(**settings)
    write_instance(instance, header.parent)
    save_instance(instance, arrays)
    print(instance)

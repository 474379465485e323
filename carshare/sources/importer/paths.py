"""Finding the files that the user named."""

import glob
from collections.abc import Iterable
from pathlib import Path

from carshare.common.errors import InputError


def matching_files(patterns: Iterable[str]) -> list[Path]:
    """List the files that some names or patterns stand for, each once."""
    files: dict[Path, Path] = {}
    for pattern in patterns:
        path = Path(pattern).expanduser()
        matches = [] if path.exists() else sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207
        for file in [match for match in map(Path, matches) if match.is_file()] or [existing(pattern)]:
            files.setdefault(file.resolve(), file)
    return list(files.values())


def existing(name: str) -> Path:
    """Return the path of a file, or refuse a name that is none."""
    path = Path(name).expanduser()
    if path.is_dir():
        raise InputError(f"{name} is a folder. Name a file, or for trips a pattern such as '{path}/*.csv'.")
    if not path.exists():
        raise InputError(f"{name}: no such file. Check the path, which counts from the current folder.")
    return path

"""Finding the files that the user named."""

import glob
from collections.abc import Iterable
from pathlib import Path

from carshare.common.errors import InputError
from carshare.tabular.archives import may_be_data


def matching_files(patterns: Iterable[str]) -> list[Path]:
    """List the files that some names or patterns stand for, each once."""
    files: dict[Path, Path] = {}
    for pattern in patterns:
        for file in _matches(pattern):
            files.setdefault(file.resolve(), file)
    return list(files.values())


def files_or_folders(patterns: Iterable[str]) -> list[Path]:
    """List the files that some names or patterns stand for, and all the data files within a folder."""
    files = []
    for pattern in patterns:
        folder = Path(pattern).expanduser()
        if not folder.is_dir():
            files += _matches(pattern)
            continue
        all_files = sorted(filter(Path.is_file, folder.rglob("*")))
        of_data = [file for file in all_files if may_be_data(file.relative_to(folder).as_posix())]
        if not of_data:
            raise InputError(f"{pattern} is a folder with no files of data. Check the path.")
        files += of_data
    return list(dict.fromkeys(files))


def _matches(pattern: str) -> list[Path]:
    path = Path(pattern).expanduser()
    # A name such as "trips [May].csv" is also a pattern, which does not match it.
    if path.exists():
        return [existing(pattern)]
    matches = map(Path, sorted(glob.glob(str(path), recursive=True)))  # noqa: PTH207
    return [match for match in matches if match.is_file()] or [existing(pattern)]


def existing(name: str) -> Path:
    """Return the path of a file, or refuse a name that is not that of a file."""
    path = Path(name).expanduser()
    if path.is_dir():
        raise InputError(f"{name} is a folder. Name a file, or for trips a pattern such as '{path}/*.csv'.")
    if not path.exists():
        raise InputError(f"{name}: no such file. Check the path, which counts from the current folder.")
    return path

"""Short digests of code and of users' files. A job reruns when one of its digests changes."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# Every run takes these digests, so a larger file is known by its size and time instead.
MAX_HASHED_BYTES = 64_000_000
NOTEBOOK_ONLY = ("io.folder.frames",)


def digest(parts: Iterable[bytes]) -> str:
    """Digest some byte strings."""
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:16]


def files_fingerprint(files: Iterable[Path]) -> str:
    """Digest the contents of files."""
    statuses = ((file, file.stat()) for file in files)
    return digest(
        file.read_bytes()
        if status.st_size <= MAX_HASHED_BYTES
        else b"%d %d" % (status.st_size, status.st_mtime_ns)
        for file, status in statuses
    )


def settings_digest(settings: object) -> str:
    """Digest plain data."""
    return digest([json.dumps(settings, default=str).encode()])


def code_digest(command: str, without: Sequence[str] = ()) -> str:
    """Digest the code of a command, given by the name of its module in `cli/`."""
    return files_fingerprint(code_files(command, without))


def code_files(command: str, without: Sequence[str] = ()) -> list[Path]:
    """List a command's module, all those that it names in turn, and the templates beside them.

    `without` names the modules and packages, such as `io.tabular`, that the job at hand never calls.
    """
    skipped = {PACKAGE.joinpath(*name.split(".")) for name in (*without, *NOTEBOOK_ONLY)}
    found: set[Path] = set()
    waiting = _sources(f"carshare.cli.{command}")
    while waiting:
        file = waiting.pop()
        if file not in found and skipped.isdisjoint([file.with_suffix(""), *file.parents]):
            found.add(file)
            waiting += _named_in(file)
    templates = (file for folder in {file.parent for file in found} for file in folder.glob("templates/*"))
    return sorted(found.union(filter(Path.is_file, templates)))


@cache
def _named_in(file: Path) -> list[Path]:
    text = file.read_text(encoding="utf-8")
    modules = re.findall(r"\bcarshare(?:\.\w+)+", text)
    for package, names in re.findall(r"from (carshare[\w.]*) import (\([^)]*\)|.*)", text):
        modules += [f"{package}.{name}" for name in re.findall(r"\w+", names)]
    return [source for module in set(modules) for source in _sources(module)]


def _sources(module: str) -> list[Path]:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]

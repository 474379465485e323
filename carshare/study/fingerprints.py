"""Short digests of code and of users' files. A job reruns when one of its digests changes."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# Every run takes these digests, so a larger file is known by its size and time instead.
MAX_HASHED_BYTES = 64_000_000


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


def code_fingerprint(module: str) -> str:
    """Digest a module of this package, all those that it names in turn, and the templates beside them."""
    found: set[Path] = set()
    waiting = _sources(module)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _named_in(file)
    templates = (file for folder in {file.parent for file in found} for file in folder.glob("templates/*"))
    return files_fingerprint(sorted(found.union(filter(Path.is_file, templates))))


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

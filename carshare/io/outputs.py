"""Writing to a place that the user names, without replacing a file that carshare did not write."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from carshare.common.errors import InputError
from carshare.io.files import PARTIAL, atomic_folder, write_text

# The key under which a folder's marker lists the checksums of the other files.
CHECKSUMS = "sha256"
_CHECKSUM = re.compile(rb"\b[0-9a-f]{64}\b")


@dataclass(frozen=True)
class OutputFolder:
    """A kind of folder that carshare writes, such as an instance or a plan.

    Attributes
    ----------
    marker
        The JSON or YAML file that arrives last. It records a checksum of each other file, and only a file
        that still matches one is ever replaced or removed.
    names
        The other files that belong to the kind. Those that a write leaves out are removed.
    released
        Tells whether a file was written by release 1, which recorded no checksums.
    """

    marker: str
    names: Collection[str]
    released: Callable[[Path], bool] = lambda file: False

    def check(self, folder: Path) -> None:
        """Refuse a folder in which `write` would lose a file of the user's. Call it before long work."""
        self._replaceable(folder, self.names)

    @contextmanager
    def write(self, folder: Path) -> Iterator[Path]:
        """Yield a temporary folder whose files move to `folder` once the block has succeeded."""
        with atomic_folder(folder, self.marker, self.names) as temporary:
            yield temporary
            new = {file.name: _checksum(file) for file in sorted(temporary.iterdir())}
            del new[self.marker]
            _record(temporary / self.marker, new)
            old = self._replaceable(folder, {*self.names, *new})
            if folder.exists():
                write_text(self._journal(folder), "\n".join([*old, *new.values()]))
        self._journal(folder).unlink(missing_ok=True)

    def _journal(self, folder: Path) -> Path:
        """Name the file that holds the checksums while the marker is away, in case the write is killed."""
        return folder / f"{PARTIAL}{self.marker}"

    def _replaceable(self, folder: Path, names: Collection[str]) -> list[str]:
        """Return the checksums of the files that a write would replace, which must all be carshare's."""
        marker = folder / self.marker
        recorded = _recorded(marker)
        known = recorded | _recorded(self._journal(folder))
        present = [folder / name for name in sorted({self.marker, *names}) if os.path.lexists(folder / name)]
        found = {file: _checksum(file) for file in present if file.is_file()}

        def ours(file: Path) -> bool:
            return found[file] in known or (file == marker if recorded else self.released(file))

        if foreign := [file.name for file in present if file not in found or not ours(file)]:
            raise _refusal(folder, ", ".join(foreign))
        return list(found.values())


def check_file(path: Path, ours: Callable[[Path], bool]) -> None:
    """Refuse to replace a file unless it is empty, or `ours` recognises an earlier output."""
    if path.is_file() and path.stat().st_size and not ours(path):
        raise _refusal(path.parent, path.name)


def first_line(path: Path) -> str:
    """Return the start of any file as text, up to its first line's end."""
    with path.open("rb") as file:
        return file.readline(10_000).decode("utf-8-sig", "replace").rstrip("\r\n")


def _refusal(folder: Path, names: str) -> InputError:
    return InputError(
        f"{folder.absolute()} already holds {names}, which carshare did not write, or which changed since. "
        "Nothing was replaced. Write somewhere else, or move what is in the way."
    )


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, CHECKSUMS).hexdigest()


def _record(marker: Path, checksums: dict[str, str]) -> None:
    text = marker.read_text(encoding="utf-8")
    if marker.suffix == ".json":
        text = json.dumps(json.loads(text) | {CHECKSUMS: checksums}, indent=2, ensure_ascii=False) + "\n"
    else:
        text += f"{CHECKSUMS}:\n" + "".join(f"  {name}: '{value}'\n" for name, value in checksums.items())
    marker.write_text(text, encoding="utf-8")


def _recorded(path: Path) -> set[str]:
    """Read the checksums that a marker or a journal lists. A user's file of that name lists none."""
    text = path.read_bytes() if path.is_file() else b""
    if not path.name.startswith(PARTIAL):
        text = b"".join(re.split(rb'(?m)^(?:  ")?%b"?:(?: \{)?\r?$' % CHECKSUMS.encode(), text)[1:])
    return {found.decode() for found in _CHECKSUM.findall(text)}

"""Writing to a path that the user names, without losing a file of theirs or an edit of one of ours.

Every write records checksums, and the next write replaces only what still matches one. Any other file in
the way stops the write. The exception is a file that looks like carshare's but has no checksum, as earlier
releases left them. Nobody can tell whether such a file was edited, so a copy of it is kept.

A folder's checksums are in its marker: the file, such as `instance.yaml`, that is written last.
"""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from itertools import count
from pathlib import Path

from carshare.common.errors import InputError, warn
from carshare.io.files import PARTIAL, atomic_file, atomic_folder, check_folder_path, write_text

# The keys under which a folder's marker records the checksums of the other files, and its own.
CHECKSUMS = "sha256"
OWN_CHECKSUM = "own_sha256"
# A marker's own checksum is computed with these zeros where the checksum will stand.
_BLANK = "0" * 64
_ANY_CHECKSUM = re.compile(r"\b[0-9a-f]{64}\b")
_CHECKSUMS_KEY = re.compile(rf'^(?:  ")?{CHECKSUMS}"?:(?: \{{)?\r?$', re.MULTILINE)
_OWN_CHECKSUM_ENTRY = re.compile(rf"{OWN_CHECKSUM}\W+([0-9a-f]{{64}})".encode())


class FileState(Enum):
    """What is known of a file that is in the way of a write."""

    UNTOUCHED = auto()
    MAYBE_EDITED = auto()  # It looks like carshare's, but has no checksum.
    USERS = auto()  # It was edited, or carshare did not write it.


@dataclass(frozen=True)
class OutputFile:
    """A kind of single file that carshare writes, such as an LP file or a table of solves.

    The checksum of `model.lp` is in the hidden file `.model.lp.sha256` beside it.

    Attributes
    ----------
    recognises
        Tells by its content whether a file is of this kind. It is asked only where there is no checksum.
    """

    recognises: Callable[[Path], bool]

    def check(self, path: Path) -> None:
        """Refuse a path at which `write` would lose the user's work. Call it before long work."""
        _refuse_users_files(path.parent, self._in_the_way(path))

    def state(self, path: Path) -> FileState:
        """Tell whether an existing file is still as carshare wrote it."""
        recorded = _ANY_CHECKSUM.findall(_text(_checksum_file(path)))
        if recorded:
            return FileState.UNTOUCHED if file_checksum(path) in recorded else FileState.USERS
        return FileState.MAYBE_EDITED if self.recognises(path) else FileState.USERS

    @contextmanager
    def write(self, path: Path) -> Iterator[Path]:
        """Yield a temporary path, with the same ending, that replaces `path` once the block has succeeded."""
        with atomic_file(path) as temporary:
            yield temporary
            in_the_way = self._in_the_way(path)
            _refuse_users_files(path.parent, in_the_way)
            _keep_copies(in_the_way, replacements={path: temporary})
            # The old checksum stays on record, in case the write is killed before the new file is in place.
            _write_checksum_file(path, [*in_the_way, temporary])

    def _in_the_way(self, path: Path) -> dict[Path, FileState]:
        return {path: self.state(path)} if path.is_file() and path.stat().st_size else {}


@dataclass(frozen=True)
class OutputFolder:
    """A kind of folder that carshare writes, such as an instance or a plan.

    Attributes
    ----------
    marker
        The JSON or YAML file that arrives last. It records a checksum of each other file, and of itself.
    names
        The other files that belong to the kind. Those that a write leaves out are removed.
    released
        Tells whether a file looks like one of release 1, which recorded no checksums.
    """

    marker: str
    names: Collection[str]
    released: Callable[[Path], bool] = lambda _: False

    def check(self, folder: Path) -> None:
        """Refuse a folder in which `write` would lose the user's work. Call it before long work."""
        check_folder_path(folder)
        _refuse_users_files(folder, self.states(folder))

    def states(self, folder: Path) -> dict[Path, FileState]:
        """Tell of each file of the kind in a folder whether it is still as carshare wrote it."""
        return self._in_the_way(folder, self.names)

    @contextmanager
    def write(self, folder: Path) -> Iterator[Path]:
        """Yield a temporary folder whose files move to `folder` once the block has succeeded."""
        with atomic_folder(folder, self.marker, self.names) as temporary:
            yield temporary
            written = sorted(temporary.iterdir())
            checksums = {file.name: file_checksum(file) for file in written if file.name != self.marker}
            _add_checksums(temporary / self.marker, checksums)
            in_the_way = self._in_the_way(folder, {*self.names, *checksums})
            _refuse_users_files(folder, in_the_way)
            _keep_copies(in_the_way, replacements={folder / file.name: file for file in written})
            if folder.exists():
                write_text(
                    self._journal(folder), "\n".join([*map(file_checksum, in_the_way), *checksums.values()])
                )
        self._journal(folder).unlink(missing_ok=True)

    def _journal(self, folder: Path) -> Path:
        """Name the file that holds the checksums while the marker is away, in case the write is killed."""
        return folder / f"{PARTIAL}{self.marker}"

    def _in_the_way(self, folder: Path, names: Collection[str]) -> dict[Path, FileState]:
        marker = folder / self.marker
        # Only what follows the key counts, since a marker may also hold the checksums of a trip log.
        listed = _ANY_CHECKSUM.findall("".join(_CHECKSUMS_KEY.split(_text(marker))[1:]))
        recorded = {*listed, *_ANY_CHECKSUM.findall(_text(self._journal(folder)))}

        def state(file: Path) -> FileState:
            if not file.is_file():
                return FileState.USERS
            if file_checksum(file) in recorded:
                return FileState.UNTOUCHED
            if listed:
                return _marker_state(marker) if file == marker else FileState.USERS
            return FileState.MAYBE_EDITED if self.released(file) else FileState.USERS

        files = [folder / name for name in sorted({self.marker, *names})]
        return {file: state(file) for file in files if os.path.lexists(file)}


def first_line(path: Path) -> str:
    """Return the start of any file as text, up to its first line's end."""
    with path.open("rb") as file:
        return file.readline(10_000).decode("utf-8-sig", "replace").rstrip("\r\n")


def _refuse_users_files(folder: Path, in_the_way: Mapping[Path, FileState]) -> None:
    names = [file.name for file, state in in_the_way.items() if state is FileState.USERS]
    if names:
        raise InputError(
            f"{folder.absolute()} already holds {', '.join(names)}, which carshare did not write, or which "
            "changed since. Nothing was replaced. Write somewhere else, or move what is in the way."
        )


def _keep_copies(in_the_way: Mapping[Path, FileState], replacements: Mapping[Path, Path]) -> None:
    """Copy each file that may have been edited, unless its replacement has the same content."""
    for file, state in in_the_way.items():
        if state is not FileState.MAYBE_EDITED:
            continue
        if file in replacements and _content(replacements[file]) == _content(file):
            continue
        candidates = (file.with_name(f"{file.name}.bak{number or ''}") for number in count())
        copy = next(candidate for candidate in candidates if not os.path.lexists(candidate))
        with atomic_file(copy) as temporary:
            shutil.copy2(file, temporary)
        warn(f"{file} has no checksum to tell whether you edited it, so it was kept as {copy.name}.")


def _content(path: Path) -> str:
    """Return what tells two versions of a file apart. The checksums within a marker do not."""
    if path.suffix not in (".json", ".yaml"):
        return file_checksum(path)
    # The markers of earlier releases lack the line of their own checksum.
    lines = [line for line in _text(path).splitlines() if not _OWN_CHECKSUM_ENTRY.search(line.encode())]
    return _ANY_CHECKSUM.sub("", "\n".join(lines))


def _checksum_file(path: Path) -> Path:
    return path.with_name(f".{path.name}.{CHECKSUMS}")


def _write_checksum_file(path: Path, versions: list[Path]) -> None:
    """Record the checksums of the versions of a single file that may be replaced."""
    # If the checksum file's name would be too long, the next write only keeps a needless copy.
    with suppress(OSError):
        write_text(_checksum_file(path), "".join(f"{file_checksum(version)}\n" for version in versions))


def _add_checksums(marker: Path, checksums: Mapping[str, str]) -> None:
    text = marker.read_text(encoding="utf-8")
    if marker.suffix == ".json":
        values = json.loads(text) | {OWN_CHECKSUM: _BLANK, CHECKSUMS: checksums}
        text = json.dumps(values, indent=2, ensure_ascii=False) + "\n"
    else:
        text += f"{OWN_CHECKSUM}: '{_BLANK}'\n{CHECKSUMS}:\n"
        text += "".join(f"  {name}: '{checksum}'\n" for name, checksum in checksums.items())
    blanked = text.encode()
    before, _, after = blanked.rpartition(_BLANK.encode())
    marker.write_bytes(before + hashlib.sha256(blanked).hexdigest().encode() + after)


def _marker_state(marker: Path) -> FileState:
    content = marker.read_bytes()
    found = _OWN_CHECKSUM_ENTRY.findall(content)
    if not found:
        return FileState.MAYBE_EDITED
    blanked = content.replace(found[-1], _BLANK.encode())
    untouched = hashlib.sha256(blanked).hexdigest() == found[-1].decode()
    return FileState.UNTOUCHED if untouched else FileState.USERS


def file_checksum(path: Path) -> str:
    """Return the checksum by which carshare knows a file that it wrote."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _text(path: Path) -> str:
    """Read a file that may be absent, or the user's own in any encoding."""
    try:
        return path.read_bytes().decode(errors="replace")
    except OSError:
        return ""

"""The files inside a file: zip, tar, gzip, bzip2 and xz, told by their content and not by their name."""

import bz2
import gzip
import io
import lzma
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular import limits

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
COMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
NOT_DATA = {".pdf", ".doc", ".docx", ".md", ".htm", ".html", ".png", ".jpg", ".jpeg", ".rtf", ".xml"}


@dataclass(frozen=True)
class UnpackedFile:
    """A file that is no archive. Only the stream of a text file may be unable to seek."""

    place: str
    kind: Literal["text", "workbook", "parquet"]
    stream: IO[bytes]


def unpacked_files(path: Path) -> Iterator[UnpackedFile]:
    """Yield the file itself, or each file packed in it. A file is open until the next is asked for."""
    with path.open("rb") as file:
        yield from _unpack(str(path), file, _Allowance(str(path), file), depth=0)


class _Allowance:
    """Stops an archive that unpacks to far more than any table would."""

    def __init__(self, place: str, file: IO[bytes]) -> None:
        self.place, self.file, self.packed, self.unpacked, self.files = place, file, 0, 0, 0

    def spend(self, size: int) -> None:
        self.unpacked += size
        self.packed = max(self.packed, self.file.tell() if self.file.seekable() else self.unpacked)
        if self.unpacked > limits.FREE_BYTES + limits.MAX_RATIO * self.packed:
            raise InputError(
                f"{self.place}: the archive unpacks to over {limits.MAX_RATIO} times its size, which is the "
                "limit. If it does hold a table, unpack it yourself and name the files."
            )

    def count_file(self) -> None:
        self.files += 1
        check_limit(self.place, self.files, limits.MAX_ARCHIVE_FILES, "files", "Pack only the tables.")


class _Unpacked(io.RawIOBase):
    """A decompressing stream that keeps to the allowance and reports damage as bad input."""

    def __init__(self, place: str, stream: IO[bytes], allowance: _Allowance) -> None:
        self.place, self.stream, self.allowance = place, stream, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _damage_reported(self.place):
            data = self.stream.read(len(buffer))
        self.allowance.spend(len(data))
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def _damage_reported(place: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(
            f"{place}: the archive is truncated or damaged ({error}). Download or pack it again."
        ) from None


@contextmanager
def _seekable(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    if stream.seekable():
        yield stream
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        yield copy


def _unpack(
    place: str, stream: "io.BufferedReader[Any]", allowance: _Allowance, depth: int
) -> Iterator[UnpackedFile]:
    def inside(name: str, packed: IO[bytes]) -> Iterator[UnpackedFile]:
        fix = "Unpack it yourself and name the files."
        check_limit(place, depth + 1, limits.MAX_ARCHIVE_DEPTH, "archives within each other", fix)
        with io.BufferedReader(_Unpacked(name, packed, allowance), 1 << 18) as unpacked:
            yield from _unpack(name, unpacked, allowance, depth + 1)

    start = stream.peek(512)
    if opener := next((opener for magic, opener in COMPRESSORS.items() if start.startswith(magic)), None):
        yield from inside(place, opener(stream))
    elif start[257:263] in (b"ustar\0", b"ustar "):
        with _damage_reported(place), tarfile.open(fileobj=stream, mode="r|") as tar:
            for entry in tar:
                allowance.count_file()
                if entry.isfile() and _may_be_data(entry.name) and (packed := tar.extractfile(entry)):
                    yield from inside(f"{place}/{entry.name}", packed)
        while stream.read(1 << 18):  # A compressed stream shows damage only at its end.
            pass
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with _seekable(stream) as file:
            with _damage_reported(place):
                archive = zipfile.ZipFile(file)
            if WORKBOOK_PARTS.intersection(archive.namelist()):
                yield UnpackedFile(place, "workbook", file)
                return
            for info in sorted(archive.infolist(), key=lambda info: info.filename):
                allowance.count_file()
                if not info.is_dir() and _may_be_data(info.filename):
                    yield from inside(f"{place}/{info.filename}", _open_entry(place, archive, info))
    elif start.startswith((b"PAR1", b"\xd0\xcf\x11\xe0")):
        with _seekable(stream) as file:
            yield UnpackedFile(place, "parquet" if start.startswith(b"PAR1") else "workbook", file)
    else:
        yield UnpackedFile(place, "text", stream)


def _may_be_data(name: str) -> bool:
    path = PurePosixPath(name)
    hidden = any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in path.parts)
    notice = path.name.lower().startswith(("readme", "license", "licence", "thumbs.db"))
    return not hidden and not notice and path.suffix.lower() not in NOT_DATA


def _open_entry(place: str, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> IO[bytes]:
    try:
        with _damage_reported(place):
            return archive.open(info)
    except RuntimeError:
        raise InputError(
            f"{place}: {info.filename} has a password or an unusual compression. Unpack it yourself."
        ) from None

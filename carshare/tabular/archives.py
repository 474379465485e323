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
from carshare.tabular import limits

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
COMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
# The first bytes of each format. A tar file has its mark further in.
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
PARQUET_MARK = b"PAR1"
XLS_MARK = b"\xd0\xcf\x11\xe0"
TAR_MARKS = (b"ustar\0", b"ustar ")
TAR_MARK_OFFSET = 257
BUFFER_BYTES = 1 << 18
# A zip archive with one of these files is a workbook.
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
NOT_DATA = {".pdf", ".doc", ".docx", ".md", ".htm", ".html", ".png", ".jpg", ".jpeg", ".rtf", ".xml"}


@dataclass(frozen=True)
class UnpackedFile:
    """A file that is not itself an archive. Its stream can seek, except perhaps for a text file."""

    where: str
    kind: Literal["text", "workbook", "parquet"]
    stream: IO[bytes]


def unpacked_files(path: Path, most_files: int | None = None) -> Iterator[UnpackedFile]:
    """Yield the file itself, or each file packed in it. A file is open until the next is asked for."""
    with path.open("rb") as file:
        allowance = _Allowance(str(path), file, most_files or limits.MAX_ARCHIVE_FILES)
        yield from _unpack(str(path), file, allowance, depth=0)


class _Allowance:
    """Stops an archive that unpacks to far more than any table would."""

    def __init__(self, where: str, file: IO[bytes], most_files: int) -> None:
        self.where = where
        self.file = file
        self.most_files = most_files
        self.packed_bytes = 0
        self.unpacked_bytes = 0
        self.files = 0

    def count_bytes(self, size: int) -> None:
        self.unpacked_bytes += size
        # A pipe cannot tell how much of it has been read, so no ratio limits it.
        bytes_read = self.file.tell() if self.file.seekable() else self.unpacked_bytes
        self.packed_bytes = max(self.packed_bytes, bytes_read)
        if self.unpacked_bytes > limits.FREE_BYTES + limits.MAX_RATIO * self.packed_bytes:
            raise InputError(
                f"{self.where}: the archive unpacks to over {limits.MAX_RATIO} times its size, which is the "
                "limit. If it does hold a table, unpack it yourself and name the files."
            )

    def count_file(self) -> None:
        self.files += 1
        check_limit(self.where, self.files, self.most_files, "files", "Pack only the tables.")


class _UnpackedStream(io.RawIOBase):
    """A decompressing stream that keeps to the allowance and reports damage as bad input."""

    def __init__(self, where: str, stream: IO[bytes], allowance: _Allowance) -> None:
        self.where = where
        self.stream = stream
        self.allowance = allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _damage_reported(self.where):
            data = self.stream.read(len(buffer))
        self.allowance.count_bytes(len(data))
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def _damage_reported(where: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(
            f"{where}: the archive is truncated or damaged ({error}). Download or pack it again."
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
    where: str, stream: "io.BufferedReader[Any]", allowance: _Allowance, depth: int
) -> Iterator[UnpackedFile]:
    """Yield the files in a stream, which lies within `depth` archives."""

    def unpack_member(in_member: str, member: IO[bytes]) -> Iterator[UnpackedFile]:
        fix = "Unpack it yourself and name the files."
        check_limit(where, depth + 1, limits.MAX_ARCHIVE_DEPTH, "archives within each other", fix)
        with io.BufferedReader(_UnpackedStream(in_member, member, allowance), BUFFER_BYTES) as unpacked:
            yield from _unpack(in_member, unpacked, allowance, depth + 1)

    start = stream.peek(512)
    decompress = next((opener for mark, opener in COMPRESSORS.items() if start.startswith(mark)), None)
    if decompress:
        yield from unpack_member(where, decompress(stream))
    elif start.startswith(TAR_MARKS, TAR_MARK_OFFSET):
        for name, member in _tar_members(where, stream, allowance):
            yield from unpack_member(f"{where}/{name}", member)
    elif start.startswith(ZIP_MARKS):
        with _seekable(stream) as file:
            with _damage_reported(where):
                archive = zipfile.ZipFile(file)
            if WORKBOOK_PARTS.intersection(archive.namelist()):
                yield UnpackedFile(where, "workbook", file)
                return
            for name, member in _zip_members(where, archive, allowance):
                yield from unpack_member(f"{where}/{name}", member)
    elif start.startswith((PARQUET_MARK, XLS_MARK)):
        with _seekable(stream) as file:
            yield UnpackedFile(where, "parquet" if start.startswith(PARQUET_MARK) else "workbook", file)
    else:
        yield UnpackedFile(where, "text", stream)


def _tar_members(where: str, stream: IO[bytes], allowance: _Allowance) -> Iterator[tuple[str, IO[bytes]]]:
    with _damage_reported(where), tarfile.open(fileobj=stream, mode="r|") as tar:
        for entry in tar:
            allowance.count_file()
            member = tar.extractfile(entry) if entry.isfile() and may_be_data(entry.name) else None
            if member:
                yield entry.name, member
    # A compressed stream shows damage only at its end.
    while stream.read(BUFFER_BYTES):
        pass


def _zip_members(
    where: str, archive: zipfile.ZipFile, allowance: _Allowance
) -> Iterator[tuple[str, IO[bytes]]]:
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        allowance.count_file()
        if not entry.is_dir() and may_be_data(entry.filename):
            yield entry.filename, _open_entry(where, archive, entry)


def may_be_data(name: str) -> bool:
    """Tell, by its path in an archive or a folder, whether a file is neither hidden nor a document."""
    path = PurePosixPath(name)
    hidden = any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in path.parts)
    notice = path.name.lower().startswith(("readme", "license", "licence", "thumbs.db"))
    return not hidden and not notice and path.suffix.lower() not in NOT_DATA


def _open_entry(where: str, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> IO[bytes]:
    try:
        with _damage_reported(where):
            return archive.open(info)
    except RuntimeError:
        raise InputError(
            f"{where}: {info.filename} has a password or an unusual compression. Unpack it yourself."
        ) from None

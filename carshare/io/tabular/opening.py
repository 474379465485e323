"""The tables in a file of any format."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.archives import Member, members
from carshare.io.tabular.decoding import text_blocks
from carshare.io.tabular.delimited import delimited_table
from carshare.io.tabular.gbfs import gbfs_table
from carshare.io.tabular.limits import MAX_FILE_BYTES, MAX_ROWS
from carshare.io.tabular.table import Known, Table


def open_tables(path: Path, known: Known, encoding: str | None = None) -> Iterator[Table]:
    """Yield each table in a file: one for a plain file, more for an archive or a workbook.

    A table can be read until the next one is asked for.

    Parameters
    ----------
    path
        A text, Excel, OpenDocument, Parquet or GBFS file, which may be compressed or in an archive.
    known
        Recognises the headers looked for, so that titles above them are passed over.
    encoding
        The encoding of text without a byte-order mark, if it is not to be detected.
    """
    if path.is_file():  # A pipe can be read only once.
        _check_whole(path)
    found = False
    for member in members(path):
        for table in _tables(member, known, encoding):
            if table is not None:
                found = True
                yield table
    if not found:
        raise InputError(f"{path} is empty: it holds no table. Export it again, with a header row.")


def _check_whole(path: Path) -> None:
    """Run through a file without parsing it, so that one too large or truncated is refused in seconds."""
    check_limit(str(path), path.stat().st_size, MAX_FILE_BYTES, "bytes", "Split the file.")
    size = lines = 0
    for member in members(path):
        while member.kind == "text" and (block := member.stream.read(1 << 20)):
            size, lines = size + len(block), lines + block.count(b"\n")
            check_limit(str(path), size, MAX_FILE_BYTES, "bytes or more when unpacked", "Split the file.")
            check_limit(str(path), lines, MAX_ROWS, "rows or more", "Split the file.")


def _tables(member: Member, known: Known, encoding: str | None) -> Iterator[Table | None]:
    if member.kind == "workbook":
        from carshare.io.tabular.workbook import workbook_tables

        yield from workbook_tables(member.place, member.stream, known)
    elif member.kind == "parquet":
        from carshare.io.tabular.arrow import parquet_table

        yield parquet_table(member.place, member.stream)
    else:
        warnings: list[str] = []
        rest = text_blocks(member.place, member.stream, encoding, warnings)
        first = next(rest, "")
        blocks = chain([first], rest)
        if re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]]|//.*\n\s*\{)', first):
            yield gbfs_table(member.place, blocks, warnings)
        elif re.match(r"\s*<(!doctype|html|\?xml)", first, re.IGNORECASE):
            raise InputError(f"{member.place} is a web page or XML, not a table. Download the data as CSV.")
        elif first.startswith("version https://git-lfs"):
            raise InputError(f"{member.place} is a Git LFS pointer, not a table. Fetch it with git lfs pull.")
        else:
            yield delimited_table(member.place, blocks, known, warnings)

"""The tables in a file of any format."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.tabular.archives import UnpackedFile, unpacked_files
from carshare.tabular.decoding import text_blocks
from carshare.tabular.delimited import delimited_table
from carshare.tabular.frames import Frame
from carshare.tabular.limits import MAX_FILE_BYTES, MAX_ROWS
from carshare.tabular.table import EmptyFileError, Known, Table

# Text that was copied from Markdown may still stand between lines of three backticks.
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
# JSON begins with an object, with a list of objects or lists, or with a comment before either.
_JSON_START = re.compile(r'\s*(\{\s*["\'}]|\[\s*([\[{\]]|null,)|//.*\n\s*[\[{])')
_MARKUP_START = re.compile(r"\s*<(!doctype|html|\?xml)", re.IGNORECASE)

Source = Path | Frame
JsonReader = Callable[[str, Iterator[str], Known, list[str]], Iterator[Table]]
"""Yields the tables of a JSON file from its name, its blocks of text, the headers known and its warnings."""


def open_tables(
    path: Source, known: Known, encoding: str | None = None, json: JsonReader | None = None
) -> Iterator[Table]:
    """Yield each table in a file: one for a plain file, more for an archive or a workbook.

    A table can be read until the next one is asked for. `known` recognises the headers looked for, so that
    titles above them are passed over. `encoding` is that of text without a byte-order mark, if it is not to
    be detected. Without `json`, a JSON file is refused.

    Raises
    ------
    EmptyFileError
        If the file holds no table. An empty file in an archive is passed over.
    """
    if isinstance(path, Frame):
        yield path.table()
        return
    if path.is_file():  # A pipe can be read only once.
        _check_whole(path)
    found = False
    empty = EmptyFileError(f"{path} is empty: it holds no table. Export it again, with a header row.")
    for file in unpacked_files(path):
        try:
            for table in tables_in(file, known, encoding, json):
                found = True
                yield table
        except EmptyFileError as error:
            empty = error
    if not found:
        raise empty


def _check_whole(path: Path) -> None:
    """Run through a file without parsing it, so that one too large or truncated is refused in seconds."""
    check_limit(str(path), path.stat().st_size, MAX_FILE_BYTES, "bytes", "Split the file.")
    size = 0
    lines = 0
    for file in unpacked_files(path):
        if file.kind != "text":
            continue
        while block := file.stream.read(1 << 20):
            size += len(block)
            lines += block.count(b"\n")
            check_limit(str(path), size, MAX_FILE_BYTES, "bytes or more when unpacked", "Split the file.")
            check_limit(str(path), lines, MAX_ROWS, "rows or more", "Split the file.")


def tables_in(
    file: UnpackedFile, known: Known, encoding: str | None, json: JsonReader | None
) -> Iterator[Table]:
    """Yield each table in a file that is no archive. The arguments are those of `open_tables`."""
    if file.kind == "workbook":
        from carshare.tabular.workbook import workbook_tables

        yield from workbook_tables(file.where, file.stream, known)
    elif file.kind == "parquet":
        from carshare.tabular.arrow import parquet_table

        if table := parquet_table(file.where, file.stream):
            yield table
    else:
        yield from _text_tables(file, known, encoding, json)


def _text_tables(
    file: UnpackedFile, known: Known, encoding: str | None, json: JsonReader | None
) -> Iterator[Table]:
    warnings: list[str] = []
    later_blocks = text_blocks(file.where, file.stream, encoding, warnings)
    first = next(later_blocks, "")
    if "```" in first:
        first = _FENCE.sub("", first)
    if _MARKUP_START.match(first):
        raise InputError(f"{file.where} is a web page or XML, not a table. Download the data as CSV.")
    if first.startswith("version https://git-lfs"):
        raise InputError(f"{file.where} is a Git LFS pointer, not a table. Fetch it with git lfs pull.")
    blocks = chain([first], later_blocks)
    if _JSON_START.match(first):
        if json is None:
            raise InputError(f"{file.where} is JSON, not a table. Save it as CSV or Parquet.")
        yield from json(file.where, blocks, known, warnings)
    elif table := delimited_table(file.where, blocks, known, warnings):
        yield table

"""Tables in text files, with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.column import Column
from carshare.io.tabular.limits import MAX_LINE_CHARACTERS
from carshare.io.tabular.table import SAMPLE_ROWS, Batches, HeaderRow, Known, Row, Table, find_header

SEPARATORS = "\t;|,"


def delimited_table(place: str, blocks: Iterator[str], known: Known, warnings: list[str]) -> Table | None:
    """Find the table in a text, if the text is not empty."""
    first = next(blocks, "")
    _check_lines(place, first)
    declared = re.match(r'"?sep=([^\n"])"?.*', first, re.IGNORECASE)
    first = first[declared.end() :] if declared else first
    separator = declared[1] if declared else max(SEPARATORS, key=lambda mark: _regularity(first, mark))
    head = _first_rows(first, separator, SAMPLE_ROWS)
    header = find_header(place, head, known, "." if separator == "," else None)
    if header is None:
        return None

    def source(positions: Sequence[int]) -> Batches:
        texts, first_row = chain([first], blocks), 1
        for index, text in enumerate(texts):
            _check_lines(place, text)
            # A file of one block is read before pyarrow would have been imported.
            batch = _split_fast(header, text, separator, first_row, positions) if index else None
            if batch is None:
                rows = _split(header, text, texts, separator, first_row)
                titles = 0 if index else header.number
                first_row += titles
                batch = header.columns(rows[titles:], first_row, positions)
            first_row += len(batch[0])
            yield batch

    return Table(place, header.sample(head), source, warnings)


def _check_lines(place: str, text: str) -> None:
    last_line = len(text) - text.rfind("\n", 0, -1)
    fix = "Check that the file is a table."
    check_limit(place, last_line, MAX_LINE_CHARACTERS, "characters or more in one line", fix)


def _reader(lines: Iterator[str], separator: str) -> Iterator[Row]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _first_rows(text: str, separator: str, count: int) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(islice(_reader(io.StringIO(text), separator), count))
    except csv.Error:
        rows.append([text[:80]])  # Reading the rows in full reports the fault.
    return rows


def _regularity(text: str, separator: str) -> int:
    """Count the first rows that the separator cuts into the commonest number of cells."""
    rows = _first_rows(text[:200_000].lstrip(), separator, 200)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _split(
    header: HeaderRow, text: str, following: Iterator[str], separator: str, first_row: int
) -> list[Row]:
    """Cut a block into rows. If it ends within quotes, the next block is taken as well."""
    end = "\ufffe"  # No text holds this, so it shows whether the last row was closed.
    while True:
        rows: list[Row] = []
        try:
            rows.extend(_reader(chain(io.StringIO(text), [end]), separator))
        except csv.Error:
            raise _open_quote(header, first_row + len(rows)) from None
        if rows.pop() == [end]:
            break
        if not (more := next(following, "")):
            raise _open_quote(header, first_row + len(rows))
        text += more
    if len(rows) < text.count("\n") + (not text.endswith("\n")):
        # Two stray quotes make one cell of all the rows between them.
        for number, row in enumerate(rows, first_row):
            if any("\n" in cell and cell.count(separator) >= max(2, len(header.names) - 1) for cell in row):
                raise _open_quote(header, number)
    return rows


def _open_quote(header: HeaderRow, row: int) -> InputError:
    return InputError(
        f"{header.place}, row {row}: a cell does not end, because its quote is never closed or the file "
        "is truncated. Fix that row."
    )


def _split_fast(
    header: HeaderRow, text: str, separator: str, first_row: int, positions: Sequence[int]
) -> list[Column] | None:
    """Cut a block with pyarrow, provided that each of its lines is one full row."""
    import pyarrow
    import pyarrow.csv

    from carshare.io.tabular.arrow import encode_array

    last_line = text[text.rfind("\n", 0, -1) + 1 :]
    if not separator.isascii() or last_line.count('"') % 2 or f'{separator} "' in text:
        return None
    names, data = [str(position) for position in range(len(header.names))], text.encode()
    wanted = [names[position] for position in sorted(set(positions))]
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pyarrow.string())
            ),
        )
    except pyarrow.ArrowInvalid:
        return None
    if len(table) != text.count("\n") + (not text.endswith("\n")):
        return None
    return [
        header.column(at, *encode_array(table[names[at]].combine_chunks()), first_row) for at in positions
    ]

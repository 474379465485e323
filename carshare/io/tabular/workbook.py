"""Tables in the sheets of Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular import limits
from carshare.io.tabular.archives import DAMAGE
from carshare.io.tabular.table import Known, Table, cell_text, table_of_rows

SAVE_AS_CSV = "Save the table as CSV."


def workbook_tables(place: str, stream: IO[bytes], known: Known) -> Iterator[Table]:
    """Yield the table of each sheet that is not empty."""
    try:
        if zipfile.is_zipfile(stream):
            _check_size(place, zipfile.ZipFile(stream))
        stream.seek(0)
        workbook = CalamineWorkbook.from_filelike(stream)
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for name in names:
            sheet = workbook.get_sheet_by_name(name)
            rows = (
                ([cell_text(cell) for cell in row] for row in sheet.iter_rows()) if sheet.start else iter(())
            )
            if table := table_of_rows(f"{place}, sheet {name!r}" if len(names) > 1 else place, rows, known):
                yield table
    except (CalamineError, RuntimeError, *DAMAGE) as error:
        raise InputError(
            f"{place}: the workbook is damaged or has a password ({error!s:.120}). {SAVE_AS_CSV}"
        ) from None


def _check_size(place: str, archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that would fill the memory: a sheet is loaded whole, with its empty cells."""
    parts = archive.infolist()
    allowed = limits.FREE_BYTES + limits.MAX_RATIO * sum(part.compress_size for part in parts)
    size = sum(part.file_size for part in parts)
    check_limit(place, size, min(allowed, limits.MAX_WORKBOOK_BYTES), "bytes when unpacked", SAVE_AS_CSV)
    for part in parts:
        with archive.open(part) as content:
            corner = re.search(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d+)"', content.read(4096))
        if corner:
            width = sum(26**power * (letter - 64) for power, letter in enumerate(corner[1][::-1]))
            cells = width * int(corner[2])
            check_limit(place, cells, limits.MAX_SHEET_CELLS, "cells in one sheet", SAVE_AS_CSV)

"""The tables in a JSON file."""

import pickle
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from typing import IO

import numpy as np

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.io.tabular.column import cleaned, encode
from carshare.io.tabular.limits import MAX_ROWS
from carshare.io.tabular.table import BATCH_ROWS, SAMPLE_ROWS, Batches, HeaderRow, Known, Table
from carshare.sources.importer.formats.documents import json_values
from carshare.sources.importer.formats.osrm import is_osrm, osrm_table
from carshare.sources.importer.formats.shapes import FlatRecord, RecordFinder

MAX_FIELDS = 1_000
MAX_LISTS = 100
_FIX = "Export only the records needed, with the same fields in each."


def json_tables(place: str, blocks: Iterator[str], known: Known, warnings: list[str]) -> Iterator[Table]:
    """Yield a table for each list of records, the longest first. A record's row is its position, from 1."""
    values, finder = json_values(place, blocks), RecordFinder(known)
    head = list(islice(values, 2))
    if any(map(is_osrm, head)):
        yield osrm_table(place, head)
        return
    records = finder.of_document(head.pop()) if len(head) == 1 else finder.of_items(chain(head, values))
    with ExitStack() as files:
        lists: dict[str, _Spool] = {}
        for path, record in records:
            if path not in lists:
                check_limit(place, len(lists) + 1, MAX_LISTS, "lists of records or more", _FIX)
                lists[path] = _Spool(place, files.enter_context(tempfile.TemporaryFile()))
            lists[path].add(record)
        warnings += [f"{place}: {count} stations {doubt}" for doubt, count in (+finder.feed.doubts).items()]
        paths = sorted(lists.keys() - finder.envelopes, key=lambda path: (-lists[path].rows, path))
        if not paths:
            raise InputError(
                f"{place} is JSON, but is empty or holds no list of records: it is no log, and not a GBFS "
                "station_information.json. Give a list with one object for each trip or station."
            )
        for path in paths:
            yield lists[path].table(f"{place}, list {path!r}" if len(paths) > 1 else place, warnings)


class _Spool:
    """Keeps records on disk by columns, since a field such as `cancelled_at` may first occur in the last."""

    def __init__(self, place: str, file: IO[bytes]) -> None:
        self.place, self.file, self.rows = place, file, 0
        self.fields: dict[str, None] = {}
        self.sample: list[FlatRecord] = []
        self.batch: list[FlatRecord] = []

    def add(self, record: FlatRecord) -> None:
        if self.rows < SAMPLE_ROWS or not record.keys() <= self.fields.keys():
            self.sample.append(record)
            self.fields |= dict.fromkeys(record)
            check_limit(self.place, len(self.fields), MAX_FIELDS, "different fields or more", _FIX)
        self.rows += 1
        self.batch.append(record)
        if len(self.batch) == BATCH_ROWS:
            self._flush()

    def _flush(self) -> None:
        check_limit(self.place, self.rows, MAX_ROWS, "records or more", "Split the file.")
        columns = {name: encode([record.get(name, "") for record in self.batch]) for name in self.fields}
        pickle.dump((len(self.batch), columns), self.file)
        self.batch = []

    def table(self, place: str, warnings: list[str]) -> Table:
        if self.batch:
            self._flush()
        fields = list(self.fields)
        header = HeaderRow(place, cleaned(fields), 0, ".")

        def source(positions: Sequence[int]) -> Batches:
            self.file.seek(0)
            for first in range(0, self.rows, BATCH_ROWS):
                rows, columns = pickle.load(self.file)
                found = (columns.get(fields[at], ([""], np.zeros(rows, np.int32))) for at in positions)
                yield [
                    header.column(at, values, codes, first + 1)
                    for at, (values, codes) in zip(positions, found, strict=True)
                ]

        sample = header.sample([[record.get(name, "") for name in fields] for record in self.sample])
        return Table(place, sample, source, warnings)

"""Finding the snapshots in files and archives: long tables, and GBFS feeds."""

from collections.abc import Callable, Iterator
from itertools import chain, tee

from tqdm import tqdm

from carshare.common.errors import InputError
from carshare.common.limits import check_limit
from carshare.sources.importer.formats.documents import json_values
from carshare.sources.importer.formats.records import json_tables
from carshare.sources.importer.guess.finder import Finder, Hints
from carshare.sources.importer.messages import Messages, counted
from carshare.sources.importer.status import feeds
from carshare.sources.importer.status.layout import guess_status_layout
from carshare.sources.importer.status.rows import StatusRows
from carshare.sources.importer.stock.table_file import status_warnings
from carshare.tabular.archives import unpacked_files
from carshare.tabular.column import Column
from carshare.tabular.frames import Frame
from carshare.tabular.opening import Source, tables_in
from carshare.tabular.table import Known, Table

MAX_STATUS_ROWS = 20_000_000
MAX_STATUS_FILES = 200_000
FEWER_SNAPSHOTS = "Keep one snapshot every 10 minutes, and only those of the log's weeks."
# A program that fetches a feed saves some errors too. A larger share of bad files means that all are suspect.
MOST_UNREADABLE = 0.1
# The rows of several feeds are read together, since each batch takes some time however small it is.
FEED_BATCH_ROWS = 100_000


class StatusFiles:
    """The snapshots of some files.

    `tables` has the rows under each header. `station_records` has the fields of each station, by its id, of
    any `station_information.json` among the files.
    """

    def __init__(self, hints: Hints, messages: Messages) -> None:
        self.tables: dict[tuple[str, ...], StatusRows] = {}
        self.station_records: dict[str, dict[str, str]] = {}
        self._hints = hints
        self._messages = messages
        self._files_read = 0
        self._unreadable: list[InputError] = []
        self._passed_over: list[InputError] = []
        self._pending_feeds: list[list[Column]] = []
        self._pending_rows = 0
        self._rows = 0
        self._show_progress: Callable[[int], object] = lambda _rows: None

    def read(self, where: str, sources: list[Source]) -> None:
        """Read all the files, which `where` names together, and refuse them if they hold no snapshots."""
        check_limit(where, len(sources), MAX_STATUS_FILES, "files", FEWER_SNAPSHOTS)
        bar = tqdm(desc="Reading status", unit=" rows", unit_scale=True, delay=2, leave=False, disable=None)
        with bar:
            self._show_progress = bar.update
            for source in sources:
                for table in self._tables(source, is_alone=len(sources) == 1):
                    self._read_table(table)
            self._add_pending_feeds()
        self._check(where)

    def _tables(self, source: Source, *, is_alone: bool) -> Iterator[Table]:
        """Yield the tables of a file. Its feeds are read on the way."""
        if isinstance(source, Frame):
            yield source.table()
            return
        try:
            for file in unpacked_files(source, most_files=MAX_STATUS_FILES):
                read_before = self._files_read
                try:
                    yield from tables_in(file, self._hints.could_be_header, self._hints.encoding, self._json)
                except InputError as error:
                    if self._files_read > read_before:  # Any number of later snapshots would be lost.
                        raise
                    self._note_unreadable(error)
        except InputError as error:
            if is_alone:
                raise
            self._note_unreadable(error)

    def _note_unreadable(self, error: InputError) -> None:
        if self._rows > MAX_STATUS_ROWS:
            raise error
        self._unreadable.append(error)

    def _json(self, where: str, blocks: Iterator[str], known: Known, warnings: list[str]) -> Iterator[Table]:
        """Read the feeds in a JSON text, or yield its tables if it does not begin with a feed."""
        blocks, same_blocks = tee(blocks)
        values = json_values(where, blocks)
        first = next(values, None)
        if not feeds.documents_in(first):
            yield from json_tables(where, same_blocks, known, warnings)
            return
        del same_blocks  # It would keep all the text in memory.
        for value in chain([first], values):
            for document in feeds.documents_in(value):
                self._read_feed(where, document)

    def _read_feed(self, where: str, document: feeds.Document) -> None:
        stations = feeds.listed_stations(document)
        if not feeds.is_status(stations):
            self.station_records.update(feeds.other_names(stations))
            return
        self._count_rows(where, len(stations))
        columns = feeds.status_columns(where, document, stations)
        # Only in a batch of its own can a feed be named as the one with a bad cell.
        stands_alone = not feeds.is_faultless(columns)
        if stands_alone:
            self._add_pending_feeds()
        self._pending_feeds.append(columns)
        self._pending_rows += len(stations)
        if stands_alone or self._pending_rows >= FEED_BATCH_ROWS:
            self._add_pending_feeds()
        self._files_read += 1

    def _add_pending_feeds(self) -> None:
        pending = self._pending_feeds
        self._pending_feeds = []
        self._pending_rows = 0
        if not pending:
            return
        header = tuple(feeds.HEADER)
        if header not in self.tables:
            self.tables[header] = StatusRows(pending[0][0].where, feeds.HEADER, feeds.LAYOUT)
        columns = map(Column.joined, zip(*pending, strict=True))
        self.tables[header].add(dict(enumerate(columns)))

    def _read_table(self, table: Table) -> None:
        header = tuple(table.header)
        if header not in self.tables:
            finder = Finder(table, self._hints)
            try:
                self.tables[header] = StatusRows(table.where, table.header, guess_status_layout(finder))
            except InputError as error:
                self._passed_over.append(error)
                return
            self._messages.warnings += status_warnings(finder)
        rows = self.tables[header]
        positions = rows.layout.positions
        for columns in table.batches(positions):
            self._count_rows(table.where, len(columns[0]))
            rows.add(dict(zip(positions, columns, strict=True)))
        self._files_read += 1
        self._messages.warnings += table.warnings

    def _count_rows(self, where: str, rows: int) -> None:
        self._rows += rows
        check_limit(where, self._rows, MAX_STATUS_ROWS, "rows of snapshots or more", FEWER_SNAPSHOTS)
        self._show_progress(rows)

    def _check(self, where: str) -> None:
        self.tables = {header: rows for header, rows in self.tables.items() if rows.rows}
        unreadable = self._unreadable
        if len(unreadable) > max(1, MOST_UNREADABLE * self._files_read) or (unreadable and not self.tables):
            raise unreadable[0]
        if not self.tables and self._passed_over:
            raise self._passed_over[0]
        if not self.tables:
            raise InputError(
                f"{where} holds no snapshots. Give a table of time, station and vehicles, or a folder or an "
                "archive of GBFS station_status.json files."
            )
        for errors, noun in ((unreadable, "file"), (self._passed_over, "table")):
            if errors:
                self._messages.warnings.append(
                    f"{where}: {counted(len(errors), noun)} could not be read as snapshots. The first is "
                    f"{errors[0]}"
                )

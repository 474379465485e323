"""The rows of snapshots as they were written, before their times are settled and their stations found."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Floats
from carshare.sources.importer.log import NO_COUNT
from carshare.sources.importer.read.cells import Batch
from carshare.sources.importer.read.moments import MomentReader
from carshare.sources.importer.stations.capacity import PLACES
from carshare.sources.importer.stations.counts import count_meaning
from carshare.sources.importer.stations.places import Places
from carshare.sources.importer.status.layout import ROLE_PREFIX, StatusLayout
from carshare.sources.importer.stock.table import FLAG_ROLES, StockTable, counts
from carshare.sources.importer.times.order import DateEvidence
from carshare.tabular.column import Column, encode

Counts = NDArray[np.int16]
READING = np.dtype(
    [
        ("moment", np.int32),  # a position among the distinct times of the rows
        ("vehicles", np.int16),  # This count and the next three are NO_COUNT where they are unknown.
        ("free", np.int16),
        ("capacity", np.int16),
        ("unclear_places", np.int16),
        ("disabled", np.int16),
        ("disabled_places", np.int16),
        *((flag, np.bool_) for flag in FLAG_ROLES),
    ]
)


@dataclass
class Faults:
    """The number of `rows` with some fault, and a quote of the `first` of them."""

    rows: int = 0
    first: str = ""

    def add(self, column: Column, faulty: NDArray[np.bool_]) -> None:
        """Count the faulty cells of the next batch."""
        if faulty.any():
            self.rows += int(faulty.sum())
            self.first = self.first or column.quote(int(faulty.argmax()))


class StatusRows:
    """The rows of all the tables that have one `header`. `add` each batch, and then `take_readings` once.

    `where` names the first of those tables. `places` has each row's station as it was written, and `times`
    has the distinct times of each batch.
    """

    def __init__(self, where: str, header: list[str], layout: StatusLayout) -> None:
        self.where = where
        self.header = header
        self.layout = layout
        self.places = Places(where, f"{ROLE_PREFIX}station", layout.stock.keys)
        self.evidence = DateEvidence(tuple(header))
        self.times = MomentReader(where, header, layout.when, self.evidence)
        self.undated = Faults()
        self.uncounted = Faults()
        self.rows = 0
        self._moments = 0
        self._batches: list[NDArray[np.void]] = []

    def add(self, batch: Batch) -> None:
        """Read the next rows."""
        stock = StockTable(self.where, self.layout.stock, batch)
        if not len(stock):
            return
        readings = np.zeros(len(stock), READING)
        for role in ("vehicles", "free", "capacity"):
            readings[role] = _small(stock.total(role))
        unclear = self.layout.stock.unclear_places
        readings["unclear_places"] = NO_COUNT if unclear is None else _small(counts(batch[unclear]))
        for column in stock.of_role("disabled"):
            field = "disabled_places" if count_meaning(column.name) & PLACES else "disabled"
            readings[field] += _small(counts(column)).clip(0)
        for flag in FLAG_ROLES:
            readings[flag] = stock.flag(flag)
        readings["moment"] = self._add_times(batch)
        self.uncounted.add(stock.of_role("vehicles")[0], readings["installed"] & (readings["vehicles"] < 0))
        self.places.add(batch, wanted=np.ones(len(stock), bool))
        self.rows += len(stock)
        self._batches.append(readings)

    def take_readings(self) -> NDArray[np.void]:
        """Return a `READING` for each row, and let go of the batches."""
        readings = np.concatenate(self._batches)
        self._batches = []
        return readings

    def station_list(self) -> StockTable:
        """Return a table with one row for each of the `places`."""
        rows = np.arange(1, len(self.places) + 1, dtype=np.int32)
        columns = {
            key.position: Column(self.where, key.header, *encode(self.places.texts(key)), rows=rows)
            for key in self.layout.stock.keys
        }
        return StockTable(self.where, replace(self.layout.stock, roles={}), columns)

    def _add_times(self, batch: Batch) -> NDArray[np.int64]:
        """Read each distinct time of a batch once, and return the number of each row's time."""
        columns = {at: batch[at] for at in self.layout.time_positions}
        times = columns[self.layout.when.time.position]
        moment = np.zeros(len(times), np.int64)
        for column in columns.values():
            with_column = moment * len(column.values) + column.codes
            _, first_rows, moment = np.unique(with_column, return_index=True, return_inverse=True)
        stamps = self.times.add({at: column.take(first_rows) for at, column in columns.items()})
        self.undated.add(times, ~stamps.dated[moment])
        earlier_moments = self._moments
        self._moments += len(first_rows)
        return earlier_moments + moment


def _small(numbers: Floats) -> Counts:
    """Store counts in 16 bits. One that is unknown, or too large to be true, becomes `NO_COUNT`."""
    return np.where(numbers < np.iinfo(np.int16).max // 4, numbers, NO_COUNT).astype(np.int16)

"""Every row of a log that moved a vehicle, whether or not it counts as a customer's trip."""

from collections.abc import Sequence

import numpy as np

from carshare.common.arrays import Bools, Ints
from carshare.sources.importer.log import DRIVE, NO_VEHICLE, Records, usable
from carshare.sources.importer.reasons import AWAY, REPEATED, SAME_ID
from carshare.sources.importer.rows.exports import Export
from carshare.sources.importer.times.units import NO_TIME


class DriveCollector:
    """Copies the rows while they still have their stations, which an excluded row is about to lose."""

    def __init__(self, exports: Sequence[Export]) -> None:
        rows = np.concatenate([export.trips for export in exports])
        order = in_order_of_start(rows)
        self._rows = rows[order]
        self._hashes = np.concatenate([_vehicle_hashes(export) for export in exports])[order]
        self._took_place = np.concatenate([_took_place(export) for export in exports])[order]

    def drives(self, trips: Records, used: Bools) -> Records:
        """Return a `DRIVE` for each row that took place. `trips` are the log's, after every exclusion."""
        drives = np.zeros(len(trips), DRIVE)
        drives["start"] = self._rows["start"]
        drives["elapsed"] = self._rows["elapsed"]
        for end in ("origin", "destination"):
            station = self._rows[end]
            is_unused = (station >= 0) & ~used[station.clip(0)]
            drives[end] = np.where(is_unused, AWAY, station)
        drives["is_trip"] = usable(trips)
        drives = drives[self._took_place]
        drives["vehicle"] = _numbered(self._hashes[self._took_place])
        return drives


def in_order_of_start(rows: Records) -> Ints:
    """List the positions of the rows that have a start, in its order."""
    without_start = np.count_nonzero(rows["start"] == NO_TIME)
    return np.argsort(rows["start"], kind="stable")[without_start:]


def _vehicle_hashes(export: Export) -> Ints:
    position = export.file.layout.ids.vehicle
    return np.zeros(len(export.trips), np.int64) if position is None else export.file.rows.ids[position]


def _took_place(export: Export) -> Bools:
    is_copy = np.isin(export.excluded_for, [REPEATED, SAME_ID])
    return np.asarray(~is_copy & ~export.file.rows.cancelled)


def _numbered(hashes: Ints) -> Ints:
    """Number the vehicles as they first appear, which is the same in every run and hides the ids."""
    known = hashes != 0
    _, first_rows, vehicle = np.unique(hashes[known], return_index=True, return_inverse=True)
    numbers = np.full(len(hashes), NO_VEHICLE)
    order_of_appearance = np.argsort(first_rows)
    number_of_vehicle = np.argsort(order_of_appearance)
    numbers[known] = number_of_vehicle[vehicle]
    return numbers

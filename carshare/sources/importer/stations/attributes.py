"""The columns of a station table that it may do without: zones, towns, chargers and the largest capacity."""

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Bools, Ints
from carshare.sources.importer.messages import Messages
from carshare.tabular.column import Column

# A column of each of these roles is copied to the instance. That of the `town` only names the towns found.
ATTRIBUTE_ROLES = ("zone", "town", "chargers", "max_capacity")


def texts_of(column: Column | None) -> tuple[str, ...] | None:
    """Return a column's cells, with an empty text for a missing one, if it has any other."""
    if column is None or column.missing().all():
        return None
    return tuple(
        "" if is_missing else cell for cell, is_missing in zip(column.cells, column.missing(), strict=True)
    )


def counts_of(
    column: Column | None, role: str, used: Bools, messages: Messages, *, empty: int
) -> Ints | None:
    """Read a column of counts, in which a cell without one gives `empty`. Those `used` must be sound."""
    if column is None or column.missing().all():
        return None
    numbers = column.numbers(strict=False)
    if np.isnan(numbers).all():
        messages.warnings.append(
            f"{column.quote(int(column.missing().argmin()))}, which is no number, so {role} is not read. To "
            "have it read, write a count for each station."
        )
        return None
    not_at_all = f"--column {role}= (in a study, columns: {{{role}: []}})"
    fix = f"Give a count, or do without the column with {not_at_all}."
    column.take(used).integers(0, limits.MAX_CAPACITY, fix, optional=True)
    sound = (numbers >= 0) & (numbers <= limits.MAX_CAPACITY) & (numbers == np.floor(numbers))
    return np.where(sound, numbers, empty).astype(np.int64)

"""Whether the day or the month comes first. The whole file settles it, or the user does."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from carshare.common.errors import InputError
from carshare.io.tabular.column import Column
from carshare.sources.importer.messages import option
from carshare.sources.importer.times.stamps import NO_DAY, ORDERS, Stamps

WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass
class Evidence:
    """What the dates of one file show. Files with the same `layout` come from the same exporter."""

    layout: Hashable
    against: dict[str, str] = field(default_factory=dict)
    differing: dict[tuple[str, str], str] = field(default_factory=dict)
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)

    def add(self, column: Column, stamps: Stamps) -> None:
        """Note the first cell that rules out each order, and the first that reads two ways."""
        dated, days = stamps.dated, dict(zip(ORDERS, stamps.days.T, strict=True))
        for order, day in days.items():
            if order not in self.against and (wrong := dated & (day == NO_DAY)).any():
                self.against[order] = column.quote(int(wrong.argmax()))
            if len(known := day[day != NO_DAY]):
                first, last = self.spans.get(order, (known[0], known[0]))
                self.spans[order] = min(first, known.min()), max(last, known.max())
        for pair in (("dmy", "mdy"), ("dmy", "ymd"), ("mdy", "ymd")):
            if pair not in self.differing and (differ := days[pair[0]] != days[pair[1]]).any():
                self.differing[pair] = column.quote(int(np.argmax(differ)))

    def readings(self) -> list[str]:
        """List the orders that fit every date and give different days."""
        orders = [order for order in ORDERS if order not in self.against]
        if not orders:
            raise InputError(
                f"{self.against['mdy']}, which is not month first, but {self.against['dmy']}, which is not "
                "day first. Write all the dates of a file in one order."
            )
        if "ymd" in orders and len(orders) > 1:
            # 25/09/13 is year first only if the last number moves as a day does, and the first as a year.
            length = {order: last - first for order, (first, last) in self.spans.items()}
            if not length or 2 * length["ymd"] >= min(length[order] for order in orders[:-1]):
                orders.remove("ymd")
            elif len(orders) == 2:
                return ["ymd"]
        return [order for order in orders if order == orders[0] or (orders[0], order) in self.differing]


def settle_orders(files: Sequence[Evidence], given: str | None) -> list[str]:
    """Return each file's order: the one it shows, else the one `given`, else that of the files like it."""
    readings = [file.readings() for file in files]
    written_out = [file for file in files if file.differing]
    if given and written_out and all(given in file.against for file in written_out):
        raise InputError(
            f"{written_out[0].against[given]}, which is no date with the {WORDS[given]}. "
            f"Change or leave out {option('date_order', given)}."
        )
    orders = []
    for file, own in zip(files, readings, strict=True):
        shown = {
            theirs[0]
            for other, theirs in zip(files, readings, strict=True)
            if len(theirs) == 1 and other.against and other.layout == file.layout
        }
        if given and given not in file.against:
            orders.append(given)
        elif len(own) == 1:
            orders.append(own[0])
        elif len(shown) == 1 and shown <= set(own):
            orders.append(shown.pop())
        else:
            raise InputError(
                f"{file.differing[own[0], own[1]]}, which is ambiguous: every date in the file reads both "
                f"{' and '.join(WORDS[order] for order in own)}. "
                f"Give {option('date_order', own[0])} or --date-order {' or '.join(own[1:])}."
            )
    return orders

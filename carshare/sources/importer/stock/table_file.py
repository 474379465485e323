"""Finding the table of stock in a file, which may also hold other sheets or lists."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from carshare.common.errors import InputError
from carshare.sources.importer.guess.finder import Finder, Hints, finders
from carshare.sources.importer.guess.meaning import meaning_of
from carshare.sources.importer.messages import Messages, some
from carshare.sources.importer.stock.table import ROLES, StockTable, read_stock_table
from carshare.sources.importer.stock.table_layout import guess_stock_layout, is_standard
from carshare.tabular.table import header_key

NamedColumns = Mapping[str, Sequence[str]]
"""The headers that the user gave for each role."""


def read_stock_file(path: Path, named: NamedColumns, messages: Messages) -> StockTable:
    """Read the one table of stock in a file, and say which columns were guessed."""
    for role in named:
        if role not in ROLES:
            raise InputError(f"--column {role}: there is no such role. The roles are {', '.join(ROLES)}.")
    tables = []
    refusals = []
    for finder in finders(path, Hints(names=named)):
        try:
            tables.append(read_stock_table(finder.table, guess_stock_layout(finder)))
        except InputError as error:
            refusals.append(error)
            continue
        messages.warnings += finder.table.warnings + status_warnings(finder)
    if not tables:
        raise refusals[0]
    if len(tables) > 1:
        raise InputError(f"{path} holds several tables of stations. Save the one that is meant by itself.")
    stock = tables[0]
    for role in stock.layout.roles:
        headers = [column.name for column in stock.of_role(role)]
        if role not in named and role != "disabled" and not all(map(is_standard, headers)):
            messages.lines.append(f"In {stock.where}, {role} = {'+'.join(headers)!r}")
    return stock


def status_warnings(finder: Finder) -> list[str]:
    """Point to a column of states such as OPEN and CLOSED, whose words are the operator's own."""
    return [
        f"{finder.table.where}: {column.name!r} is not read, and has the values {some(column.values)}. If "
        "some of these stations are closed, leave out their rows."
        for column in finder.table.sample
        if "status" in header_key(column.name)
        and "id" not in meaning_of(column.name)
        and 1 < len(column.values) < 6
    ]

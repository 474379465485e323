"""Headers, compared as people read them."""

import unicodedata

from carshare.common.errors import InputError
from carshare.io.tabular.table import Table


def header_key(header: str) -> str:
    """Reduce a header to its letters and digits, in one case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold())) or header


def find_column(table: Table, name: str) -> int | None:
    """Return the position of the column called `name`, in whatever case and spacing."""
    found = [at for at, header in enumerate(table.header) if header_key(header) == header_key(name)]
    if len(found) > 1:
        exact = [at for at in found if table.header[at] == name]
        if len(exact) != 1:
            raise InputError(f"{table.place}: {len(found)} columns are called {name!r}. Rename all but one.")
        return exact[0]
    return found[0] if found else None

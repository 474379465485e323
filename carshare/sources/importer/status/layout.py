"""Guessing which column of a table of snapshots has which role."""

from dataclasses import dataclass, replace

from carshare.common.errors import InputError
from carshare.sources.importer.guess.finder import Finder, Hints
from carshare.sources.importer.guess.kinds import mostly_numbers, time_format, time_kinds
from carshare.sources.importer.guess.meaning import speaks_of
from carshare.sources.importer.guess.moments import moment_columns
from carshare.sources.importer.layout import MomentColumns
from carshare.sources.importer.messages import DATE_FORMAT, column_option, some
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.stock.table import StockLayout
from carshare.sources.importer.stock.table_layout import guess_stock_layout

ROLE_PREFIX = "status_"
# A snapshot's time is read as a trip's start is.
_TIME_ROLES = {"time": "start_time", "date": "start_date"}
_PLAINLY_A_TIME = {"time", "date", "utc"}


@dataclass(frozen=True)
class StatusLayout:
    """The columns that give a station's `stock`, and those that say `when` it had that stock."""

    stock: StockLayout
    when: MomentColumns

    @property
    def time_positions(self) -> list[int]:
        """The columns that together give a row's time."""
        when = self.when
        positions = {when.time.position, when.date.position if when.date else None, when.marks, *when.zones}
        return sorted(at for at in positions if at is not None)

    @property
    def positions(self) -> list[int]:
        """All the columns that are read."""
        return sorted({*self.stock.positions, *self.time_positions})


def status_hints(settings: LogSettings) -> Hints:
    """Take what the user has said about the snapshots, whose roles begin with `ROLE_PREFIX`."""
    hints = Hints.of(settings)
    own = {
        role.removeprefix(ROLE_PREFIX): headers
        for role, headers in hints.names.items()
        if role.startswith(ROLE_PREFIX)
    }
    names = {_TIME_ROLES.get(role, role): headers for role, headers in own.items()}
    return replace(hints, names=names, role_prefix=ROLE_PREFIX)


def guess_status_layout(finder: Finder) -> StatusLayout:
    """Propose how to read a table of snapshots, or refuse one that has no station, count or time."""
    stock = guess_stock_layout(finder)
    roles = _time_roles(finder)
    keys = [key for key in stock.keys if key.position not in roles.values()] or stock.keys
    stock = replace(stock, keys=keys, other_counts=[], times=[])
    return StatusLayout(stock, when=moment_columns(finder, "start", roles))


def _time_roles(finder: Finder) -> dict[str, int]:
    """Choose a column of moments, or one of dates and one of clock times."""
    for own_role, role in _TIME_ROLES.items():
        if role in finder.names and finder.named(role) is None:
            raise _missing(finder, f"the column {some(finder.names[role])}", role=own_role)
    kinds = time_kinds(finder)
    clocks = [at for at, kind in kinds.items() if kind == "clock"]
    dated = [at for at, kind in kinds.items() if kind != "clock"] + _unix_times(finder)
    dated = [at for at in dated if not speaks_of(finder.table.header[at], "opening")]
    dated.sort(key=lambda at: _rank_as_time(finder, at))

    named_date = finder.named("start_date")
    dates = dated if named_date is None else [named_date]
    time = finder.named("start_time")
    if time is None and dates:
        # The first rows may all be of one snapshot at midnight, and then seem to hold dates alone.
        needs_clock = bool(clocks) and kinds.get(dates[0]) == "date"
        time = clocks[0] if needs_clock else dates[0]
    if time is None or (time in clocks and not dates):
        raise _missing(finder, "the column for the snapshots' date and time", role="time")
    return {"start_time": time, "start_date": dates[0]} if time in clocks else {"start_time": time}


def _unix_times(finder: Finder) -> list[int]:
    """List the columns of numbers such as `last_updated`, whose headers have no word for a time."""
    return [
        at
        for at, header in enumerate(finder.table.header)
        if speaks_of(header, "recording", "reporting") and mostly_numbers(finder.filled(at))
        if time_format(finder, at).read(finder.filled(at)).dated.any()
    ]


def _rank_as_time(finder: Finder, position: int) -> tuple[bool, ...]:
    """Put the time of the snapshot before that of the station's own last report, which may be long ago."""
    header = finder.table.header[position]
    meaning = finder.meanings[position]
    is_plain = meaning <= _PLAINLY_A_TIME
    is_date_alone = not time_format(finder, position).read(finder.filled(position)).timed.any()
    may_be_snapshots = is_plain or speaks_of(header, "recording")
    return speaks_of(header, "reporting"), not may_be_snapshots, is_date_alone, not is_plain


def _missing(finder: Finder, column: str, role: str) -> InputError:
    return InputError(
        f"{finder.table.where}: {column} is missing, or is not recognised. {finder.table.listing()} Give one "
        f"row for each station and time, and name the column with {column_option(ROLE_PREFIX + role)}. For "
        f"times in an unusual spelling, give {DATE_FORMAT}."
    )

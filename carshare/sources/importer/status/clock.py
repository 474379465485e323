"""The times of snapshots on the log's clock: as stated, or as the trips show."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.sources.importer.guess.date_order import date_orders
from carshare.sources.importer.log import Log, Records
from carshare.sources.importer.messages import Messages, column_option, option
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.status.agreement import Agreement
from carshare.sources.importer.status.layout import ROLE_PREFIX
from carshare.sources.importer.status.rows import StatusRows
from carshare.sources.importer.times.stamps import NO_DAY, NO_OFFSET, ORDERS, Stamps
from carshare.sources.importer.times.units import DAY, EPOCH, HOUR, MINUTE, NO_TIME
from carshare.sources.importer.times.zones import QUARTER, Moments

_GIVE_ZONES = (
    f"Give the service's zone, as in {option('timezone', 'Europe/Paris')}, and if the snapshots' times have "
    f"no offset, their zone too, as in {option('status_timezone', 'UTC')}."
)


@dataclass(frozen=True, eq=False)
class StatedTimes:
    """The distinct `times` of some snapshots, or `NO_TIME`, as near to the log's clock as is stated.

    They are `converted` if the zones of both are known, and `in_utc` if only their own is.
    """

    times: Ints
    converted: bool
    in_utc: bool


def stated_times(rows: StatusRows, log: Log, settings: LogSettings, messages: Messages) -> StatedTimes:
    """Settle the written times of some snapshots, by their offsets and by the zones that the user gave."""
    own_zone = {"timezone": settings.status_timezone or settings.timezone, "utc": False}
    stamps = rows.times.qualifiers.applied(
        rows.times.take_stamps(), log.last_day.year, settings.model_copy(update=own_zone), messages
    )
    days = stamps.days_in(_date_order(rows, stamps, log, settings)).astype(np.int64)
    dated = days != NO_DAY
    if not (stamps.clock[dated] > 0).any() and len(np.unique(days)) > 1:
        raise InputError(
            f"{rows.where}: {rows.times.header!r} holds dates with no time of day. Give several snapshots "
            f"a day, or name the column of clock times with {column_option(f'{ROLE_PREFIX}time')}."
        )
    written = np.where(dated, days, days.max()) * DAY + stamps.clock.clip(0)
    offset = stamps.offset
    if rows.layout.when.in_utc and not settings.status_timezone:
        offset = np.where(offset == NO_OFFSET, np.int16(0), offset)
    if settings.status_timezone:
        written = Moments.of(written, offset, settings.status_timezone).instants[0]
        offset = np.zeros_like(offset)
    has_offsets = bool((offset[dated] != NO_OFFSET).all())
    return StatedTimes(
        times=np.where(dated, Moments.of(written, offset, settings.timezone).local, NO_TIME),
        converted=has_offsets and settings.timezone is not None,
        in_utc=settings.timezone is None and bool((offset[dated] == 0).all()),
    )


def _date_order(rows: StatusRows, stamps: Stamps, log: Log, settings: LogSettings) -> str:
    """Of the orders of day and month that fit every date, take the one that gives the log's days."""
    first_day = (log.first_day - EPOCH).days
    last_day = (log.last_day - EPOCH).days
    in_the_log = {
        order: int(np.sum((stamps.days_in(order) >= first_day) & (stamps.days_in(order) <= last_day)))
        for order in ORDERS
        if order not in rows.evidence.against
    }
    best = [order for order, count in in_the_log.items() if count == max(in_the_log.values())]
    if len(best) == 1:
        return best[0]
    given = settings.date_order if settings.date_order in best else None
    return date_orders([rows.evidence], given)[0]


def shift_to_the_log(
    where: str, snapshots: Records, stated: StatedTimes, log: Log, messages: Messages
) -> None:
    """Compare the snapshots with the trips, and shift their times in place where no zone settles them."""
    agreement = Agreement.of(log.trips, snapshots[snapshots["vehicles"] >= 0])
    shift = agreement.best_shift()
    if shift is None:
        _without_evidence(where, stated, messages)
        return
    if not stated.in_utc and not agreement.prefers(shift, to=0):
        shift = 0
    season = agreement.other_season(shift)
    if stated.converted:
        # A quarter of an hour may be the lag of a feed.
        wrong_by = season.shift if season and not shift else shift
        if abs(wrong_by) > QUARTER:
            raise InputError(
                f"{where}: in the time zones given, the snapshots do not fit the trips, but "
                f"{_moved(wrong_by)} they would. Check --timezone, --utc and --status-timezone (in a study, "
                "timezone, utc and status_timezone), or leave them out to have the difference found."
            )
        messages.lines.append("  their times are converted to the log's zone, and fit the trips")
        return
    if not shift and not season:
        messages.lines.append("  their times fit the trips as they are")
        return

    times = snapshots["time"]
    times += shift
    finding = f"{where}: the snapshots fit the trips when taken {_moved(shift)}"
    if season:
        times[(times >= season.start) & (times < season.end)] += season.shift - shift
        days = f"from {day_of(season.start)} to {day_of(season.end - DAY)}"
        finding += f", and {days} {_moved(season.shift)}, as after a change of the clocks"
    messages.warnings.append(f"{finding}. They are read so. {_GIVE_ZONES}")


def _without_evidence(where: str, stated: StatedTimes, messages: Messages) -> None:
    finding = (
        f"{where}: the snapshots do not clearly rise and fall with the trips in any time zone. There may be "
        "too few of either, or their ids may mean other stations."
    )
    if stated.in_utc:
        raise InputError(f"{finding} Their times are in UTC, and the log's zone is unknown. {_GIVE_ZONES}")
    taken = "converted as stated" if stated.converted else "taken to be by the log's clock"
    messages.warnings.append(f"{finding} Their times are {taken}.")


def _moved(shift: int) -> str:
    if not shift:
        return "as they are"
    hours, rest = divmod(abs(shift), HOUR)
    length = f"{hours}:{rest // MINUTE:02d} h" if rest else f"{hours} h"
    return f"{length} {'later' if shift > 0 else 'earlier'}"


def day_of(time: int) -> date:
    """Return the day of a time."""
    return EPOCH + timedelta(int(time) // DAY)

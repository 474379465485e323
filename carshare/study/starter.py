"""What `carshare init` chooses for a trip log: its days and its demand."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from carshare.common.errors import InputError
from carshare.model.reach import walking_coordinates
from carshare.sources.history.fitting import why_no_estimate
from carshare.sources.importer.coverage import coverage, whole_days
from carshare.sources.importer.estimating import estimate_of
from carshare.sources.importer.log import Log
from carshare.sources.importer.messages import Messages, counted
from carshare.sources.importer.period import cut_period
from carshare.sources.importer.settings import ImportSource
from carshare.sources.importer.times.units import DAY, EPOCH
from carshare.study.starter_config import describe_pace, routes_within_towns

LATEST_DAYS = 28
MOST_DAYS_SHOWN = 28
MOST_WARNINGS_SHOWN = 5


def choose_days(log: Log, messages: Messages) -> list[str]:
    """Choose the whole days of a log's last four weeks, as ranges, and say why any others are left out."""
    whole = list(whole_days(log))
    if not whole:
        days = _days_with_rows(log)[-MOST_DAYS_SHOWN:]
        reasons = "; ".join(f"on {day} {_why_left_out(log, day)}" for day in days)
        raise InputError(
            f"{log.place}: the log covers no whole day: {reasons}. To take a part of one, give --day."
        )
    messages.lines.append(f"Whole days in the log: {len(whole):,}, from {whole[0]} to {whole[-1]}")

    earliest = whole[-1] - timedelta(LATEST_DAYS - 1)
    chosen = [day for day in whole if day >= earliest]
    if len(chosen) < len(whole):
        messages.lines.append(f"Left out: the days before {earliest}, since the latest four weeks are taken")
    with_rows = [day for day in _days_with_rows(log) if day >= earliest]
    within = [chosen[0] + timedelta(offset) for offset in range((chosen[-1] - chosen[0]).days)]
    left_out = sorted({*with_rows, *within} - set(chosen))
    if left_out:
        messages.lines.append(
            f"Left out: {counted(len(left_out), 'day')}. To choose the days yourself, give --day."
        )
        messages.lines += [f"  {day}: {_why_left_out(log, day)}" for day in left_out[:MOST_DAYS_SHOWN]]
    return day_ranges(chosen)


def choose_demand(log: Log, messages: Messages) -> str:
    """Choose the estimated demand if the files allow it, and otherwise say why they do not."""
    reason = why_no_estimate(log) or (None if whole_days(log) else "the log covers no whole day.")
    if reason is None:
        return "estimated"
    messages.lines.append(f"Demand: only the logged trips, since {reason}")
    return "logged"


def try_periods(log: Log, source: ImportSource, messages: Messages) -> None:
    """Import each period, so that a fault shows before the study runs, and say what they hold."""
    periods = source.periods()
    estimate = estimate_of(log, source, messages) if source.demand == "estimated" else None
    period_messages = Messages()
    stations = 0
    trips = 0
    lost = 0
    for period in periods:
        instance = cut_period(log, period, period.name, period_messages, estimate=estimate).instance
        if source.walk_metres or source.return_metres:
            walking_coordinates(instance.stations)  # Refuses a station that has none.
        stations = max(stations, len(instance.stations))
        trips += instance.source["import"]["kept"]
        lost += instance.source["import"].get("lost_requests", 0)
    how_many = counted(len(periods), "day" if source.days else "week")
    messages.lines.append(
        f"Taken: {how_many} ({', '.join(source.days or source.weeks)}), with {stations:,} stations and "
        f"{trips:,} trips"
    )
    if estimate:
        messages.lines.append(f"Demand: those trips, and an estimated {counted(lost, 'lost request')}")
    messages.warnings += list(dict.fromkeys(period_messages.warnings))[:MOST_WARNINGS_SHOWN]


def describe_proposals(log: Log, messages: Messages) -> None:
    """Say what the config takes from the log's distances and from its towns."""
    if log.pace:
        messages.lines.append(f"Proposed km_per_hour: {log.pace.km_per_hour:.3g}, {describe_pace(log.pace)}")
    if log.towns and routes_within_towns(log) is not None:
        messages.lines.append("Relocations are kept within each town")
    elif log.towns:
        messages.warnings.append(
            "the station table's own zones do not tell the towns apart, so relocations are not kept within "
            "them. To have the towns as zones, give --column zone= (in a study, columns: {zone: []})."
        )


def day_ranges(days: Sequence[date]) -> list[str]:
    """Write runs of days as `FIRST..LAST`."""
    runs: list[list[date]] = []
    for day in days:
        if runs and day == runs[-1][-1] + timedelta(1):
            runs[-1].append(day)
        else:
            runs.append([day])
    return [f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _days_with_rows(log: Log) -> list[date]:
    return [EPOCH + timedelta(day) for day in np.unique(log.trips["start"] // DAY).tolist()]


def _why_left_out(log: Log, day: date) -> str:
    (covered,) = coverage(log, day, length=1)
    if covered.partial:
        return covered.gaps
    midnight = (day - EPOCH).days * DAY
    return "all of its rows are dropped" if len(log.between(midnight, midnight + DAY)) else "it has no trips"
